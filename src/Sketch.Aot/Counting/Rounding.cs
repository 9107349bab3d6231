namespace Sketch.Aot;

/// <summary>What is left in counters of doubles when large sums of fractions cancel.</summary>
/// <remarks>
/// A sketch sees only what is left, and cannot tell it from small keys. The errors of the updates add up like a random
/// walk, each in proportion to the sums that were in the counters at the time.
/// </remarks>
internal static class Rounding
{
    private const double OfOneSum = 1.0 / (1L << 53);

    /// <summary>Under half of the least whole weight, so that no key of whole weights is taken for rounding.</summary>
    private const double Most = 0.25;

    public static void WarnIfWholeNumbersRound(HeldSketch sketch)
    {
        if (sketch.CountsDoubles && Math.Max(Math.Abs(sketch.Total.High), sketch.Subtracted) * OfOneSum >= 1)
            Terminal.Warn("the total passes 2^53, where doubles round; --counter i64 keeps integers exact");
    }

    /// <summary>Leaves out the keys that may be rounding alone, and widens the bounds of other fractions.</summary>
    public static Findings AllowFor(HeldSketch sketch, Findings findings)
    {
        WarnIfWholeNumbersRound(sketch);
        double error = Math.Min(Most, sketch.Subtracted * OfOneSum * Math.Sqrt(sketch.View.Updates));
        if (error == 0)
            return findings;
        bool IsRounding(Amount amount) => !amount.IsWhole && Math.Abs(amount.High) <= error;
        IEnumerable<Item> items = findings.Items.Where(item => !IsRounding(item.Estimate));
        Amount total = IsRounding(findings.Total) ? 0 : findings.Total;
        if (!items.Any() && (findings.Exact || findings.Unnoticed?.High <= error))
            return new Findings(findings.Algorithm, total, []) { Exact = true, Bytes = findings.Bytes };
        if (findings.Exact)
        {
            bool dropped = findings.Items.Any(item => IsRounding(item.Estimate));
            return findings with { Total = total, Items = items, Keys = dropped ? null : findings.Keys };
        }

        return findings with
        {
            Total = total,
            Items = items.Select(item =>
                item.Estimate.IsWhole ? item : item with { Lower = item.Lower - error, Upper = item.Upper + error }),
            Unnoticed = findings.Unnoticed is { } most && most < error ? error : findings.Unnoticed,
        };
    }
}
