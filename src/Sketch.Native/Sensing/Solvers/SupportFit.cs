namespace Sketch.Sensing;

/// <summary>How a least-squares fit ended.</summary>
internal enum FitOutcome
{
    /// <summary>The residual is as short as was asked.</summary>
    Fitted,

    /// <summary>The gradient is as short as was asked.</summary>
    Stationary,

    OutOfWork,
}

/// <summary>Least squares on some columns, by conjugate gradients on the normal equations.</summary>
/// <param name="gradient">Scratch for a vector on the support.</param>
/// <param name="direction">The same.</param>
/// <param name="image">Scratch for a vector of measurements.</param>
internal readonly ref struct SupportFit<T>(Span<T> gradient, Span<T> direction, Span<T> image)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Span<T> _gradient = gradient, _direction = direction, _image = image;

    /// <summary>Stop at a residual this short.</summary>
    public double Residual { get; init; }

    /// <summary>Stop at a gradient this short beside the residual.</summary>
    public double Slope { get; init; }

    public long MaxSteps { get; init; }

    /// <summary>Improves <paramref name="values"/>, and keeps <paramref name="residual"/> equal to y − A x.</summary>
    public FitOutcome Run<TOperator, TMonitor>(
        scoped ref Problem<T, TOperator, TMonitor> problem, scoped in Support<T> support,
        scoped Span<T> values, scoped Span<T> residual)
        where TOperator : ILinearOperator<T>, allows ref struct
        where TMonitor : ISolverMonitor
    {
        Span<T> gradient = _gradient[..values.Length], direction = _direction[..values.Length];
        direction.Clear();
        double before = double.PositiveInfinity;
        for (long step = 0; ; step++)
        {
            double norm = Kernels<T>.Norm(residual);
            if (norm <= Residual)
                return FitOutcome.Fitted;
            if (step == MaxSteps || !problem.Allows(2))
                return FitOutcome.OutOfWork;
            problem.Adjoint(support, residual, gradient);
            double square = Kernels<T>.Dot(gradient, gradient);
            if (Math.Sqrt(square) <= Slope * norm)
                return FitOutcome.Stationary;

            Kernels<T>.Scale(square / before, direction, direction);
            Kernels<T>.Add(1, gradient, direction);
            problem.Forward(support, direction, _image);
            // Unlike the textbook numerator, this one never lengthens the residual once rounding takes over.
            double length = Kernels<T>.Dot(residual, _image) / Kernels<T>.Dot(_image, _image);
            if (!double.IsFinite(length))
                return FitOutcome.OutOfWork;
            if (length <= 0)
                return FitOutcome.Stationary;
            Kernels<T>.Add(length, direction, values);
            Kernels<T>.Add(-length, _image, residual);
            before = square;
        }
    }
}
