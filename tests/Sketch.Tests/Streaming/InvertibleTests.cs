namespace Sketch.Tests.Streaming;

public class InvertibleTests
{
    private static SketchConfig Config => new() { Kind = SketchKind.Invertible, Width = 128 };

    [Theory]
    [InlineData(CounterType.I64, 1)]
    [InlineData(CounterType.I64, 1L << 55)]
    [InlineData(CounterType.I32, 1000)]
    [InlineData(CounterType.F64, 1000)]
    public void What_survives_deletion_comes_back_exactly(CounterType counter, long heaviest)
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            ulong[] keys =
                [.. Enumerable.Range(0, 5000).Select(i => seed % 2 == 0 ? (ulong)i : Updates.Scramble((ulong)i))];
            long[] weights =
                [.. keys.Select((_, i) => i >= 200 ? 7 : random.NextInt64(1, heaviest + 1) * (i % 2 == 0 ? 1 : -1))];
            Updates stream = new([.. keys, .. keys[200..]], [.. weights, .. weights[200..].Select(weight => -weight)]);
            var items = new Item<double>[300];
            ManagedSketch sketch = stream.Into(Config with { Counter = counter, Seed = (ulong)seed });
            TopReport report = sketch.Top<double>(items);
            Assert.Equal(
                new() { Found = 200, Known = 200, IsExact = true, Confidence = 1 }, report with { Unlisted = 0 });
            Assert.InRange(report.Unlisted, 0, counter == CounterType.F64 ? 1e-9 : 0);
            Assert.All(items[..200], item => Assert.Equal(stream.Truth[item.Key], item.Estimate, 1e-6));
            if (counter != CounterType.F64)
            {
                Assert.All(sketch.Top(200), item =>
                    Assert.Equal(new(item.Key, stream.Truth[item.Key], item.Estimate, item.Estimate), item));
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(16)]
    [InlineData(37)]
    [InlineData(255)]
    public void Keys_of_every_length_keep_their_bytes_and_their_length(int keyBytes)
    {
        var random = new Random(keyBytes);
        var sketch = new ManagedSketch(Config with { KeyBytes = keyBytes, Width = 1024 });
        Dictionary<string, long> truth = [];
        for (int i = 0; i <= 40; i++)
        {
            string key = new(i % 2 == 0 ? '\0' : (char)('0' + i), i * keyBytes / 40);
            long weight = random.Next(1, 1000) * (key.Length % 3 == 0 ? -1 : 1);
            truth[key] = truth.GetValueOrDefault(key) + weight;
            sketch.Add(key, weight);
        }

        Assert.Equal(truth, sketch.TopText(100).ToDictionary(item => item.Key, item => item.Estimate));
    }

    [Fact]
    public void Changes_are_named_from_under_the_drift_of_many_heavier_keys()
    {
        var random = new Random(1);
        ulong[] keys = [.. Enumerable.Range(0, 200_000).Select(i => 0x0A000000UL + (ulong)i)];
        long[] before = [.. keys.Select(_ => (long)random.Next(10_000, 20_000))];
        Updates change = new(keys, [.. keys.Select((_, i) =>
            (long)(i < 30 ? random.Next(3000, 6000) * ((i % 2 * 2) - 1) : random.Next(-5, 6)))]);
        ManagedSketch after = new Updates(keys, [.. before.Zip(change.Weights, (a, b) => a + b)]).Into(Config);
        after.Subtract(new Updates(keys, before).Into(Config));

        var items = new Item<long>[100];
        TopReport report = after.Top<long>(items);
        Assert.Equal(keys[..30], items[..report.Found].Select(item => item.Key).Order());
        Assert.All(items[..30], item =>
            Assert.True(GuaranteeTests.Holds(item, change) && item.Upper - item.Lower < 300));
        Assert.False(report.IsExact);
        Assert.InRange(report.Unexplained / change.Tail(30, 2), 0.9, 1.1);
        Assert.InRange(report.Unlisted, 5, 1000);
    }

    [Theory]
    [InlineData("uniform", 600)]
    [InlineData("uniform", 3000)]
    [InlineData("zipf", 20_000)]
    [InlineData("sequential", 20_000)]
    [InlineData("subnet", 20_000)]
    [InlineData("signed", 20_000)]
    public void An_overfull_sketch_invents_no_key_and_says_what_it_cannot_explain(string name, int universe)
    {
        int listed = 0, wrong = 0;
        for (int seed = 0; seed < 12; seed++)
        {
            var stream = Updates.Of(name, 20_000, universe, seed);
            var items = new Item<long>[1000];
            TopReport report =
                stream.Into(Config with { Depth = 2 + (seed % 3), Width = 40, Seed = (ulong)seed }).Top<long>(items);
            Dictionary<ulong, long> rest = new(stream.Truth);
            Assert.All(items[..report.Found], item => Assert.True(rest.Remove(item.Key)));
            Assert.False(report.IsExact);
            Assert.InRange(report.Unexplained / Math.Sqrt(rest.Values.Sum(value => (double)value * value)), 0.8, 1.2);
            Assert.True(report.Unlisted >= rest.Values.Max(Math.Abs));
            listed += report.Found;
            wrong += items[..report.Found].Count(item => !GuaranteeTests.Holds(item, stream));
        }

        Assert.InRange(wrong, 0, Odds.Allowed(listed, 0.01));
        Assert.True(name == "uniform" || listed > 12 * 20);
    }

    [Theory]
    [InlineData(1e-200)]
    [InlineData(0.1)]
    [InlineData(1e200)]
    public void Doubles_decode_at_any_scale(double unit)
    {
        var sketch = new ManagedSketch(Config with { Counter = CounterType.F64 });
        for (ulong key = 1; key <= 3000; key++)
            sketch.Add(key, key * unit);
        for (ulong key = 101; key <= 3000; key++)
            sketch.Add(key, key * -unit);
        var items = new Item<double>[200];
        TopReport report = sketch.Top<double>(items);
        Assert.True(report is { Found: 100, IsExact: true });
        Assert.All(items[..100], item => Assert.Equal(item.Key, item.Estimate / unit, 1e-8));
    }

    [Theory]
    [InlineData(1e15, 1)]
    [InlineData(1e12, 5.5)]
    public void A_light_key_beside_a_huge_one_is_not_taken_for_rounding(double huge, double light)
    {
        // At width 1 the keys share every cell.
        foreach (int width in new[] { 1, 128 })
        {
            var sketch = new ManagedSketch(Config with { Counter = CounterType.F64, Width = width });
            sketch.Add(1, huge);
            sketch.Add(2, light);
            var items = new Item<double>[3];
            Assert.True(sketch.Top<double>(items) is { Found: 2, IsExact: true });
            Assert.Equal(huge, items[0].Estimate, 0.01);
            Assert.Equal(light, items[1].Estimate, 0.01);
        }
    }

    // Codes that agreed in most bits would read as one key where they share a place. Of 88 random bits, 80 or more
    // agree with probability 2e-16.
    [Fact]
    public unsafe void Neighbouring_keys_have_unlike_codes()
    {
        var codes = new UInt128[3000];
        ulong* code = stackalloc ulong[2];
        for (int key = 0; key < codes.Length; key++)
        {
            new InvertibleCode(0, 8).Encode(new((ulong)key << (key % 2 * 48), null, 8), new KeyHash(0, 8), code);
            codes[key] = new(code[1] & 0xFFFFFF, code[0]);
            Assert.DoesNotContain(codes[..key], other => UInt128.PopCount(other ^ codes[key]) <= 8);
        }
    }

    [Fact]
    public void Weights_at_the_limit_decode()
    {
        Updates stream = new([1, 2], [long.MaxValue, -long.MaxValue]);
        Assert.Equal(stream.Truth, stream.Into(Config).Top(5).ToDictionary(item => item.Key, item => item.Estimate));
    }
}
