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
            int Height(int entry) =>
                entry == 0 ? 0 : 1 + Math.Max(Height(children[2 * entry]), Height(children[(2 * entry) + 1]));
            Assert.InRange(Height(links[7]), 10, 20);
            for (int entry = 1; entry <= Keys; entry++)
                Assert.Equal(entry, table.Find(table.KeyAt(entry), 7));
        }
    }

    // A first half equal to the hash's secret wipes out all else in the last chunk and before, so these keys have one
    // word.
    [Theory]
    [InlineData(16, 300)]
    [InlineData(16, 100)]
    [InlineData(24, 100)]
    [InlineData(37, 100)]
    [InlineData(80, 100)]
    public void Keys_chosen_to_share_a_word_are_counted_apart(int length, int capacity)
    {
        const int Keys = 300, Heavy = 20;
        byte[] Spell(int number)
        {
            byte[] key = new byte[length];
            BitConverter.TryWriteBytes(key.AsSpan(length == 16 ? 8 : 0), number);
            BitConverter.TryWriteBytes(key.AsSpan(length - 16), Seeds.Stream(0, SeedPurpose.Keys));
            return key;
        }

        fixed (byte* first = Spell(0), second = Spell(1))
            Assert.Equal(new KeyHash(0, length).Word(first, length), new KeyHash(0, length).Word(second, length));

        var sketch = new ManagedSketch(new SketchConfig { Capacity = capacity, KeyBytes = length });
        int[] numbers = [.. Enumerable.Range(0, 3 * Keys).Select(i => i % Keys)];
        sketch.View.Update(
            SketchKeys.Fixed([.. numbers.SelectMany(Spell)], length), [.. numbers.Select(n => n < Heavy ? 1000L : 1)]);
        Assert.Equal(capacity == Keys, sketch.View.IsExact);
        for (int number = 0; number < Keys; number++)
        {
            long weight = number < Heavy ? 3000 : 3;
            Assert.InRange(sketch.Estimate(Spell(number)), number < Heavy || capacity == Keys ? weight : 0, weight);
        }
    }
}
