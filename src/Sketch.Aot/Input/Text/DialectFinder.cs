namespace Sketch.Aot;

/// <summary>Tells a log from a table, and finds the table's delimiter.</summary>
internal static unsafe class DialectFinder
{
    /// <summary>
    /// In order of trust: a decimal comma can look like a delimiter, but a tab seldom does by chance.
    /// </summary>
    public static ReadOnlySpan<byte> Delimiters => "\t;,|"u8;

    /// <param name="lines">The text, at its start.</param>
    /// <param name="request">What is to be read from it.</param>
    /// <param name="decimalComma">Whether the user said that commas are decimal marks.</param>
    /// <param name="doubt">A warning, if the other reading is as good.</param>
    public static TextSample Find(LineReader lines, LayoutRequest request, bool decimalComma, out string? doubt)
    {
        doubt = null;
        var log = new TextSample(lines, Dialect.Log);
        TextSample? table = null;
        foreach (byte delimiter in Delimiters)
        {
            var candidate = new TextSample(lines, Dialect.Table(delimiter));
            bool onlyMarks = delimiter == ',' && decimalComma && CommasAreMarks(candidate);
            if (IsDivided(candidate) && !onlyMarks && (table is null || Beats(candidate, table, request)))
                table = candidate;
        }

        if (table is null)
            return log;
        var signs = Signs.Of(table);
        if (IsTable(table, log, signs, request, lines.Source.Name) is { } sure)
            return sure ? table : log;

        bool prose = signs.Blanks > 3 * signs.Delimiters
            || (signs.Blanks > signs.Delimiters && (signs.Padded > 0 || log.Regular == log.Rows.Count));
        (TextSample chosen, TextSample other) = prose ? (log, table) : (table, log);
        doubt = $"columns are taken to be separated by {chosen.Dialect.Word}, but {other.Dialect.Word} would fit too; "
            + $"pass --delimiter {chosen.Dialect.Word} or --delimiter {other.Dialect.Word}";
        return chosen;
    }

    /// <summary>Whether every comma could be the decimal mark of a number.</summary>
    public static bool CommasAreMarks(TextSample sample) => sample.Rows.All(row => CommasAreMarks(row.Row.Span));

    /// <summary>Whether most rows hold the delimiter, or all from some row on, as under a long title.</summary>
    private static bool IsDivided(TextSample table) => table.Width > 1 && (table.Divided * 2 >= table.Rows.Count
        || (table.Regular > 1 && table.Rows.TakeLast(table.Regular).All(row => row.Cells == table.Width)));

    private static bool Beats(TextSample candidate, TextSample best, LayoutRequest request)
    {
        int gain = Usable(candidate, request) - Usable(best, request);
        return gain != 0 ? gain > 0 : candidate.Regular > best.Regular;
    }

    private static bool? IsTable(TextSample table, TextSample log, Signs signs, LayoutRequest request, string name)
    {
        int rows = table.Rows.Count;
        int asTable = Usable(table, request), asLog = Usable(log, request);
        if (request.NeedsNumbers ? asTable != asLog : asTable == 0 && asLog > 0)
            return asTable > asLog;
        if (request.IsArray && table.Dialect == Dialect.Csv && CommasAreMarks(table)
            && log.Rows.Any(row => row.Cells > 1 && request.IsMetBy(log, row)))
        {
            return false;
        }

        List<SampleRow> body = [.. table.Rows.SkipWhile(row => row.Cells != table.Width)];
        bool regular = table.Regular * 10 >= body.Count * 9;
        if (!regular && log.Width > 1 && log.Regular == log.Rows.Count)
            return false;
        if (signs.SpacedRows * 5 < rows * 4)
            return true;
        if (!regular || table.Dialect.Delimiter == '|')
            return false;
        if (table.Dialect.Delimiter == '\t' || signs.QuotedCells > signs.LogRows)
            return true;
        if (signs.LogRows * 2 > rows)
            return false;

        string file = name.ToLowerInvariant();
        if (file.Contains(".csv") || signs.Delimiters >= 2 * signs.Blanks || HeaderFinder.HasHeader(table, request))
            return true;
        return file.Contains(".log") || signs.Blanks >= 6 * signs.Delimiters ? false : null;
    }

    private static int Usable(TextSample sample, LayoutRequest request) =>
        sample.Rows.Count(row => request.IsMetBy(sample, row));

    private static bool CommasAreMarks(ReadOnlySpan<byte> row)
    {
        foreach (Range range in row.SplitAny(" \t;|"u8))
        {
            if (row[range].Contains((byte)',') && !NumberText.Parse(row[range], (byte)',').IsNumber)
                return false;
        }

        return true;
    }

    /// <summary>What speaks for and against a table, counted over its sample.</summary>
    private struct Signs
    {
        /// <summary>Runs of white space inside unquoted cells, at which awk would cut.</summary>
        public int Blanks;

        /// <summary>Rows with such white space.</summary>
        public int SpacedRows;

        public int Delimiters;

        /// <summary>Delimiters with a space after them, as in a sentence.</summary>
        public int Padded;

        public int QuotedCells;

        /// <summary>
        /// Rows with a quote that opens inside a cell, or a time such as 12:00:00,123 before a space.
        /// </summary>
        public int LogRows;

        public static Signs Of(TextSample table)
        {
            Signs signs = default;
            foreach (SampleRow row in table.Rows)
            {
                int blanksBefore = signs.Blanks;
                bool logLike = false;
                foreach (Cell cell in table.Cells(row))
                {
                    int at = (int)(cell.Start - row.Row.Start);
                    byte before = at > 0 ? cell.Start[-1] : default;
                    if (before == '"')
                    {
                        signs.QuotedCells++;
                        continue;
                    }

                    signs.Padded += before == ' ' ? 1 : 0;
                    signs.Blanks += cell.Span.Count((byte)' ') - cell.Span.Count("  "u8) + cell.Span.Count((byte)'\t');
                    logLike |= cell.Span.IndexOf(" \""u8) >= 0 || cell.Span.IndexOf("=\""u8) >= 0
                        || (at >= 4 && IsMilliseconds(row.Row.Span[(at - 4)..]));
                }

                signs.Delimiters += row.Cells - 1;
                signs.SpacedRows += signs.Blanks > blanksBefore ? 1 : 0;
                signs.LogRows += logLike ? 1 : 0;
            }

            return signs;
        }

        private static bool IsMilliseconds(ReadOnlySpan<byte> text) =>
            text is [(byte)':', _, _, (byte)',', _, _, _, (byte)' ' or (byte)']', ..]
            && !text[4..7].ContainsAnyExceptInRange((byte)'0', (byte)'9');
    }
}
