using Sketch.Projection;

namespace Sketch.Aot;

/// <summary>What <c>sketch regress</c> found, and how it is printed.</summary>
internal sealed record Fit(bool Precise, double[] Coefficients, LeastSquaresResult Result)
{
    /// <summary>Past this condition number, float32 rounding in the data can decide the coefficients.</summary>
    private const double SingleCondition = 1e6;

    public string[]? Names { get; init; }

    /// <summary>What the table calls the coefficients; without them it counts from 1.</summary>
    public string[]? Labels { get; init; }

    private string Method => Precise ? "precise" : "quick";

    public void Warn(string file, bool fromSingle)
    {
        if (Result.Rank < Coefficients.Length)
        {
            Terminal.Warn($"{file} is rank deficient: {Result.Rank} of its {Coefficients.Length} columns "
                + "are independent, so this is one of many solutions that fit equally well");
        }
        if (fromSingle && Result.Condition > SingleCondition)
        {
            Terminal.Warn($"{file} has columns that are dependent to within float32 rounding, so the coefficients "
                + "may be huge; --rank-tolerance 1e-6 treats them as dependent");
        }
    }

    public void WriteTable(TextWriter writer, bool withCoefficients)
    {
        if (withCoefficients)
        {
            string[] labels =
                [.. Coefficients.Select((_, i) => Labels is null ? $"{i + 1}" : SafeText.ForMessage(Labels[i]))];
            int width = labels.Max(Columns.Width);
            foreach ((string label, double value) in labels.Zip(Coefficients))
            {
                string gap = new(' ', width - Columns.Width(label) + (value < 0 ? 2 : 3));
                writer.WriteLine($"{label}{gap}{value:g10}");
            }
            writer.WriteLine();
        }
        writer.WriteLine($"{Result.Rows:N0} x {Coefficients.Length:N0}, rank {Result.Rank:N0}, condition about "
            + $"{Result.Condition:g2} ({Method}, {Result.Passes} {(Result.Passes == 1 ? "pass" : "passes")})");
        writer.WriteLine((Precise ? $"residual {Result.Residual:g10}" : $"residual about {Result.Residual:g3}")
            + $"; the fit is about {Result.FitError:g2} from the best");
    }

    public void WriteJson(TextWriter writer)
    {
        string names = Names is null ? "null" : $"[{string.Join(", ", Names.Select(SafeText.Json))}]";
        writer.WriteLine($"{{\"method\": \"{Method}\", \"rows\": {Result.Rows}, \"columns\": {Coefficients.Length}, "
            + $"\"rank\": {Result.Rank}, \"passes\": {Result.Passes}, "
            + $"\"residual\": {ProjectionCommands.JsonNumber(Result.Residual)}, "
            + $"\"fit_error\": {ProjectionCommands.JsonNumber(Result.FitError)}, "
            + $"\"condition\": {ProjectionCommands.JsonNumber(Result.Condition)}, \"names\": {names}, "
            + $"\"coefficients\": [{string.Join(", ", Coefficients.Select(ProjectionCommands.JsonNumber))}]}}");
    }
}
