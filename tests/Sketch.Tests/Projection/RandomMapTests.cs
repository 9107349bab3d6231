using System.Numerics;
using Sketch.Projection;

namespace Sketch.Tests.Projection;

[Trait("Suite", "Kernels")]
public class RandomMapTests
{
    public static TheoryData<MapMethod> Methods => [.. Enum.GetValues<MapMethod>()];

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_batch_is_the_dense_product_and_the_same_bits_as_its_rows(MapMethod method)
    {
        var random = new Random(1);
        for (ulong seed = 0; seed < 12; seed++)
        {
            int inputs = random.Next(1, 600), outputs = random.Next(1, Math.Min(inputs, 300));
            int rows = random.Next(1, 36);
            var config = new MapConfig(inputs, outputs, method) { Seed = seed };
            Compare<float>(config, rows, MapStorage.F32, Math.ScaleB(1, -24));
            Compare<double>(config, rows, MapStorage.F64, Math.ScaleB(1, -53));
        }
    }

    [Fact]
    public void Sparse_rows_may_be_empty_unordered_and_repeat_an_index()
    {
        var projector = new Projector<double>(new(5, 4));
        double[] dense = new double[8], sparse = new double[8];
        projector.Apply([0, 0, 0, 0, 0, 2, 0, 0, 4, 0], dense);
        projector.ApplySparse([0, 0, 3], [3, 0, 3], [1, 2, 3], sparse);
        Assert.Equal(dense, sparse);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_bad_value_is_reported_and_spoils_only_its_row(MapMethod method)
    {
        RandomMap map = new Projector<float>(new(20, 8, method)).Map;
        float[] inputs = Numbers.Normal<float>(60, 1), wanted = new float[24], got = new float[24];
        byte[] scratch = new byte[map.GetScratchBytes<float>()];
        map.Apply<float>(inputs, wanted, scratch);
        inputs[39] = float.PositiveInfinity;
        Assert.Equal(Status.NotFinite, map.TryApply<float>(inputs, got, scratch));
        Assert.Equal([.. wanted[..8], .. wanted[16..]], (float[])[.. got[..8], .. got[16..]]);
    }

    [Fact]
    public void Bad_arguments_get_a_status()
    {
        MapConfig[] bad =
        [
            default, new(8, 0), new(9, 17), new(8, 4, (MapMethod)9), new(8, 4) { NonZeros = 1 },
            new(8, 4, MapMethod.Sparse) { NonZeros = 5 }, new(8, 4) { Storage = MapStorage.F32 },
            new(int.MaxValue, 1 << 24, MapMethod.Gaussian) { Storage = MapStorage.F64 },
        ];
        Assert.All(bad, config => Assert.Equal(Status.BadShape, config.TryGetBytes(out _)));
        Assert.Equal(Status.Uninitialized, RandomMap.TryOpen(new byte[200], out _));

        RandomMap map = new Projector<float>(new(8, 4)).Map;
        float[] values = new float[16], outputs = new float[8];
        byte[] scratch = new byte[map.GetScratchBytes<float>()];
        Assert.Equal(Status.Uninitialized, default(RandomMap).TryApply<float>(values, outputs, scratch));
        Assert.Equal(Status.BadShape, map.TryApply<float>(values.AsSpan(1), outputs, scratch));
        Assert.Equal(Status.ShortBuffer, map.TryApply<float>(values, outputs.AsSpan(1), scratch));
        Assert.Equal(Status.ShortBuffer, map.TryApply<float>(values, outputs, scratch.AsSpan(1)));
        Assert.Equal(Status.BadArgument, map.TryApply<float>(values, values, scratch));
        Assert.Equal(Status.BadArgument, map.TryApplySparse<float>([0, 1], [8], [1], outputs, scratch));
        Assert.Equal(Status.BadArgument, map.TryApplySparse<float>([1, 0], [0], [1], outputs, scratch));
        Assert.Equal(Status.BadArgument, map.TryApplySparse<float>([0, 2], [0], [1], outputs, scratch));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Nothing_is_allocated(MapMethod method)
    {
        var config = new MapConfig(300, 40, method);
        byte[] block = new byte[config.GetBytes()], scratch = new byte[1 << 17];
        float[] inputs = new float[3000], outputs = new float[400];
        int[] starts = [0, 1], indices = [7];
        Allocation.AssertNone(() =>
        {
            RandomMap map = RandomMap.Create(block, config);
            map.Apply<float>(inputs, outputs, scratch);
            map.ApplySparse<float>(starts, indices, inputs.AsSpan(0, 1), outputs, scratch);
            L1Estimator.Norm<float>(outputs);
            new Rotation(300).Apply<float>(inputs);
        });
    }

    private static void Compare<T>(MapConfig config, int rows, MapStorage storage, double roundoff)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (int inputs, int outputs) = (config.InputDimensions, config.OutputDimensions);
        var projector = new Projector<T>(config);
        using var values = new Guarded<T>(Numbers.Normal<T>(rows * inputs, rows));
        using var batch = new Guarded<T>(rows * outputs);
        using var scratch = new Guarded<byte>(projector.Map.GetScratchBytes<T>());
        scratch.Span.Fill(0xFF);
        batch.Span.Fill(T.NaN);
        projector.Map.Apply<T>(values.Span, batch.Span, scratch.Span);

        // The matrix comes from the sparse path, which shares no loop with the dense one.
        double[] matrix = new double[inputs * outputs];
        int[] counting = [.. Enumerable.Range(0, inputs + 1)];
        double[] ones = [.. Enumerable.Repeat(1.0, inputs)];
        new Projector<double>(config).ApplySparse(counting, counting.AsSpan(0, inputs), ones, matrix);
        for (int j = 0; j < batch.Span.Length; j++)
        {
            double sum = 0, size = 0;
            for (int i = 0; i < inputs; i++)
            {
                double value = double.CreateChecked(values.Span[(j / outputs * inputs) + i]);
                double term = value * matrix[(i * outputs) + (j % outputs)];
                (sum, size) = (sum + term, size + Math.Abs(term));
            }
            Assert.Equal(sum, double.CreateChecked(batch.Span[j]), (260 + (inputs / 256)) * roundoff * size);
        }

        // Row by row, with the matrix stored, and from a copy of the block at another alignment.
        config =
            config.Method is MapMethod.Gaussian or MapMethod.Cauchy ? config with { Storage = storage } : config;
        byte[] block = new byte[config.GetBytes()], moved = new byte[block.Length + 8];
        RandomMap.Create(block, config);
        block.CopyTo(moved, 8);
        var single = new T[outputs];
        for (int row = 0; row < rows; row++)
        {
            RandomMap.Open(moved.AsSpan(8)).Apply<T>(values.Span.Slice(row * inputs, inputs), single, scratch.Span);
            Assert.True(batch.Span.Slice(row * outputs, outputs).SequenceEqual(single));
        }
    }
}
