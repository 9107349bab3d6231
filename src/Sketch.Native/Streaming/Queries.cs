namespace Sketch;

/// <summary>Estimates and bounds for given keys, and the heaviest among given candidates.</summary>
internal static unsafe class Queries<T, TSum> where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum>
{
    private const int Run = KeyCursor.Run;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Estimate(Block<T, TSum> block, in KeyCursor keys, TSum* estimates)
    {
        if (keys.AreIntegers && !block.Table.IsWorthSweeping(keys.Count))
            Estimate(block, keys, keys.Integers, keys.Count, estimates);
        else
            EstimateInRuns(block, keys, estimates);
    }

    public static void Bounds(Block<T, TSum> block, KeyCursor keys, double confidence, Item<TSum>* items)
    {
        var bounds = new Bounder(block, 1 - confidence, 1);
        ulong word;
        for (int i = 0; keys.Count > 0; i++)
        {
            Key key = keys.Take(block.Header->Keys, *keys.Words(block.Header->Keys, 1, &word));
            items[i] = bounds.Of(key) with { Key = keys.AreIntegers ? key.Word : (ulong)i };
        }
    }

    /// <summary>
    /// Lists the candidates with the largest estimates. If there are no keys, they are the integers of a range.
    /// </summary>
    public static TopReport Scan(
        Block<T, TSum> block, KeyCursor keys, ulong first, ulong range, Item<TSum>* items, int room)
    {
        var top = new TopList<TSum>(items, room);
        ulong* buffer = stackalloc ulong[Run];
        TSum* estimates = stackalloc TSum[Run];
        ulong candidates = range + (ulong)keys.Count;
        for (ulong done = 0; done < candidates;)
        {
            int count = (int)Math.Min(candidates - done, Run);
            KeyCursor run = range == 0 ? keys : Consecutive(first + done, count, buffer);
            ulong* words = run.Words(block.Header->Keys, count, buffer);
            Estimate(block, run, words, count, estimates);
            bool anyStrong = top.Wants(Counters.LargestMagnitude(estimates, count));
            for (int i = 0; anyStrong && i < count; i++)
            {
                // Until the bounds are known, an item's lower bound carries its position.
                if (top.Wants(Number.Magnitude(estimates[i])) && (range != 0 || !top.Holds(words[i])))
                    top.Offer(new(words[i], estimates[i], Number.FromBits<TSum>((long)done + i), default));
            }

            if (range == 0)
                keys.Skip(count);
            done += (ulong)count;
        }

        top.Sort();
        var bounds = new Bounder(block, 1 - Noise.DefaultConfidence, Math.Max(candidates, 1));
        for (int i = 0; i < top.Count; i++)
        {
            ulong key = range != 0 || keys.AreIntegers ? items[i].Key : (ulong)Number.Bits(items[i].Lower);
            items[i] = bounds.Of(new(items[i].Key, null, 0)) with { Key = key };
        }

        double weakest = room == 0 ? double.PositiveInfinity
            : top.Count == room ? Number.ToDouble(Number.Magnitude(items[room - 1].Estimate)) : 0;

        // One row with a negative key in it is enough to pull down the least of a key's cells.
        TSum radius = block.Kind == SketchKind.CountMin && block.Header->IsSigned
            ? Noise.Radius(block.Table, 1, 1 - Noise.DefaultConfidence, Math.Max(candidates, 1))
            : bounds.Radius;
        double hidden = Number.ToDouble(radius) + (2 * block.Header->Slack);
        return new()
        {
            Found = top.Count,
            Known = (long)Math.Min(candidates, long.MaxValue),
            Confidence = Noise.DefaultConfidence,
            Unlisted = (ulong)top.Count == candidates ? 0 : Number.Outwards<TSum>(weakest + hidden),
        };
    }

    private static void EstimateInRuns(Block<T, TSum> block, KeyCursor keys, TSum* estimates)
    {
        // A sweep reads the keys once a row, so it cannot write its results over them.
        if (keys.AreIntegers && block.Kind == SketchKind.CountMin && (void*)estimates != keys.Integers)
        {
            int swept = keys.Count & -RowHash.Block;
            block.Table.SweepLeast(keys.Integers, swept, estimates);
            keys.Skip(swept);
            estimates += swept;
        }

        ulong* buffer = stackalloc ulong[Run];
        while (keys.Count > 0)
        {
            int count = Math.Min(keys.Count, Run);
            Estimate(block, keys, keys.Words(block.Header->Keys, count, buffer), count, estimates);
            keys.Skip(count);
            estimates += count;
        }
    }

    private static KeyCursor Consecutive(ulong first, int count, ulong* buffer)
    {
        for (int i = 0; i < Run; i += Vector<ulong>.Count)
            (Vector<ulong>.Indices + new Vector<ulong>(first + (ulong)i)).Store(buffer + i);
        return KeyCursor.Over(buffer, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Estimate(Block<T, TSum> block, in KeyCursor keys, ulong* words, int count, TSum* estimates)
    {
        if (block.Kind == SketchKind.CountMin)
            block.Table.Estimate<CountMin, No>(words, count, estimates);
        else if (block.Kind == SketchKind.CountMedian)
            block.Table.Estimate<CountMedian, No>(words, count, estimates);
        else if (CountSketch.HasSigns(block.Kind))
            CountSketch.Estimate(block.Table, words, count, estimates);
        else
            EstimateEach(block, keys, words, count, estimates);
    }

    private static void EstimateEach(Block<T, TSum> block, KeyCursor keys, ulong* words, int count, TSum* estimates)
    {
        var bounds = new Bounder(block, 1 - Noise.DefaultConfidence, 1);
        for (int i = 0; i < count; i++)
            estimates[i] = bounds.Of(keys.Take(block.Header->Keys, words[i])).Estimate;
    }

    /// <summary>Works out once what the bounds of all keys share.</summary>
    private readonly struct Bounder
    {
        private readonly Block<T, TSum> _block;
        private readonly double _spreads;

        public Bounder(Block<T, TSum> block, double failure, double candidates)
        {
            _block = block;
            int depth = block.Header->Config.Depth;
            if (block.Kind == SketchKind.Invertible)
            {
                _spreads = Reading.SpreadsFor(failure);
            }
            else if (block.Kind != SketchKind.Frequent)
            {
                int rows = CountMin.IsOneSided(*block.Header) ? depth : Noise.Half(depth);
                Radius = Noise.Radius(block.Table, rows, failure, candidates);
            }
        }

        public TSum Radius { get; }

        public Item<TSum> Of(Key key)
        {
            Header* header = _block.Header;
            if (_block.Kind == SketchKind.Frequent)
                return Frequent<TSum>.Find(new(header), key);
            if (_block.Kind == SketchKind.Invertible)
            {
                TSum value = new Invertible<T, TSum>(header, _block.Counters).Estimate(key, out double spread);
                return Interval.Around(header, value, Number.RoundUp<TSum>(_spreads * spread));
            }

            bool signs = CountSketch.HasSigns(_block.Kind);
            TSum median = _block.Table.Estimate<CountMedian>(key.Word, signs);
            if (_block.Kind != SketchKind.CountMin)
                return Interval.Around(header, median, Radius);
            TSum least = _block.Table.Estimate<CountMin>(key.Word, signs);
            if (header->IsSigned && Radius == Number.Limit<TSum, TSum>())
                return Interval.Around(header, least, Radius);
            return Interval.Between(header, least, Number.AddSaturating(least, -Radius),
                header->IsSigned ? Number.AddSaturating(median, Radius) : least);
        }
    }
}
