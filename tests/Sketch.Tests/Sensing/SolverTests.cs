using Sketch.Sensing;
using static Sketch.Tests.Sensing.Signals;

namespace Sketch.Tests.Sensing;

/// <summary>What holds for all three solvers.</summary>
public class SolverTests
{
    private const int Rows = 70, Length = 190, Sparsity = 9;
    private readonly PlainMatrix _a = PlainMatrix.Gaussian(new Random(1), Rows, Length);
    private readonly double[] _x = Spikes(new Random(2), Length, Sparsity);

    public static TheoryData<Method> Methods => [.. Enum.GetValues<Method>()];

    private double[] Y => _a.Times(_x);

    private double[] NoisyY => Combine(Y, 0.005, Normal(new Random(3), Rows));

    [Theory]
    [MemberData(nameof(Methods))]
    public void Scaling_the_measurements_or_the_matrix_changes_only_the_scale(Method method)
    {
        Solver Scale(double a, double y) =>
            new(method, Sparsity, 0.02 * a * y) { Options = new() { Noise = method == Method.Lasso ? 0 : 0.05 * y } };
        (double[] expected, SolverReport usual) = Scale(1, 1).Run(_a, NoisyY);
        foreach (double aScale in new[] { 1e-12, 1e-6, 1, 1e6, 1e12 })
        {
            foreach (double yScale in new[] { 1e-20, 1e-6, 1, 1e6, 1e20 })
            {
                var a = new PlainMatrix(Scaled(_a.Entries, aScale), Rows);
                (double[] x, SolverReport report) = Scale(aScale, yScale).RunDense<double>(a, Scaled(NoisyY, yScale));
                Assert.Equal(Status.Ok, report.Status);
                Assert.InRange(Distance(expected, Scaled(x, aScale / yScale)), 0, 1e-5);
                Assert.Equal(usual.Residual, report.Residual / yScale, 1e-5);
                Assert.InRange(report.Products, usual.Products * 0.7, usual.Products * 1.4);

                (x, report) = Scale(aScale, yScale).RunDense<float>(a, Scaled(NoisyY, yScale));
                Assert.Equal(Status.Ok, report.Status);
                Assert.InRange(Distance(expected, Scaled(x, aScale / yScale)), 0, 3e-3);
            }
        }
    }

    [Theory]
    [InlineData(Method.Iht, 1e-300, 1)]
    [InlineData(Method.L1, 1e300, 1e200)]
    [InlineData(Method.L1, 1e-100, 1e-250)]
    public void Values_whose_squares_leave_the_range_are_recovered(Method method, double yScale, double aScale)
    {
        (double[] x, SolverReport report) =
            new Solver(method, Sparsity).Run(new PlainMatrix(Scaled(_a.Entries, aScale), Rows), Scaled(Y, yScale));
        Assert.Equal(Status.Ok, report.Status);
        Assert.InRange(Distance(_x, Scaled(x, aScale / yScale)), 0, 1e-5);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Zero_measurements_give_zero_even_from_a_warm_start(Method method)
    {
        (double[] x, SolverReport report) = (Usual(method) with { Start = _x }).Run(_a, new double[Rows]);
        Assert.Equal(new double[Length], x);
        Assert.Equal(new SolverReport { Products = 1 }, report);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void The_report_is_true_under_every_limit_on_products(Method method)
    {
        for (int limit = 8; limit < 120; limit++)
        {
            var a = new PlainMatrix(_a.Entries, Rows);
            var options = new SolverOptions
            {
                MaxProducts = limit,
                Debias = method != Method.Iht,
                Noise = method == Method.L1 ? 0.3 : 0,
            };
            Solver solver = Usual(method) with { Options = options, Start = limit % 2 == 0 ? null : Scaled(_x, 0.5) };
            (double[] x, SolverReport report) = solver.Run(a, NoisyY);
            Assert.True(report.Status == Status.IterationLimit || (report.Status == Status.Ok && limit > 8));
            Assert.Equal(a.Calls, report.Products);
            Assert.InRange(a.Calls, 1, limit);
            Assert.Equal(Distance(NoisyY, a.Times(x)), report.Residual, 1e-9);
            Assert.Equal(x.Count(value => value != 0), report.NonZeros);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Iterations_can_be_limited(Method method)
    {
        (_, SolverReport report) = (Usual(method) with { Options = new() { MaxIterations = 1 } }).Run(_a, NoisyY);
        Assert.Equal((Status.IterationLimit, 1), (report.Status, report.Iterations));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_warm_start_saves_work_and_a_bad_one_does_no_harm(Method method)
    {
        Solver solver = Usual(method) with { Options = new() { Noise = method == Method.L1 ? 0.05 : 0 } };
        (double[] answer, SolverReport cold) = solver.Run(_a, NoisyY);
        (_, SolverReport warm) = (solver with { Start = answer }).Run(_a, NoisyY);
        Assert.Equal(Status.Ok, warm.Status);
        Assert.InRange(warm.Products, 1, 0.7 * cold.Products);

        foreach (double[] start in new[] { _x, Normal(new Random(4), Length), Normal(new Random(5), Length, 1e9) })
        {
            (double[] x, SolverReport report) = (solver with { Start = start }).Run(_a, NoisyY);
            Assert.Equal(Status.Ok, report.Status);

            // Near a smooth optimum, the distance goes as the square root of the gap.
            Assert.InRange(Distance(answer, x), 0, 2e-3);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void An_operator_that_fails_is_not_called_again(Method method)
    {
        long whole = Usual(method).Run(_a, Y).Report.Products;
        for (int call = 1; call <= whole; call++)
        {
            var a = new PlainMatrix(_a.Entries, Rows) { FailsAt = call };
            Assert.Equal(Status.CallbackFailed, Usual(method).Run(a, Y).Report.Status);
            Assert.Equal(call, a.Calls);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Bad_values_and_settings_are_refused(Method method)
    {
        Solver solver = Usual(method);
        Assert.Equal(Status.NotFinite, solver.Run(_a, [double.NaN, .. Y[1..]]).Report.Status);
        var infinite = new PlainMatrix([double.PositiveInfinity, .. _a.Entries[1..]], Rows);
        Assert.Equal(Status.NotFinite, solver.Run(infinite, Y).Report.Status);
        Assert.Equal(Status.NotFinite, (solver with { Start = [double.NaN, .. _x[1..]] }).Run(_a, Y).Report.Status);
        Assert.Equal(Status.BadShape, solver.Run(_a, Y[1..]).Report.Status);
        SolverOptions[] bad =
        [
            new() { Noise = -1 }, new() { Noise = double.NaN }, new() { Tolerance = 1 },
            new() { Tolerance = double.NaN }, new() { MaxProducts = 7 }, new() { MaxIterations = -1 },
            new() { Debias = true, UnitStep = true },
        ];
        Assert.All(bad, options =>
            Assert.Equal(Status.BadArgument, (solver with { Options = options }).Run(_a, Y).Report.Status));
    }

    [Fact]
    public void A_monitor_sees_each_iteration_and_can_stop_the_solve()
    {
        var seen = new List<long>();
        byte[] scratch = new byte[L1.GetScratchBytes<double>(Rows, Length)];
        Status status = L1.TrySolve(_a, Y, new double[Length].AsSpan(), scratch, default, new StopAtThree(seen), out _);
        Assert.Equal(Status.IterationLimit, status);
        Assert.Equal([0, 1, 2, 3], seen);
        Assert.Equal(
            Status.ShortBuffer, L1.TrySolve(_a, Y, new double[Length].AsSpan(), scratch.AsSpan(1), default, out _));
    }

    [Theory]
    [InlineData(OperatorKind.Hadamard, BasisKind.Dct, 0)]
    [InlineData(OperatorKind.Gaussian, BasisKind.Haar, 20)]
    [InlineData(OperatorKind.Sparse, BasisKind.Dct, 20)]
    [InlineData(OperatorKind.Gaussian, BasisKind.Identity, 0)]
    public void A_signal_sparse_in_a_basis_is_recovered_without_allocating(
        OperatorKind kind, BasisKind sparseIn, int width)
    {
        var design = new SensingDesign { Operator = kind, Length = 300, Measurements = 100 };
        float[] truth = As<float>(Spikes(new Random(6), 300, 10)), signal = new float[300], y = new float[100];
        float[] byIht = new float[300], byL1 = new float[300];
        byte[] block = new byte[SeededOperator<float>.GetBytes(design, stored: true)], scratch = new byte[1 << 18];
        byte[] basisBlock = new byte[Basis<float>.GetBytes(sparseIn, 300, width)];
        Allocation.AssertNone(() =>
        {
            var sensor = SeededOperator<float>.Create(block, design, stored: true);
            var basis = Basis<float>.Create(basisBlock, sparseIn, 300, width);
            truth.CopyTo(signal, 0);
            basis.Synthesize(signal);
            sensor.Measure(signal, y);
            var a = new BasisOperator<float, SeededOperator<float>>(sensor, basis, signal);
            Iht.Solve(a, y, 10, byIht.AsSpan(), scratch);
            L1.Solve(a, y, byL1.AsSpan(), scratch, new() { Debias = true });
            Rip.SampledLowerBound<float, SeededOperator<float>>(sensor, 3, 1, 0, scratch);
        });
        Assert.InRange(Distance(Wide(truth), Wide(byIht)), 0, 2e-5);
        Assert.InRange(Distance(Wide(truth), Wide(byL1)), 0, 1e-3);
    }

    private static Solver Usual(Method method) => new(method, Sparsity, 0.02);

    private readonly struct StopAtThree(List<long> seen) : ISolverMonitor
    {
        public bool ShouldContinue(in SolverReport progress)
        {
            seen.Add(progress.Iterations);
            return progress.Iterations < 3;
        }
    }
}
