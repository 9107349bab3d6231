namespace Sketch;

/// <summary>
/// The hot loops of a <see cref="KeyTable"/> that holds only integers. Whether the next key is there cannot be
/// predicted, so a hit and a miss run the same instructions; only a root held by another key takes a branch.
/// </summary>
internal static unsafe class IntegerIndex<TLink> where TLink : unmanaged
{
    /// <summary>
    /// Adds each weight, or 1, to its word's count, and stops early once the table holds more than
    /// <paramref name="capacity"/> keys. Returns how many words it took.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Count<TSum, TWeighted>(
        in KeyTable table, ulong* words, uint* roots, TSum* weights, int count, int capacity)
        where TSum : unmanaged, INumber<TSum> where TWeighted : struct, IFlag
    {
        var links = (TLink*)table.Links;
        ulong* held = table.Words;
        TSum* counts = table.Counts<TSum>();
        nint free = table.Count + 1;

        // Each word takes at most one entry, so that this many need no check for room.
        nint safe = Math.Min(count, capacity + 1 - table.Count);
        for (nint i = 0; i < safe; i++)
        {
            ulong word = words[i];
            TLink* link = links + roots[i];
            nint entry = Read(link);
            nint empty = (entry - 1) >> 63;
            if (((held[entry] ^ word) & ~(ulong)empty) != 0)
            {
                link = Descend(table, entry, word);
                entry = Read(link);
                empty = (entry - 1) >> 63;
            }

            held[free] = word;
            entry |= free & empty;
            free -= empty;
            Write(link, entry);
            counts[entry] += TWeighted.IsSet ? weights[i] : TSum.One;
        }

        table.State->Count = (int)free - 1;
        return (int)safe;
    }

    /// <summary>Copies out the words that the table lacks, and returns how many there are.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Absent(in KeyTable table, ulong* words, uint* roots, int count, ulong* absent)
    {
        var links = (TLink*)table.Links;
        ulong* held = table.Words;
        nint found = 0;
        for (nint i = 0; i < count; i++)
        {
            ulong word = words[i];
            nint entry = Read(links + roots[i]);
            nint empty = (entry - 1) >> 63;
            if (((held[entry] ^ word) & ~(ulong)empty) != 0)
                empty = (Read(Descend(table, entry, word)) - 1) >> 63;
            absent[found] = word;
            found -= empty;
        }

        return (int)found;
    }

    /// <summary>The link below <paramref name="entry"/> that leads to the word, or the empty one where it belongs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLink* Descend(in KeyTable table, nint entry, ulong word)
    {
        ulong path = table.Hash->Scramble(word);
        TLink* link;
        do
        {
            link = (TLink*)table.Links + table.RootCount + (2 * entry) + (nint)(path >> 63);
            path <<= 1;
            entry = Read(link);
        }
        while (((table.Words[entry] ^ word) & (ulong)(-entry >> 63)) != 0);
        return link;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Read(TLink* link) => sizeof(TLink) == sizeof(ushort) ? *(ushort*)link : (nint)(*(uint*)link);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Write(TLink* link, nint entry)
    {
        if (sizeof(TLink) == sizeof(ushort))
            *(ushort*)link = (ushort)entry;
        else
            *(uint*)link = (uint)entry;
    }
}
