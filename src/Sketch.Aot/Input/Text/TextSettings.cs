namespace Sketch.Aot;

internal enum TextEncoding
{
    Auto,
    Utf8,
    Utf16LittleEndian,
    Utf16BigEndian,
    Windows1252,
}

/// <summary>What the user has said about a text input. Whatever is left open is found from the text.</summary>
internal sealed record TextSettings
{
    /// <summary>The character between columns. A space stands for any run of spaces and tabs.</summary>
    public byte? Delimiter { get; init; }

    /// <summary>In a log, a field in quotes or brackets is one column.</summary>
    public bool Quoted { get; init; }

    public bool? Header { get; init; }

    public int SkipLines { get; init; }

    /// <summary>A point or a comma.</summary>
    public byte? DecimalMark { get; init; }

    public TextEncoding Encoding { get; init; }

    /// <summary>Receives each warning, as one line that starts with the input's name.</summary>
    public Action<string> Warn { get; init; } = Terminal.Warn;
}
