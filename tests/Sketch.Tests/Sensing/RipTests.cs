using Sketch.Sensing;
using static Sketch.Tests.Sensing.Signals;

namespace Sketch.Tests.Sensing;

public class RipTests
{
    private readonly byte[] _scratch = new byte[1 << 16];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(7)]
    public void Equally_correlated_columns_have_the_known_constant(int sparsity)
    {
        // Unit columns with inner product 0.1: any k have the eigenvalues 1 + 0.1 (k − 1) and 0.9.
        double[] entries = new double[8 * 7];
        for (int column = 0; column < 7; column++)
            (entries[(column * 7) + column], entries[49 + column]) = (Math.Sqrt(0.9), Math.Sqrt(0.1));
        Assert.Equal(0.1 * (sparsity - 1), Exact(new PlainMatrix(entries, 8), sparsity), 1e-13);
    }

    [Fact]
    public void The_constant_for_pairs_follows_from_the_quadratic_formula()
    {
        var a = PlainMatrix.Gaussian(new Random(1), 9, 20);
        double[][] columns =
            [.. Enumerable.Range(0, 20).Select(j => a.Entries.Chunk(20).Select(row => row[j]).ToArray())];
        double expected = (
            from p in columns
            from q in columns
            where p != q
            let mean = (Dot(p, p) + Dot(q, q)) / 2
            select Math.Abs(mean - 1) + double.Hypot(Dot(p, p) - mean, Dot(p, q))).Max();
        Assert.Equal(expected, Exact(a, 2), 1e-12);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.5)]
    public void The_sampled_bound_is_near_the_constant_and_never_above_it(double scale)
    {
        for (int seed = 0; seed < 5; seed++)
        {
            var a = new PlainMatrix(Normal(new Random(seed), 30 * 24, scale / Math.Sqrt(30)), 30);
            double exact = Exact(a, 3), sampled = Rip.SampledLowerBound<double, PlainMatrix>(a, 3, 40, 1, _scratch);
            Assert.InRange(sampled, 0.8 * exact, exact + 1e-12);
        }
    }

    [Fact]
    public void Large_and_bad_cases_are_refused()
    {
        var a = PlainMatrix.Gaussian(new Random(1), 4, 100);
        Status Try(PlainMatrix of, int k) => Rip.TryExactConstant<double, PlainMatrix>(of, k, _scratch, out _);
        Assert.Equal(Status.Unsupported, Try(a, 4));
        Assert.Equal(Status.ShortBuffer, Try(a, 2));
        Assert.Equal(Status.BadArgument, Try(a, 0));
        Assert.Equal(Status.BadArgument, Try(a, 101));
        Assert.Equal(Status.NotFinite, Try(new([1, double.NaN, 0, 1], 2), 2));
    }

    /// <summary>The published curve has k/m = 0.189, 0.267 and 0.386 at m/n = 0.1, 0.25 and 0.5.</summary>
    [Theory]
    [InlineData(0.1, 0.189)]
    [InlineData(0.25, 0.267)]
    [InlineData(0.5, 0.386)]
    public void The_plan_follows_the_Donoho_Tanner_curve(double undersampling, double density)
    {
        const long Length = 1_000_000;
        var plan = MeasurementPlan.For(Length, (long)(Length * undersampling * density));
        Assert.Equal(undersampling, (double)plan.Transition / Length, 0.002 * undersampling);
        Assert.InRange(plan.Recommended, plan.Transition + 1, plan.Uniform);
    }

    [Fact]
    public void The_recommended_measurements_succeed_and_too_few_fail()
    {
        var plan = MeasurementPlan.For(200, 8, 0.001);
        var random = new Random(2);
        bool Recovers(long rows)
        {
            var a = PlainMatrix.Gaussian(random, (int)rows, 200);
            double[] truth = Spikes(random, 200, 8);
            return Distance(truth, new Solver(Method.L1).RunDense<double>(a, a.Times(truth)).X) < 1e-4;
        }
        Assert.All(Enumerable.Range(0, 10), _ => Assert.True(Recovers(plan.Recommended)));
        Assert.All(Enumerable.Range(0, 10), _ => Assert.False(Recovers(plan.Transition / 2)));
    }

    [Fact]
    public void Plans_stay_within_the_length_and_refuse_nonsense()
    {
        Assert.Equal(new MeasurementPlan(5, 5, 5), MeasurementPlan.For(5, 5));
        Assert.InRange(MeasurementPlan.For(1L << 53, 1).Transition, 50, 2 * 53 * Math.Log(2));
        Assert.Equal(Status.BadShape, MeasurementPlan.TryFor(5, 6, 0.1, out _));
        Assert.Equal(Status.BadArgument, MeasurementPlan.TryFor(5, 1, double.NaN, out _));
    }

    private double Exact(PlainMatrix a, int sparsity) => Rip.ExactConstant<double, PlainMatrix>(a, sparsity, _scratch);
}
