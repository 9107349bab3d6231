using System.Runtime.InteropServices;

namespace Sketch.Aot;

/// <summary>Gives the values of an array that is stored by columns in the order of its rows, in fixed memory.</summary>
/// <remarks>
/// It reads a band of rows from every column. What is not a plain file is first copied to a temporary one.
/// </remarks>
internal sealed class FortranPanel : IDisposable
{
    private const int PanelBytes = 4 << 20;
    private readonly NpyHeader header;
    private readonly DescriptorFeed? file;
    private readonly ScratchFile? copy;
    private readonly NativeBlock<byte> panel, band;
    private readonly long origin, rows;
    private readonly int width, bandRows;
    private long nextRow;
    private int taken, held;

    public FortranPanel(ByteSource source, NpyHeader header, long rows, int width)
    {
        (this.header, this.rows, this.width) = (header, rows, width);
        file = source.PlainFile;
        origin = file is null ? 0 : source.Offset;
        if (file is null)
        {
            copy = new ScratchFile();
            for (long left = rows * width * header.Size; left > 0 && source.Ensure(1);)
            {
                int count = (int)Math.Min(left, source.Buffered.Length);
                copy.Append(source.Buffered[..count]);
                source.Consume(count);
                left -= count;
            }
        }

        IsComplete = copy is null || copy.Length == rows * width * header.Size;
        bandRows = IsComplete ? (int)Math.Clamp(PanelBytes / ((long)width * header.Size), 1, rows) : 0;
        panel = new NativeBlock<byte>((long)bandRows * width * header.Size, $"a row of {source.Name}");
        band = new NativeBlock<byte>((long)bandRows * header.Size, $"a column of {source.Name}");
    }

    /// <summary>Whether the input held all the values that its header promised.</summary>
    public bool IsComplete { get; }

    /// <summary>The next bytes in row order: whole values, at most as many bytes as asked for.</summary>
    public Span<byte> Take(int most)
    {
        if (taken == held)
            Load();
        Span<byte> bytes = panel.Span.Slice(taken, Math.Min(most, held - taken));
        taken += bytes.Length;
        return bytes;
    }

    public void Dispose()
    {
        copy?.Dispose();
        panel.Dispose();
        band.Dispose();
    }

    private void Load()
    {
        int count = (int)Math.Min(bandRows, rows - nextRow);
        Span<byte> column = band.Span[..(count * header.Size)];
        for (int place = 0; place < width; place++)
        {
            long offset = origin + (((Stored(place) * rows) + nextRow) * header.Size);
            file?.ReadAt(column, offset);
            copy?.ReadAt(column, offset);
            switch (header.Size)
            {
                case 1: Spread<byte>(column, place); break;
                case 2: Spread<ushort>(column, place); break;
                case 4: Spread<uint>(column, place); break;
                default: Spread<ulong>(column, place); break;
            }
        }

        nextRow += count;
        (taken, held) = (0, count * width * header.Size);
    }

    /// <summary>A row runs through the later axes with the last fastest. The file has the first fastest.</summary>
    private long Stored(long place)
    {
        long stored = 0;
        for (int axis = header.Shape.Length - 1; axis > 0; axis--)
        {
            (place, long index) = Math.DivRem(place, header.Shape[axis]);
            stored = (stored * header.Shape[axis]) + index;
        }

        return stored;
    }

    private void Spread<T>(ReadOnlySpan<byte> column, int place) where T : unmanaged
    {
        ReadOnlySpan<T> from = MemoryMarshal.Cast<byte, T>(column);
        Span<T> to = MemoryMarshal.Cast<byte, T>(panel.Span);
        for (int row = 0; row < from.Length; row++)
            to[(row * width) + place] = from[row];
    }
}
