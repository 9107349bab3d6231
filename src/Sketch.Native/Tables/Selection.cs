namespace Sketch;

/// <summary>Finds a value of a given rank without moving anything or using any memory.</summary>
internal static unsafe class Selection
{
    private const int Samples = 15;

    /// <summary>
    /// A level that at least <paramref name="reaching"/> entries reach and at most <paramref name="exceeding"/>
    /// exceed, where an entry's value is its count plus its base, and is not negative.
    /// </summary>
    /// <remarks>
    /// A search over a small sample nearly always ends in a pass or two. Halving the range of the bits finishes
    /// the job in at most 63 more, whatever the values are.
    /// </remarks>
    public static TSum Level<TSum>(TSum* counts, TSum* bases, int count, int reaching, int exceeding)
        where TSum : unmanaged, INumber<TSum>
    {
        long* sample = stackalloc long[Samples];
        for (int i = 0; i < Samples; i++)
        {
            long at = ((2L * i) + 1) * count / (2 * Samples);
            sample[i] = Number.Bits(counts[at] + bases[at]);
        }

        Counters.Sort(sample, Samples);
        long low = 0, high = Number.Bits(Number.Limit<TSum, TSum>());
        int first = 0, last = Samples - 1;
        while (true)
        {
            int middle = (first + last) / 2;
            long bits = first <= last ? sample[middle] : low + ((high - low) / 2);
            TSum level = Number.FromBits<TSum>(bits);
            Rank(counts, bases, count, level, out int reach, out int exceed);
            if (reach < reaching)
                (high, last) = (bits - 1, Math.Min(last, middle - 1));
            else if (exceed > exceeding)
                (low, first) = (bits + 1, Math.Max(first, middle + 1));
            else
                return level;
        }
    }

    private static void Rank<TSum>(TSum* counts, TSum* bases, int count, TSum level, out int reach, out int exceed)
        where TSum : unmanaged, INumber<TSum>
    {
        Vector<long> reached = Vector<long>.Zero, exceeded = Vector<long>.Zero;
        var levels = new Vector<TSum>(level);
        nint i = 0;
        for (; i + Vector<TSum>.Count <= count; i += Vector<TSum>.Count)
        {
            Vector<TSum> values = Vector.Load(counts + i) + Vector.Load(bases + i);
            reached -= Vector.GreaterThanOrEqual(values, levels).As<TSum, long>();
            exceeded -= Vector.GreaterThan(values, levels).As<TSum, long>();
        }

        reach = (int)Vector.Sum(reached);
        exceed = (int)Vector.Sum(exceeded);
        for (; i < count; i++)
        {
            reach += counts[i] + bases[i] >= level ? 1 : 0;
            exceed += counts[i] + bases[i] > level ? 1 : 0;
        }
    }
}
