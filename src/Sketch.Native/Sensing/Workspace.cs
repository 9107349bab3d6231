using Sketch.Projection;

namespace Sketch.Sensing;

/// <summary>Cuts a caller's block into arrays that each start on a cache line.</summary>
internal unsafe ref struct Workspace
{
    private Span<byte> _rest;

    public Workspace(Span<byte> block)
    {
        int skipped = (int)(-(nint)Unsafe.AsPointer(ref MemoryMarshal.GetReference(block)) & (Lanes.LineBytes - 1));
        _rest = block[Math.Min(skipped, block.Length)..];
    }

    /// <summary>The room that one array takes.</summary>
    public static long Room<T>(long count) where T : unmanaged =>
        ((count * sizeof(T)) + Lanes.LineBytes - 1) & -Lanes.LineBytes;

    /// <summary>The size of a block, at any address, for arrays that take <paramref name="room"/> together.</summary>
    public static Status BlockBytes<T>(long room, out int bytes)
    {
        bytes = 0;
        if (!Lanes.Supports<T>())
            return Status.Unsupported;
        if (room > int.MaxValue - Lanes.LineBytes)
            return Status.BadShape;
        bytes = (int)room + Lanes.LineBytes;
        return Status.Ok;
    }

    /// <summary>Checks that <paramref name="block"/> has the size that <see cref="BlockBytes"/> gives.</summary>
    public static Status Check<T>(long room, ReadOnlySpan<byte> block)
    {
        Status status = BlockBytes<T>(room, out int bytes);
        return status == Status.Ok && block.Length < bytes ? Status.ShortBuffer : status;
    }

    /// <summary>The next array, not cleared.</summary>
    public Span<T> Take<T>(int count) where T : unmanaged
    {
        Span<byte> taken = _rest[..(int)Room<T>(count)];
        _rest = _rest[taken.Length..];
        return MemoryMarshal.Cast<byte, T>(taken)[..count];
    }
}
