using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Sketch;

/// <summary>Moves the entries of a key table that outweigh a floor to the front, in their order.</summary>
/// <remarks>Which entries stay cannot be predicted, so each is copied and only the cursor depends on it.</remarks>
internal static unsafe class Compaction
{
    /// <summary>For each set of four 64-bit lanes, a byte for each 32-bit half of the lanes in it.</summary>
    private static ReadOnlySpan<ulong> Packings =>
    [
        0x0, 0x0100, 0x0302, 0x0302_0100, 0x0504, 0x0504_0100, 0x0504_0302, 0x0504_0302_0100,
        0x0706, 0x0706_0100, 0x0706_0302, 0x0706_0302_0100, 0x0706_0504, 0x0706_0504_0100, 0x0706_0504_0302,
        0x0706_0504_0302_0100,
    ];

    /// <summary>
    /// Returns how many have a count plus base above <paramref name="floor"/>, and notes where each came from. What
    /// follows them in the four arrays is undefined.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int KeepAbove<TSum>(ulong* words, TSum* counts, TSum* bases, long* origins, nint count, TSum floor)
        where TSum : unmanaged, INumber<TSum>
    {
        nint from = 0, kept = 0;
        if (Avx2.IsSupported)
        {
            ref ulong packings = ref MemoryMarshal.GetReference(Packings);
            Vector256<TSum> floors = Vector256.Create(floor);
            Vector256<long> positions = Vector256<long>.Indices, step = Vector256.Create(4L);
            for (; from + 4 <= count; from += 4, positions += step)
            {
                Vector256<TSum> counted = Vector256.Load(counts + from), before = Vector256.Load(bases + from);
                uint staying = Vector256.GreaterThan(counted + before, floors).ExtractMostSignificantBits();
                Vector256<int> packing = Avx2.ConvertToVector256Int32(
                    Vector128.CreateScalarUnsafe(Unsafe.Add(ref packings, staying)).AsByte());
                Avx2.PermuteVar8x32(Vector256.Load((int*)(words + from)), packing).Store((int*)(words + kept));
                Avx2.PermuteVar8x32(counted.AsInt32(), packing).Store((int*)(counts + kept));
                Avx2.PermuteVar8x32(before.AsInt32(), packing).Store((int*)(bases + kept));
                Avx2.PermuteVar8x32(positions.AsInt32(), packing).Store((int*)(origins + kept));
                kept += BitOperations.PopCount(staying);
            }
        }

        for (; from < count; from++)
        {
            TSum counted = counts[from], before = bases[from];
            words[kept] = words[from];
            counts[kept] = counted;
            bases[kept] = before;
            origins[kept] = from;
            kept += counted + before > floor ? 1 : 0;
        }

        return (int)kept;
    }
}
