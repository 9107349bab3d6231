using System.Runtime.CompilerServices;

namespace Sketch.Aot;

/// <summary>Takes the key and the weight from each row, or says why it cannot.</summary>
internal sealed unsafe class RecordParser
{
    private const string NoColumn = "too few columns", NoField = "no such field", NoKey = "empty key";
    private const string NoWeight = "no weight", BadWeight = "weight not a number";
    private const string BadJson = "invalid JSON", OpenQuote = "unclosed quote";

    private readonly LineReader lines;
    private readonly TextLayout layout;
    private readonly Dialect dialect;
    private readonly LayoutRequest request;
    private readonly TextSettings settings;
    private readonly KeyBuilder keys;
    private readonly NumberReader numbers;
    private readonly JsonScanner? json;

    /// <summary>
    /// The columns to pick, in ascending order. A slot is a position here, or among the paths in JSON.
    /// </summary>
    private readonly int[] columns = [];
    private readonly int[] keySlots;
    private readonly int weightSlot = -1;

    private readonly PlainRows plainRows;
    private readonly bool hasPlainRows, hasDirectives;
    private int plainPause;

    private readonly HashSet<string> warned = [];
    private readonly List<string> held = [];
    private string? firstMisfit;
    private bool anyFitted;

    /// <summary>
    /// A row with more cells than this gets a warning. 0 when there is no header, or after the warning.
    /// </summary>
    private int headerWidth;

    public RecordParser(LineReader lines, TextLayout layout, LayoutRequest request, TextSettings settings)
    {
        (this.lines, this.layout, this.request, this.settings) = (lines, layout, request, settings);
        dialect = layout.Dialect;
        keys = new KeyBuilder(lines, dialect, settings);
        numbers = new NumberReader(lines, dialect, settings);
        headerWidth = dialect.IsTable && layout.Header?.Length < TextLimits.NamedColumns ? layout.Header.Length : 0;

        int[] slots;
        if (dialect.Syntax == Syntax.Json)
        {
            json = new JsonScanner(lines, request.Columns.Select(column => column.Text));
            slots = [.. Enumerable.Range(0, request.Columns.Count())];
        }
        else
        {
            int[] wanted = [.. request.Columns.Select(column => column.Resolve(layout.Header, lines.Source.Name))];
            columns = [.. wanted.Distinct()];
            Array.Sort(columns);
            slots = Array.ConvertAll(wanted, column => Array.IndexOf(columns, column));
            if (request.Weight is not null)
                numbers.Learn(column => column == wanted[^1]);
        }

        keySlots = slots[..request.Keys.Length];
        weightSlot = request.Weight is null ? -1 : slots[^1];

        // The fast loop would count a repeated header, unless the header's own weight stops it.
        int weight = weightSlot < 0 || json is not null ? -1 : columns[weightSlot];
        hasDirectives = layout.HasDirectives;
        hasPlainRows = json is null && keySlots.Length <= 1 && !hasDirectives && (layout.HeaderRow is null
            || (layout.Header?.ElementAtOrDefault(weight) is { } name && !name.All(char.IsAsciiDigit)));
        int key = hasPlainRows && keySlots is [var slot] ? columns[slot] : -1;
        plainRows = new PlainRows(key, weight, dialect.Delimiter);
    }

    /// <summary>Adds the rows that have arrived, until the batch is full.</summary>
    public void Parse(RecordBatch batch)
    {
        Cell* cells = stackalloc Cell[TextLimits.KeyColumns + 1];
        if (dialect.Syntax == Syntax.Log && layout.HeaderRow is null)
            ParseLog(batch, cells);
        else if (dialect.IsTable)
            ParseTable(batch, cells);
        else
            ParseOther(batch, cells);
        ReleaseWarnings(batch);
    }

    /// <summary>An input in which no row fits was not read as the user meant.</summary>
    public void RefuseIfNothingFitted()
    {
        if (!anyFitted && firstMisfit is not null)
            throw Failure.BadData($"{firstMisfit}, and no line was counted; check --key, --weight and --delimiter");
    }

    /// <summary>Where the fast loop takes nothing, it is left alone for a while.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasRoomAfterPlainRows(RecordBatch batch)
    {
        const int Pause = 32;
        if (hasPlainRows && --plainPause < 0)
            plainPause = plainRows.Take(lines, batch, headerWidth) == 0 ? Pause : 0;
        return !batch.IsFull;
    }

    private void ParseLog(RecordBatch batch, Cell* cells)
    {
        while (HasRoomAfterPlainRows(batch) && lines.TryLine(out Row row))
        {
            ColumnPicker.FromLog(row, columns, cells);
            Add(row, cells, batch);
        }
    }

    private void ParseTable(RecordBatch batch, Cell* cells)
    {
        byte delimiter = dialect.Delimiter;
        while (HasRoomAfterPlainRows(batch) && lines.TryRow(delimiter, out Row row))
        {
            if (IsHeaderAgain(row))
                continue;
            if (row.Quotes == Quotes.None)
            {
                ColumnPicker.FromTable(row, delimiter, columns, cells);
            }
            else if (row.Quotes == Quotes.Simple)
            {
                ColumnPicker.FromQuotedTable(row, delimiter, columns, cells);
            }
            else if (row.Quotes == Quotes.Some || delimiter == '\t')
            {
                ColumnPicker.Walk(row, dialect, columns, cells);
            }
            else
            {
                SkipMisfit(OpenQuote, row, default, batch);
                continue;
            }

            if (headerWidth > 0 && ByteScan.Count(row.Start, row.Length, delimiter) >= headerWidth)
                CheckWidth(row);
            Add(row, cells, batch);
        }
    }

    private void ParseOther(RecordBatch batch, Cell* cells)
    {
        while (!batch.IsFull && lines.TryLine(out Row row))
        {
            if (json is null)
                ColumnPicker.Walk(row, dialect, columns, cells);
            if (json?.Scan(row, cells) == false)
                SkipMisfit(BadJson, row, default, batch);
            else if (!IsHeaderAgain(row))
                Add(row, cells, batch);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(Row row, Cell* cells, RecordBatch batch)
    {
        int length;
        if (keySlots.Length > 1)
        {
            length = keys.Join(cells, keySlots, batch);
        }
        else
        {
            Cell key = keySlots.Length == 0 ? new Cell(row.Start, row.Length) : cells[keySlots[0]];
            length = key.Exists ? keys.Single(key, batch) : -1;
        }

        long weight = 1;
        if (length > 0 && (weightSlot < 0 || NumberText.TryShortInteger(cells[weightSlot], out weight)))
            batch.Commit(length, weight);
        else
            AddUnusual(row, length, weightSlot < 0 ? default : cells[weightSlot], batch);
    }

    private void AddUnusual(Row row, int keyLength, Cell weight, RecordBatch batch)
    {
        if (keyLength <= 0 || weight.Length == 0)
        {
            // A row of bare delimiters is a blank row.
            if (dialect.IsTable && CellCursor.Width(row, dialect) == 0)
                return;
            if (keyLength < 0 || (weightSlot >= 0 && !weight.Exists))
                SkipMisfit(json is null ? NoColumn : NoField, row, default, batch);
            else
                Skip(keyLength == 0 ? NoKey : NoWeight, batch);
            return;
        }

        bool jsonNumber = json is not null && weight.Start[-1] != '"';
        if (jsonNumber
            ? NumberText.TryShortDecimal(weight, (byte)'.', out double value)
            : numbers.TryShort(weight, out value))
        {
            if (batch.IsDecimal || value != (long)value)
                batch.Commit(keyLength, value);
            else
                batch.Commit(keyLength, (long)value);
            return;
        }

        Number number = jsonNumber ? NumberText.Parse(weight.Span, (byte)'.') : numbers.Read(weight.Span);
        if (number.Kind == NumberKind.Integer)
            batch.Commit(keyLength, number.Integer);
        else if (number.Kind == NumberKind.Decimal)
            batch.Commit(keyLength, number.Value);
        else if (number.Kind == NumberKind.Missing)
            Skip(NoWeight, batch);
        else
            SkipMisfit(BadWeight, row, weight, batch);
    }

    /// <summary>Skips a row that is as it should be, but has nothing to count.</summary>
    private void Skip(string reason, RecordBatch batch)
    {
        batch.Skip(reason);
        anyFitted = true;
    }

    /// <summary>Skips a row that is not as it should be. The first of each kind is shown.</summary>
    private void SkipMisfit(string reason, Row row, Cell weight, RecordBatch batch)
    {
        batch.Skip(reason);
        if (!warned.Add(reason))
            return;
        string message = $"{lines.Place}: " + reason switch
        {
            BadWeight => $"the weight {Excerpt.Of(weight.Span)} {numbers.Explain(weight.Span)}",
            OpenQuote => $"a quote is not closed in {Excerpt.Of(row.Span)}",
            BadJson => $"{Excerpt.Of(row.Span)} is not a JSON record",
            NoField => DescribeFields(row),
            _ => $"{Excerpt.Of(row.Span)} has no column {columns[^1] + 1} when split at each {dialect.Word}",
        };
        firstMisfit ??= message;
        held.Add($"{message}; such lines are skipped");
        ReleaseWarnings(batch);
    }

    /// <summary>Where no row fits, the error at the end is message enough, unless there may be no end.</summary>
    private void ReleaseWarnings(RecordBatch batch)
    {
        anyFitted |= batch.Count > 0;
        if (held.Count > 0 && (anyFitted || !(lines.Source.IsFile || lines.Source.Ended)))
        {
            held.ForEach(settings.Warn);
            held.Clear();
        }
    }

    private string DescribeFields(Row row)
    {
        List<string> names = JsonLines.Names(lines, row);
        string wanted = string.Join(" or ", request.Columns.Select(column => $"'{column.Text}'"));
        return $"the record lacks {wanted}" + (names.Count > 0 ? $" (it has {Excerpt.OfNames(names)})" : "");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsHeaderAgain(Row row) => layout.HeaderRow is { } header
        && (*row.Start == header[0] || *row.Start == 0xEF)
        && RepeatsHead(row.Span[(row.Span.StartsWith("\uFEFF"u8) ? 3 : 0)..], header);

    private bool RepeatsHead(ReadOnlySpan<byte> row, byte[] header)
    {
        bool same = row.SequenceEqual(header);
        if (same || !hasDirectives)
            return same;
        return !TextLayout.NamesFields(row) ? row.StartsWith((byte)'#') : throw Failure.BadData(
            $"{lines.Place}: the log's fields change here; split it at this line, and give the parts as two inputs");
    }

    private void CheckWidth(Row row)
    {
        int width = CellCursor.Width(row, dialect);
        if (width <= headerWidth)
            return;
        settings.Warn($"{lines.Place} has {width} columns, but the header has {headerWidth}; "
            + $"a cell that holds a {dialect.Word} must stand in double quotes");
        headerWidth = 0;
    }
}
