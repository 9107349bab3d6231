namespace Sketch;

/// <summary>
/// Count-Min: an update adds its weight to one cell in each row, and a key's estimate is the least of them.
/// </summary>
/// <remarks>
/// While no key's total is negative, other keys only add to a cell, so the estimate is never too low. With width 4k it
/// is too high by more than ‖tail_k‖₁/k with probability at most 2^−depth.
/// </remarks>
internal readonly unsafe struct CountMin : IEstimator
{
    public static TSum Of<TSum>(TSum* values, int depth) where TSum : unmanaged, INumber<TSum>
    {
        TSum least = values[0];
        for (int row = 1; row < depth; row++)
            least = Number.Smaller(least, values[row]);
        return least;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<TSum> Of<T, TSum, TSigned>(Rows<T, TSum, TSigned> rows)
        where T : unmanaged where TSum : unmanaged where TSigned : struct, IFlag
    {
        if (rows.Depth == 5)
        {
            Vector<TSum> four =
                Vector.MinNative(Vector.MinNative(rows[0], rows[1]), Vector.MinNative(rows[2], rows[3]));
            return Vector.MinNative(four, rows[4]);
        }

        Vector<TSum> least = rows[0];
        for (nint row = 1; row < rows.Depth; row++)
            least = Vector.MinNative(least, rows[row]);
        return least;
    }

    /// <summary>
    /// Whether the estimate is a certain upper bound. A negative total can hide under positive counters, so the claim
    /// ends with the first negative weight or subtraction.
    /// </summary>
    public static bool IsOneSided(in Header header) => header.Config.Kind == SketchKind.CountMin && !header.IsSigned;
}
