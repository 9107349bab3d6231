using System.Runtime.Intrinsics.X86;

namespace Sketch;

// Shorter batches on a table larger than the caches: ask for the cells of the next block while working on this one.
// Each call takes the whole blocks of a batch, and returns how many words that was.
internal readonly unsafe partial struct Table<T, TSum>
{
    private const int PrefetchTableBytes = 8 << 20;

    /// <summary>Deeper tables have enough misses under way as it is, and would need too much stack.</summary>
    private bool IsWorthPrefetching
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Sse.IsSupported && Count >= PrefetchTableBytes / sizeof(T) && Depth <= RowHash.StoredRows;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int AddAhead<TSigned>(ulong* words, TSum* weights, int count) where TSigned : struct, IFlag
    {
        int size = Depth * Block, whole = count & -Block;
        uint* room = stackalloc uint[(4 * RowHash.StoredRows * Block) + RowHash.Padding];
        uint* now = RowHash.Align(room), next = now + (2 * size);
        for (int done = -Block; done < whole; done += Block)
        {
            bool more = done + Block < whole;
            if (more)
                Hash->Cells<TSigned>(words + done + Block, Depth, Width, next, (int*)next + size);
            for (int at = 0; at < size; at += Block)
            {
                if (more)
                    Prefetch(Cells, next + at, Block);
                if (done >= 0 && weights is null)
                    Increment<TSigned>(Cells, now + at, (int*)now + size + at, Block);
                else if (done >= 0)
                    Scatter<TSigned>(Cells, now + at, (int*)now + size + at, weights + done, 1);
            }

            Swap(ref now, ref next);
        }

        return whole;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int EstimateAhead<TEstimator, TSigned>(ulong* words, int count, Vector<TSum>* work, TSum* estimates)
        where TEstimator : struct, IEstimator where TSigned : struct, IFlag
    {
        int size = Depth * Block, whole = count & -Block;
        uint* room = stackalloc uint[(4 * RowHash.StoredRows * Block) + RowHash.Padding];
        uint* now = RowHash.Align(room), next = now + (2 * size);
        for (int done = -Block; done < whole; done += Block)
        {
            if (done + Block < whole)
            {
                Hash->Cells<TSigned>(words + done + Block, Depth, Width, next, (int*)next + size);
                Prefetch(Cells, next, size);
            }

            if (done >= 0)
                Reduce<TEstimator, TSigned>(now, (int*)now + size, work, Block, estimates + done);
            Swap(ref now, ref next);
        }

        return whole;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(T* table, uint* cells, nint count)
    {
        for (nint at = 0; Sse.IsSupported && at < count; at += 2)
        {
            Sse.Prefetch1(table + cells[at]);
            Sse.Prefetch1(table + cells[at + 1]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Swap(ref uint* left, ref uint* right)
    {
        uint* kept = left;
        left = right;
        right = kept;
    }
}
