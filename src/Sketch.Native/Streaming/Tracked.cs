namespace Sketch;

/// <summary>How heavy a key is in the opinion of two thirds of the rows.</summary>
/// <remarks>
/// Among a million light keys, hundreds share half their cells with heavy ones and so have a large median. They would
/// crowd the heavy keys out of a record. Very few share two thirds.
/// </remarks>
internal readonly unsafe struct Strength : IEstimator
{
    public static TSum Of<TSum>(TSum* values, int depth) where TSum : unmanaged, INumber<TSum>
    {
        Counters.Sort(values, depth);
        return Number.Larger(TSum.Zero, Number.Larger(values[depth / 3], -values[depth - 1 - (depth / 3)]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<TSum> Of<T, TSum, TSigned>(Rows<T, TSum, TSigned> rows)
        where T : unmanaged where TSum : unmanaged where TSigned : struct, IFlag
    {
        rows.Thirds(out Vector<TSum> low, out Vector<TSum> high);
        return Vector.MaxNative(Vector<TSum>.Zero, Vector.MaxNative(low, -high));
    }
}

/// <summary>The record of heavy keys beside a Count-Sketch, whose counters it never changes.</summary>
/// <remarks>
/// An updated key is recorded if its strength exceeds the floor. When the record holds twice its capacity, all are
/// weighed again, the strongest stay, and the floor becomes the weakest of those. Deletions can leave the floor too
/// high, so it follows a surviving key down, and in a stream with deletions it also lapses at intervals.
/// </remarks>
internal static unsafe class Tracked<T, TSum> where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum>
{
    private const int UpdatesPerKeyBeforeLapse = 64;
    private const int PeelingPasses = 4;

    /// <summary>Peeling more keys than a quarter of the width would fit the noise and understate it.</summary>
    private const int CellsPerPeeledKey = 4;

    /// <summary>A copy of the counters, then each entry's peeled weight and its strength.</summary>
    public static long ScratchBytes(in SketchConfig config) =>
        sizeof(TSum) * (((long)config.Depth * config.Width) + (2 * KeyTable.SlotsFor(Shape.KeysHeld(config))));

    /// <summary>Looks at up to a run of keys whose updates were just applied.</summary>
    public static void Notice(Block<T, TSum> block, KeyCursor keys, ulong* words, int count)
    {
        Header* header = block.Header;
        KeyTable record = block.Held;
        ulong* absent = stackalloc ulong[KeyCursor.Run];
        TSum* strengths = stackalloc TSum[KeyCursor.Run];
        uint* room = stackalloc uint[KeyCursor.Run + RowHash.Padding];
        uint* roots = RowHash.Align(room);
        record.Roots(words, count, roots);

        // With no deletions a recorded key only grows, and needs no second look.
        bool sifted = !header->IsSigned && keys.AreIntegers && !record.State->HasStrings && !record.IsWide;
        if (sifted)
        {
            count = WordIndex<ushort>.Absent(record, words, roots, count, absent);
            words = absent;
            keys = KeyCursor.Over(words, count);
        }
        else if (header->IsSigned && (header->Age += count) / UpdatesPerKeyBeforeLapse > header->Config.Capacity)
        {
            Reopen(block);
        }

        block.Table.Estimate<Strength, Yes>(words, count, strengths);
        if (sifted && Counters.LargestMagnitude(strengths, count) <= block.Floor)
            return;
        for (int i = 0; i < count; i++)
        {
            Key key = keys.Take(header->Keys, words[i]);
            if (strengths[i] > block.Floor)
                Record(block, record, key, sifted ? record.Root(key.Word) : roots[i]);
            else if (header->IsSigned && (uint)(record.Find(key, roots[i]) - 1) < (uint)header->Established)
                block.Floor = strengths[i];
        }
    }

    /// <summary>Lets any key in, until the next purge finds a new floor.</summary>
    public static void Reopen(Block<T, TSum> block)
    {
        block.Floor = -TSum.One;
        block.Header->Age = 0;
    }

    /// <summary>Offers the other's keys to a sketch whose counters already include the other's.</summary>
    public static void Adopt(Block<T, TSum> into, Block<T, TSum> other)
    {
        KeyTable record = into.Held, theirs = other.Held;
        for (int entry = 1; entry <= theirs.Count; entry++)
            Record(into, record, theirs.KeyAt(entry), record.Root(theirs.Words[entry]));
        Reopen(into);
    }

    /// <summary>
    /// Subtracts the strongest keys from a copy of the table and estimates each key from what is left, so that heavy
    /// keys no longer disturb each other or lend their weight to light ones.
    /// </summary>
    public static Status Top(Block<T, TSum> block, TopOutput output, byte* scratch, out TopReport report)
    {
        report = default;
        Header* header = block.Header;
        KeyTable record = block.Held;
        var list = new EntryList<TSum>(header, record, output);
        if (!list.IsPossible)
            return Status.Unsupported;
        Table<TSum, TSum> rest = block.Table.CopyTo((TSum*)scratch);
        TSum* peeled = rest.Cells + rest.Count;
        double failure = 1 - Noise.DefaultConfidence, candidates = Math.Max(header->Updates, 1);
        Counters.Fill(peeled, record.Slots, TSum.Zero);

        // Peeling a light key that passes for a heavy one would erase all trace of the error. It takes three rows to
        // outvote a collision.
        if (rest.Depth >= 3 && !Noise.MayHaveTwin(rest, candidates, failure))
            Peel(rest, record, peeled);

        TSum radius = Noise.Radius(rest, Noise.Half(rest.Depth), failure, candidates);
        for (int entry = 1; entry <= record.Count; entry++)
        {
            TSum estimate = Number.AddSaturating(peeled[entry], rest.Estimate<CountMedian>(record.Words[entry], true));
            if (estimate != TSum.Zero)
                list.Offer(entry, Interval.Around(header, estimate, radius));
        }

        double unknown = Number.ToDouble(Counters.LargestMagnitude(rest.Cells, rest.Count)) + Number.ToDouble(radius);
        report = list.Finish(false, Noise.DefaultConfidence, unknown + (2 * header->Slack), CountSketch.Norm(rest));
        return Status.Ok;
    }

    private static void Peel(Table<TSum, TSum> rest, in KeyTable record, TSum* peeled)
    {
        int count = record.Count, most = rest.Width / CellsPerPeeledKey;
        TSum* strengths = peeled + record.Slots;
        rest.Estimate<Strength, Yes>(record.Words + 1, count, strengths + 1);
        TSum level = count > most ? Selection.Level(strengths + 1, peeled + 1, count, most + 1, most) : TSum.Zero;
        for (int pass = 0; pass < PeelingPasses; pass++)
        {
            for (int entry = 1; entry <= count; entry++)
            {
                ulong word = record.Words[entry];
                TSum step = strengths[entry] > level ? rest.Estimate<CountMedian>(word, true) : TSum.Zero;
                if (step == TSum.Zero || !rest.Fits(word, -step, true)
                    || !Number.SumFits<TSum, TSum>(peeled[entry], step))
                {
                    continue;
                }

                rest.AddUnchecked(word, -step, true);
                peeled[entry] += step;
            }
        }
    }

    private static void Record(Block<T, TSum> block, in KeyTable record, Key key, uint root)
    {
        record.FindOrAdd(key, root);
        if (record.Count > 2 * block.Header->Config.Capacity)
            Purge(block, record);
    }

    private static void Purge(Block<T, TSum> block, in KeyTable record)
    {
        int capacity = block.Header->Config.Capacity, count = record.Count;
        TSum* strengths = record.Counts<TSum>();
        block.Table.Estimate<Strength, Yes>(record.Words + 1, count, strengths + 1);
        TSum floor =
            Selection.Level(strengths + 1, record.Bases<TSum>() + 1, count, capacity, capacity + (capacity / 4));

        // Keys level with the floor fill the room that stronger ones leave.
        int room = capacity;
        for (int entry = 1; entry <= count; entry++)
            room -= strengths[entry] > floor ? 1 : 0;
        for (int entry = 1; entry <= count; entry++)
        {
            strengths[entry] = strengths[entry] > floor || (strengths[entry] == floor && room-- > 0)
                ? TSum.One
                : TSum.Zero;
        }

        record.KeepAbove(TSum.Zero);
        block.Floor = floor;
        block.Header->Established = record.Count;
        block.Header->Age = 0;
    }
}
