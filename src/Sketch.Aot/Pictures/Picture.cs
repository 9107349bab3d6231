using System.Buffers.Binary;
using System.Numerics;

namespace Sketch.Aot;

/// <summary>A greyscale picture: rows from the top, each sample from 0 for black to <see cref="White"/>.</summary>
internal sealed class Picture(int width, int height, int white, string name) : IDisposable
{
    /// <summary>The most pixels in a picture that is read.</summary>
    public const int MaxPixels = 1 << 26;

    private readonly NativeBlock<ushort> samples = new((long)width * height, name);

    public int Width => width;

    public int Height => height;

    public int White => white;

    public Span<ushort> Samples => samples.Span;

    /// <summary>The bytes that a sample takes in either format.</summary>
    public int SampleBytes => white > byte.MaxValue ? 2 : 1;

    public static bool IsPath(string path) => Path.GetExtension(path).ToLowerInvariant() is ".png" or ".pgm";

    /// <summary>Rounds values to the nearest grey. Those beyond black or white become black or white.</summary>
    public static Picture From<T>(ReadOnlySpan<T> values, int width, int white) where T : IFloatingPointIeee754<T>
    {
        var picture = new Picture(width, values.Length / width, white, "the picture");
        Span<ushort> samples = picture.Samples;
        for (int i = 0; i < samples.Length; i++)
            samples[i] = (ushort)Math.Clamp(Math.Round(double.CreateTruncating(values[i])), 0, white);
        return picture;
    }

    public static void CheckSize(string name, long width, long height)
    {
        if (width < 1 || height < 1 || (double)width * height > MaxPixels)
            throw Failure.BadData($"{name}: the picture is {width} by {height}; it may have 1 to {MaxPixels} pixels");
    }

    /// <summary>Writes one row as big-endian samples, on a scale whose white is <paramref name="toWhite"/>.</summary>
    public void EncodeRow(int row, int toWhite, Span<byte> bytes)
    {
        ReadOnlySpan<ushort> line = Samples.Slice(row * width, width);
        for (int i = 0; i < line.Length; i++)
        {
            long sample = (((long)line[i] * toWhite) + (white / 2)) / white;
            if (SampleBytes == 1)
                bytes[i] = (byte)sample;
            else
                BinaryPrimitives.WriteUInt16BigEndian(bytes[(2 * i)..], (ushort)sample);
        }
    }

    public void Dispose() => samples.Dispose();
}
