namespace Sketch.Sensing;

/// <summary>The smoothed dual function along a line <c>ν + t d</c>. Searching it takes no matrix product.</summary>
internal readonly ref struct DualLine<T> where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MaxProbes = 40;

    /// <summary>The search ends when the slope has fallen to this share.</summary>
    private const double Flat = 0.02;

    /// <summary>The point that shrinks to x.</summary>
    public required ReadOnlySpan<T> Point { get; init; }

    /// <summary><c>Aᵀ d</c>.</summary>
    public required ReadOnlySpan<T> Image { get; init; }

    /// <summary>The proximal step τ.</summary>
    public required double Step { get; init; }

    public required double Radius { get; init; }

    public required double Penalty { get; init; }

    /// <summary>The t at which the function is about greatest, by Newton's method kept inside a bracket.</summary>
    /// <param name="dual">ν.</param>
    /// <param name="direction">d.</param>
    /// <param name="slope">The slope at t = 0, which is positive.</param>
    /// <param name="guess">The first t to try.</param>
    public double Search(ReadOnlySpan<T> dual, ReadOnlySpan<T> direction, double slope, double guess)
    {
        double square = Kernels<T>.Dot(direction, direction), along = 0, dualSquare = 1;
        if (Radius > 0)
            (along, dualSquare) = (Kernels<T>.Dot(dual, direction), Kernels<T>.Dot(dual, dual));

        double low = 0, high = double.PositiveInfinity, t = guess;
        for (int probe = 0; probe < MaxProbes; probe++)
        {
            (double change, double active) = Kernels<T>.Probe(Point, Image, t * Step, Step);
            double left = slope - change - (Penalty * t * square), bend = (Step * active) + (Penalty * square);
            if (Radius > 0)
            {
                double norm = Math.Sqrt(Math.Max(dualSquare + (t * ((2 * along) + (t * square))), 1e-30 * dualSquare));
                double growth = (along + (t * square)) / norm;
                left -= Radius * (growth - (along / Math.Sqrt(dualSquare)));
                bend += Radius * (square - (growth * growth)) / norm;
            }
            if (Math.Abs(left) <= Flat * slope)
                return t;
            (low, high) = left > 0 ? (t, high) : (low, t);
            double newton = t + (left / bend);
            t = newton > low && newton < high ? newton : double.IsFinite(high) ? (low + high) / 2 : 4 * t;
        }
        return low;
    }
}
