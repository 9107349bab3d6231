namespace Sketch;

/// <summary>What is done with the entry of each word of a batch.</summary>
internal interface IEntryVisitor
{
    /// <summary>The entry is new if it equals <paramref name="free"/>.</summary>
    void Visit(nint position, nint entry, nint free);
}

/// <summary>
/// The hot loops of a <see cref="KeyTable"/>, which look at words alone. Whether the next word is there cannot be
/// predicted, so a hit and a miss run the same instructions; only a root held by another word takes a branch.
/// </summary>
internal static unsafe class WordIndex<TLink> where TLink : unmanaged
{
    /// <summary>
    /// Finds each word's entry, or gives it the next free one. The table must have room for them all.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Visit<TVisitor>(in KeyTable table, ulong* words, uint* roots, nint count, TVisitor visitor)
        where TVisitor : struct, IEntryVisitor
    {
        var links = (TLink*)table.Links;
        ulong* held = table.Words;
        nint free = table.Count + 1;
        for (nint i = 0; i < count; i++)
        {
            nint entry = Enter(table, held, links + roots[i], words[i], free, out nint empty);
            visitor.Visit(i, entry, free);
            free -= empty;
        }

        table.State->Count = (int)free - 1;
    }

    /// <summary><see cref="Visit"/> for one word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint Enter(in KeyTable table, ulong word, uint root)
    {
        nint entry = Enter(table, table.Words, (TLink*)table.Links + root, word, table.Count + 1, out nint empty);
        table.State->Count -= (int)empty;
        return entry;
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

    /// <summary>Links a run of entries that are in no tree yet.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Link(in KeyTable table, uint* roots, nint first, nint count)
    {
        var links = (TLink*)table.Links;
        for (nint entry = first, end = first + count; entry < end; entry++, roots++)
        {
            TLink* link = links + *roots;
            if (Read(link) != 0)
            {
                ulong word = table.Words[entry];
                if (table.Words[Read(link)] == word || Read(link = Descend(table, Read(link), word)) != 0)
                {
                    table.Link((int)entry, *roots);
                    continue;
                }
            }

            Write(link, entry);
        }
    }

    /// <summary>The word's entry. <paramref name="empty"/> is −1 if it took the free one, and otherwise 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint Enter(in KeyTable table, ulong* held, TLink* link, ulong word, nint free, out nint empty)
    {
        nint entry = Read(link);
        empty = (entry - 1) >> 63;
        if (((held[entry] ^ word) & ~(ulong)empty) != 0)
        {
            link = Descend(table, entry, word);
            entry = Read(link);
            empty = (entry - 1) >> 63;
        }

        held[free] = word;
        entry |= free & empty;
        Write(link, entry);
        return entry;
    }

    /// <summary>
    /// The link below <paramref name="entry"/> that leads to the word, or the empty one where it belongs.
    /// </summary>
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
