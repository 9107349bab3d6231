using System.Numerics;
using System.Runtime.InteropServices;

namespace Sketch.Aot;

/// <summary>An array from a .npy file.</summary>
internal sealed unsafe class NpyReader : ArrayReader
{
    private const int MostColumns = 1 << 28, StepValues = 16 * 1024;
    private readonly NpyHeader header;
    private readonly long rows;
    private readonly FortranPanel? panel;
    private NativeBlock<double>? wholeRow;
    private long valuesRead;

    public NpyReader(ByteSource source)
    {
        Source = source;
        header = NpyHeader.Read(source);
        rows = header.Shape is [var first, ..] ? first : 1;
        double width = header.Shape.Skip(1).Aggregate(1.0, (product, axis) => product * axis);
        if (rows == 0 || header.Shape.Contains(0))
            throw Failure.BadData($"{Name}: the array is empty: its shape is {ShapeText}");
        if (width > MostColumns || rows * width * header.Size > long.MaxValue / 2)
            throw Failure.BadData($"{Name}: the shape {ShapeText} is too large; a row may have {MostColumns} values");
        Width = (int)width;

        if (source.PlainFile?.Length - source.Offset < rows * Width * header.Size)
            throw CutOff();
        if (header.FortranOrder && header.Shape.Count(axis => axis > 1) > 1)
        {
            panel = new FortranPanel(source, header, rows, Width);
            if (!panel.IsComplete)
            {
                panel.Dispose();
                throw CutOff();
            }
        }
    }

    public override ByteSource Source { get; }

    public override long? Rows => rows;

    public override long[] Shape => header.Shape;

    public override bool FitsSingle => header.Size <= 2 || header is { Kind: 'f', Size: 4 };

    private string ShapeText => $"({string.Join(", ", header.Shape)})";

    public override void Dispose()
    {
        panel?.Dispose();
        wholeRow?.Dispose();
        Source.Dispose();
    }

    protected override int ReadRows(Span<float> rows) => Fill(rows);

    protected override int ReadRows(Span<double> rows) => Fill(rows);

    private int Fill<T>(Span<T> values) where T : unmanaged, IFloatingPointIeee754<T>
    {
        int count = (int)Math.Min(values.Length / Columns, rows - RowsRead);
        if (Selection is not { } chosen)
        {
            ReadValues(values[..(count * Width)], check: true);
        }
        else
        {
            wholeRow ??= new NativeBlock<double>(Width, $"a row of {Name}");
            Span<T> whole = MemoryMarshal.Cast<double, T>(wholeRow.Span)[..Width];
            for (int row = 0, at = 0; row < count; row++)
            {
                ReadValues(whole, check: false);
                foreach (int column in chosen)
                {
                    values[at++] = T.IsFinite(whole[column])
                        ? whole[column]
                        : throw NotFinite(valuesRead - Width + column, whole[column]);
                }
            }
        }

        if (count > 0 && RowsRead + count == rows)
            CheckEnd();
        return count;
    }

    private void ReadValues<T>(Span<T> values, bool check) where T : unmanaged, IFloatingPointIeee754<T>
    {
        while (!values.IsEmpty)
        {
            Span<byte> bytes = Take(Math.Min(values.Length, StepValues) * header.Size);
            Span<T> step = values[..(bytes.Length / header.Size)];
            NpyValues.Convert(header, bytes, step);
            if (check && header.Kind == 'f' && NpyValues.IndexOfNotFinite<T>(step) is >= 0 and var bad)
                throw NotFinite(valuesRead + bad, step[bad]);
            valuesRead += step.Length;
            values = values[step.Length..];
        }
    }

    private Span<byte> Take(int most)
    {
        if (panel is not null)
            return panel.Take(most);
        if (!Source.Ensure(header.Size))
            throw CutOff();
        var bytes = new Span<byte>(Source.Pointer, Math.Min(most, Source.Buffered.Length / header.Size * header.Size));
        Source.Consume(bytes.Length);
        return bytes;
    }

    /// <summary>gzip's checksum comes last, and only reading on has it checked.</summary>
    private void CheckEnd()
    {
        bool more = Source.PlainFile is { } file && panel is not null
            ? file.Length - Source.Offset > rows * Width * header.Size
            : Source.Ensure(1);
        if (Source.Truncated)
            throw CutOff();
        if (more)
            throw Failure.BadData($"{Name}: more data follows the array of shape {ShapeText}; save each array apart");
    }

    private Failure NotFinite<T>(long index, T value) where T : IFloatingPointIeee754<T>
    {
        (long row, long column) = Math.DivRem(index, Width);
        string what = T.IsNaN(value) ? "NaN"
            : typeof(T) == typeof(float) && header.Size == 8 ? "infinite, or too large for float32" : "infinite";
        return Failure.BadData($"{Name}: row {row + 1}, column {column + 1} (counting from 1): the value is {what}; "
            + "correct it, or remove its row or column");
    }

    private Failure CutOff() => Failure.BadData($"{Name}: the file is cut off (truncated): the shape {ShapeText} needs "
        + $"{rows * Width * header.Size} bytes of data; copy it again");
}
