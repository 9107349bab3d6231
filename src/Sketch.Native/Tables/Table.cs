namespace Sketch;

/// <summary>
/// Rows of counters in which each word has one cell a row, and perhaps a sign. This is the scalar reference.
/// </summary>
internal readonly unsafe partial struct Table<T, TSum>(T* cells, RowHash* hash, int depth, int width)
    where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum>
{
    public readonly T* Cells = cells;
    public readonly RowHash* Hash = hash;
    public readonly int Depth = depth;
    public readonly int Width = width;

    public int Count => Depth * Width;

    public T* Row(int row) => Cells + (row * Width);

    /// <summary>Whether <see cref="AddUnchecked"/> would keep every counter within its limits.</summary>
    public bool Fits(ulong word, TSum weight, bool signed)
    {
        ulong halves = Hash->Halves(word);
        for (int row = 0; row < Depth; row++)
        {
            if (!Number.SumFits<T, TSum>(Value(halves, row, signed), weight))
                return false;
        }

        return true;
    }

    public void AddUnchecked(ulong word, TSum weight, bool signed)
    {
        ulong halves = Hash->Halves(word);
        for (int row = 0; row < Depth; row++)
            *Cell(halves, row, signed, out TSum sign) += Number.Narrow<T, TSum>(sign * weight);
    }

    /// <summary>Each row's opinion of a word's weight.</summary>
    public void Read(ulong word, bool signed, TSum* values)
    {
        ulong halves = Hash->Halves(word);
        for (int row = 0; row < Depth; row++)
            values[row] = Value(halves, row, signed);
    }

    /// <summary>A copy with counters of the sum's type, for a decoder to subtract from.</summary>
    public Table<TSum, TSum> CopyTo(TSum* destination)
    {
        Counters.Widen(Cells, destination, Count);
        return new(destination, Hash, Depth, Width);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private TSum Value(ulong halves, int row, bool signed) =>
        Number.Widen<T, TSum>(*Cell(halves, row, signed, out TSum sign)) * sign;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T* Cell(ulong halves, int row, bool signed, out TSum sign)
    {
        uint hashed = Hash->Of(halves, row);
        sign = Number.From<TSum>(signed ? RowHash.Sign(hashed) : 1);
        return Row(row) + (signed ? RowHash.SignedBucket(hashed, Width) : RowHash.Bucket(hashed, Width));
    }
}
