using System.Numerics;
using Sketch.Recovery;

namespace Sketch.Tests.Recovery;

public class UpdateTests
{
    public static TheoryData<int> Kinds => [0, 1, 2];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Pieces_merged_in_any_order_equal_one_pass(int kind)
    {
        var random = new Random(kind);
        RecoveryConfig config = Held.Configs[kind];
        ulong[] keys = [.. Enumerable.Range(0, 2000).Select(_ => (ulong)random.Next(500))];
        long[] weights = Held.Weights(random, keys.Length, 1 << 20);
        int[] cuts = [0, 1, 3, 10, 43, 300, 813, 2000];
        Held[] pieces =
            [.. cuts.Zip(cuts[1..], (from, to) => new Held(config).With(keys[from..to], weights[from..to]))];
        random.Shuffle(pieces);
        Held merged = new(config), whole = new Held(config).With(keys, weights);
        Array.ForEach(pieces, piece => merged.View.Merge(piece.View));
        Assert.Equal(whole.Save(), merged.Save());

        Held doubles =
            new Held(config with { Counter = CounterType.F64 }).With<double>(keys, [.. weights.Select(x => (double)x)]);
        Assert.Equal(whole.Counters<long>().Select(x => (double)x), doubles.Counters<double>());
        merged.View.Subtract(merged.View);
        Assert.Equal(new Held(config).Save(), merged.Save());
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void An_update_is_refused_exactly_when_a_counter_would_overflow(int kind)
    {
        var random = new Random(kind);
        RecoveryConfig config = Held.Configs[kind];
        var sketch = new Held(config);
        var exact = new BigInteger[sketch.Counters<long>().Length];
        int refused = 0;
        for (int step = 0; step < 600; step++)
        {
            ulong key = (ulong)random.Next(20);
            long weight = Held.Weights(random, 1, long.MaxValue >> (kind == 2 ? 11 : 1) >> (step % 3 * 10))[0];
            long[] column = new Held(config).With<long>([key], []).Counters<long>();
            BigInteger[] next = [.. exact.Zip(column, (counter, factor) => counter + ((BigInteger)factor * weight))];
            bool fits = next.All(counter => BigInteger.Abs(counter) <= long.MaxValue);
            Assert.Equal(fits ? Status.Ok : Status.Overflow, sketch.View.TryUpdate<long>([key], [weight], out _));
            (exact, refused) = fits ? (next, refused) : (exact, refused + 1);
            Assert.Equal(exact.Select(counter => (long)counter), sketch.Counters<long>());
        }

        Assert.InRange(refused, 1, 300);
        byte[] before = sketch.Save();
        Assert.Equal(Status.Overflow, sketch.View.TryMerge(sketch.View));
        Assert.Equal(before, sketch.Save());
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_batch_says_how_far_it_got(int kind)
    {
        static void Check<T>(RecoveryConfig config, T bad, Status expected) where T : unmanaged, INumber<T>
        {
            T[] weights = [.. Enumerable.Repeat(T.One, 400)];
            weights[300] = bad;
            var sketch = new Held(config);
            Assert.Equal(expected, sketch.View.TryUpdate<T>(Held.Range(400), weights, out int applied));
            Assert.Equal(300, applied);
            Assert.Equal(new Held(config).With<T>(Held.Range(300), []).Save(), sketch.Save());
        }

        Check(Held.Configs[kind], long.MinValue, Status.Overflow);
        Check(Held.Configs[kind] with { Counter = CounterType.F64 }, double.NaN, Status.NotFinite);
        Check(Held.Configs[kind] with { Counter = CounterType.F64 }, double.NegativeInfinity, Status.NotFinite);
    }

    [Fact]
    public void Sketches_combine_only_if_every_field_and_the_label_agree()
    {
        RecoveryConfig c = Held.Configs[2];
        RecoveryConfig[] others =
        [
            c with { Kind = RecoveryKind.Zipfian }, c with { Counter = CounterType.F64 }, c with { Capacity = 9 },
            c with { Cells = 61 }, c with { Degree = 4 }, c with { Repetitions = 2 }, c with { Depth = 3 },
            c with { Width = 8 }, c with { BlockLength = 4 }, c with { Seed = 4 },
        ];
        Assert.All(others, other => Assert.Equal(Status.Mismatch, new Held(c).View.TryMerge(new Held(other).View)));
        var labelled = new Held(c);
        labelled.View.SetLabel("src bytes"u8);
        Assert.Equal(Status.Mismatch, new Held(c).View.TrySubtract(labelled.View));
        Assert.Equal(Status.BadArgument, labelled.View.TrySetLabel(new byte[257]));
    }

    [Fact]
    public void Impossible_shapes_are_refused()
    {
        RecoveryConfig c = Held.Configs[2];
        RecoveryConfig[] bad =
        [
            default, c with { Kind = (RecoveryKind)3 }, c with { Counter = CounterType.I32 }, c with { Capacity = -1 },
            c with { Cells = 11 }, c with { Degree = 2 }, c with { Degree = 17 }, c with { Repetitions = 33 },
            c with { Depth = 129 }, c with { Width = -1 }, c with { BlockLength = 0 }, c with { BlockLength = 13 },
            c with { Cells = int.MaxValue }, c with { Width = int.MaxValue }, new() { Capacity = int.MaxValue },
            new() { Capacity = 1 << 27, Cells = 1 << 27 },
        ];
        Assert.All(bad, config => Assert.Equal(Status.BadShape, config.TryGetBytes(out _)));
    }
}
