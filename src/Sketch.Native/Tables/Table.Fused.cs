namespace Sketch;

// On 256-bit vectors, hashing a block takes as long as adding to its cells, and both together are more instructions
// than a processor looks ahead. So here they take turns a row at a time, and run on different units at once.
internal readonly unsafe partial struct Table<T, TSum>
{
    private bool IsWorthFusing
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => 4 * Vector<uint>.Count == Block && Depth <= RowHash.StoredRows;
    }

    /// <summary>Adds 1 for each word of a whole number of blocks. Weights and signs gain nothing from this.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void IncrementFused(T* table, RowHash* hash, nint depth, uint width, ulong* words, int count)
    {
        uint* room = stackalloc uint[Block + RowHash.Padding];
        uint* cells = RowHash.Align(room);
        bool shifts = RowHash.Shifts(width, out Vector<uint> scale);
        for (ulong* end = words + count; words < end; words += Block)
        {
            var block = new RowHash.FourVectors(hash, words);
            T* line = table;
            for (nint row = 0; row < depth; row++, line += width)
            {
                block.Buckets(hash, row, shifts, scale, cells);
                StepEight<No>(line, cells, null, 0);
                StepEight<No>(line, cells, null, 8);
                StepEight<No>(line, cells, null, 16);
                StepEight<No>(line, cells, null, 24);
            }
        }
    }
}
