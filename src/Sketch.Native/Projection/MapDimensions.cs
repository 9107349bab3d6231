namespace Sketch.Projection;

/// <summary>Turns an accuracy into the number of outputs that a <see cref="RandomMap"/> needs.</summary>
/// <remarks>
/// The error ε is relative: of squared ℓ2 lengths, or of the ℓ1 estimate for the Cauchy map. The Gaussian and
/// Cauchy sizes are proven. The fast and sparse maps get the Gaussian size, which they match in measurements; their
/// theorems ask for more.
/// </remarks>
public static class MapDimensions
{
    /// <summary>Outputs that keep one length within 1 ± ε, except with the given probability.</summary>
    public static Status TryForError(MapMethod method, double epsilon, double delta, out int outputs) =>
        TryForPoints(method, 2, epsilon, delta, out outputs);

    /// <summary>Outputs that keep all distances among some points within 1 ± ε, except with that probability.</summary>
    public static Status TryForPoints(
        MapMethod method, long points, double epsilon, double delta, out int outputs)
    {
        // One distance fails with probability at most 2 exp(−outputs × rate).
        double rate = method == MapMethod.Cauchy
            ? 2 * Square((2 * Math.Atan(1 + epsilon) / Math.PI) - 0.5)
            : (Square(epsilon) / 4) - (epsilon * Square(epsilon) / 6);
        Status status = Divide(points, epsilon, delta, rate, out outputs);
        if ((uint)method <= (uint)MapMethod.Cauchy)
            return status;
        outputs = 0;
        return Status.BadArgument;
    }

    /// <summary>
    /// <see cref="MapConfig.NonZeros"/> that give a sparse map the same accuracy even on inputs with a few large
    /// entries. Inputs that are spread out need no more than the default.
    /// </summary>
    public static Status TryNonZerosForPoints(
        long points, double epsilon, double delta, out int nonZeros) =>
        Divide(points, epsilon, delta, epsilon, out nonZeros);

    /// <inheritdoc cref="TryForError"/>
    public static int ForError(MapMethod method, double epsilon, double delta) =>
        ForPoints(method, 2, epsilon, delta);

    /// <inheritdoc cref="TryForPoints"/>
    public static int ForPoints(MapMethod method, long points, double epsilon, double delta)
    {
        SketchException.ThrowIfFailed(TryForPoints(method, points, epsilon, delta, out int outputs));
        return outputs;
    }

    /// <inheritdoc cref="TryNonZerosForPoints"/>
    public static int NonZerosForPoints(long points, double epsilon, double delta)
    {
        SketchException.ThrowIfFailed(TryNonZerosForPoints(points, epsilon, delta, out int nonZeros));
        return nonZeros;
    }

    /// <summary><c>ln(2 × pairs / failure) / rate</c>, rounded up.</summary>
    private static Status Divide(long points, double epsilon, double failure, double rate, out int size)
    {
        size = 0;
        if (points < 2 || epsilon is not (> 0 and < 1) || failure is not (> 0 and < 1))
            return Status.BadArgument;
        double needed = Math.Ceiling((Math.Log(points * (points - 1.0)) - Math.Log(failure)) / rate);
        if (needed > int.MaxValue)
            return Status.Overflow;
        size = (int)needed;
        return Status.Ok;
    }

    private static double Square(double x) => x * x;
}
