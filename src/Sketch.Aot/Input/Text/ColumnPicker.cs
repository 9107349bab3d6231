using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sketch.Aot;

/// <summary>Takes a few columns from a row. Columns in between are jumped over by counting bits.</summary>
/// <remarks>The columns are indices from 0 in ascending order, and each fills the cell at its own position.</remarks>
internal static unsafe class ColumnPicker
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void FromLog(Row row, ReadOnlySpan<int> columns, Cell* cells) =>
        Pick(row, columns, cells, (byte)' ', (byte)'\t', runs: true);

    /// <summary>For a row without quotes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void FromTable(Row row, byte delimiter, ReadOnlySpan<int> columns, Cell* cells) =>
        Pick(row, columns, cells, delimiter, delimiter, runs: false);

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

    /// <summary>With <paramref name="runs"/>, separators next to each other count as one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Pick(Row row, ReadOnlySpan<int> columns, Cell* cells, byte one, byte other, bool runs)
    {
        int offset = -ByteScan.Block, passed = 0;
        ulong separators = 1UL << 63, stops = 0, starts = 0;
        for (int slot = 0; slot < columns.Length; slot++)
        {
            while (columns[slot] - passed >= BitOperations.PopCount(starts))
            {
                passed += BitOperations.PopCount(starts);
                offset += ByteScan.Block;
                if (offset > row.Length)
                {
                    for (; slot < columns.Length; slot++)
                        cells[slot] = default;
                    return;
                }

                ulong beyond = ByteScan.Beyond(row.Length - offset), carry = separators >> 63;
                separators = ByteScan.Match(row.Start + offset, one, other) & ~beyond;
                stops = separators | beyond;
                starts = (separators << 1) | carry;
                if (runs)
                    starts &= ~stops;
            }

            int bit = ByteScan.Select(starts, columns[slot] - passed);
            byte* start = row.Start + offset + bit;
            byte* stop = stops >> bit != 0
                ? start + BitOperations.TrailingZeroCount(stops >> bit)
                : ByteScan.Find(start, row.Start + row.Length, one, other);
            cells[slot] = runs || (*start > ' ' && stop > start && stop[-1] > ' ')
                ? new Cell(start, (int)(stop - start))
                : CellCursor.Trim(start, stop);
        }
    }
}
