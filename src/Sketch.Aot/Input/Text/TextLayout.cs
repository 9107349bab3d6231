namespace Sketch.Aot;

/// <summary>How a text is laid out, found from its first rows and from what is to be read.</summary>
/// <param name="Dialect">How rows divide into cells.</param>
/// <param name="Header">The names of the columns, if a row gives them.</param>
/// <param name="HeaderRow">That row's bytes, to know it again where files were joined.</param>
internal sealed record TextLayout(Dialect Dialect, string[]? Header = null, byte[]? HeaderRow = null)
{
    /// <summary>An array is never shown live, so its layout waits for this much text, or for a full sample.</summary>
    private const int ArraySampleBytes = 1 << 20;

    /// <summary>Whether lines that start with '#' describe the log, as they do in those of IIS and Zeek.</summary>
    public bool HasDirectives => HeaderRow is not null && NamesFields(HeaderRow);

    public static bool NamesFields(ReadOnlySpan<byte> row) =>
        row.StartsWith("#Fields:"u8) || row.StartsWith("#fields\t"u8);

    /// <summary>
    /// Leaves <paramref name="lines"/> at the first row of data. On a pipe it waits only while no row that has arrived
    /// could be read. Null if the text has no rows.
    /// </summary>
    public static TextLayout? Find(LineReader lines, LayoutRequest request, TextSettings settings)
    {
        while (true)
        {
            settings = TakeSeparatorLine(lines, settings);
            var log = new TextSample(lines, Dialect.Log);
            if (log.Rows.Count == 0)
            {
                while (lines.TryLine(out _))
                {
                }

                if (!lines.Refill())
                    return null;
                lines.Extend(wait: false);
                continue;
            }

            bool final = lines.SampleIsComplete || log.Rows.Count == TextLimits.SampleRows;
            if (settings.Delimiter is null && !settings.Quoted && JsonLines.Recognise(lines, log, request, final))
                return new TextLayout(new Dialect(Syntax.Json));
            bool early = request.IsArray && !final && lines.Source.Buffered.Length < ArraySampleBytes;
            if (!early && TryFind(lines, request, settings, final) is { } layout)
                return layout;
            if (lines.Source.Stopped)
                return null;
            lines.Extend(wait: true);
        }
    }

    private static TextLayout? TryFind(LineReader lines, LayoutRequest request, TextSettings settings, bool final)
    {
        string name = lines.Source.Name;
        string? doubt = null;
        Dialect? given = settings.Delimiter is { } delimiter and not (byte)' ' ? Dialect.Table(delimiter)
            : settings.Quoted ? new Dialect(Syntax.QuotedLog)
            : settings.Delimiter is null ? null : Dialect.Log;
        TextSample sample = given is { } dialect
            ? new TextSample(lines, dialect)
            : DialectFinder.Find(lines, request, settings.DecimalMark == ',', out doubt);

        TableHead head;
        if (request.Named.Length > 0)
        {
            if (settings.Header == false)
                throw Failure.BadUsage($"with --no-header, give the number of column '{request.Named[0].Text}'");
            (sample, int header) = FindNames(lines, sample, request, settings, mayChange: given is null);
            if (header < 0)
                return final && !lines.Source.Stopped ? throw NoSuchName(name, sample, request, settings) : null;
            head = new HeaderFinder(sample, request).Below(header);
            doubt = null;
        }
        else
        {
            if (!final && !sample.Rows.Any(row => request.IsMetBy(sample, row)))
                return null;

            // A single column is a table too: its cells may be quoted, or hold spaces.
            if (request.IsArray && given is null && !sample.Dialect.IsTable && sample.Divided * 2 <= sample.Rows.Count
                && sample.Rows[^1].Cells == 1 && !(sample.Rows[0].Cells > 1 && request.IsMetBy(sample, sample.Rows[0])))
            {
                sample = new TextSample(lines, Dialect.Table((byte)'\t'));
            }

            head = FindHead(sample, request, settings);
            if (request.IsArray && given is null && settings.DecimalMark is null && MayBeOneColumn(sample, head))
                doubt = DoubtTwoColumns(name, sample, head);
        }

        if (doubt is not null)
            settings.Warn($"{name}: {doubt}");
        Report(name, sample, head, settings);
        TextLayout layout = head.Header < 0
            ? new TextLayout(sample.Dialect)
            : new(sample.Dialect, sample.Names(sample.Rows[head.Header], settings.Encoding),
                Copy(sample.Rows[head.Header], request));
        if (head.Body > 0)
        {
            long last = sample.Rows[head.Body - 1].Line;
            while (lines.TryNext(sample.Dialect, out _, sampling: true) && lines.Number < last)
            {
            }

            lines.Mark();
        }

        return layout;
    }

    private static bool MayBeOneColumn(TextSample sample, TableHead head) =>
        sample.Dialect == Dialect.Csv && sample.Width == 2 && head.Header < 0 && DialectFinder.CommasAreMarks(sample);

    /// <summary>Two columns of integers look like one with decimal commas. If that is likelier, it stops.</summary>
    private static string? DoubtTwoColumns(string input, TextSample sample, TableHead head)
    {
        const string Remedy = "pass --decimal comma for one column, or --delimiter comma for two";
        if (head.Body == 1 && !sample.Rows[0].Row.Span.StartsWith((byte)'#'))
        {
            throw Failure.BadData(
                $"{input}: line {sample.Rows[0].Line} names one column, but the rows below hold commas; {Remedy}");
        }

        foreach (SampleRow row in sample.Rows)
        {
            if (CellCursor.At(row.Row, sample.Dialect, 1).Span is [(byte)'0', _, ..])
                throw Failure.BadData($"{input}: line {row.Line}: {Excerpt.Of(row.Row.Span)} is ambiguous; {Remedy}");
        }

        // Ragged rows get their own error.
        return sample.Rows.Skip(head.Body).Any(row => row.Cells != 2 && !row.Row.Span.StartsWith((byte)'#'))
            ? null
            : $"the rows are read as two integers, but their commas may be decimal marks; {Remedy}";
    }

    /// <summary>In a single column of keys, the header's text may be a key too.</summary>
    private static byte[]? Copy(SampleRow header, LayoutRequest request) =>
        (header.Cells > 1 || request.IsArray) && header.Row.Length <= TextLimits.LineBytes
            ? header.Row.Span.ToArray()
            : null;

    private static TableHead FindHead(TextSample sample, LayoutRequest request, TextSettings settings)
    {
        bool asAwk = !sample.Dialect.IsTable && !request.IsArray;
        if (sample.Rows.Count == 0 || settings.Header == false || (asAwk && settings.Header is null))
            return new TableHead(-1, 0);
        if (asAwk)
            return new TableHead(0, 1);
        var finder = new HeaderFinder(sample, request);
        TableHead head = finder.Guess();
        return settings.Header is null ? head
            : head.Header < 0 ? finder.Below(finder.FirstFullRow())
            : head with { Doubtful = false };
    }

    /// <summary>The names are better evidence of the delimiter than the shape of the rows is.</summary>
    private static (TextSample Sample, int Header) FindNames(
        LineReader lines, TextSample likely, LayoutRequest request, TextSettings settings, bool mayChange)
    {
        int Header(TextSample sample) => HeaderFinder.FindNamed(sample, request.Named, settings.Encoding);

        int header = Header(likely);
        if (!mayChange || (header >= 0 && likely.Dialect.IsTable && likely.Rows[header].Cells > 1))
            return (likely, header);
        foreach (byte delimiter in DialectFinder.Delimiters)
        {
            var table = new TextSample(lines, Dialect.Table(delimiter));
            if (Header(table) is >= 0 and var row && table.Rows[row].Cells > 1)
                return (table, row);
        }

        if (header >= 0 && likely.Rows[header].Cells > 1)
            return (likely, header);
        var single = new TextSample(lines, Dialect.Csv);
        if (Header(single) is >= 0 and var only)
            return (single, only);
        var log = new TextSample(lines, Dialect.Log);
        return Header(log) is >= 0 and var line && log.Rows[line].Cells == log.Width ? (log, line) : (likely, -1);
    }

    private static Failure NoSuchName(string input, TextSample sample, LayoutRequest request, TextSettings settings)
    {
        var finder = new HeaderFinder(sample, request);
        int guess = finder.Guess().Header;
        if (sample.Rows.Count == 0 || (guess < 0 && !sample.Dialect.IsTable))
        {
            return Failure.BadData($"{input}: no header names a column '{request.Named[0].Text}'; "
                + "give the column's number, or pass --delimiter or --skip-lines to find the header");
        }

        SampleRow row = sample.Rows[guess >= 0 ? guess : finder.FirstFullRow()];
        string[] header = sample.Names(row, settings.Encoding);
        ColumnName absent = request.Named.First(column => column.Matches(header).Length == 0);
        return Failure.BadData($"{input}: no column is named '{absent.Text}'; give a column's number, "
            + $"or a name from line {row.Line}: {Excerpt.OfNames(header)}");
    }

    private static void Report(string input, TextSample sample, TableHead head, TextSettings settings)
    {
        if (head.Doubtful)
        {
            string reading = head.Header < 0
                ? $"line {sample.Rows[head.Body].Line} is read as data, but may name the columns"
                : $"line {sample.Rows[head.Header].Line} is read as the header, but may be data";
            settings.Warn($"{input}: {reading}; pass --header or --no-header");
        }

        SampleRow[] ignored = [.. sample.Rows.Take(head.Body)
            .Where((row, index) => index != head.Header && !row.Row.Span.StartsWith((byte)'#'))];
        if (ignored.Length > 0)
        {
            string others = ignored.Length > 1 ? $" and {ignored.Length - 1} more" : "";
            settings.Warn($"{input}: ignored line {ignored[0].Line} ({Excerpt.Of(ignored[0].Row.Span)}){others} above "
                + "the data, as a title or units; --skip-lines and --no-header say where the data starts");
        }
    }

    /// <summary>Excel takes a first line such as "sep=;" for the delimiter.</summary>
    private static TextSettings TakeSeparatorLine(LineReader lines, TextSettings settings)
    {
        if (lines.TryLine(out Row row) && row.Span.Trim((byte)'"') is [_, _, _, _, < 127 and var delimiter] text
            && text.StartsWith("sep="u8) && !char.IsAsciiLetterOrDigit((char)delimiter) && delimiter != '"')
        {
            lines.Mark();
            return settings with { Delimiter = settings.Delimiter ?? delimiter };
        }

        lines.Rewind();
        return settings;
    }
}
