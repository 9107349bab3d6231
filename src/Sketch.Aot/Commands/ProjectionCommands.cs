using System.CommandLine;
using System.Globalization;

namespace Sketch.Aot;

internal static class ProjectionCommands
{
    public static IEnumerable<Command> All() => [new ProjectCommand(), new RegressCommand()];

    /// <summary>A number strictly between 0 and 1; null when absent.</summary>
    public static Option<double?> Fraction(string name, string description) =>
        CommonOptions.Parsed<double>(name, "F", description, "a number between 0 and 1", text =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && value is > 0 and < 1 ? value : null);

    public static Option<string?> ColumnList() => new("--columns")
    {
        Description = "Use only these columns: names, numbers from 1, or ranges such as 2-9",
        HelpName = "LIST",
    };

    /// <summary>Where a summary goes: standard output, unless a file is being written there.</summary>
    public static TextWriter SummaryWriter(params string?[] outputs) =>
        outputs.Any(path => path is "-" or "/dev/stdout") ? Terminal.Error : Terminal.Out;

    public static string JsonNumber(double value) => double.IsFinite(value) ? $"{value:R}" : "null";
}
