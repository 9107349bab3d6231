namespace Sketch.Tests.Streaming;

public class TrackedTests
{
    public static TheoryData<string> Skewed => [.. Updates.All.Except(["uniform", "ascending"])];

    private static SketchConfig Config => new() { Kind = SketchKind.Tracked, Width = 2000, Capacity = 100 };

    [Theory]
    [MemberData(nameof(Skewed))]
    public void The_heaviest_keys_are_listed_within_the_bound_of_Count_Sketch(string name)
    {
        var stream = Updates.Of(name);
        Item<long>[] top = stream.Into(Config).Top(30);
        double bound = stream.Tail(125, 2) / Math.Sqrt(125);
        Assert.Subset(top.Select(item => item.Key).ToHashSet(), stream.Heaviest(20).ToHashSet());
        Assert.Equal(30, top.DistinctBy(item => item.Key).Count());
        Assert.All(top, item => Assert.True(GuaranteeTests.Holds(item, stream)));
        Assert.All(top, item => Assert.InRange(item.Estimate - stream.Truth[item.Key], -bound, bound));
    }

    [Fact]
    public void Its_estimates_are_those_of_a_Count_Sketch()
    {
        var stream = Updates.Of("signed");
        long[] tracked = new long[stream.Keys.Length], plain = new long[stream.Keys.Length];
        stream.Into(Config).View.Estimate<long>(stream.Keys, tracked);
        stream.Into(Config with { Kind = SketchKind.CountSketch }).View.Estimate<long>(stream.Keys, plain);
        Assert.Equal(plain, tracked);
    }

    [Theory]
    [InlineData("uniform", 2000, 100)]
    [InlineData("uniform", 100, 1000)]
    [InlineData("ascending", 2000, 100)]
    public void Keys_that_only_look_heavy_get_bounds_that_hold(string name, int width, int capacity)
    {
        var stream = Updates.Of(name);
        Item<long>[] top = stream.Into(Config with { Width = width, Capacity = capacity }).Top(100);
        Assert.Equal(100, top.Length);
        Assert.InRange(top.Count(item => !GuaranteeTests.Holds(item, stream)), 0, Odds.Allowed(100, 0.01));
    }

    [Fact]
    public void Small_keys_are_found_after_the_giants_before_them_were_deleted()
    {
        Updates giants = Updates.Of("zipf"), small = Updates.Of("sequential", 2000, 50);
        ManagedSketch sketch = giants.Into(Config);
        sketch.View.Update(giants.Keys, [.. giants.Weights.Select(weight => -weight)]);
        sketch.View.Update(small.Keys);
        Assert.Equal(small.Truth, sketch.Top(100).ToDictionary(item => item.Key, item => item.Estimate));
    }

    [Fact]
    public void A_merge_keeps_the_heavy_keys_of_both()
    {
        Updates first = Updates.Of("sequential"), second = Updates.Of("strided", seed: 2);
        ManagedSketch sketch = first.Into(Config);
        sketch.Subtract(ManagedSketch.Load(second.Into(Config).Save()));
        Updates difference =
            new([.. first.Keys, .. second.Keys], [.. first.Weights, .. second.Weights.Select(weight => -weight)]);
        Assert.Subset(sketch.Top(30).Select(item => item.Key).ToHashSet(), difference.Heaviest(20).ToHashSet());
    }

    [Fact]
    public void Strings_are_recorded()
    {
        var stream = Updates.Of("sequential");
        var sketch = new ManagedSketch(Config with { KeyBytes = 20 });
        foreach (ulong key in stream.Keys)
            sketch.Add($"customer {key}", -2);
        Assert.Equal(stream.Heaviest(5).Select(key => $"customer {key}"), sketch.TopText(5).Select(item => item.Key));
    }

    [Theory]
    [InlineData(1, 2000)]
    [InlineData(2, 256)]
    [InlineData(3, 32)]
    public void A_table_too_small_to_tell_keys_apart_gives_bounds_that_hold(int depth, int width)
    {
        var stream = Updates.Of("zipf");
        var items = new Item<long>[20];
        int misses = 0;
        for (ulong seed = 0; seed < 10; seed++)
        {
            TopReport report = stream.Into(Config with { Depth = depth, Width = width, Capacity = 500, Seed = seed })
                .Top<long>(items);
            misses += items.Count(item => !GuaranteeTests.Holds(item, stream));
            ulong unlisted = stream.Heaviest(21).Except(items.Select(item => item.Key)).First();
            Assert.InRange(stream.Truth[unlisted], 0, report.Unlisted);
        }

        Assert.InRange(misses, 0, Odds.Allowed(200, 0.01));
    }
}
