namespace Sketch;

/// <summary>
/// Count-Sketch: an update adds its weight, times a random sign, to one cell in each row. A key's estimate is the
/// median of its cells, each times the same sign.
/// </summary>
/// <remarks>
/// The signs make the other keys in a cell cancel on average. With width 3k/ε² a row is off by more than
/// (ε/√k)·‖tail_k‖₂ with probability at most (1 + ε²)/3, and the median is only if half the rows are.
/// </remarks>
internal static unsafe class CountSketch
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool HasSigns(SketchKind kind) => kind is SketchKind.CountSketch or SketchKind.Tracked;

    public static void Estimate<T, TSum>(Table<T, TSum> table, ulong* words, int count, TSum* estimates)
        where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum> =>
        table.Estimate<CountMedian, Yes>(words, count, estimates);

    /// <summary>The ℓ2 norm of the stream: each row's sum of squares is an unbiased estimate of its square.</summary>
    public static double Norm<T, TSum>(Table<T, TSum> table)
        where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum>
    {
        double scale = Counters.ScaleOf(table.Cells, table.Count);
        return Math.Sqrt(MedianProduct(table, scale, table, scale)) * scale;
    }

    /// <summary>The inner product of two streams: that of each pair of rows is an unbiased estimate of it.</summary>
    public static double InnerProduct<T, TSum>(Table<T, TSum> left, Table<T, TSum> right)
        where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum>
    {
        double leftScale = Counters.ScaleOf(left.Cells, left.Count),
            rightScale = Counters.ScaleOf(right.Cells, right.Count);
        return MedianProduct(left, leftScale, right, rightScale) * leftScale * rightScale;
    }

    private static double MedianProduct<T, TSum>(
        Table<T, TSum> left, double leftScale, Table<T, TSum> right, double rightScale)
        where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum>
    {
        double* products = stackalloc double[left.Depth];
        for (int row = 0; row < left.Depth; row++)
            products[row] = Counters.Dot(left.Row(row), leftScale, right.Row(row), rightScale, left.Width);
        return Counters.Median(products, left.Depth);
    }
}
