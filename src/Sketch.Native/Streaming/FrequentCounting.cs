namespace Sketch;

/// <summary>Adds a run of weights to their keys' counts, in a table that has room for every key of the run.</summary>
internal static unsafe class FrequentCounting<TSum> where TSum : unmanaged, INumber<TSum>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(
        in KeyTable table, in KeyHash hash, ref KeyCursor keys, ulong* words, uint* roots, TSum* weights, int count)
    {
        if (!keys.AreIntegers || table.State->HasStrings)
            AddStrings(table, hash, keys, words, roots, weights, count);
        else if (weights is null)
            Visit(table, words, roots, count, new Ones(table.Counts<TSum>()));
        else
            Visit(table, words, roots, count, new Weighted(table.Counts<TSum>(), weights));
        keys.Skip(count);
    }

    // Words find the entries. Two keys may share a word, so a weight is counted only once the spelling has matched.
    private static void AddStrings(
        in KeyTable source, in KeyHash hash, KeyCursor keys, ulong* words, uint* roots, TSum* weights, int count)
    {
        KeyTable table = source;
        Key* batch = stackalloc Key[count];
        int* entries = stackalloc int[count];
        int* newcomers = stackalloc int[count];
        for (nint i = 0; i < count; i++)
            batch[i] = keys.Take(hash, words[i]);

        int first = table.Count + 1;
        Visit(source, words, roots, count, new Notes(entries, newcomers - first));
        for (nint entry = first, last = table.Count; entry <= last; entry++)
            table.SetSpelling(entry, batch[newcomers[entry - first]]);

        TSum* counts = table.Counts<TSum>();
        for (nint i = 0; i < count; i++)
        {
            nint entry = entries[i];
            if (!table.Spells(entry, batch[i]))
                entry = source.FindOrAdd(batch[i], roots[i]);
            counts[entry] += weights is null ? TSum.One : weights[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Visit<TVisitor>(in KeyTable table, ulong* words, uint* roots, int count, TVisitor visitor)
        where TVisitor : struct, IEntryVisitor
    {
        if (table.IsWide)
            WordIndex<uint>.Visit(table, words, roots, count, visitor);
        else
            WordIndex<ushort>.Visit(table, words, roots, count, visitor);
    }

    private readonly struct Ones(TSum* counts) : IEntryVisitor
    {
        public void Visit(nint position, nint entry, nint free) => counts[entry] += TSum.One;
    }

    private readonly struct Weighted(TSum* counts, TSum* weights) : IEntryVisitor
    {
        public void Visit(nint position, nint entry, nint free) => counts[entry] += weights[position];
    }

    /// <summary>Notes each key's entry, and for each new entry the key that took it.</summary>
    private readonly struct Notes(int* entries, int* takers) : IEntryVisitor
    {
        public void Visit(nint position, nint entry, nint free)
        {
            entries[position] = (int)entry;
            takers[free] = (int)position;
        }
    }
}
