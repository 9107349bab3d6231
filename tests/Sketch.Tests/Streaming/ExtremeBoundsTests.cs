namespace Sketch.Tests.Streaming;

public class ExtremeBoundsTests
{
    [Theory]
    [InlineData(SketchKind.Frequent)]
    [InlineData(SketchKind.Tracked)]
    [InlineData(SketchKind.Invertible)]
    public void The_unlisted_bound_covers_a_weight_that_no_double_equals(SketchKind kind)
    {
        const long Weight = (1L << 60) + 1;
        var sketch = new ManagedSketch(new SketchConfig { Kind = kind });
        sketch.View.Update(new ulong[] { 1, 2 }, [2 * Weight, Weight]);
        Assert.InRange((long)sketch.Top<long>(new Item<long>[1]).Unlisted, Weight, Weight + 1024);
    }

    [Fact]
    public void An_invertible_sketch_notices_a_light_key_in_the_cell_of_a_giant()
    {
        const long Giant = 1L << 60;
        var sketch = new ManagedSketch(new SketchConfig { Kind = SketchKind.Invertible, Width = 1 });
        sketch.View.Update(new ulong[] { 1, 2 }, [Giant, 5]);
        var items = new Item<long>[1];
        sketch.View.Bounds<long>(new ulong[] { 1 }, items);
        Assert.InRange(Giant, items[0].Lower, items[0].Upper);
        Assert.Equal([new(1, Giant, Giant, Giant), new(2, 5, 5, 5)], sketch.Top(5));
    }

    [Fact]
    public void A_key_that_passes_for_rounding_is_within_the_unlisted_bound()
    {
        var sketch = new ManagedSketch(new SketchConfig { Kind = SketchKind.Invertible, Counter = CounterType.F64 });
        sketch.View.Update(new ulong[] { 1, 2 }, [1e12, 0.001]);
        TopReport report = sketch.Top<double>(new Item<double>[5]);
        Assert.Equal((1, 0.001), (report.Found, report.Unlisted));
    }

    [Fact]
    public void A_scan_allows_for_what_decay_rounded_away()
    {
        var sketch = new ManagedSketch(new SketchConfig { Kind = SketchKind.CountSketch });
        sketch.View.Update(new ulong[] { 1, 2 });
        sketch.View.Decay(0.75);
        Assert.InRange(sketch.View.Scan<long>(0, 3, new Item<long>[1]).Unlisted, 0.75, 2);
    }

    [Fact]
    public void A_scan_of_Count_Min_allows_for_a_key_that_a_negative_one_hides()
    {
        ulong[] keys = [.. Enumerable.Range(0, 12).Select(key => (ulong)key)];
        long[] weights = [.. keys.Select(key => key % 2 == 0 ? 1000L : -1000)];
        var items = new Item<long>[keys.Length];
        for (ulong seed = 0; seed < 100; seed++)
        {
            ManagedSketch sketch = new Updates(keys, weights).Into(new() { Kind = SketchKind.CountMin, Seed = seed });
            TopReport report = sketch.View.Scan<long>(0, 100, items);
            Assert.True(report.Unlisted >= 1000 || items.All(item => item.Key < 12), $"seed {seed}");
        }
    }

    [Theory]
    [InlineData(SketchKind.CountMin)]
    [InlineData(SketchKind.CountMedian)]
    [InlineData(SketchKind.CountSketch)]
    public void A_table_too_narrow_for_the_confidence_gives_the_widest_bounds(SketchKind kind)
    {
        var sketch = new ManagedSketch(new SketchConfig { Kind = kind, Width = 1 });
        sketch.Add(1, -7);
        var items = new Item<long>[1];
        sketch.View.Bounds<long>(new ulong[] { 1 }, items);
        Assert.Equal(new(1, -7, -long.MaxValue, long.MaxValue), items[0]);
    }

    [Fact]
    public void A_scan_allows_for_keys_that_share_every_cell_with_a_heavy_one()
    {
        var stream = Updates.Of("sequential", 20_000, 2000);
        var items = new Item<long>[10];
        stream.Into(new() { Kind = SketchKind.CountSketch, Depth = 1, Width = 200 }).View.Scan<long>(0, 2000, items);
        Assert.All(items, item => Assert.InRange(stream.Truth.GetValueOrDefault(item.Key), item.Lower, item.Upper));
    }
}
