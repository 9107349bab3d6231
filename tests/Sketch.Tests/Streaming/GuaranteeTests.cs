namespace Sketch.Tests.Streaming;

public class GuaranteeTests
{
    private const int Head = 50, Depth = 5;

    public static TheoryData<string> Growing => [.. Updates.Growing];

    public static TheoryData<string> All => [.. Updates.All];

    // A row meets one of the head with probability 1/4, and otherwise too much of the tail with at most 1/4.
    [Theory]
    [MemberData(nameof(Growing))]
    [InlineData("deleted")]
    public void Count_Min_is_never_low_and_rarely_high_by_more_than_the_tail(string name)
    {
        var stream = Updates.Of(name);
        double[] errors = Errors(stream, new() { Kind = SketchKind.CountMin, Depth = Depth, Width = 4 * Head });
        Assert.True(errors.Min() >= 0);
        AssertRare(errors, stream.Tail(Head, 1) / Head, Math.Pow(0.5, Depth));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Count_Median_is_rarely_off_by_more_than_the_tail(string name)
    {
        var stream = Updates.Of(name);
        double[] errors = Errors(stream, new() { Kind = SketchKind.CountMedian, Depth = Depth, Width = 16 * Head });
        AssertRare(errors, stream.Tail(Head, 1) / Head, Odds.AtLeast(3, Depth, 1.0 / 8));
    }

    // At width 16k Chebyshev gives 1/16 for the tail, and the head adds as much.
    [Theory]
    [MemberData(nameof(All))]
    public void Count_Sketch_is_rarely_off_by_more_than_the_tail(string name)
    {
        var stream = Updates.Of(name);
        double[] errors = Errors(stream, new() { Kind = SketchKind.CountSketch, Depth = Depth, Width = 16 * Head });
        AssertRare(errors, stream.Tail(Head, 2) / Math.Sqrt(Head), Odds.AtLeast(3, Depth, 1.0 / 8));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Bounds_hold_as_often_as_they_claim(string name)
    {
        var stream = Updates.Of(name);
        ulong[] keys = [.. stream.Heaviest(1000), .. Enumerable.Range(1, 1000).Select(i => ~(ulong)i)];
        var items = new Item<long>[keys.Length];
        for (SketchKind kind = SketchKind.CountMin; kind <= SketchKind.Invertible; kind++)
        {
            foreach (
                (int depth, int width, double confidence) in new[] { (5, 1500, 0.99), (2, 300, 0.9), (4, 2, 0.999) })
            {
                stream.Into(new() { Kind = kind, Depth = depth, Width = width })
                    .View.Bounds<long>(keys, items, confidence);
                Assert.Equal(keys, items.Select(item => item.Key));
                Assert.All(items, item => Assert.InRange(item.Estimate, item.Lower, item.Upper));
                int wrong = items.Count(item => !Holds(item, stream));
                Assert.True(
                    wrong <= Odds.Allowed(keys.Length, 1 - confidence), $"{kind}, depth {depth}: {wrong} wrong");
            }
        }
    }

    // The norm of the whole stream would give a radius forty times as large.
    [Fact]
    public void Bounds_follow_the_tail_and_not_the_heaviest_keys()
    {
        var stream = Updates.Of("zipf");
        var items = new Item<long>[1];
        stream.Into(new() { Kind = SketchKind.CountSketch, Width = 2000 }).View.Bounds<long>(stream.Heaviest(1), items);
        Assert.InRange(items[0].Upper - items[0].Estimate, 1, stream.Tail(100, 2) / Math.Sqrt(100));
    }

    [Fact]
    public void Count_Min_stops_claiming_its_one_sided_bound_when_a_total_may_be_negative()
    {
        var stream = Updates.Of("zipf");
        SketchConfig config = new() { Kind = SketchKind.CountMin, Width = 64 };
        ManagedSketch added = stream.Into(config), subtracted = stream.Into(config), merged = stream.Into(config);
        Assert.True(added.View.IsUpperCertain);
        added.Add(12345, -1);
        subtracted.Subtract(new(config));
        merged.Merge(added);
        Assert.All([added, subtracted, merged, ManagedSketch.Load(added.Save())], sketch =>
            Assert.False(sketch.View.IsUpperCertain));
        added.View.Clear();
        Assert.True(added.View.IsUpperCertain);
    }

    // A row's estimate of a squared norm has a variance of at most 2‖x‖⁴/width; so has an inner product, in ‖x‖²‖y‖².
    [Theory]
    [MemberData(nameof(All))]
    public void Count_Sketch_estimates_norms_and_inner_products(string name)
    {
        const int Width = 4000;
        Updates first = Updates.Of(name), second = Updates.Of(name, seed: 2);
        SketchConfig config = new() { Kind = SketchKind.CountSketch, Width = Width };
        SketchView left = first.Into(config).View, right = second.Into(config).View;
        double tolerance = 3 * Math.Sqrt(2.0 / Width);
        double product = first.Truth.Sum(pair => (double)pair.Value * second.Truth.GetValueOrDefault(pair.Key));
        Assert.InRange(Math.Pow(left.Norm() / first.Tail(0, 2), 2), 1 - tolerance, 1 + tolerance);
        Assert.InRange(
            (left.InnerProduct(right) - product) / (first.Tail(0, 2) * second.Tail(0, 2)), -tolerance, tolerance);
    }

    [Theory]
    [InlineData(SketchKind.CountMin)]
    [InlineData(SketchKind.CountMedian)]
    [InlineData(SketchKind.CountSketch)]
    public void A_scan_lists_the_largest_estimates_each_once(SketchKind kind)
    {
        const int Universe = 20_001;
        var stream = Updates.Of("sequential");
        SketchView sketch = stream.Into(new() { Kind = kind, Depth = 11, Width = 3000 }).View;
        ulong[] keys = [.. Enumerable.Range(0, Universe).Select(key => (ulong)key)];
        long[] estimates = new long[Universe];
        sketch.Estimate<long>(keys, estimates);
        ulong[] expected = [.. keys.OrderByDescending(key => Math.Abs(estimates[key])).Take(20)];

        Item<long>[] ofRange = new Item<long>[20], ofList = new Item<long>[20], ofStrings = new Item<long>[20];
        TopReport report = sketch.Scan<long>(0, Universe, ofRange);
        sketch.Scan<long>((ulong[])[.. keys, .. keys], ofList);
        sketch.Scan<long>(SketchKeys.Fixed([.. keys.Reverse().SelectMany(BitConverter.GetBytes)], 8), ofStrings);
        Assert.Equal(expected, ofRange.Select(item => item.Key));
        Assert.Equal(expected, ofList.Select(item => item.Key));
        Assert.Equal(expected.Order(), ofStrings.Select(item => Universe - 1 - item.Key).Order());
        Assert.All(ofRange, item => Assert.True(Holds(item, stream)));
        Assert.Subset(expected.ToHashSet(), stream.Heaviest(15).ToHashSet());
        Assert.True(
            report.Unlisted >= stream.Truth.Where(pair => !expected.Contains(pair.Key)).Max(pair => pair.Value));
    }

    [Fact]
    public void A_scan_recovers_a_sparse_vector_exactly()
    {
        Updates stream = new([.. Enumerable.Range(1, 30).Select(i => (ulong)(i * 3001))],
            [.. Enumerable.Range(1, 30).Select(i => i % 2 == 0 ? i : (long)-i)]);
        var items = new Item<long>[30];
        stream.Into(new() { Kind = SketchKind.CountSketch, Depth = 13, Width = 1000 })
            .View.Scan<long>(0, 100_000, items);
        Assert.Equal(stream.Truth, items.ToDictionary(item => item.Key, item => item.Estimate));
    }

    internal static bool Holds(Item<long> item, Updates stream) =>
        stream.Truth.GetValueOrDefault(item.Key) is var truth && item.Lower <= truth && truth <= item.Upper;

    private static double[] Errors(Updates stream, SketchConfig config)
    {
        ulong[] keys = [.. stream.Truth.Keys];
        long[] estimates = new long[keys.Length];
        stream.Into(config).View.Estimate<long>(keys, estimates);
        return [.. keys.Select((key, i) => (double)(estimates[i] - stream.Truth[key]))];
    }

    private static void AssertRare(double[] errors, double bound, double chance) =>
        Assert.InRange(errors.Count(error => Math.Abs(error) > bound), 0, Odds.Allowed(errors.Length, chance));
}
