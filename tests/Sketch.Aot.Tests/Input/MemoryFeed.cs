using System.IO.Compression;

namespace Sketch.Aot.Tests;

/// <summary>Bytes that arrive in pieces of random size, as from a pipe.</summary>
internal sealed class MemoryFeed(byte[] bytes, int largestPiece, int seed) : ByteFeed
{
    private readonly Random random = new(seed);
    private int position;

    public static ByteSource Open(byte[] bytes, int largestPiece = 1 << 20, int seed = 1) =>
        ByteSource.Open("input", new MemoryFeed(bytes, largestPiece, seed));

    public static byte[] Gzip(ReadOnlySpan<byte> bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(bytes);
        return packed.ToArray();
    }

    public override int Read(Span<byte> destination)
    {
        int count = Math.Min(Math.Min(destination.Length, bytes.Length - position), 1 + random.Next(largestPiece));
        bytes.AsSpan(position, count).CopyTo(destination);
        position += count;
        return count;
    }

    public override void Dispose()
    {
    }
}
