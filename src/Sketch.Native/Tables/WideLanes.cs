using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Sketch;

/// <summary>Operations on vectors of 64-bit integers or doubles that <see cref="Vector"/> lacks.</summary>
internal static unsafe class WideLanes
{
    /// <summary>The counters at the given positions. Plain loads beat the gather instructions here.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<TSum> Gather<T, TSum>(T* table, uint* cells) where T : unmanaged where TSum : unmanaged
    {
        Vector<long> bits = Avx512F.IsSupported && Vector<long>.Count == 8
            ? Avx512F.InsertVector256(Four(table, cells, 0).ToVector512Unsafe(), Four(table, cells, 4), 1).AsVector()
            : Vector<long>.Count == 4 ? Four(table, cells, 0).AsVector()
            : Two(table, cells, 0).AsVector();
        return bits.As<long, TSum>();
    }

    /// <summary>Multiplies each lane by its sign, +1 or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<TSum> WithSigns<TSum>(Vector<TSum> values, int* signs)
    {
        Vector<long> wide =
            Avx512F.IsSupported && Vector<long>.Count == 8
                ? Avx512F.ConvertToVector512Int64(Vector256.Load(signs)).AsVector()
            : Avx2.IsSupported && Vector<long>.Count == 4 ? Avx2.ConvertToVector256Int64(signs).AsVector()
            : Vector128.WidenLower(Vector128.CreateScalarUnsafe(Unsafe.ReadUnaligned<long>(signs)).AsInt32())
                .AsVector();
        Vector<long> bits = values.As<TSum, long>();
        if (typeof(TSum) == typeof(double))
            return (bits ^ (wide & new Vector<long>(long.MinValue))).As<long, TSum>();
        Vector<long> negative = Vector.AsVectorInt64(Vector.AsVectorInt32(wide) >> 31);
        return ((bits ^ negative) - negative).As<long, TSum>();
    }

    /// <summary>Puts the smaller of each pair of lanes on the left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Order<TSum>(ref Vector<TSum> left, ref Vector<TSum> right) =>
        (left, right) = (Vector.MinNative(left, right), Vector.MaxNative(left, right));

    /// <summary><see cref="Number.Midpoint"/> in each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<TSum> Midpoint<TSum>(Vector<TSum> low, Vector<TSum> high)
    {
        if (typeof(TSum) == typeof(double))
            return ((low.As<TSum, double>() * 0.5) + (high.As<TSum, double>() * 0.5)).As<double, TSum>();
        return (low & high) + ((low ^ high) >> 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<long> Four<T>(T* table, uint* cells, nint at) where T : unmanaged =>
        Vector256.Create(Two(table, cells, at), Two(table, cells, at + 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<long> Two<T>(T* table, uint* cells, nint at) where T : unmanaged =>
        typeof(T) == typeof(int)
        ? Vector128.Create((long)((int*)table)[cells[at]], ((int*)table)[cells[at + 1]])
        : Vector128.Create(((long*)table)[cells[at]], ((long*)table)[cells[at + 1]]);
}
