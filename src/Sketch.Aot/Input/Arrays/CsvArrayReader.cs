using System.Numerics;

namespace Sketch.Aot;

/// <summary>
/// An array from a table of numbers, by the rules of all text. Lines that start with '#' are comments.
/// </summary>
internal sealed class CsvArrayReader : ArrayReader
{
    private readonly LineReader lines;
    private readonly TextLayout layout;
    private readonly NumberReader numbers;
    private readonly string widthSource;

    /// <summary>For each column of the file, its index in a row that is read, or -1. Null if all are read.</summary>
    private int[]? places;
    private bool started;

    public CsvArrayReader(ByteSource source, TextSettings settings)
    {
        lines = new LineReader(source, TextLimits.ArrayRowBytes);
        lines.Start(settings);
        layout = TextLayout.Find(lines, LayoutRequest.Array, settings) ?? throw Empty();
        numbers = new NumberReader(lines, layout.Dialect, settings);

        Row first;
        while (!TryRow(out first))
        {
            if (!lines.Refill())
                throw Empty();
        }

        Width = CellCursor.Width(first, layout.Dialect);
        widthSource = $"line {lines.Number}";
        lines.Rewind();
        if (layout.Header is { Length: < TextLimits.NamedColumns } names)
        {
            Width = Array.FindLastIndex(names, name => name.Length > 0) + 1;
            Header = names[..Width];
            widthSource = "the header";
        }

        if (Width == 0)
            throw Empty();
        if (Header is ["", _, ..])
        {
            settings.Warn(
                $"{Name}: column 1 has no name, and is left out as row labels; name it in the header to keep it");
            LeaveOutFirstColumn();
        }
    }

    public override ByteSource Source => lines.Source;

    public override void Dispose() => lines.Dispose();

    protected override int ReadRows(Span<float> rows) => Parse(rows);

    protected override int ReadRows(Span<double> rows) => Parse(rows);

    private int Parse<T>(Span<T> rows) where T : IFloatingPointIeee754<T>
    {
        if (!started)
            Start();
        int count = 0, columns = Columns;
        while (count * columns < rows.Length)
        {
            if (TryRow(out Row row))
                ParseRow(row, rows.Slice(count++ * columns, columns));
            else if (!lines.Refill())
                return Source.Truncated ? throw CutOff() : count;
        }

        return count;
    }

    private void Start()
    {
        started = true;
        if (Selection is { } chosen)
        {
            places = new int[Width];
            Array.Fill(places, -1);
            for (int i = 0; i < chosen.Length; i++)
                places[chosen[i]] = i;
        }

        numbers.Learn(column => column < Width && (places is null || places[column] >= 0));
    }

    private bool TryRow(out Row row)
    {
        while (lines.TryNext(layout.Dialect, out row))
        {
            ReadOnlySpan<byte> text = row.Span;
            bool plainlyData = char.IsAsciiDigit((char)text[0]) || text[0] == '-';
            if (plainlyData || !(IsComment(text) || text.SequenceEqual(layout.HeaderRow)
                || CellCursor.Width(row, layout.Dialect) == 0))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A spreadsheet's errors, such as #N/A and #DIV/0!, start like comments but stand for values.</summary>
    private static bool IsComment(ReadOnlySpan<byte> text) =>
        text[0] == '#' && !(text is [_, >= (byte)'A' and <= (byte)'Z', < (byte)'a', ..]);

    private void ParseRow<T>(Row row, Span<T> values) where T : IFloatingPointIeee754<T>
    {
        int column = 0;
        foreach (Cell cell in new CellCursor(row, layout.Dialect))
        {
            int place = column >= Width ? -1 : places is null ? column : places[column];
            if (place >= 0 && NumberText.TryShortInteger(cell, out long whole))
            {
                values[place] = T.CreateTruncating(whole);
            }
            else if (place >= 0 && numbers.TryShort(cell, out double value))
            {
                values[place] = T.CreateTruncating(value);
            }
            else if (place >= 0)
            {
                Number number = numbers.Read(cell.Span);
                values[place] = T.CreateTruncating(number.Value);
                if (!number.IsNumber || !T.IsFinite(values[place]))
                    throw BadValue(column, cell, number);
            }
            else if (column >= Width && cell.Length > 0)
            {
                throw Ragged(CellCursor.Width(row, layout.Dialect));
            }

            column++;
        }

        if (column < Width)
            throw Ragged(column);
    }

    private Failure BadValue(int column, Cell cell, Number number)
    {
        string place = $"{lines.Place}, column {column + 1}" + (Header is null ? "" : $" ({Header[column]})");
        string cause = number.Kind switch
        {
            NumberKind.Missing when cell.Length == 0 => "the value is missing",
            NumberKind.Missing => $"the value is missing ({Excerpt.Of(cell.Span)})",
            NumberKind.Integer or NumberKind.Decimal => $"{Excerpt.Of(cell.Span)} is too large for float32",
            _ => $"{Excerpt.Of(cell.Span)} {numbers.Explain(cell.Span)}",
        };
        return Failure.BadData($"{place}: {cause}; correct it, or remove its row or column");
    }

    private Failure Ragged(int found) => Failure.BadData(
        $"{lines.Place} has {found} {(found == 1 ? "column" : "columns")}, but {widthSource} has {Width}; "
        + "make the rows equally long, or pass --delimiter, --decimal or --skip-lines");

    private Failure Empty() =>
        Source.Truncated ? CutOff() : Failure.BadData($"{Name}: there are no rows of numbers; the array is empty");

    private Failure CutOff() =>
        Failure.BadData($"{Name}: the gzip data is cut off (truncated) after line {lines.Number}; copy the file again");
}
