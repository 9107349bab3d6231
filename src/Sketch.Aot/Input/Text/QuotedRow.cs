using System.Runtime.CompilerServices;

namespace Sketch.Aot;

/// <summary>Finds where a table's row ends when quoted cells may hold line ends.</summary>
/// <remarks>
/// A quote that opens a cell is unclosed if the input ends inside it, or if what would close it stands in the middle
/// of a cell on a later line. Its row then ends with its own line. So it does between tabs if the cell would hold both
/// a line end and a tab: spreadsheets do not write that, and most tab-separated logs quote nothing.
/// </remarks>
internal static unsafe class QuotedRow
{
    /// <param name="row">The start of the row.</param>
    /// <param name="end">The end of what has arrived.</param>
    /// <param name="delimiter">What separates cells.</param>
    /// <param name="final">Nothing follows <paramref name="end"/>.</param>
    /// <param name="unclosed">Whether a quote was left open.</param>
    /// <returns>The line end that ends the row, or null if that depends on what is still to come.</returns>
    public static byte* FindEnd(byte* row, byte* end, byte delimiter, bool final, out bool unclosed)
    {
        unclosed = false;
        byte* lineEnd = LineEnd(row, end);
        for (byte* at = row; (at = ByteScan.Find(at, lineEnd, (byte)'"', (byte)'"')) < lineEnd; at++)
        {
            if (!OpensCell(row, at, delimiter))
                continue;
            at = FindClose(at + 1, end, out _);
            if (at < lineEnd)
                continue;

            byte* after = at < end ? SkipPadding(at + 1, end, delimiter) : end;
            bool swallowsRows = delimiter == '\t' && ByteScan.Find(lineEnd, at, delimiter, delimiter) < at;
            if (after == end && !final && !swallowsRows)
                return null;
            unclosed = at == end || swallowsRows
                || (after < end && *after != delimiter && *after is not ((byte)'\n' or (byte)'\r'));
            if (unclosed)
                break;
            lineEnd = LineEnd(after, end);
        }

        return lineEnd < end || final ? lineEnd : null;
    }

    /// <summary>Whether every quote in a line is the first or last byte of a cell, and they come in pairs.</summary>
    public static bool IsSimple(Row line, byte delimiter)
    {
        ulong inside = 0, stops = 1UL << 63, closes = 0, misplaced = 0;
        for (int at = 0; at < line.Length; at += ByteScan.Block)
        {
            ulong beyond = ByteScan.Beyond(line.Length - at), afterStop = stops >> 63, afterClose = closes >> 63;
            ulong quotes = ByteScan.Match(line.Start + at, (byte)'"', (byte)'"') & ~beyond;
            inside = Inside(quotes, inside);
            stops = (ByteScan.Match(line.Start + at, delimiter, delimiter) & ~inside) | beyond;
            closes = quotes & ~inside;
            misplaced |= (quotes & inside & ~((stops << 1) | afterStop)) | (((closes << 1) | afterClose) & ~stops);
        }

        return misplaced == 0 && (long)inside >= 0;
    }

    /// <summary>The bits from each opening quote up to its closing one, given those of the block before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Inside(ulong quotes, ulong before)
    {
        quotes ^= quotes << 1;
        quotes ^= quotes << 2;
        quotes ^= quotes << 4;
        quotes ^= quotes << 8;
        quotes ^= quotes << 16;
        return quotes ^ (quotes << 32) ^ (ulong)((long)before >> 63);
    }

    /// <summary>The first quote that is not doubled, or <paramref name="end"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* FindClose(byte* from, byte* end, out bool doubled)
    {
        doubled = false;
        while ((from = ByteScan.Find(from, end, (byte)'"', (byte)'"')) + 1 < end && from[1] == '"')
        {
            doubled = true;
            from += 2;
        }

        return from;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* SkipPadding(byte* from, byte* end, byte delimiter)
    {
        while (from < end && *from != delimiter && CellCursor.IsBlank(*from))
            from++;
        return from;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool OpensCell(byte* row, byte* quote, byte delimiter)
    {
        while (quote > row && quote[-1] != delimiter && CellCursor.IsBlank(quote[-1]))
            quote--;
        return quote == row || quote[-1] == delimiter;
    }

    private static byte* LineEnd(byte* from, byte* end) => ByteScan.Find(from, end, (byte)'\n', (byte)'\r');
}
