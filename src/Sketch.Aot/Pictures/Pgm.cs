using System.Text;

namespace Sketch.Aot;

/// <summary>Netpbm's greyscale format. Both plain (P2) and raw (P5) are read; raw is written.</summary>
internal static class Pgm
{
    private const int End = -1;

    /// <summary>Reads the first picture of a source that starts with either signature.</summary>
    public static Picture Read(ByteSource source)
    {
        Next(source);
        bool raw = Next(source) == '5';
        long width = Number(source), height = Number(source), white = Number(source);
        Picture.CheckSize(source.Name, width, height);
        if (white is < 1 or > ushort.MaxValue)
            throw Failure.BadData($"{source.Name}: the largest grey is given as {white}; PGM allows 1 to 65535");

        var picture = new Picture((int)width, (int)height, (int)white, source.Name);
        try
        {
            Span<ushort> samples = picture.Samples;
            for (int i = 0; i < samples.Length; i++)
            {
                long sample = !raw ? Number(source)
                    : picture.SampleBytes == 1 ? Byte(source) : (Byte(source) << 8) | Byte(source);
                samples[i] = sample <= white ? (ushort)sample : throw Failure.BadData(
                    $"{source.Name}: row {(i / width) + 1}, column {(i % width) + 1}: {sample} is above the largest "
                    + $"grey, {white}; correct the header");
            }

            if (SkipSpace(source) is not (End or 0x1A))
            {
                throw Failure.BadData($"{source.Name}: byte {source.Offset - 1}: data follows the {width} by {height} "
                    + "pixels; give one picture a file, and copy it as binary, not as text");
            }

            return picture;
        }
        catch (Failure)
        {
            picture.Dispose();
            throw;
        }
    }

    public static void Write(Picture picture, AtomicFile file)
    {
        file.Write(Encoding.ASCII.GetBytes($"P5\n{picture.Width} {picture.Height}\n{picture.White}\n"));
        using var line = new NativeBlock<byte>((long)picture.Width * picture.SampleBytes, "a row of the picture");
        for (int row = 0; row < picture.Height; row++)
        {
            picture.EncodeRow(row, picture.White, line.Span);
            file.Write(line.Span);
        }
    }

    /// <summary>Reads a decimal number and the one character, or the comment, that ends it.</summary>
    private static long Number(ByteSource source)
    {
        int next = SkipSpace(source), digits = 0;
        if (next == End)
            throw CutShort(source);
        long value = 0;
        for (; next is >= '0' and <= '9' && value < int.MaxValue; next = NextOutsideComment(source), digits++)
            value = (value * 10) + next - '0';
        return digits > 0 && (next == End || IsSpace(next))
            ? value
            : throw Failure.BadData($"{source.Name}: byte {source.Offset - 1}: PGM needs a small whole number here");
    }

    private static int SkipSpace(ByteSource source)
    {
        int next = NextOutsideComment(source);
        while (IsSpace(next))
            next = NextOutsideComment(source);
        return next;
    }

    private static int NextOutsideComment(ByteSource source)
    {
        int next = Next(source);
        for (bool comment = next == '#'; comment; comment = next is not ('\n' or '\r' or End))
            next = Next(source);
        return next;
    }

    private static bool IsSpace(int character) => character is ' ' or (>= '\t' and <= '\r');

    private static int Byte(ByteSource source) => Next(source) is var next and not End ? next : throw CutShort(source);

    private static int Next(ByteSource source)
    {
        if (!source.Ensure(1))
            return End;
        int next = source.Buffered[0];
        source.Consume(1);
        return next;
    }

    private static Failure CutShort(ByteSource source) =>
        Failure.BadData($"{source.Name}: the picture is cut short at byte {source.Offset}; copy it again");
}
