namespace Sketch.Projection;

/// <summary>Checks and places data in callers' blocks.</summary>
internal static unsafe class Blocks
{
    public static Status Check(ReadOnlySpan<byte> block, int bytes) =>
        block.Length < bytes ? Status.ShortBuffer
        : Address(block) % sizeof(ulong) != 0 ? Status.Misaligned
        : Status.Ok;

    /// <summary>
    /// The first offset from <paramref name="least"/> that starts a cache line. A block records it, so a copy at
    /// another address is slower at worst.
    /// </summary>
    public static int LineOffset(ReadOnlySpan<byte> block, int least) =>
        least + (int)((0 - (Address(block) + (uint)least)) % Lanes.LineBytes);

    private static nuint Address(ReadOnlySpan<byte> block) =>
        (nuint)Unsafe.AsPointer(ref MemoryMarshal.GetReference(block));
}
