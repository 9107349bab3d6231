namespace Sketch;

/// <summary>
/// Count-Median: the table of Count-Min, read by the median of a key's cells, so that any signs will do.
/// </summary>
/// <remarks>
/// With width 16k a row is off by more than ‖tail_k‖₁/k with probability at most 1/8, and the median is only if half
/// the rows are.
/// </remarks>
internal readonly unsafe struct CountMedian : IEstimator
{
    public static TSum Of<TSum>(TSum* values, int depth) where TSum : unmanaged, INumber<TSum> =>
        Counters.Median(values, depth);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<TSum> Of<T, TSum, TSigned>(Rows<T, TSum, TSigned> rows)
        where T : unmanaged where TSum : unmanaged where TSigned : struct, IFlag => rows.Median();
}
