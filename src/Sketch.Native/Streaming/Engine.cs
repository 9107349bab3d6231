namespace Sketch;

/// <summary>
/// Sends each operation that changes a block, or lists its keys, to the algorithm of the block's kind.
/// </summary>
internal static unsafe class Engine<T, TSum> where T : unmanaged, INumber<T> where TSum : unmanaged, INumber<TSum>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Status Update(Header* header, ref KeyCursor keys, TSum* weights) =>
        header->Config.Kind == SketchKind.Frequent
        ? Frequent<TSum>.Update(new(header), ref keys, weights)
        : Linear<T, TSum>.Update(new(header), ref keys, weights);

    public static Status Top(Header* header, TopOutput output, byte* scratch, out TopReport report)
    {
        var block = new Block<T, TSum>(header);
        if (block.Kind == SketchKind.Frequent)
            return Frequent<TSum>.Top(new(header), output, out report);
        if (block.Kind == SketchKind.Tracked)
            return Tracked<T, TSum>.Top(block, output, scratch, out report);
        Counters.Widen(block.Counters, (TSum*)scratch, block.CounterCount);
        return InvertibleDecoder<TSum>.Top(header, output, (TSum*)scratch, out report);
    }

    public static Status Combine(Header* into, Header* other, bool subtract)
    {
        SketchKind kind = into->Config.Kind;
        Status status = kind != SketchKind.Frequent ? Linear<T, TSum>.Combine(new(into), new(other), subtract)
            : subtract ? Status.Unsupported
            : Frequent<TSum>.Merge(new(into), new(other));
        if (status != Status.Ok)
            return status;
        into->Updates = Math.Min(Number.AddSaturating(into->Updates, other->Updates), Header.MaxUpdates);
        into->Skipped = Number.AddSaturating(into->Skipped, other->Skipped);
        into->Slack = Number.AddSaturating(into->Slack, other->Slack);
        if (kind == SketchKind.Tracked)
            Tracked<T, TSum>.Adopt(new(into), new(other));
        return Status.Ok;
    }

    public static void Decay(Header* header, double factor)
    {
        var block = new Block<T, TSum>(header);
        if (block.Kind == SketchKind.Frequent)
            Frequent<TSum>.Decay(new(header), factor);
        else
            Linear<T, TSum>.Decay(block, factor);
        if (block.Kind == SketchKind.Tracked)
            Tracked<T, TSum>.Reopen(block);
        if (typeof(TSum) == typeof(long))
            header->Slack = (header->Slack * factor) + 1;
    }

    /// <summary>Empties a block whose header has its configuration.</summary>
    public static void Clear(Header* header, int bytes)
    {
        var block = new Block<T, TSum>(header);
        NativeMemory.Clear(block.Counters, (nuint)(bytes - Header.Size));
        header->TotalBits = header->FloorBits = header->Updates = header->Skipped = 0;
        header->Checked = header->Established = header->Age = 0;
        header->Slack = 0;
        header->Held = default;
        header->IsSigned = false;
        block.Headroom = Linear<T, TSum>.FullHeadroom;
        if (block.Kind == SketchKind.Tracked)
            Tracked<T, TSum>.Reopen(block);
    }
}
