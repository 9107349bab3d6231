namespace Sketch.Sensing;

/// <summary>How many Gaussian measurements recover a sparse signal by L1 minimisation.</summary>
/// <remarks>No count exceeds the signal's length, since that many determine any signal.</remarks>
/// <param name="Transition">The Donoho-Tanner threshold: about half of all trials succeed here, and few below.</param>
/// <param name="Recommended">Proven to recover any one signal, except with the failure probability.</param>
/// <param name="Uniform">
/// Proven to give δ₂ₖ &lt; 0.62, so that one matrix recovers all signals, except with the failure probability.
/// </param>
public readonly record struct MeasurementPlan(long Transition, long Recommended, long Uniform)
{
    private const double IsometryConstant = 0.62;

    /// <summary>The counts for signals of <paramref name="length"/> samples.</summary>
    /// <param name="length">The number of samples, n, from 1 to 2^53.</param>
    /// <param name="sparsity">The number of non-zero coefficients, k, from 1 to n.</param>
    /// <param name="delta">Between 0 and 1, both excluded.</param>
    /// <param name="plan">Receives the counts.</param>
    public static Status TryFor(long length, long sparsity, double delta, out MeasurementPlan plan)
    {
        plan = default;
        if (length is < 1 or > 1L << 53 || sparsity < 1 || sparsity > length)
            return Status.BadShape;
        if (delta is not (> 0 and < 1))
            return Status.BadArgument;

        // Gordon's theorem: a Gaussian null space misses a cone of width w, except with probability
        // exp(−(√(m − 1) − w)² / 2); and w² is at most the cone's statistical dimension.
        double dimension = length * DescentConeShare((double)sparsity / length);
        double surprise = -Math.Log(delta);
        double oneSignal = Square(Math.Sqrt(dimension) + Math.Sqrt(2 * surprise)) + 1;

        // The singular values of s columns lie within 1 ± (√s + t) / √m, except with probability 2 exp(−t² / 2);
        // and there are at most (en / s)^s choices of columns.
        double columns = Math.Min(2 * sparsity, length), logChoices = columns * (1 + Math.Log(length / columns));
        double spread = Math.Sqrt(columns) + Math.Sqrt(2 * (logChoices + surprise + Math.Log(2)));
        double allSignals = Square(spread / (Math.Sqrt(1 + IsometryConstant) - 1));

        plan = new MeasurementPlan(Count(dimension, length), Count(oneSignal, length), Count(allSignals, length));
        return Status.Ok;
    }

    /// <inheritdoc cref="TryFor"/>
    public static MeasurementPlan For(long length, long sparsity, double delta = 0.01)
    {
        SketchException.ThrowIfFailed(TryFor(length, sparsity, delta, out MeasurementPlan plan));
        return plan;
    }

    /// <summary>The statistical dimension of the ℓ1 norm's descent cone over n: a convex function's minimum.</summary>
    private static double DescentConeShare(double density)
    {
        double low = 0, high = 10;
        for (int step = 0; step < 40; step++)
        {
            double left = low + ((high - low) / 3), right = high - ((high - low) / 3);
            if (ThresholdingRisk(density, left) < ThresholdingRisk(density, right))
                high = right;
            else
                low = left;
        }
        return ThresholdingRisk(density, low);
    }

    /// <summary><c>ρ (1 + τ²) + (1 − ρ) E max(|g| − τ, 0)²</c> for a standard normal g, by Simpson's rule.</summary>
    private static double ThresholdingRisk(double density, double threshold)
    {
        const int Intervals = 512;
        const double Step = 8.0 / Intervals;
        double sum = 0;
        for (int i = 1; i < Intervals; i++)
            sum += (i % 2 == 1 ? 4 : 2) * Square(i * Step) * Math.Exp(-Square(threshold + (i * Step)) / 2);
        double tail = sum * Step / 3 * Math.Sqrt(2 / Math.PI);
        return (density * (1 + Square(threshold))) + ((1 - density) * tail);
    }

    private static long Count(double needed, long length) => (long)Math.Min(Math.Ceiling(needed), length);

    private static double Square(double value) => value * value;
}
