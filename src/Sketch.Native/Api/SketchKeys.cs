namespace Sketch;

/// <summary>
/// A batch of keys: 64-bit integers, to which spans and arrays convert by themselves, or byte strings.
/// </summary>
public readonly ref struct SketchKeys
{
    private readonly ref readonly byte _data;
    private readonly ref readonly int _lengths;
    private readonly int _stride;

    /// <summary>Integer keys.</summary>
    public SketchKeys(ReadOnlySpan<ulong> keys)
    {
        _data = ref Unsafe.As<ulong, byte>(ref MemoryMarshal.GetReference(keys));
        _stride = sizeof(ulong);
        AreIntegers = true;
        Count = keys.Length;
    }

    private SketchKeys(ref readonly byte data, ReadOnlySpan<int> lengths, int stride, int longest, int count)
    {
        _data = ref data;
        _lengths = ref lengths.IsEmpty ? ref Unsafe.NullRef<int>() : ref MemoryMarshal.GetReference(lengths);
        _stride = stride;
        Longest = longest;
        Count = count;
    }

    /// <summary>The number of keys.</summary>
    public int Count { get; }

    internal bool AreIntegers { get; }

    /// <summary>The length of the longest string.</summary>
    internal int Longest { get; }

    internal ref readonly byte Data => ref _data;

    internal ref readonly int Lengths => ref _lengths;

    /// <summary>Integer keys.</summary>
    public static implicit operator SketchKeys(ReadOnlySpan<ulong> keys) => new(keys);

    /// <summary>Integer keys.</summary>
    public static implicit operator SketchKeys(Span<ulong> keys) => new(keys);

    /// <summary>Integer keys.</summary>
    public static implicit operator SketchKeys(ulong[] keys) => new(keys);

    /// <summary>One byte string.</summary>
    public static SketchKeys One(ReadOnlySpan<byte> key) =>
        new(in MemoryMarshal.GetReference(key), default, key.Length, key.Length, 1);

    /// <summary>Byte strings of one length, back to back, such as addresses or flows.</summary>
    public static SketchKeys Fixed(ReadOnlySpan<byte> data, int length)
    {
        if (length <= 0 || data.Length % length != 0)
            SketchException.ThrowIfFailed(Status.BadArgument);
        return new(in MemoryMarshal.GetReference(data), default, length, length, data.Length / length);
    }

    /// <summary>Byte strings of the given lengths, back to back.</summary>
    public static SketchKeys Packed(ReadOnlySpan<byte> data, ReadOnlySpan<int> lengths) => Strided(data, 0, lengths);

    /// <summary>
    /// Byte strings of the given lengths, one every <paramref name="stride"/> bytes: the form that Top writes.
    /// </summary>
    public static SketchKeys Strided(ReadOnlySpan<byte> data, int stride, ReadOnlySpan<int> lengths)
    {
        SketchException.ThrowIfFailed(
            TryCreate(in MemoryMarshal.GetReference(data), data.Length, stride, lengths, lengths.Length,
                out SketchKeys keys));
        return keys;
    }

    /// <summary>With no lengths, each key fills its stride. With no stride, keys are packed.</summary>
    internal static Status TryCreate(
        ref readonly byte data, long available, int stride, ReadOnlySpan<int> lengths, int count, out SketchKeys keys)
    {
        keys = default;
        long end = 0;
        uint longest = lengths.IsEmpty ? (uint)stride : 0;
        foreach (int length in lengths)
        {
            longest = Math.Max(longest, (uint)length);
            end += length;
        }

        if (stride < 0 || longest > (stride == 0 ? int.MaxValue : stride))
            return Status.BadArgument;
        if (stride > 0 && count > 0)
            end = ((count - 1L) * stride) + (lengths.IsEmpty ? stride : lengths[^1]);
        if (end > available)
            return Status.ShortBuffer;
        keys = new(in data, lengths, stride, (int)longest, count);
        return Status.Ok;
    }

    /// <summary>The keys, given the pinned addresses of <see cref="Data"/> and <see cref="Lengths"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal unsafe KeyCursor At(byte* data, int* lengths) =>
        new(data, lengths, _stride, Longest, Count, AreIntegers);
}
