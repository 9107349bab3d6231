namespace Sketch.Tests.Streaming;

[Trait("Suite", "Kernels")]
public class LinearityTests
{
    // Tables of this size take other paths, by the length of the batch.
    [Theory]
    [Trait("Suite", "Kernels")]
    [InlineData(SketchKind.CountMin, 1000)]
    [InlineData(SketchKind.CountMin, 40_001)]
    [InlineData(SketchKind.CountSketch, 33)]
    [InlineData(SketchKind.CountSketch, 40_001)]
    public void A_table_larger_than_the_caches_takes_batches_as_it_takes_single_keys(SketchKind kind, int batch)
    {
        var stream = Updates.Of("signed", 2 * batch);
        SketchConfig config = new() { Kind = kind, Width = 900_001 };
        ManagedSketch batched = new(config), single = new(config);
        batched.View.Update(stream.Keys.AsSpan(..batch), stream.Weights.AsSpan(..batch));
        batched.View.Update(stream.Keys.AsSpan(batch..));
        for (int i = 0; i < 2 * batch; i++)
            single.Add(stream.Keys[i], i < batch ? stream.Weights[i] : 1);
        Assert.True(single.Save().AsSpan().SequenceEqual(batched.Save()));

        long[] estimates = new long[batch];
        batched.View.Estimate<long>(stream.Keys.AsSpan(..batch), estimates);
        Assert.Equal(stream.Keys[..batch].Select(single.Estimate), estimates);
    }

    public static TheoryData<SketchKind, CounterType> Linear
    {
        get
        {
            TheoryData<SketchKind, CounterType> all = [];
            foreach (SketchKind kind in new[] { SketchKind.CountMin, SketchKind.CountMedian, SketchKind.CountSketch,
                SketchKind.Invertible })
            {
                Array.ForEach(Enum.GetValues<CounterType>(), counter => all.Add(kind, counter));
            }

            return all;
        }
    }

    [Theory]
    [MemberData(nameof(Linear))]
    public void Parts_merged_in_any_order_give_the_file_of_one_pass(SketchKind kind, CounterType counter)
    {
        var stream = Updates.Of("signed", 5000, 1000);
        SketchConfig config = new() { Kind = kind, Counter = counter, Width = 53 };
        var random = new Random(1);
        int[] cuts = [.. Enumerable.Range(0, 40).Select(_ => random.Next(5000)).Concat([0, 1, 3, 5000]).Order()];
        ManagedSketch[] parts = [.. cuts.Zip(cuts.Skip(1), (start, end) => stream.Slice(start..end).Into(config))];
        random.Shuffle(parts);
        ManagedSketch merged = new(config), single = new(config);
        Array.ForEach(parts, merged.Merge);
        for (int i = 0; i < 5000; i++)
            single.Add(stream.Keys[i], stream.Weights[i]);
        Assert.Equal(stream.Into(config).Save(), merged.Save());
        Assert.Equal(single.Save(), merged.Save());
    }

    [Theory]
    [MemberData(nameof(Linear))]
    public void Subtracting_a_sketch_is_adding_its_stream_negated(SketchKind kind, CounterType counter)
    {
        Updates first = Updates.Of("zipf", 2000, 500), second = Updates.Of("uniform", 2000, 500);
        SketchConfig config = new() { Kind = kind, Counter = counter, Width = 53 };
        ManagedSketch subtracted = first.Into(config), negated = first.Into(config);
        subtracted.Subtract(second.Into(config));
        negated.View.Update(second.Keys, [.. second.Weights.Select(weight => -weight)]);
        Assert.Equal(negated.Save(), subtracted.Save());
    }

    [Theory]
    [InlineData(SketchKind.CountMin)]
    [InlineData(SketchKind.CountSketch)]
    public void A_long_batch_on_a_large_table_equals_short_ones(SketchKind kind)
    {
        var stream = Updates.Of("signed", 9001, 3000);
        stream.Weights[8500] = 1L << 60;
        SketchConfig config = new() { Kind = kind, Depth = 2, Width = (1 << 21) + 1 };
        ManagedSketch whole = stream.Into(config), parts = stream.Slice(..4000).Into(config);
        parts.View.Update(stream.Keys[4000..], stream.Weights.AsSpan(4000));
        Assert.True(whole.Save().AsSpan().SequenceEqual(parts.Save()));
        long[] estimates = new long[9001];
        whole.View.Estimate<long>(stream.Keys, estimates);
        Assert.Equal(stream.Keys.Select(whole.Estimate), estimates);
    }
}
