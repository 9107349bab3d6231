using System.Runtime.Intrinsics;

namespace Sketch;

/// <summary>One update of a plain table, with all rows hashed in one go. A shape that is constant folds into the code.</summary>
internal static class SingleUpdate
{
    /// <summary>Returns false, having done nothing, if the update needs the general path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryAdd(
        ref Header header, SketchKind kind, CounterType counter, int depth, int width, ulong key, long weight)
    {
        if (kind is < SketchKind.CountMin or > SketchKind.CountSketch || counter == CounterType.F64
            || depth > RowHash.StoredRows || width == 0)
        {
            return false;
        }

        long size = Number.Magnitude(weight);
        if ((ulong)size >= (ulong)header.HeadroomBits)
            return false;
        header.HeadroomBits -= size;
        header.TotalBits += weight;
        header.Updates++;
        if (weight < 0)
            header.IsSigned = true;

        header.Rows.StoredRowsOf(key, out Vector128<uint> low, out Vector128<uint> high);
        var table = new Row(ref Unsafe.As<Header, byte>(ref Unsafe.Add(ref header, 1)), kind, counter, width, weight);
        table.AddPair(0, depth, low.AsUInt64().GetElement(0));
        table.AddPair(2, depth, low.AsUInt64().GetElement(1));
        table.AddPair(4, depth, high.AsUInt64().GetElement(0));
        table.AddPair(6, depth, high.AsUInt64().GetElement(1));
        return true;
    }

    private readonly ref struct Row(ref byte table, SketchKind kind, CounterType counter, int width, long weight)
    {
        private readonly ref byte _table = ref table;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddPair(int row, int depth, ulong hashes)
        {
            if (row < depth)
                Add(row, (uint)hashes);
            if (row + 1 < depth)
                Add(row + 1, (uint)(hashes >> 32));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Add(int row, uint hash)
        {
            bool signs = kind == SketchKind.CountSketch;
            nint cell = ((nint)row * width) + (nint)(signs ? RowHash.SignedBucket(hash, width) : RowHash.Bucket(hash, width));
            long step = signs ? weight * RowHash.Sign(hash) : weight;
            if (counter == CounterType.I32)
                Unsafe.Add(ref Unsafe.As<byte, int>(ref _table), cell) += (int)step;
            else
                Unsafe.Add(ref Unsafe.As<byte, long>(ref _table), cell) += step;
        }
    }
}
