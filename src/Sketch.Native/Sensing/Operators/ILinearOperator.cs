namespace Sketch.Sensing;

/// <summary>A matrix A of float or double, known by its products. Implement it on a struct to use your own.</summary>
/// <remarks>
/// Solvers take the operator by value and compile its code into their own. A product that returns a status other
/// than <see cref="Status.Ok"/> ends the solve with that status. Input and output never overlap.
/// </remarks>
public interface ILinearOperator<T>
{
    /// <summary>The number of measurements, m.</summary>
    int Rows { get; }

    /// <summary>The number of unknowns, n.</summary>
    int Columns { get; }

    /// <summary><c>y = A x</c>, writing all of <paramref name="y"/>.</summary>
    Status TryForward(scoped ReadOnlySpan<T> x, scoped Span<T> y);

    /// <summary><c>x = Aᵀ y</c>, writing all of <paramref name="x"/>.</summary>
    Status TryAdjoint(scoped ReadOnlySpan<T> y, scoped Span<T> x);
}
