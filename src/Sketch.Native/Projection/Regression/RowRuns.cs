namespace Sketch.Projection;

/// <summary>Equations in fixed memory, perhaps more than a span can address, handed on in runs that one can.</summary>
internal readonly unsafe struct RowRuns<T>(T* matrix, T* targets, nuint count, int columns)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public Status AddTo(LeastSquaresSketch sketch, out nuint added)
    {
        Status status = Status.Ok;
        for (added = 0; added < count && status == Status.Ok;)
        {
            status = sketch.TryAdd(Rows(added), Targets(added), out int more);
            added += (uint)more;
        }
        return status;
    }

    public Status AddTo(LeastSquaresRefiner refiner)
    {
        Status status = Status.Ok;
        for (nuint start = 0; start < count && status == Status.Ok; start += (uint)RunLength(start))
            status = refiner.TryAdd(Rows(start), Targets(start));
        return status;
    }

    private int RunLength(nuint start) => (int)Math.Min(count - start, (uint)(int.MaxValue / columns));

    private ReadOnlySpan<T> Rows(nuint start) => new(matrix + (start * (uint)columns), RunLength(start) * columns);

    private ReadOnlySpan<T> Targets(nuint start) => new(targets + start, RunLength(start));
}
