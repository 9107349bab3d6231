namespace Sketch;

/// <summary>Weighted Misra-Gries, purged in batches.</summary>
/// <remarks>
/// The floor is all that has been deducted from every key, so a key that is not held weighs at most that. A held key
/// has a base, the floor when it was admitted, and a count of all its weight since; its true weight lies between the
/// count and their sum. The count is the estimate, since a heavy key is admitted long before it has much to lose.
/// <para>
/// When one key too many is held, the floor rises to a level that at least half the keys reach and at most five
/// eighths exceed, and the rest leave. The first makes the floor at most total/(capacity/2), and at most
/// ‖tail_j‖₁/(capacity/2 − j). The second pays for the purge, whatever the weights are.
/// </para>
/// </remarks>
internal static unsafe class Frequent<TSum> where TSum : unmanaged, INumber<TSum>
{
    /// <summary>Applies keys until none is left or one is refused.</summary>
    public static Status Update(Block<TSum, TSum> block, ref KeyCursor keys, TSum* weights)
    {
        KeyTable table = block.Held;
        ulong* buffer = stackalloc ulong[KeyCursor.Run];
        uint* room = stackalloc uint[KeyCursor.Run + RowHash.Padding];
        uint* roots = RowHash.Align(room);
        Status status = Status.Ok;
        while (keys.Count > 0 && status == Status.Ok)
        {
            int count = Admit(block, weights, Math.Min(keys.Count, KeyCursor.Run), out status);
            ulong* words = keys.Words(block.Header->Keys, count, buffer);
            table.Roots(words, count, roots);
            for (int done = 0; done < count;)
            {
                // Each key takes at most one entry, so that this many need no check for room.
                int safe = Math.Min(count - done, block.Header->Config.Capacity + 1 - table.Count);
                FrequentCounting<TSum>.Add(
                    table, block.Header->Keys, ref keys, words + done, roots + done, weights, safe);
                PurgeIfFull(block);
                weights = weights is null ? null : weights + safe;
                done += safe;
            }
        }

        return status;
    }

    /// <summary>One key, without a batch's set-up. Returns false, having done nothing, if it must be refused.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryAdd(Block<TSum, TSum> block, Key key, bool isInteger, TSum weight)
    {
        if (!(weight >= TSum.Zero && weight < Linear<TSum, TSum>.FullHeadroom - block.Total))
            return false;
        KeyTable table = block.Held;
        nint entry = isInteger && !table.State->HasStrings && !table.IsWide
            ? WordIndex<ushort>.Enter(table, key.Word, table.Root(key.Word))
            : Enter(block, key.Word, key.Bytes, key.Length);
        table.Counts<TSum>()[entry] += weight;
        block.Total += weight;
        block.Header->Updates++;
        PurgeIfFull(block);
        return true;
    }

    public static Item<TSum> Find(Block<TSum, TSum> block, Key key)
    {
        KeyTable table = block.Held;
        int entry = table.Find(key, table.Root(key.Word));
        return entry == 0 ? new(0, TSum.Zero, TSum.Zero, block.Floor) : ItemAt(table, entry);
    }

    public static Status Top(Block<TSum, TSum> block, TopOutput output, out TopReport report)
    {
        report = default;
        KeyTable table = block.Held;
        var list = new EntryList<TSum>(block.Header, table, output);
        if (!list.IsPossible)
            return Status.Unsupported;
        TSum credited = TSum.Zero;
        for (int entry = 1; entry <= table.Count; entry++)
        {
            list.Offer(entry, ItemAt(table, entry));
            credited += table.Counts<TSum>()[entry];
        }

        bool exact = IsExact(*block.Header);
        double unexplained = exact ? 0 : Math.Max(0, Number.ToDouble(block.Total - credited));
        report = list.Finish(exact, 1, Number.ToDouble(block.Floor), unexplained);
        return Status.Ok;
    }

    public static bool IsExact(in Header header) => header.FloorBits == 0 && header.Slack == 0;

    /// <summary>The floors add, and what each of the other's keys has above its floor arrives as one update.</summary>
    public static Status Merge(Block<TSum, TSum> into, Block<TSum, TSum> other)
    {
        if (!Number.SumFits<TSum, TSum>(into.Total, other.Total)
            || into.Total + other.Total > Linear<TSum, TSum>.FullHeadroom)
        {
            return Status.Overflow;
        }

        KeyTable table = into.Held, theirs = other.Held;
        TSum* counts = table.Counts<TSum>(), bases = table.Bases<TSum>();
        into.Total += other.Total;
        if (into.Header == other.Header)
        {
            Counters.CombineUnchecked<TSum, No>(counts, counts, 2 * table.Slots);
            into.Floor += into.Floor;
            return Status.Ok;
        }

        for (int entry = 1; entry <= table.Count; entry++)
            bases[entry] += other.Floor;
        SetFloor(into, table, into.Floor + other.Floor);
        for (int from = 1; from <= theirs.Count; from++)
        {
            Key key = theirs.KeyAt(from);
            int entry = table.FindOrAdd(key, table.Root(key.Word));
            counts[entry] += theirs.Counts<TSum>()[from];

            // After a decay, bounds that were each rounded up can add up to more than the total.
            TSum theirBase = theirs.Bases<TSum>()[from], room = into.Total - counts[entry] - theirBase;
            bases[entry] = Number.Larger(TSum.Zero, Number.Smaller(bases[entry] - other.Floor, room) + theirBase);
            PurgeIfFull(into);
        }

        return Status.Ok;
    }

    /// <summary>Lower bounds round down and upper bounds up, so that both hold for the exactly scaled stream.</summary>
    public static void Decay(Block<TSum, TSum> block, double factor)
    {
        KeyTable table = block.Held;
        TSum* counts = table.Counts<TSum>(), bases = table.Bases<TSum>();
        for (int entry = 1; entry <= table.Count; entry++)
        {
            TSum upper = Number.Scale(counts[entry] + bases[entry], factor, roundUp: true);
            counts[entry] = Number.Scale(counts[entry], factor);
            bases[entry] = upper - counts[entry];
        }

        block.Total = Number.Scale(block.Total, factor, roundUp: true);
        SetFloor(block, table, Number.Scale(block.Floor, factor, roundUp: true));
    }

    /// <summary>Every free entry holds the floor as its base, so that admission need not write it.</summary>
    public static void SetFloor(Block<TSum, TSum> block, in KeyTable table, TSum floor)
    {
        block.Floor = floor;
        Counters.Fill(table.Bases<TSum>() + table.Count + 1, table.Slots - table.Count - 1, floor);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Enter(Block<TSum, TSum> block, ulong word, byte* bytes, int length)
    {
        KeyTable table = block.Held;
        return table.FindOrAdd(new(word, bytes, length), table.Root(word));
    }

    private static Item<TSum> ItemAt(in KeyTable table, int entry)
    {
        TSum count = table.Counts<TSum>()[entry];
        return new(0, count, count, count + table.Bases<TSum>()[entry]);
    }

    /// <summary>Adds weights to the total up to the first that must be refused. No bound exceeds the total.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Admit(Block<TSum, TSum> block, TSum* weights, int count, out Status status)
    {
        status = Status.Ok;
        var run = Weights<TSum>.Of(weights, count);
        int admitted = count;
        if (!run.AnyNegative && run.Size < Linear<TSum, TSum>.FullHeadroom - block.Total)
        {
            block.Total += run.Sum;
        }
        else
        {
            for (admitted = 0; admitted < count; admitted++)
            {
                TSum weight = weights is null ? TSum.One : weights[admitted];
                status = !TSum.IsFinite(weight) ? Status.NotFinite
                    : weight < TSum.Zero ? Status.NegativeWeight
                    : weight > Linear<TSum, TSum>.FullHeadroom - block.Total ? Status.Overflow
                    : Status.Ok;
                if (status != Status.Ok)
                    break;
                block.Total += weight;
            }
        }

        block.Header->Updates += admitted;
        return admitted;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PurgeIfFull(Block<TSum, TSum> block)
    {
        if (block.Header->Held.Count > block.Header->Config.Capacity)
            Purge(block);
    }

    private static void Purge(Block<TSum, TSum> block)
    {
        KeyTable table = block.Held;
        int count = table.Count;
        int half = (count + 1) / 2;
        TSum level = Selection.Level(
            table.Counts<TSum>() + 1, table.Bases<TSum>() + 1, count, half, (count / 2) + (count / 8));
        TSum floor = Number.Larger(block.Floor, level);
        table.KeepAbove(floor);
        SetFloor(block, table, floor);
    }
}
