namespace Sketch;

/// <summary>Keeps the items of greatest magnitude in the caller's array, as a heap with the weakest on top.</summary>
internal unsafe struct TopList<TSum>(Item<TSum>* items, int room) where TSum : unmanaged, INumber<TSum>
{
    public int Count { get; private set; }

    /// <summary>The greatest magnitude that the bounds of a dropped item allow.</summary>
    public TSum Dropped { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool Wants(TSum magnitude) =>
        Count < room || (room > 0 && magnitude > Number.Magnitude(items->Estimate));

    public readonly bool Holds(ulong key)
    {
        for (int i = 0; i < Count; i++)
        {
            if (items[i].Key == key)
                return true;
        }

        return false;
    }

    public void Offer(Item<TSum> item)
    {
        if (Count < room)
        {
            int at = Count++;
            for (; at > 0 && IsWeaker(item, items[(at - 1) / 2]); at = (at - 1) / 2)
                items[at] = items[(at - 1) / 2];
            items[at] = item;
            return;
        }

        Item<TSum> dropped = item;
        if (room > 0 && IsWeaker(*items, item))
        {
            dropped = *items;
            Sink(item, Count);
        }

        Dropped = Number.Larger(Dropped, Number.Larger(-dropped.Lower, dropped.Upper));
    }

    /// <summary>Puts the strongest item first. Nothing more can be offered afterwards.</summary>
    public readonly void Sort()
    {
        for (int last = Count - 1; last > 0; last--)
        {
            Item<TSum> weakest = *items;
            Sink(items[last], last);
            items[last] = weakest;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsWeaker(in Item<TSum> left, in Item<TSum> right)
    {
        TSum first = Number.Magnitude(left.Estimate), second = Number.Magnitude(right.Estimate);
        return first < second || (first == second && left.Key > right.Key);
    }

    private readonly void Sink(Item<TSum> item, int count)
    {
        nint at = 0;
        for (nint child = 1; child < count; at = child, child = (2 * at) + 1)
        {
            if (child + 1 < count && IsWeaker(items[child + 1], items[child]))
                child++;
            if (!IsWeaker(items[child], item))
                break;
            items[at] = items[child];
        }

        items[at] = item;
    }
}

/// <summary>
/// Where a list of the heaviest keys goes. Without <see cref="Lengths"/>, keys are wanted as integers.
/// </summary>
internal unsafe struct TopOutput
{
    public void* Items;
    public int Room;
    public byte* Keys;
    public int* Lengths;
}

/// <summary>Lists the heaviest entries of a key table, and spells their keys.</summary>
internal unsafe struct EntryList<TSum>(Header* header, KeyTable table, TopOutput output)
    where TSum : unmanaged, INumber<TSum>
{
    private TopList<TSum> _top = new((Item<TSum>*)output.Items, output.Room);
    private int _offered;

    private readonly bool AsIntegers => output.Lengths is null;

    /// <summary>Whether the keys can be given in the form that was asked for.</summary>
    public readonly bool IsPossible => !AsIntegers || output.Room == 0 || !table.State->HasStrings;

    public void Offer(int entry, Item<TSum> item)
    {
        _offered++;
        _top.Offer(item with { Key = AsIntegers ? table.Words[entry] : (ulong)entry });
    }

    /// <summary><paramref name="unknown"/> bounds the keys that the table does not hold.</summary>
    public readonly TopReport Finish(bool exact, double confidence, double unknown, double unexplained)
    {
        _top.Sort();
        var items = (Item<TSum>*)output.Items;
        for (int i = 0; !AsIntegers && i < _top.Count; i++)
        {
            Key key = table.KeyAt((int)items[i].Key);
            byte* slot = output.Keys + ((long)i * header->Config.KeyBytes);
            NativeMemory.Clear(slot, (nuint)header->Config.KeyBytes);
            header->Keys.Spell(key, slot);
            output.Lengths[i] = key.Length;
            items[i] = items[i] with { Key = (ulong)i };
        }

        return new()
        {
            Found = _top.Count,
            Known = _offered,
            IsExact = exact,
            Confidence = confidence,
            Unlisted = Number.Outwards<TSum>(Math.Max(unknown, Number.ToDouble(_top.Dropped))),
            Unexplained = unexplained,
        };
    }
}
