using System.Globalization;
using System.Text;

namespace Sketch.Aot;

/// <summary>The text that a cell stands for, with its escapes undone.</summary>
internal static class CellText
{
    /// <summary>Returns the length of the text, which is never more than that of the cell.</summary>
    public static int Copy(Cell cell, Span<byte> destination)
    {
        ReadOnlySpan<byte> rest = cell.Span;
        byte escape = cell.Escapes == Escapes.Json ? (byte)'\\' : (byte)'"';
        int length = 0, run;
        while (cell.Escapes != Escapes.None && (run = rest.IndexOf(escape)) >= 0 && run + 1 < rest.Length)
        {
            rest[..run].CopyTo(destination[length..]);
            length += run;
            (Rune meaning, int used) = cell.Escapes == Escapes.Json ? JsonEscape(rest[run..]) : (new Rune('"'), 2);
            length += meaning.EncodeToUtf8(destination[length..]);
            rest = rest[(run + used)..];
        }

        rest.CopyTo(destination[length..]);
        return length + rest.Length;
    }

    /// <summary>A column's name, trimmed, and cut to a length that no real name has.</summary>
    public static unsafe string Name(Cell cell, TextEncoding encoding)
    {
        const int MostBytes = 512;
        Span<byte> text = stackalloc byte[3 * MostBytes];
        int length = Copy(new Cell(cell.Start, Math.Min(cell.Length, MostBytes), cell.Escapes), text);
        length = Windows1252.ToUtf8(text, length, keepUtf8: encoding != TextEncoding.Windows1252);
        return Encoding.UTF8.GetString(text[..length]).Trim();
    }

    /// <summary>An unknown escape stays as it is written. Half a surrogate pair becomes U+FFFD.</summary>
    private static (Rune Meaning, int Length) JsonEscape(ReadOnlySpan<byte> text)
    {
        int simple = "\"\\/bfnrt"u8.IndexOf(text[1]);
        if (simple >= 0)
            return (new Rune("\"\\/\b\f\n\r\t"[simple]), 2);
        if (CodeUnit(text) is not { } first)
            return (new Rune('\\'), 1);
        if (CodeUnit(text[6..]) is { } second && Rune.TryCreate(first, second, out Rune pair))
            return (pair, 12);
        return (Rune.TryCreate(first, out Rune single) ? single : Rune.ReplacementChar, 6);
    }

    private static char? CodeUnit(ReadOnlySpan<byte> text) =>
        text.Length >= 6 && text.StartsWith("\\u"u8)
        && ushort.TryParse(text[2..6], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out ushort unit)
            ? (char)unit
            : null;
}
