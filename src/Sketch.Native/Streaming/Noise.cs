namespace Sketch;

/// <summary>Reads the error of a table's estimates off the table itself.</summary>
/// <remarks>
/// What other keys add to a key's cell is what they put in a random cell of that row. So it exceeds the m-th largest
/// magnitude among n cells with probability at most m/n, independently in each row, and the binomial tail tells which
/// m meets a confidence. Unlike a bound from the stream's norm, this is not inflated by a few heavy keys.
/// </remarks>
internal static unsafe class Noise
{
    public const double DefaultConfidence = 0.99;

    /// <summary>The sample of each row is as large as it takes to hold this many cells above the radius.</summary>
    private const int Rank = 64;

    /// <summary>
    /// A radius that the noise exceeds in <paramref name="rows"/> rows or more with probability at most
    /// <paramref name="failure"/>. If the key was picked from <paramref name="candidates"/> for looking heavy, the
    /// radius widens to cover them all, up to the largest counter. It is the type's limit if the table is too narrow.
    /// </summary>
    public static TSum Radius<T, TSum>(Table<T, TSum> table, int rows, double failure, double candidates = 1)
        where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum>
    {
        if (Binomial.Tail(table.Depth, rows, 1.0 / table.Width) > failure)
            return Number.Limit<TSum, TSum>();
        double chance = Binomial.Chance(table.Depth, rows, failure / candidates);
        int sample = (int)Math.Min(table.Width, Math.Ceiling(Rank / chance));
        int rank = Math.Max(1, Math.Min(Rank, (int)(chance * sample)));
        TSum radius = TSum.Zero;
        for (int row = 0; row < table.Depth; row++)
            radius = Number.Larger(radius, Largest<T, TSum>(table.Row(row), sample, rank));

        // A heavy key's twin of the opposite sign is off by their shared counter and by its own weight too.
        return MayHaveTwin(table, candidates, failure) ? Number.AddSaturating(radius, radius) : radius;
    }

    /// <summary>Whether the chance that some candidate shares all of a given key's cells is too great.</summary>
    public static bool MayHaveTwin<T, TSum>(Table<T, TSum> table, double candidates, double failure)
        where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum> =>
        candidates * Binomial.Tail(table.Depth, table.Depth, 1.0 / table.Width) > failure;

    /// <summary>The rows that must be off for a median to be.</summary>
    public static int Half(int depth) => (depth + 1) / 2;

    /// <summary>The magnitude of the given rank, from 1.</summary>
    private static TSum Largest<T, TSum>(T* cells, int count, int rank)
        where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum>
    {
        TSum* ascending = stackalloc TSum[Rank];
        Counters.Fill(ascending, rank, TSum.Zero);
        for (int i = 0; i < count; i++)
        {
            TSum magnitude = Number.Magnitude(Number.Widen<T, TSum>(cells[i]));
            if (magnitude <= ascending[0])
                continue;
            int at = 0;
            for (; at + 1 < rank && ascending[at + 1] < magnitude; at++)
                ascending[at] = ascending[at + 1];
            ascending[at] = magnitude;
        }

        return ascending[0];
    }
}
