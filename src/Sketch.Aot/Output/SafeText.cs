using System.Buffers;
using System.Globalization;
using System.Text;

namespace Sketch.Aot;

/// <summary>Keeps users' bytes inert wherever they are printed.</summary>
internal static class SafeText
{
    /// <summary>
    /// Printable text for any bytes. Each byte of a control character or of invalid UTF-8 becomes <c>\xNN</c>.
    /// Everything else, a backslash included, stands for itself.
    /// </summary>
    public static string Escape(ReadOnlySpan<byte> bytes)
    {
        var text = new StringBuilder(bytes.Length);
        while (!bytes.IsEmpty)
        {
            if (Rune.DecodeFromUtf8(bytes, out Rune rune, out int length) == OperationStatus.Done && IsPrintable(rune))
            {
                text.Append(rune.ToString());
            }
            else
            {
                foreach (byte value in bytes[..length])
                    text.Append(CultureInfo.InvariantCulture, $"\\x{value:x2}");
            }

            bytes = bytes[length..];
        }

        return text.ToString();
    }

    /// <summary>A message, which may quote file names and data, as one printable line.</summary>
    public static string ForMessage(string message) => Escape(Encoding.UTF8.GetBytes(message));

    /// <summary>A JSON string, quotes included.</summary>
    public static string Json(string text)
    {
        var json = new StringBuilder("\"");
        foreach (Rune rune in text.EnumerateRunes())
        {
            if (IsPrintable(rune))
            {
                json.Append(rune.Value is '"' or '\\' ? "\\" : "").Append(rune.ToString());
                continue;
            }

            foreach (char unit in rune.ToString())
                json.Append(CultureInfo.InvariantCulture, $"\\u{(int)unit:x4}");
        }

        return json.Append('"').ToString();
    }

    /// <summary>A CSV field for escaped text. An apostrophe goes before what a spreadsheet would evaluate.</summary>
    public static string Csv(string text)
    {
        if (text.AsSpan().TrimStart(' ') is ['=' or '+' or '-' or '@', ..])
            text = "'" + text;
        bool quote = text.AsSpan().ContainsAny(",;\"") || text is [' ', ..] or [.., ' '];
        return quote ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }

    /// <summary>A Prometheus label value for escaped text, quotes included.</summary>
    public static string Label(string text) => $"\"{text.Replace("\\", "\\\\").Replace("\"", "\\\"")}\"";

    /// <summary>Format characters are left out because they hide text or reverse its direction.</summary>
    private static bool IsPrintable(Rune rune) => Rune.GetUnicodeCategory(rune) is not (UnicodeCategory.Control
        or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator);
}
