namespace Sketch.Tests.Api;

[Trait("Suite", "Kernels")]
public class OneKeyTests
{
    public static TheoryData<SketchKind> Kinds =>
        [SketchKind.Frequent, SketchKind.CountMin, SketchKind.CountMedian, SketchKind.CountSketch,
            SketchKind.Invertible];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void One_key_a_call_gives_the_file_and_the_estimates_of_a_batch(SketchKind kind)
    {
        var stream = Updates.Of(kind == SketchKind.Frequent ? "zipf" : "signed", 1500, 700);
        foreach (CounterType counter in new[] { CounterType.I64, CounterType.I32 })
        {
            foreach ((int depth, int width) in new[] { (2, 1), (3, 64), (5, 64), (5, 77), (6, 50), (8, 32), (9, 32) })
            {
                SketchConfig config =
                    new() { Kind = kind, Counter = counter, Depth = depth, Width = width, Capacity = width };
                ManagedSketch batched = stream.Into(config), single = new(config);
                for (int i = 0; i < stream.Keys.Length; i++)
                    single.Add(stream.Keys[i], stream.Weights[i]);
                Assert.Equal(batched.Save(), single.Save());

                long[] estimates = new long[200];
                batched.View.Estimate<long>(stream.Keys.AsSpan(..200), estimates);
                Assert.Equal(estimates, stream.Keys[..200].Select(single.Estimate));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void One_string_a_call_gives_the_file_of_a_batch_of_any_layout(SketchKind kind)
    {
        var stream = Updates.Of("zipf", 600, 300);
        foreach (int length in new[] { 0, 1, 8, 9, 16, 17, 31, 32, 33, 64, 65, 70 })
        {
            // Length 0 stands for a mixture. Keys differ only in a byte whose place depends on the key.
            byte[][] keys = [.. stream.Keys.Select(key => Spell(key, length == 0 ? 1 + (int)(key % 70) : length))];
            byte[] packed = [.. keys.SelectMany(key => key)];
            SketchConfig config = new() { Kind = kind, Width = 64, Capacity = 40, KeyBytes = 70 };
            ManagedSketch batched = new(config), single = new(config);
            batched.View.Update(
                length == 0
                    ? SketchKeys.Packed(packed, [.. keys.Select(key => key.Length)])
                    : SketchKeys.Fixed(packed, length),
                stream.Weights);
            for (int i = 0; i < keys.Length; i++)
                single.Add(keys[i], stream.Weights[i]);
            Assert.Equal(batched.Save(), single.Save());
        }
    }

    [Fact]
    public void Weights_of_both_signs_use_up_the_room_in_a_counter_and_no_more()
    {
        const long Step = 1L << 60;
        var sketch = new ManagedSketch(new SketchConfig { Kind = SketchKind.CountMedian });
        for (int i = 0; i < 7; i++)
        {
            sketch.Add(1, Step);
            sketch.Add(2, -Step);
        }

        Assert.Equal(Status.Overflow, Assert.Throws<SketchException>(() => sketch.Add(1, Step)).Status);
        Assert.Equal(Status.Overflow, Assert.Throws<SketchException>(() => sketch.Add(2, -Step)).Status);
        Assert.Equal((7 * Step, -7 * Step, 0), (sketch.Estimate(1), sketch.Estimate(2), sketch.View.Total<long>()));
    }

    private static byte[] Spell(ulong key, int length)
    {
        byte[] bytes = new byte[length];
        bytes[(key >> 8) % (ulong)length] = (byte)(key >> 40);
        return bytes;
    }
}
