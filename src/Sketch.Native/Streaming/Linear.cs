namespace Sketch;

/// <summary>
/// What all sketches that are linear in their stream share: update, merge and decay with no silent wrap.
/// </summary>
/// <remarks>
/// An update moves no counter by more than its weight, so a budget of headroom, charged once for a run of weights,
/// keeps every check out of the kernels. When it runs out, updates are checked one by one until there have been
/// enough of them to pay for a scan that renews it.
/// </remarks>
internal static unsafe class Linear<T, TSum> where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum>
{
    private const int CountersScannedPerCheck = 16;

    /// <summary>The headroom of an empty sketch. Doubles keep half their range in reserve for rounding.</summary>
    public static TSum FullHeadroom
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => typeof(T) == typeof(double)
            ? Unsafe.BitCast<double, TSum>(double.MaxValue / 2)
            : Number.Limit<T, TSum>();
    }

    /// <summary>
    /// Adds up to a run of words to a plain table, without the set-up that shows in a short burst. Returns false,
    /// having done nothing, if they need checking one by one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryAddRun(Block<T, TSum> block, ulong* words, TSum* weights, int count)
    {
        var run = Weights<TSum>.Of(weights, count);
        if (!(run.Size < block.Headroom))
            return false;
        Charge(block, run, count);
        AddToTable(block, words, weights, count);
        return true;
    }

    /// <summary>Applies keys until none is left or one is refused.</summary>
    public static Status Update(Block<T, TSum> block, ref KeyCursor keys, TSum* weights)
    {
        Header* header = block.Header;
        ulong* buffer = stackalloc ulong[KeyCursor.Run];
        if (block.Table.IsWorthSweeping(keys.Count))
            weights = Sweep(block, ref keys, weights);
        Status status = Status.Ok;
        while (keys.Count > 0 && status == Status.Ok)
        {
            int count = Math.Min(keys.Count, KeyCursor.Run);
            ulong* words = keys.Words(header->Keys, count, buffer);
            var run = Weights<TSum>.Of(weights, count);
            if (run.Size < block.Headroom)
            {
                Charge(block, run, count);
                AddUnchecked(block, keys, words, weights, count);
            }
            else
            {
                count = AddChecked(block, keys, words, weights, count, out status);
            }

            if (block.Kind == SketchKind.Tracked && count > 0)
                Tracked<T, TSum>.Notice(block, keys, words, count);
            keys.Skip(count);
            weights = weights is null ? null : weights + count;
        }

        return status;
    }

    public static Status Combine(Block<T, TSum> into, Block<T, TSum> other, bool subtract)
    {
        TSum total = subtract ? -other.Total : other.Total;
        TSum headroom = into.Headroom - (FullHeadroom - other.Headroom);
        int count = into.CounterCount;
        bool roomy = headroom > TSum.Zero;
        if (!Number.SumFits<TSum, TSum>(into.Total, total)
            || !(roomy || Counters.CombinationFits<T, TSum>(into.Counters, other.Counters, count, subtract)))
        {
            return Status.Overflow;
        }

        if (subtract)
            Counters.CombineUnchecked<T, Yes>(into.Counters, other.Counters, count);
        else
            Counters.CombineUnchecked<T, No>(into.Counters, other.Counters, count);
        into.Total += total;
        into.Header->IsSigned |= subtract || other.Header->IsSigned;
        if (roomy)
            into.Headroom = Number.Smaller(headroom, RoomInTotal(into));
        else
            RenewHeadroom(into);
        return Status.Ok;
    }

    public static void Decay(Block<T, TSum> block, double factor)
    {
        T* counters = block.Counters;
        for (int i = block.CounterCount - 1; i >= 0; i--)
            counters[i] = Number.Narrow<T, TSum>(Number.Scale(Number.Widen<T, TSum>(counters[i]), factor));
        block.Total = Number.Scale(block.Total, factor);
        RenewHeadroom(block);
    }

    public static void RenewHeadroom(Block<T, TSum> block)
    {
        TSum largest = Number.Widen<T, TSum>(Counters.LargestMagnitude(block.Counters, block.CounterCount));
        block.Headroom = Number.Larger(TSum.Zero, Number.Smaller(FullHeadroom - largest, RoomInTotal(block)));
        block.Header->Checked = 0;
    }

    /// <summary>Sweeps in as many integer keys as the headroom covers, and returns the weights of the rest.</summary>
    private static TSum* Sweep(Block<T, TSum> block, ref KeyCursor keys, TSum* weights)
    {
        if (!keys.AreIntegers || Shape.NamesKeys(block.Kind))
            return weights;
        int count = 0;
        for (; keys.Count - count >= KeyCursor.Run; count += KeyCursor.Run)
        {
            var run = Weights<TSum>.Of(weights is null ? null : weights + count, KeyCursor.Run);
            if (!(run.Size < block.Headroom))
                break;
            Charge(block, run, KeyCursor.Run);
        }

        if (CountSketch.HasSigns(block.Kind))
            block.Table.SweepAdd<Yes>(keys.Integers, weights, count);
        else
            block.Table.SweepAdd<No>(keys.Integers, weights, count);
        keys.Skip(count);
        return weights is null ? null : weights + count;
    }

    private static TSum RoomInTotal(Block<T, TSum> block) =>
        Linear<TSum, TSum>.FullHeadroom - Number.Magnitude(block.Total);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Charge(Block<T, TSum> block, Weights<TSum> run, int count)
    {
        TSum headroom = block.Headroom;
        block.Total += run.Sum;
        block.Headroom = run.Size < headroom ? headroom - run.Size : TSum.Zero;
        block.Header->Updates += count;
        block.Header->IsSigned |= run.AnyNegative;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddUnchecked(Block<T, TSum> block, in KeyCursor keys, ulong* words, TSum* weights, int count)
    {
        if (block.Kind == SketchKind.Invertible)
            new Invertible<T, TSum>(block.Header, block.Counters).AddUnchecked(keys, words, weights, count);
        else
            AddToTable(block, words, weights, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddToTable(Block<T, TSum> block, ulong* words, TSum* weights, int count)
    {
        if (CountSketch.HasSigns(block.Kind))
            block.Table.AddUnchecked<Yes>(words, weights, count);
        else
            block.Table.AddUnchecked<No>(words, weights, count);
    }

    /// <summary>Returns how many keys it applied.</summary>
    private static int AddChecked(
        Block<T, TSum> block, KeyCursor keys, ulong* words, TSum* weights, int count, out Status status)
    {
        for (int i = 0; i < count; i++)
        {
            TSum weight = weights is null ? TSum.One : weights[i];
            KeyCursor next = keys;
            status = Check(block, keys.Take(block.Header->Keys, words[i]), weight);
            if (status != Status.Ok)
                return i;
            Charge(block, new(weight, Number.Magnitude(weight), weight < TSum.Zero), 1);
            AddUnchecked(block, next, words + i, &weight, 1);
            if (++block.Header->Checked > block.CounterCount / CountersScannedPerCheck)
                RenewHeadroom(block);
        }

        status = Status.Ok;
        return count;
    }

    private static Status Check(Block<T, TSum> block, Key key, TSum weight)
    {
        if (!TSum.IsFinite(weight))
            return Status.NotFinite;
        bool fits = Number.SumFits<TSum, TSum>(TSum.Zero, weight) && Number.SumFits<TSum, TSum>(block.Total, weight)
            && (block.Kind == SketchKind.Invertible
                ? new Invertible<T, TSum>(block.Header, block.Counters).Fits(key, weight)
                : block.Table.Fits(key.Word, weight, CountSketch.HasSigns(block.Kind)));
        return fits ? Status.Ok : Status.Overflow;
    }
}
