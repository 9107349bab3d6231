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
    public static Status TryGetScratchBytes(in LeastSquaresConfig config, out int bytes)
    {
        Status status = config.TryGetBytes(out int sketchBytes);
        long needed =
            status == Status.Ok ? (long)sketchBytes + LeastSquaresRefiner.BytesFor(config.Columns) : long.MaxValue;
        bytes = needed > int.MaxValue ? 0 : (int)needed;
        return bytes == 0 ? Status.BadShape : Status.Ok;
    }

    /// <inheritdoc cref="TryGetScratchBytes"/>
    public static int GetScratchBytes(in LeastSquaresConfig config)
    {
        SketchException.ThrowIfFailed(TryGetScratchBytes(config, out int bytes));
        return bytes;
    }

    /// <summary>Solves in the caller's scratch, which must be 8-byte aligned.</summary>
    /// <returns>
    /// As <see cref="LeastSquaresSketch.TrySolve"/> and <see cref="LeastSquaresRefiner.TryGetSolution"/>.
    /// </returns>
    public static Status TrySolve<T>(
        in LeastSquaresConfig config, LeastSquaresMethod method, in LeastSquaresOptions options, ReadOnlySpan<T> matrix,
        ReadOnlySpan<T> targets, Span<double> solution, Span<byte> scratch, out LeastSquaresResult result)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        result = default;
        Status status =
            config.Columns < 1 ? Status.BadShape : LeastSquaresSketch.CheckRows(config.Columns, matrix, targets);
        if (status != Status.Ok)
            return status;
        if (solution.Length < config.Columns)
            return Status.ShortBuffer;
        fixed (T* firstRow = matrix, firstTarget = targets)
        {
            var rows = new RowRuns<T>(firstRow, firstTarget, (nuint)targets.Length, config.Columns);
            return TrySolve(config, method, options, rows, solution, scratch, out result);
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
        var config = new LeastSquaresConfig(solution.Length);
        byte[] scratch = GC.AllocateUninitializedArray<byte>(GetScratchBytes(config));
        Status status =
            TrySolve(config, method, options, matrix, targets, solution, scratch, out LeastSquaresResult result);
        SketchException.ThrowIfFailed(status);
        return result;
    }

    internal static Status TrySolve<T>(
        in LeastSquaresConfig config, LeastSquaresMethod method, in LeastSquaresOptions options, RowRuns<T> rows,
        Span<double> solution, Span<byte> scratch, out LeastSquaresResult result)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        result = default;
        if ((uint)method > (uint)LeastSquaresMethod.Quick || !options.IsValid)
            return Status.BadArgument;
        Status status = TryGetScratchBytes(config, out int bytes);
        if (status != Status.Ok || (status = Blocks.Check(scratch, bytes)) != Status.Ok)
            return status;
        int split = LeastSquaresRefiner.BytesFor(config.Columns);
        status = LeastSquaresSketch.TryCreate(scratch[split..], config, out LeastSquaresSketch sketch);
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
