using System.CommandLine;
using System.Globalization;
using Sketch.Sensing;

namespace Sketch.Aot;

/// <summary>Options that <c>measure</c> and <c>recover</c> share. Each call makes a new option.</summary>
internal static class SensingOptions
{
    public static Option<BasisKind?> Basis(string description) => Word(
        "--basis", description, ("identity", BasisKind.Identity), ("dct", BasisKind.Dct), ("haar", BasisKind.Haar));

    /// <summary>The bytes in a value.</summary>
    public static Option<int?> Precision() => Word(
        "--precision", "The arithmetic; by default that of the input",
        ("float32", sizeof(float)), ("float64", sizeof(double)));

    /// <summary>One of some words, in any case; null when absent.</summary>
    public static Option<T?> Word<T>(string name, string description, params (string Word, T Value)[] choices)
        where T : struct
    {
        string[] words = [.. choices.Select(choice => choice.Word)];
        return CommonOptions.Parsed<T>(name, string.Join('|', words), description, $"one of {string.Join(", ", words)}",
            text => Array.FindIndex(words, word => word.Equals(text, StringComparison.OrdinalIgnoreCase)) is var index
                and >= 0 ? choices[index].Value : null);
    }

    /// <summary>A finite number that <paramref name="allowed"/> accepts; null when absent.</summary>
    public static Option<double?> Number(
        string name, string valueName, string description, string expected, Func<double, bool> allowed) =>
        CommonOptions.Parsed<double>(name, valueName, description, expected,
            text => Parse(text) is { } value && allowed(value) ? value : null);

    public static double? Parse(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value) ? value : null;

    public static string Name(this BasisKind basis) =>
        basis switch { BasisKind.Dct => "dct", BasisKind.Haar => "haar", _ => "identity" };

    public static string Name(this OperatorKind kind) =>
        kind switch { OperatorKind.Gaussian => "gaussian", OperatorKind.Sparse => "sparse", _ => "hadamard" };
}
