namespace Sketch.Exports;

/// <summary>The argument checks that all exports share.</summary>
internal static unsafe class Abi
{
    /// <summary>Checks a required pointer to one value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Status Check<T>(T* value) where T : unmanaged =>
        value is null ? Status.NullArgument : CheckOptional(value);

    /// <summary>Checks a pointer to <paramref name="count"/> values, which may be null if there are none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Status Check<T>(T* values, nuint count) where T : unmanaged =>
        count == 0 ? Status.Ok : Check(values);

    /// <summary>Checks a pointer that may be null.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Status CheckOptional<T>(T* value) where T : unmanaged =>
        ((nuint)value & (nuint)(sizeof(Padded<T>) - sizeof(T) - 1)) == 0 ? Status.Ok : Status.Misaligned;

    /// <summary>Whether <paramref name="result"/> is a failure; it is passed on as <paramref name="status"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Failed(Status result, out Status status) => (status = result) != Status.Ok;

    /// <summary>A caller's block. Bytes past what a span can address are never needed, so they are left out.</summary>
    public static Span<byte> Block(void* memory, nuint bytes) =>
        MemoryMarshal.CreateSpan(ref *(byte*)memory, memory is null ? 0 : (int)Math.Min(bytes, int.MaxValue));

    /// <summary>
    /// Reads a struct that starts with its own size. Fields that the caller's header lacks are zero; fields that
    /// this release lacks must be zero.
    /// </summary>
    public static Status ReadSized<T>(T* source, int firstReleasedBytes, out T value) where T : unmanaged
    {
        value = default;
        if (Failed(CheckSized(source, firstReleasedBytes), out Status status))
            return status;
        ReadOnlySpan<byte> given = Block(source, *(uint*)source);
        int known = Math.Min(given.Length, sizeof(T));
        if (given[known..].ContainsAnyExcept((byte)0))
            return Status.Unsupported;
        given[..known].CopyTo(MemoryMarshal.AsBytes(new Span<T>(ref value)));
        return Status.Ok;
    }

    /// <summary>Fills as much of a struct that starts with its own size as the caller has. That size stays.</summary>
    public static Status WriteSized<T>(T* destination, int firstReleasedBytes, T value) where T : unmanaged
    {
        if (Failed(CheckSized(destination, firstReleasedBytes), out Status status))
            return status;
        Span<byte> room = Block(destination, *(uint*)destination);
        int known = Math.Min(room.Length, sizeof(T));
        Block(&value, (nuint)known)[sizeof(uint)..].CopyTo(room[sizeof(uint)..]);
        room[known..].Clear();
        return Status.Ok;
    }

    /// <summary>Checks a required pointer to a struct that starts with its own size.</summary>
    public static Status CheckSized<T>(T* value, int firstReleasedBytes) where T : unmanaged
    {
        const uint Longest = 4096;
        return Failed(Check(value), out Status status) ? status
            : *(uint*)value < firstReleasedBytes || *(uint*)value > Longest ? Status.BadShape
            : Status.Ok;
    }

    /// <summary>Its padding is the alignment of <typeparamref name="T"/>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Padded<T>(byte First, T Second) where T : unmanaged;
}
