using System.Numerics;
using Sketch.Sensing;

namespace Sketch.Tests.Sensing;

/// <summary>Seeded test data, and plain loops to check the library against.</summary>
internal static class Signals
{
    public static double[] Normal(Random random, int length, double scale = 1) =>
    [
        .. Enumerable.Range(0, length).Select(_ =>
            scale * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble())),
    ];

    /// <summary>Entries of ±1 at random places.</summary>
    public static double[] Spikes(Random random, int length, int sparsity)
    {
        double[] x = new double[length];
        for (int i = 0; i < sparsity; i++)
            x[i] = (2 * random.Next(2)) - 1;
        random.Shuffle(x);
        return x;
    }

    public static double Dot(double[] a, double[] b) => a.Zip(b, (p, q) => p * q).Sum();

    public static double Norm(double[] a) => Math.Sqrt(Dot(a, a));

    public static double Distance(double[] a, double[] b) => Norm(Combine(a, -1, b));

    public static double[] Combine(double[] a, double factor, double[] b) => [.. a.Zip(b, (p, q) => p + (factor * q))];

    public static double[] Scaled(double[] a, double factor) => [.. a.Select(value => value * factor)];

    public static T[] As<T>(double[] values) where T : INumberBase<T> => [.. values.Select(T.CreateTruncating)];

    public static double[] Wide<T>(T[] values) where T : INumberBase<T> => [.. values.Select(double.CreateTruncating)];
}

/// <summary>A caller's own operator: a matrix multiplied by plain loops.</summary>
internal readonly struct PlainMatrix(double[] entries, int rows) : ILinearOperator<double>
{
    private readonly int[] _calls = [0];

    public double[] Entries => entries;

    public int Rows => rows;

    public int Columns => entries.Length / rows;

    public int Calls => _calls[0];

    /// <summary>The call, counted from 1, that reports failure.</summary>
    public int FailsAt { get; init; }

    public static PlainMatrix Gaussian(Random random, int rows, int columns) =>
        new(Signals.Normal(random, rows * columns, 1 / Math.Sqrt(rows)), rows);

    public double[] Times(double[] x)
    {
        double[] y = new double[rows];
        new PlainMatrix(entries, rows).TryForward(x, y);
        return y;
    }

    public double[] TransposeTimes(double[] y)
    {
        double[] x = new double[Columns];
        new PlainMatrix(entries, rows).TryAdjoint(y, x);
        return x;
    }

    public Status TryForward(ReadOnlySpan<double> x, Span<double> y)
    {
        y.Clear();
        for (int row = 0, at = 0; row < y.Length; row++)
        {
            foreach (double value in x)
                y[row] += entries[at++] * value;
        }
        return Count();
    }

    public Status TryAdjoint(ReadOnlySpan<double> y, Span<double> x)
    {
        x.Clear();
        for (int row = 0, at = 0; row < y.Length; row++)
        {
            for (int column = 0; column < x.Length; column++)
                x[column] += entries[at++] * y[row];
        }
        return Count();
    }

    private Status Count() => ++_calls[0] == FailsAt ? Status.CallbackFailed : Status.Ok;
}

public enum Method
{
    Iht,
    L1,
    Lasso,
}

/// <summary>Runs any solver on dirty scratch of exactly the stated size, which ends at a guard page.</summary>
internal readonly record struct Solver(Method Method, int Sparsity = 0, double Penalty = 0)
{
    public SolverOptions Options { get; init; }

    public double[]? Start { get; init; }

    public (double[] X, SolverReport Report) Run(PlainMatrix a, double[] y) => Run<double, PlainMatrix>(a, y);

    public (double[] X, SolverReport Report) RunDense<T>(PlainMatrix a, double[] y)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        Run<T, DenseOperator<T>>(new(Signals.As<T>(a.Entries), a.Rows, a.Columns), y);

    public (double[] X, SolverReport Report) Run<T, TOperator>(TOperator a, double[] measurements)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        using var y = new Guarded<T>(Signals.As<T>(measurements));
        using var x = new Guarded<T>(Signals.As<T>(Start ?? [.. Enumerable.Repeat(double.NaN, a.Columns)]));
        using var scratch = new Guarded<byte>(
            Method == Method.Iht
                ? Iht.GetScratchBytes<T, TOperator>(a, Sparsity)
                : L1.GetScratchBytes<T>(a.Rows, a.Columns));
        scratch.Span.Fill(0xFF);
        SolverOptions options = Options with { WarmStart = Start is not null };
        SolverReport report;
        Status status = Method switch
        {
            Method.Iht => Iht.TrySolve<T, TOperator>(a, y.Span, Sparsity, x.Span, scratch.Span, options, out report),
            Method.L1 => L1.TrySolve<T, TOperator>(a, y.Span, x.Span, scratch.Span, options, out report),
            _ => L1.TrySolveLasso<T, TOperator>(a, y.Span, Penalty, x.Span, scratch.Span, options, out report),
        };
        Assert.Equal(status, report.Status);
        return (Signals.Wide(x.Span.ToArray()), report);
    }
}
