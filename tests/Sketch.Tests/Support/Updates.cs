namespace Sketch.Tests.Support;

/// <summary>A seeded stream of updates, with its exact totals as the oracle.</summary>
internal sealed class Updates
{
    public Updates(ulong[] keys, long[] weights)
    {
        (Keys, Weights) = (keys, weights);
        for (int i = 0; i < keys.Length; i++)
            Truth[keys[i]] = Truth.GetValueOrDefault(keys[i]) + weights[i];
    }

    public static string[] Growing { get; } =
        ["zipf", "uniform", "late", "sequential", "strided", "subnet", "ascending"];

    public static string[] All { get; } = [.. Growing, "deleted", "signed"];

    public ulong[] Keys { get; }

    public long[] Weights { get; }

    public Dictionary<ulong, long> Truth { get; } = [];

    public static Updates Of(string name, int length = 100_000, int universe = 20_000, int seed = 1)
    {
        var random = new Random(seed);
        double sum = 0;
        double[] cumulative = [.. Enumerable.Range(1, universe).Select(rank => sum += Math.Pow(rank, -1.1))];
        ulong[] keys = new ulong[length];
        long[] weights = new long[length];
        for (int i = 0; i < length; i++)
        {
            bool uniform = name == "uniform" || (name == "late" && i < length / 2);
            ulong rank =
                (ulong)(uniform ? random.Next(universe) : ~Array.BinarySearch(cumulative, random.NextDouble() * sum));
            (keys[i], weights[i]) = name switch
            {
                "sequential" => (rank, 1L),
                "strided" => (rank << 44, 1),
                "subnet" => (System.Buffers.Binary.BinaryPrimitives.ReverseEndianness(0x0A000000 + (uint)rank), 1),
                "ascending" => (Scramble((ulong)i), 1 + ((long)i * i / 1000)),
                "signed" => (Scramble(rank), random.Next(1, 100) * (rank % 2 == 0 ? 1 : -1)),

                // Nine tenths of the first half is taken back, in order.
                "deleted" when i >= length / 2 && i % 10 != 0 => (keys[i - (length / 2)], -weights[i - (length / 2)]),
                _ => (Scramble(rank), random.Next(40, 1500)),
            };
        }

        return new(keys, weights);
    }

    public static ulong Scramble(ulong rank)
    {
        ulong z = (rank + 1) * 0xD1342543DE82EF95;
        return (z ^ (z >> 29)) * 0xAF251AF3B0F025B5;
    }

    public ulong[] Heaviest(int count) =>
        [.. Truth.OrderByDescending(pair => Math.Abs(pair.Value)).Take(count).Select(pair => pair.Key)];

    /// <summary>The ℓp norm without the <paramref name="head"/> largest entries.</summary>
    public double Tail(int head, int p) =>
        Math.Pow(Truth.Values.Select(Math.Abs).OrderDescending().Skip(head).Sum(value => Math.Pow(value, p)), 1.0 / p);

    public ManagedSketch Into(SketchConfig config)
    {
        var sketch = new ManagedSketch(config);
        sketch.View.Update(Keys, Weights);
        return sketch;
    }

    public Updates Slice(Range range) => new(Keys[range], Weights[range]);
}
