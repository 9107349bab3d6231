namespace Sketch.Tests.Tables;

public unsafe class KeyTableTests
{
    // An attacker who knows the seed can give any number of keys one root. A search must still take few steps.
    [Fact]
    public void Keys_chosen_to_share_a_root_form_a_shallow_tree()
    {
        const int Keys = 1000;
        var hash = new RowHash(0);
        KeyTableState state = default;
        using var memory = new Guarded<byte>((int)KeyTable.Bytes(Keys, 8));
        fixed (byte* start = memory.Span)
        {
            var table = new KeyTable(start, Keys, 8, &hash, &state);
            for (ulong key = 0; table.Count < Keys; key++)
            {
                if (table.Root(key) == 7)
                    table.FindOrAdd(new(key, null, 8), 7);
            }

            var links = (ushort*)table.Links;
            ushort* children = links + table.RootCount;
            int Height(int entry) => entry == 0 ? 0 : 1 + Math.Max(Height(children[2 * entry]), Height(children[(2 * entry) + 1]));
            Assert.InRange(Height(links[7]), 10, 20);
            for (int entry = 1; entry <= Keys; entry++)
                Assert.Equal(entry, table.Find(table.KeyAt(entry), 7));
        }
    }

    // A first half equal to the hash's secret wipes out the second, so all these keys have one word.
    [Fact]
    public void Keys_chosen_to_share_a_word_are_counted_apart()
    {
        const int Keys = 300;
        ulong[] halves = [.. Enumerable.Range(0, 3 * Keys).SelectMany(i => new[] { Seeds.Stream(0, SeedPurpose.Keys), (ulong)(i % Keys) })];
        Span<byte> keys = System.Runtime.InteropServices.MemoryMarshal.AsBytes(halves.AsSpan());
        fixed (byte* first = keys)
            Assert.Equal(new KeyHash(0, 16).Word(first, 16), new KeyHash(0, 16).Word(first + 16, 16));

        var sketch = new ManagedSketch(new SketchConfig { Capacity = Keys, KeyBytes = 16 });
        sketch.View.Update(SketchKeys.Fixed(keys, 16));
        Assert.Equal(Keys, sketch.View.KeysHeld);
        for (int i = 0; i < Keys; i++)
            Assert.Equal(3, sketch.Estimate(keys.Slice(16 * i, 16)));
    }
}
