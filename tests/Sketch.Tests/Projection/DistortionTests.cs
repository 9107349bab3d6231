using Sketch.Projection;

namespace Sketch.Tests.Projection;

public class DistortionTests
{
    private const int Length = 1000, Seeds = 300;
    private const double Epsilon = 0.3, Delta = 0.05;

    // A map that fails with probability Delta exceeds this once in a million runs.
    private static readonly double MostFailures = (Seeds * Delta) + (5.5 * Math.Sqrt(Seeds * Delta));

    private static readonly float[][] HardInputs =
    [
        Input(i => i == 0 ? 1 : 0), Input(i => i == Length - 1 ? 1 : 0), Input(i => i < 2 ? 1 : 0),
        Input(i => i % 256 == 0 ? 1 : 0), Input(i => i < 32 ? 1 : 0), Input(_ => 1),
        Input(i => 1 - (2 * (i & 1))), Input(i => 1 - (2 * (int.PopCount(i & 693) & 1))),
    ];

    [Theory]
    [MemberData(nameof(RandomMapTests.Methods), MemberType = typeof(RandomMapTests))]
    public void Spikes_constants_and_Hadamard_rows_keep_their_norms(MapMethod method)
    {
        int outputs = MapDimensions.ForError(method, Epsilon, Delta);
        int nonZeros = method == MapMethod.Sparse ? MapDimensions.NonZerosForPoints(2, Epsilon, Delta) : 0;
        float[] inputs = [.. HardInputs.SelectMany(input => input)], mapped = new float[HardInputs.Length * outputs];
        double[,] ratios = new double[HardInputs.Length, Seeds];
        for (int seed = 0; seed < Seeds; seed++)
        {
            var config = new MapConfig(Length, outputs, method) { Seed = (ulong)seed, NonZeros = nonZeros };
            new Projector<float>(config).Apply(inputs, mapped);
            for (int i = 0; i < HardInputs.Length; i++)
            {
                // Entries are 0 or ±1, so the ℓ1 norm is also the squared ℓ2 norm.
                Span<float> y = mapped.AsSpan(i * outputs, outputs);
                double norm =
                    method == MapMethod.Cauchy ? L1Estimator.Norm<float>(y).Estimate : Numbers.Dot<float>(y, y);
                ratios[i, seed] = norm / HardInputs[i].Sum(Math.Abs);
            }
        }
        for (int i = 0; i < HardInputs.Length; i++)
        {
            double[] errors = [.. Enumerable.Range(0, Seeds).Select(seed => ratios[i, seed] - 1)];
            Assert.InRange(errors.Count(error => Math.Abs(error) > Epsilon), 0, MostFailures);
            Assert.Equal(0, errors.Average(), 5 * Math.Sqrt(3.0 / outputs / Seeds));
        }
    }

    [Fact]
    public void The_sizes_are_those_of_the_documented_formulas()
    {
        Assert.Equal(2271, MapDimensions.ForError(MapMethod.Gaussian, 0.1, 0.01));
        Assert.Equal(13816, MapDimensions.ForPoints(MapMethod.Fast, 1_000_000, 0.1, 0.01));
        Assert.Equal(2887, MapDimensions.ForError(MapMethod.Cauchy, 0.1, 0.01));
        Assert.Equal(53, MapDimensions.NonZerosForPoints(2, 0.1, 0.01));
        Assert.Equal(Status.BadArgument, MapDimensions.TryForError(MapMethod.Fast, double.NaN, 0.1, out _));
        Assert.Equal(Status.BadArgument, MapDimensions.TryForPoints(MapMethod.Fast, 1, 0.1, 0.1, out _));
        Assert.Equal(Status.Overflow, MapDimensions.TryForError(MapMethod.Fast, 1e-9, 0.1, out _));
    }

    [Fact]
    public void The_l1_estimate_is_the_median_and_its_bounds_hold()
    {
        float[] x = Numbers.Normal<float>(100, 1), sketches = new float[2 * 101];
        double truth = Enumerable.Range(0, 50).Sum(i => Math.Abs(x[i] - x[50 + i]));
        int misses = 0;
        for (ulong seed = 0; seed < Seeds; seed++)
        {
            new Projector<float>(new(50, 101, MapMethod.Cauchy) { Seed = seed }).Apply(x, sketches);
            L1Estimate found = L1Estimator.Distance<float>(sketches.AsSpan(0, 101), sketches.AsSpan(101), Delta);
            double[] sorted =
                [.. Enumerable.Range(0, 101).Select(i => Math.Abs(sketches[i] - sketches[101 + i])).Order()];
            Assert.Equal(new L1Estimate(sorted[50], sorted[36], sorted[64]), found);
            misses += truth < found.Lower || truth > found.Upper ? 1 : 0;
        }
        Assert.InRange(misses, 0, MostFailures);
        Assert.Equal(new L1Estimate(6, 0, double.PositiveInfinity), L1Estimator.Norm<double>([-4, 9]));
        Assert.Equal(Status.NotFinite, L1Estimator.TryNorm<double>([1, double.NaN], Delta, out _));
        Assert.Equal(Status.Mismatch, L1Estimator.TryDistance<double>([1, 2], [1], Delta, out _));
    }

    [Fact]
    public void Rotation_keeps_inner_products_and_inverts_at_every_length()
    {
        for (int length = 1; length <= 140; length++)
        {
            double[] x = Numbers.Normal<double>(2 * length, length);
            using var turned = new Guarded<double>(x);
            var rotation = new Rotation(length, 9);
            rotation.Apply(turned.Span);
            double before = Numbers.Dot<double>(x.AsSpan(length), x);
            Assert.Equal(before, Numbers.Dot<double>(turned.Span[length..], turned.Span), 1e-12);
            rotation.Invert(turned.Span);
            Numbers.AssertClose<double>(x, turned.Span, 1e-13);
        }
    }

    [Theory]
    [InlineData(1023)]
    [InlineData(1024)]
    [InlineData(1025)]
    public void Rotation_spreads_a_spike_over_every_quarter(int length)
    {
        foreach (int place in new[] { 0, length / 2, length - 1 })
        {
            double[] x = new double[length];
            x[place] = 1;
            new Rotation(length).Apply<double>(x);

            // As for a uniform rotation, whose share has a deviation of √(3 / 8n).
            foreach (double[] quarter in x.Chunk(256).Take(4))
                Assert.Equal(0.25, quarter.Sum(value => value * value), 5 * Math.Sqrt(0.375 / length));
            Assert.InRange(x.Max(Math.Abs), 0, 6 / Math.Sqrt(length));
        }
    }

    private static float[] Input(Func<int, int> entry) => [.. Enumerable.Range(0, Length).Select(i => (float)entry(i))];
}
