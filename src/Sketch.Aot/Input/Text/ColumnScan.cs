using System.Numerics;
using System.Runtime.CompilerServices;

namespace Sketch.Aot;

/// <summary>Moves forward through a row 64 bytes at a time, and jumps over columns by counting bits.</summary>
/// <remarks>
/// Each call is told the two separators, and whether a run of them counts as one, so that they fold into the code.
/// </remarks>
internal unsafe struct ColumnScan
{
    private byte* block;
    private int left, passed;
    private ulong stops, starts;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ColumnScan(byte* row, int length, byte one, byte other, bool runs)
    {
        block = row;
        left = length;
        Load(1, one, other, runs);
    }

    /// <summary>The untrimmed cell at an index from 0, which must be no less than in the call before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Cell Next(int column, byte one, byte other, bool runs)
    {
        while (column - passed >= BitOperations.PopCount(starts))
        {
            if (left < ByteScan.Block)
                return default;
            passed += BitOperations.PopCount(starts);
            block += ByteScan.Block;
            left -= ByteScan.Block;
            Load(stops >> 63, one, other, runs);
        }

        int bit = ByteScan.Select(starts, column - passed), length = BitOperations.TrailingZeroCount(stops >> bit);
        if (length == ByteScan.Block)
            length = (int)(ByteScan.Find(block + ByteScan.Block, block + left, one, other) - block) - bit;
        return new Cell(block + bit, length);
    }

    /// <summary>How many cells a table's row has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int Count(byte delimiter) => passed + BitOperations.PopCount(starts) + (left < ByteScan.Block
        ? 0
        : ByteScan.Count(block + ByteScan.Block - 1, left - ByteScan.Block + 1, delimiter));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Load(ulong afterSeparator, byte one, byte other, bool runs)
    {
        ulong beyond = ByteScan.Beyond(left), separators = ByteScan.Match(block, one, other);
        stops = separators | beyond;
        starts = runs ? ((stops << 1) | afterSeparator) & ~stops : ((separators & ~beyond) << 1) | afterSeparator;
    }
}
