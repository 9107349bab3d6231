namespace Sketch.Projection;

/// <summary>
/// Finds the <c>x</c> that minimises <c>‖targets − matrix × x‖</c>, for a row-major matrix in memory.
/// </summary>
/// <remarks>
/// Rows may be float or double; the arithmetic and the solution are double. For rows that arrive in pieces, see
/// <see cref="LeastSquaresSketch"/> and <see cref="LeastSquaresRefiner"/>.
/// </remarks>
public static unsafe class LeastSquares
{
    /// <summary>The scratch that either method needs, for any number of rows.</summary>
    public static Status TryScratchBytes(in LeastSquaresShape shape, out int bytes)
    {
        Status status = LeastSquaresSketch.TryRequiredBytes(shape, out int sketchBytes);
        long needed =
            status == Status.Ok ? (long)sketchBytes + LeastSquaresRefiner.BytesFor(shape.Columns) : long.MaxValue;
        bytes = needed > int.MaxValue ? 0 : (int)needed;
        return bytes == 0 ? Status.BadShape : Status.Ok;
    }

    /// <inheritdoc cref="TryScratchBytes"/>
    public static int ScratchBytes(in LeastSquaresShape shape)
    {
        SketchException.ThrowIfFailed(TryScratchBytes(shape, out int bytes));
        return bytes;
    }

    /// <summary>Solves in the caller's scratch, which must be 8-byte aligned.</summary>
    /// <returns>
    /// As <see cref="LeastSquaresSketch.TrySolve"/> and <see cref="LeastSquaresRefiner.TryGetSolution"/>.
    /// </returns>
    public static Status TrySolve<T>(
        in LeastSquaresShape shape, LeastSquaresMethod method, in LeastSquaresOptions options, ReadOnlySpan<T> matrix,
        ReadOnlySpan<T> targets, Span<double> solution, Span<byte> scratch, out LeastSquaresResult result)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        result = default;
        Status status =
            shape.Columns < 1 ? Status.BadShape : LeastSquaresSketch.CheckRows(shape.Columns, matrix, targets);
        if (status != Status.Ok)
            return status;
        if (solution.Length < shape.Columns)
            return Status.ShortBuffer;
        fixed (T* firstRow = matrix, firstTarget = targets)
        {
            var rows = new RowRuns<T>(firstRow, firstTarget, (nuint)targets.Length, shape.Columns);
            return TrySolve(shape, method, options, rows, solution, scratch, out result);
        }
    }

    /// <summary>
    /// Solves for as many unknowns as <paramref name="solution"/> holds, in scratch that it allocates.
    /// </summary>
    public static LeastSquaresResult Solve<T>(
        ReadOnlySpan<T> matrix, ReadOnlySpan<T> targets, Span<double> solution,
        LeastSquaresMethod method = LeastSquaresMethod.Precise, in LeastSquaresOptions options = default)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var shape = new LeastSquaresShape(solution.Length);
        byte[] scratch = GC.AllocateUninitializedArray<byte>(ScratchBytes(shape));
        Status status =
            TrySolve(shape, method, options, matrix, targets, solution, scratch, out LeastSquaresResult result);
        SketchException.ThrowIfFailed(status);
        return result;
    }

    internal static Status TrySolve<T>(
        in LeastSquaresShape shape, LeastSquaresMethod method, in LeastSquaresOptions options, RowRuns<T> rows,
        Span<double> solution, Span<byte> scratch, out LeastSquaresResult result)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        result = default;
        if ((uint)method > (uint)LeastSquaresMethod.Quick || !options.IsValid)
            return Status.BadArgument;
        Status status = TryScratchBytes(shape, out int bytes);
        if (status != Status.Ok || (status = Blocks.Check(scratch, bytes)) != Status.Ok)
            return status;
        int split = LeastSquaresRefiner.BytesFor(shape.Columns);
        status = LeastSquaresSketch.TryCreate(scratch[split..], shape, out LeastSquaresSketch sketch);
        if (status != Status.Ok || (status = rows.AddTo(sketch, out _)) != Status.Ok)
            return status;
        if (method == LeastSquaresMethod.Quick)
            return sketch.TrySolve(solution, scratch[..split], options, out result);

        status = LeastSquaresRefiner.TryCreate(scratch[..split], sketch, options, out LeastSquaresRefiner refiner);
        while (status == Status.Ok && !refiner.IsDone && (status = rows.AddTo(refiner)) == Status.Ok)
            status = refiner.TryEndPass();
        return status == Status.Ok ? refiner.TryGetSolution(solution, out result) : status;
    }
}
