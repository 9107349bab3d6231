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
    /// <summary>Finds each word's entry, or gives it the next free one. The table must have room for them all.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Visit<TVisitor>(in KeyTable table, ulong* words, uint* roots, nint count, TVisitor visitor)
        where TVisitor : struct, IEntryVisitor
    {
        var links = (TLink*)table.Links;
        ulong* held = table.Words;
        nint free = table.Count + 1;
        for (nint i = 0; i < count; i++)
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
            Write(link, entry);
            visitor.Visit(i, entry, free);
            free -= empty;
        }

        table.State->Count = (int)free - 1;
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
