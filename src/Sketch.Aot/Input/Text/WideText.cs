using System.Text;

namespace Sketch.Aot;

/// <summary>Turns UTF-16 or UTF-32 into UTF-8, so that the parsers know one encoding.</summary>
internal sealed class WideText(ByteSource wide, Encoding encoding) : ByteFeed
{
    private const int BlockBytes = 16 * 1024;
    private readonly Decoder decoder = encoding.GetDecoder();
    private readonly char[] characters = new char[encoding.GetMaxCharCount(BlockBytes)];

    public override DescriptorFeed? Origin => wide.Origin;

    public override bool EndedEarly => wide.EndedEarly;

    /// <summary>The wide encoding that a byte-order mark or the pattern of zero bytes shows, if any.</summary>
    public static Encoding? Detect(ReadOnlySpan<byte> start, out int markBytes)
    {
        (Encoding? marked, markBytes) = start switch
        {
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
            [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
            [0xFF, 0xFE, ..] when start.Contains((byte)0) => (Encoding.Unicode, 2),
            [0xFE, 0xFF, ..] when start.Contains((byte)0) => (Encoding.BigEndianUnicode, 2),
            _ => ((Encoding?)null, 0),
        };
        if (marked is not null)
            return marked;

        int units = Math.Min(start.Length, 1024) / 2, little = 0, big = 0;
        for (int i = 0; i < units; i++)
        {
            little += start[(2 * i) + 1] == 0 && IsPlain(start[2 * i]) ? 1 : 0;
            big += start[2 * i] == 0 && IsPlain(start[(2 * i) + 1]) ? 1 : 0;
        }

        if (units < 2 || Math.Max(little, big) * 3 < units * 2)
            return null;
        return little > big ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }

    public override int Read(Span<byte> destination)
    {
        while (true)
        {
            bool more = wide.Ensure(1);
            ReadOnlySpan<byte> block = wide.Buffered[..Math.Min(wide.Buffered.Length, BlockBytes)];
            int count = decoder.GetChars(block, characters, flush: !more);
            wide.Consume(block.Length);
            if (count > 0 || !more)
                return Encoding.UTF8.GetBytes(characters.AsSpan(0, count), destination);
        }
    }

    public override void Dispose() => wide.Dispose();

    private static bool IsPlain(byte value) => value is (>= 32 and < 127) or 9 or 10 or 13;
}
