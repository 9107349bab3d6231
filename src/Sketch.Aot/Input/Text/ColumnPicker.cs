using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sketch.Aot;

/// <summary>Takes a few columns from a row.</summary>
/// <remarks>The columns are indices from 0 in ascending order, and each fills the cell at its own position.</remarks>
internal static unsafe class ColumnPicker
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void FromLog(Row row, ReadOnlySpan<int> columns, Cell* cells)
    {
        var scan = new ColumnScan(row.Start, row.Length, (byte)' ', (byte)'\t', runs: true);
        for (int slot = 0; slot < columns.Length; slot++)
            cells[slot] = scan.Next(columns[slot], (byte)' ', (byte)'\t', runs: true);
    }

    /// <summary>For a row without quotes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void FromTable(Row row, byte delimiter, ReadOnlySpan<int> columns, Cell* cells)
    {
        var scan = new ColumnScan(row.Start, row.Length, delimiter, delimiter, runs: false);
        for (int slot = 0; slot < columns.Length; slot++)
        {
            Cell cell = scan.Next(columns[slot], delimiter, delimiter, runs: false);
            cells[slot] = CellCursor.Trim(cell.Start, cell.Start + cell.Length);
        }
    }

    /// <summary>For a row of which <see cref="QuotedRow.IsSimple"/> holds.</summary>
    public static void FromQuotedTable(Row row, byte delimiter, ReadOnlySpan<int> columns, Cell* cells)
    {
        byte* end = row.Start + row.Length;
        ulong inside = 0, separators = 1UL << 63;
        int slot = 0, passed = 0;
        for (byte* block = row.Start; block <= end && slot < columns.Length; block += ByteScan.Block)
        {
            ulong starts = separators >> 63;
            inside = QuotedRow.Inside(ByteScan.Match(block, (byte)'"', (byte)'"'), inside);
            separators = ByteScan.Match(block, delimiter, delimiter) & ~inside & ~ByteScan.Beyond((int)(end - block));
            starts |= separators << 1;
            for (; slot < columns.Length && columns[slot] - passed < BitOperations.PopCount(starts); slot++)
            {
                byte* start = block + ByteScan.Select(starts, columns[slot] - passed);
                cells[slot] = start < end && *start == '"'
                    ? new Cell(start + 1, (int)(ByteScan.Find(start + 1, end, (byte)'"', (byte)'"') - start - 1))
                    : CellCursor.Trim(start, ByteScan.Find(start, end, delimiter, delimiter));
            }

            passed += BitOperations.PopCount(starts);
        }

        for (; slot < columns.Length; slot++)
            cells[slot] = default;
    }

    /// <summary>For any row, a cell at a time.</summary>
    public static void Walk(Row row, Dialect dialect, ReadOnlySpan<int> columns, Cell* cells)
    {
        var cursor = new CellCursor(row, dialect);
        for (int slot = 0, passed = 0; slot < columns.Length; slot++)
        {
            while (passed <= columns[slot] && cursor.MoveNext())
                passed++;
            cells[slot] = passed > columns[slot] ? cursor.Current : default;
        }
    }
}
