namespace Sketch.Sensing;

/// <summary>Finds the matrix behind the library's own operators, so that a solver can copy out a few columns.</summary>
internal static class StoredEntries
{
    /// <summary>The entries, row after row; empty for an operator known only by its products.</summary>
    public static ReadOnlySpan<T> Of<T, TOperator>(TOperator a)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : allows ref struct
    {
        if (typeof(TOperator) == typeof(DenseOperator<T>))
            return Unsafe.As<TOperator, DenseOperator<T>>(ref a).Entries;
        if (typeof(TOperator) == typeof(SeededOperator<T>))
            return Unsafe.As<TOperator, SeededOperator<T>>(ref a).Entries;
        if (typeof(TOperator) == typeof(BasisOperator<T, DenseOperator<T>>))
            return Unsafe.As<TOperator, BasisOperator<T, DenseOperator<T>>>(ref a).Entries;
        if (typeof(TOperator) == typeof(BasisOperator<T, SeededOperator<T>>))
            return Unsafe.As<TOperator, BasisOperator<T, SeededOperator<T>>>(ref a).Entries;
        return default;
    }
}
