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
    public static string Escape(ReadOnlySpan<byte> bytes) => Convert(bytes, keepControls: false);

    /// <summary>As <see cref="Escape"/>, but leaves control characters for <see cref="Json"/> to escape.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) => Convert(bytes, keepControls: true);

    /// <summary>The bytes of a text in which <c>\xNN</c> stands for one byte.</summary>
    public static byte[] Unescape(string text)
    {
        List<byte> bytes = [];
        for (ReadOnlySpan<byte> rest = Encoding.UTF8.GetBytes(text); !rest.IsEmpty;)
        {
            byte value = 0;
            bool escaped = rest is [(byte)'\\', (byte)'x', _, _, ..]
                && byte.TryParse(rest[2..4], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out value);
            bytes.Add(escaped ? value : rest[0]);
            rest = rest[(escaped ? 4 : 1)..];
        }

        return [.. bytes];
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

    private static string Convert(ReadOnlySpan<byte> bytes, bool keepControls)
    {
        var text = new StringBuilder(bytes.Length);
        Span<char> units = stackalloc char[2];
        while (!bytes.IsEmpty)
        {
            bool valid = Rune.DecodeFromUtf8(bytes, out Rune rune, out int length) == OperationStatus.Done;
            if (valid && (keepControls || IsPrintable(rune)))
            {
                text.Append(units[..rune.EncodeToUtf16(units)]);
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

    /// <summary>Format characters are left out because they hide text or reverse its direction.</summary>
    /// <remarks>The two joiners stay: Persian, the Indic scripts and emoji are spelt with them.</remarks>
    private static bool IsPrintable(Rune rune) => rune.Value is 0x200C or 0x200D
        || Rune.GetUnicodeCategory(rune) is not (UnicodeCategory.Control or UnicodeCategory.Format
            or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator);
}
