namespace Sketch.Sensing;

/// <summary>The last few steps and the gradient changes that they caused, which bend the next one (L-BFGS).</summary>
internal ref struct Curvature<T> where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly int _length, _capacity;
    private readonly Span<T> _steps, _changes;
    private readonly Span<double> _products, _weights;
    private int _next, _count;
    private bool _pending;

    public Curvature(int length, scoped ref Workspace space)
    {
        (_length, _capacity) = (length, Capacity(length));
        _steps = space.Take<T>(_capacity * length);
        _changes = space.Take<T>(_capacity * length);
        _products = space.Take<double>(_capacity);
        _weights = space.Take<double>(_capacity);
    }

    public readonly bool IsEmpty => _count == 0;

    /// <summary>At least two vectors of scratch, for when the steps are no longer needed.</summary>
    public readonly Span<T> Storage => _steps;

    public static long Room(int length) =>
        2 * (Workspace.Room<T>((long)Capacity(length) * length) + Workspace.Room<double>(Capacity(length)));

    /// <summary>Notes a step of <c>distance * direction</c> from a point with this gradient.</summary>
    public void Leave(scoped ReadOnlySpan<T> gradient, double distance, scoped ReadOnlySpan<T> direction)
    {
        Kernels<T>.Scale(distance, direction, Step(_next));
        gradient.CopyTo(Change(_next));
        _count = Math.Min(_count, _capacity - 1);
        _pending = true;
    }

    /// <summary>Completes the last step, if there was one, with the gradient at its end.</summary>
    public void Arrive(scoped ReadOnlySpan<T> gradient)
    {
        if (!_pending)
            return;
        _pending = false;
        Kernels<T>.Add(-1, gradient, Change(_next));
        _products[_next] = Kernels<T>.Dot(Step(_next), Change(_next));
        if (_products[_next] > 0)
            (_next, _count) = ((_next + 1) % _capacity, _count + 1);
    }

    public void Clear() => (_count, _pending) = (0, false);

    /// <summary>Follows the function's curvature being multiplied by <paramref name="factor"/>.</summary>
    public readonly void Scale(double factor)
    {
        for (int age = 0; age < _count && factor != 1; age++)
        {
            Kernels<T>.Scale(factor, Change(Slot(age)), Change(Slot(age)));
            _products[Slot(age)] *= factor;
        }
    }

    /// <summary>The estimate of Newton's step for ascent on a concave function.</summary>
    public readonly void Bend(scoped ReadOnlySpan<T> gradient, scoped Span<T> direction)
    {
        gradient.CopyTo(direction);
        if (_count == 0)
            return;
        for (int age = 0; age < _count; age++)
        {
            int slot = Slot(age);
            _weights[slot] = Kernels<T>.Dot(Step(slot), direction) / _products[slot];
            Kernels<T>.Add(-_weights[slot], Change(slot), direction);
        }
        Kernels<T>.Scale(_products[Slot(0)] / Kernels<T>.Dot(Change(Slot(0)), Change(Slot(0))), direction, direction);
        for (int age = _count - 1; age >= 0; age--)
        {
            int slot = Slot(age);
            double back = Kernels<T>.Dot(Change(slot), direction) / _products[slot];
            Kernels<T>.Add(_weights[slot] - back, Step(slot), direction);
        }
    }

    /// <summary>Small problems can afford a long memory, and ill-conditioned ones need it.</summary>
    private static int Capacity(int length) => Math.Max(6, Math.Min(8192 / length, 64));

    private readonly int Slot(int age) => (_next - 1 - age + _capacity) % _capacity;

    private readonly Span<T> Step(int slot) => _steps.Slice(slot * _length, _length);

    private readonly Span<T> Change(int slot) => _changes.Slice(slot * _length, _length);
}
