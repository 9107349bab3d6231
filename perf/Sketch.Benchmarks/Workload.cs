using System.Runtime.CompilerServices;
using BitFaster.Caching.Lfu;

namespace Sketch.Benchmarks;

/// <summary>
/// What the benchmarks share: a Zipf stream, and tables of 5 × 2^11 counters or about that many bytes.
/// </summary>
internal static class Workload
{
    public const int Keys = 1 << 20, Bits = 11, Counters = PlainC.Depth << Bits;
    private const int Universe = 1_000_000;

    /// <summary>Draws with exponent 1.1 from a million random keys.</summary>
    public static ulong[] Zipf()
    {
        var random = new Random(1);
        double[] cumulative = new double[Universe];
        for (int rank = 0; rank < Universe; rank++)
            cumulative[rank] = Math.Pow(rank + 1, -1.1) + (rank == 0 ? 0 : cumulative[rank - 1]);
        ulong[] names = [.. cumulative.Select(_ => (ulong)random.NextInt64())];
        return [.. Enumerable.Range(0, Keys).Select(_ => names[Rank(random.NextDouble() * cumulative[^1])])];

        int Rank(double draw) => Array.BinarySearch(cumulative, draw) is var at && at < 0 ? ~at : at;
    }

    public static ManagedSketch Table(SketchKind kind) => new(new() { Kind = kind, Width = 1 << Bits });

    /// <summary>64 KiB of 4-bit counters, four to a key. They stop at 15, so only the speed compares.</summary>
    public static CmSketch<ulong> Peer() => new(8192, EqualityComparer<ulong>.Default);

    [InlineArray(Counters)]
    public struct Shape : ISketchShape
    {
        private long _counter;

        public static SketchKind Kind => SketchKind.CountMin;

        public static int Width => 1 << Bits;
    }
}
