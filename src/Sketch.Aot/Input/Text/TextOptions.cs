using System.CommandLine;

namespace Sketch.Aot;

/// <summary>The options that settle what a text input leaves open.</summary>
internal sealed class TextOptions
{
    private readonly Option<byte?> delimiter = CommonOptions.Parsed(
        "--delimiter", "CHAR", "What separates columns in text: space, tab, comma, semicolon or a character",
        "space, tab, comma, semicolon or one punctuation character", ParseDelimiter);

    private readonly Option<bool> header = Flag("--header", "The first row of text names the columns");
    private readonly Option<bool> noHeader = Flag("--no-header", "The first row of text is data");

    private readonly Option<int?> skipLines =
        CommonOptions.Count("--skip-lines", "Ignore this many lines at the top of text", least: 0);

    private readonly Option<byte?> decimalMark = CommonOptions.Parsed(
        "--decimal", "point|comma", "The decimal mark; the other one separates thousands", "point or comma", ParseMark);

    private readonly Option<TextEncoding?> encoding = CommonOptions.Parsed(
        "--encoding", "NAME", "The encoding of text: utf-8, utf-16le, utf-16be or windows-1252",
        "utf-8, utf-16le, utf-16be or windows-1252 (convert others with iconv)", ParseEncoding);

    private readonly Option<bool>? quoted;

    private TextOptions(Option<bool>? quoted) => this.quoted = quoted;

    /// <summary>For commands that read keys and weights.</summary>
    public static TextOptions ForRecords() =>
        new(Flag("--quoted", "In a log, a field in quotes or brackets is one column"));

    /// <summary>For commands that read arrays.</summary>
    public static TextOptions ForArrays() => new(null);

    public void AddTo(Command command)
    {
        foreach (Option? option in (Option?[])[delimiter, quoted, header, noHeader, skipLines, decimalMark, encoding])
        {
            if (option is not null)
                command.Add(option);
        }
    }

    public TextSettings Read(ParseResult parsed)
    {
        if (parsed.GetValue(header) && parsed.GetValue(noHeader))
            throw Failure.BadUsage("--header and --no-header contradict each other");
        return new TextSettings
        {
            Delimiter = parsed.GetValue(delimiter),
            Quoted = quoted is not null && parsed.GetValue(quoted),
            Header = parsed.GetValue(header) ? true : parsed.GetValue(noHeader) ? false : null,
            SkipLines = parsed.GetValue(skipLines) ?? 0,
            DecimalMark = parsed.GetValue(decimalMark),
            Encoding = parsed.GetValue(encoding) ?? TextEncoding.Auto,
        };
    }

    private static Option<bool> Flag(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    private static byte? ParseDelimiter(string text) => text.ToLowerInvariant() switch
    {
        "space" or "whitespace" => (byte)' ',
        "tab" or "\\t" => (byte)'\t',
        "comma" => (byte)',',
        "semicolon" => (byte)';',
        "pipe" => (byte)'|',
        [> '\0' and < '\x7F' and not ('"' or '\r' or '\n') and var one] when !char.IsLetterOrDigit(one) => (byte)one,
        _ => null,
    };

    private static byte? ParseMark(string text) => text.ToLowerInvariant() switch
    {
        "point" or "dot" or "." => (byte)'.',
        "comma" or "," => (byte)',',
        _ => null,
    };

    private static TextEncoding? ParseEncoding(string text) => text.ToLowerInvariant().Replace("-", "") switch
    {
        "utf8" => TextEncoding.Utf8,
        "utf16" or "utf16le" => TextEncoding.Utf16LittleEndian,
        "utf16be" => TextEncoding.Utf16BigEndian,
        "windows1252" or "cp1252" or "latin1" or "iso88591" => TextEncoding.Windows1252,
        _ => null,
    };
}
