namespace Sketch;

// The short ways for one key or one burst, with integer weights, in a valid sketch. Each returns false, having done
// nothing, where the general path has to take over; that is also where every refusal comes from.
public readonly unsafe ref partial struct SketchView
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryAddShort(in SketchKeys keys, ReadOnlySpan<long> weights) => keys.Count == 1
        ? TryAddOne(keys, weights.IsEmpty ? 1 : weights[0])
        : IsPlainBurst(keys) && TryAddBurst(ref _header, in keys.Data, weights, keys.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsPlainBurst(in SketchKeys keys) =>
        keys.AreIntegers && keys.Count <= KeyCursor.Run && !Shape.NamesKeys(_header.Config.Kind) && !CountsDoubles;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryAddBurst(ref Header sketch, ref readonly byte keys, ReadOnlySpan<long> weights, int count)
    {
        fixed (Header* header = &sketch)
        fixed (byte* words = &keys)
        fixed (long* first = weights)
        {
            return header->Config.Counter == CounterType.I64
                ? Linear<long, long>.TryAddRun(new(header), (ulong*)words, first, count)
                : Linear<int, long>.TryAddRun(new(header), (ulong*)words, first, count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryAddOne(ulong key, long weight) =>
        _header.Config.Kind == SketchKind.Frequent
            ? TryAddFrequent(key, weight)
            : OneKey.TryAdd(ref _header, key, weight);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryAddOne(in SketchKeys keys, long weight) => keys.AreIntegers
        ? TryAddOne(Unsafe.ReadUnaligned<ulong>(in keys.Data), weight)
        : TryAddString(in keys.Data, keys.Longest, weight);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryAddFrequent(ulong key, long weight)
    {
        fixed (Header* header = &_header)
        {
            int length = header->Keys.IntegerLength;
            return !CountsDoubles && (length == sizeof(ulong) || key >> (8 * length) == 0)
                && Frequent<long>.TryAdd(new(header), new(key, null, length), isInteger: true, weight);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryAddString(ref readonly byte text, int length, long weight)
    {
        fixed (Header* header = &_header)
        fixed (byte* bytes = &text)
        {
            var key = new Key(header->Keys.Word(bytes, length), bytes, length);
            return header->Config.Kind != SketchKind.Frequent
                ? OneKey.TryAdd(ref _header, key.Word, weight)
                : !CountsDoubles && length <= header->Config.KeyBytes
                    && Frequent<long>.TryAdd(new(header), key, isInteger: false, weight);
        }
    }
}
