namespace Sketch;

/// <summary>A sketch as it is saved: a preamble, the counters, then one record for each key that it can hold.</summary>
/// <remarks>
/// Unused records are written too, so that a small file cannot ask for a large block. Both supported processors are
/// little-endian, like the format. docs/format.md is the specification.
/// </remarks>
internal static unsafe class SketchPayload
{
    private const uint SignedFlag = 1;

    public static long Bytes(in SketchConfig config) =>
        sizeof(Preamble) + Shape.TableBytes(config) + (Shape.KeysHeld(config) * RecordBytes(config));

    public static Status ReadConfig(ReadOnlySpan<byte> payload, out SketchConfig config)
    {
        config = default;
        if (payload.Length < sizeof(Preamble))
            return Status.Corrupt;
        SketchConfig saved = Unsafe.ReadUnaligned<SketchConfig>(in MemoryMarshal.GetReference(payload));
        bool sound = Shape.Resolve(saved, out SketchConfig resolved, out _) == Status.Ok
            && saved.Counter == resolved.Counter && saved.Depth == resolved.Depth && saved.Width == resolved.Width
            && saved.Capacity == resolved.Capacity && saved.KeyBytes == resolved.KeyBytes
            && Bytes(resolved) == payload.Length;
        if (!sound)
            return Status.Corrupt;
        config = resolved;
        return Status.Ok;
    }

    public static void Write(Header* header, byte* payload)
    {
        SketchConfig config = header->Config;
        bool frequent = config.Kind == SketchKind.Frequent;
        var preamble = new Preamble
        {
            Config = config,
            TotalBits = header->TotalBits,
            Updates = header->Updates,
            Skipped = header->Skipped,
            FloorBits = frequent ? header->FloorBits : 0,
            Slack = header->Slack,
            Flags = header->IsSigned ? SignedFlag : 0,
            Keys = header->Held.Count,
            LabelLength = header->LabelLength,
        };
        Unsafe.CopyBlockUnaligned(preamble.Label, header->Label, Header.MaxLabelBytes);
        Unsafe.WriteUnaligned(payload, preamble);
        byte* record = payload + sizeof(Preamble) + Shape.TableBytes(config);
        NativeMemory.Copy(header + 1, payload + sizeof(Preamble), (nuint)Shape.TableBytes(config));
        NativeMemory.Clear(record, (nuint)(Shape.KeysHeld(config) * RecordBytes(config)));

        KeyTable held = new Block<long, long>(header).Held;
        for (int entry = 1; entry <= held.Count; entry++, record += RecordBytes(config))
        {
            Key key = held.KeyAt(entry);
            Unsafe.WriteUnaligned(record, (ushort)key.Length);
            header->Keys.Spell(key, record + sizeof(ushort));
            if (!frequent)
                continue;
            byte* numbers = record + sizeof(ushort) + config.KeyBytes;
            Unsafe.WriteUnaligned(numbers, held.Counts<long>()[entry]);
            Unsafe.WriteUnaligned(numbers + sizeof(long), held.Bases<long>()[entry]);
        }
    }

    /// <summary>Fills an empty block of the payload's configuration. Returns whether the contents make sense.</summary>
    public static bool Read<T, TSum>(byte* payload, Block<T, TSum> block)
        where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum>
    {
        Header* header = block.Header;
        Preamble preamble = Unsafe.ReadUnaligned<Preamble>(payload);
        if (!IsSound<TSum>(preamble))
            return false;
        header->TotalBits = preamble.TotalBits;
        header->Updates = Math.Min(preamble.Updates, Header.MaxUpdates);
        header->Skipped = preamble.Skipped;
        header->Slack = preamble.Slack;
        header->IsSigned = preamble.Flags == SignedFlag;
        header->LabelLength = (ushort)preamble.LabelLength;
        Unsafe.CopyBlockUnaligned(header->Label, preamble.Label, header->LabelLength);

        long tableBytes = Shape.TableBytes(header->Config);
        NativeMemory.Copy(payload + sizeof(Preamble), block.Counters, (nuint)tableBytes);
        if (!Counters.AreWithinLimits<T, TSum>(block.Counters, block.CounterCount))
            return false;
        if (!ReadKeys<TSum>(payload + sizeof(Preamble) + tableBytes, preamble, new(header)))
            return false;
        if (block.Kind != SketchKind.Frequent)
            Linear<T, TSum>.RenewHeadroom(block);
        return true;
    }

    private static int RecordBytes(in SketchConfig config) =>
        sizeof(ushort) + config.KeyBytes + (config.Kind == SketchKind.Frequent ? 2 * sizeof(long) : 0);

    private static bool IsSound<TSum>(in Preamble preamble) where TSum : unmanaged, INumber<TSum>
    {
        TSum total = Number.FromBits<TSum>(preamble.TotalBits);
        bool frequent = preamble.Config.Kind == SketchKind.Frequent;
        return preamble.Updates >= 0 && preamble.Skipped >= 0 && preamble.Slack is >= 0 and <= double.MaxValue
            && preamble.Flags <= (frequent ? 0 : SignedFlag) && preamble.LabelLength <= Header.MaxLabelBytes
            && (uint)preamble.Keys <= Shape.KeysHeld(preamble.Config) && Number.SumFits<TSum, TSum>(total, TSum.Zero)
            && (frequent
                ? IsShare(total, Linear<TSum, TSum>.FullHeadroom, 0)
                && IsShare(Number.FromBits<TSum>(preamble.FloorBits), total)
                : preamble.FloorBits == 0);
    }

    /// <summary>
    /// Whether a value lies from zero to the total. Sums of doubles, taken in another order, may pass it slightly.
    /// </summary>
    private static bool IsShare<TSum>(TSum value, TSum total, double tolerance = 1e-3)
        where TSum : unmanaged, INumber<TSum> =>
        Number.Bits(value) >= 0
        && (typeof(TSum) == typeof(double)
            ? Number.ToDouble(value) <= Number.ToDouble(total) * (1 + tolerance)
            : value <= total);

    private static bool ReadKeys<TSum>(byte* record, in Preamble preamble, Block<TSum, TSum> block)
        where TSum : unmanaged, INumber<TSum>
    {
        Header* header = block.Header;
        KeyTable held = block.Held;
        bool frequent = block.Kind == SketchKind.Frequent;
        for (int entry = 1; entry <= preamble.Keys; entry++, record += RecordBytes(header->Config))
        {
            int length = Unsafe.ReadUnaligned<ushort>(record);
            if (length > header->Config.KeyBytes)
                return false;
            byte* bytes = record + sizeof(ushort), numbers = bytes + header->Config.KeyBytes;
            var key = new Key(header->Keys.Word(bytes, length), bytes, length);
            if (held.FindOrAdd(key, held.Root(key.Word)) != entry)
                return false;
            if (!frequent)
                continue;
            TSum count = Unsafe.ReadUnaligned<TSum>(numbers),
                before = Unsafe.ReadUnaligned<TSum>(numbers + sizeof(long));
            if (!IsShare(count, block.Total) || !IsShare(before, block.Total) || !IsShare(count + before, block.Total))
                return false;
            held.Counts<TSum>()[entry] = count;
            held.Bases<TSum>()[entry] = before;
        }

        if (frequent)
            Frequent<TSum>.SetFloor(block, held, Number.FromBits<TSum>(preamble.FloorBits));
        return true;
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Preamble
    {
        public SketchConfig Config;
        public long TotalBits, Updates, Skipped, FloorBits;
        public double Slack;
        public uint Flags;
        public int Keys;
        public ulong LabelLength;
        public fixed byte Label[Header.MaxLabelBytes];
    }
}
