using System.CommandLine;
using Sketch.Sensing;

namespace Sketch.Aot;

/// <summary>What <c>sketch recover</c> was asked to do. Null means that an option was not given.</summary>
internal sealed record RecoverRequest(string Input, string Output, TextSettings Text, SolverOptions Options)
{
    public required bool IsIht { get; init; }

    public required string? Matrix { get; init; }

    public required string? Start { get; init; }

    public required int? Sparsity { get; init; }

    public required double? Noise { get; init; }

    public required double? Penalty { get; init; }

    public required BasisKind? Basis { get; init; }

    public required int? Width { get; init; }

    public required bool? Single { get; init; }

    public required bool KeepUnfinished { get; init; }

    public required bool Json { get; init; }

    public string Method => IsIht ? "iht" : Penalty is null ? "l1" : "lasso";
}

/// <summary><c>sketch recover</c>: its options, and which of them go together.</summary>
internal sealed class RecoverCommand
{
    private readonly Argument<string> input = new("FILE")
    {
        Description = "A file from 'sketch measure'; with --matrix, measurements as .npy or CSV; - is standard input",
    };

    private readonly Option<string> output = CommonOptions.Output("The signal: .npy, .csv, .png, .pgm, or - for CSV");
    private readonly Option<string> matrix = File("--matrix", "Your own matrix, with a row for each measurement");
    private readonly Option<Method?> method = SensingOptions.Word(
        "--method", "Hard thresholding or L1 minimisation; by default iht if -k is given, otherwise l1",
        ("iht", Method.Iht), ("l1", Method.L1));

    private readonly Option<int?> sparsity = CommonOptions.Count("-k", "For iht, the most non-zero coefficients", 0);
    private readonly Option<double?> noise = SensingOptions.Number(
        "--noise", "R", "A bound on the Euclidean length of the measurements' error", "a number from 0", r => r >= 0);

    private readonly Option<double?> penalty = SensingOptions.Number(
        "--penalty", "L", "For l1, minimise |y - Ax|^2 / 2 + L |x|_1: the Lasso", "a number above 0", l => l > 0);

    private readonly Option<bool> debias = Flag("--debias", "For l1, refit the non-zero coefficients by least squares");
    private readonly Option<bool> unitStep = Flag("--unit-step", "For iht, take the textbook step of length 1");
    private readonly Option<BasisKind?> basis = SensingOptions.Basis(
        "The basis in which the signal is sparse; by default the file's, or identity with --matrix");

    private readonly Option<int?> width = CommonOptions.Count("--width", "Makes the signal rows of this length");
    private readonly Option<double?> tolerance = SensingOptions.Number(
        "--tolerance", "T", "The relative accuracy to reach", "a number between 0 and 1", t => t is > 0 and < 1);

    private readonly Option<int?> iterations = CommonOptions.Count("--max-iterations", "The most iterations to make");
    private readonly Option<int?> products = CommonOptions.Count(
        "--max-products", $"The most matrix products to make; by default {SolverOptions.DefaultMaxProducts}", 8);

    private readonly Option<string> start = File("--start", "A signal to start from");
    private readonly Option<bool> keep = Flag("--keep", "Write the answer so far even if the solve fails");
    private readonly Option<int?> precision = SensingOptions.Precision();
    private readonly Option<OutputFormat> format = CommonOptions.Format(OutputFormat.Table, OutputFormat.Json);
    private readonly TextOptions text = TextOptions.ForArrays();

    private enum Method
    {
        Iht,
        L1,
    }

    public Command Build()
    {
        format.Description = "How to report on the solve: a line on standard error, or JSON on standard output";
        var command = new Command("recover", "Get a sparse signal or a picture back from its measurements")
        {
            input, output, matrix, method, sparsity, noise, penalty, debias, unitStep, basis, width, tolerance,
            iterations, products, start, keep, precision, format,
        };
        text.AddTo(command);
        command.SetAction(parsed => RecoverJob.Run(Read(parsed)));
        return command.WithExamples(
            "sketch recover photo.skm -o photo.png",
            "sketch recover spikes.skm -o spikes.npy --method iht -k 40",
            "sketch recover y.npy --matrix A.npy -o x.npy --noise 0.05 --debias");
    }

    private static Option<string> File(string name, string description) =>
        new(name) { Description = description, HelpName = "FILE" };

    private static Option<bool> Flag(string name, string description) => new(name) { Description = description };

    private RecoverRequest Read(ParseResult parsed)
    {
        var options = new SolverOptions
        {
            Noise = parsed.GetValue(noise) ?? 0,
            Tolerance = parsed.GetValue(tolerance) ?? 0,
            MaxIterations = parsed.GetValue(iterations) ?? 0,
            MaxProducts = parsed.GetValue(products) ?? 0,
            WarmStart = parsed.GetValue(start) is not null,
            Debias = parsed.GetValue(debias),
            UnitStep = parsed.GetValue(unitStep),
        };
        var request = new RecoverRequest(
            parsed.GetRequiredValue(input), parsed.GetRequiredValue(output), text.Read(parsed), options)
        {
            IsIht = parsed.GetValue(method) is { } chosen
                ? chosen == Method.Iht
                : parsed.GetValue(sparsity) is not null || options.UnitStep,
            Matrix = parsed.GetValue(matrix),
            Start = parsed.GetValue(start),
            Sparsity = parsed.GetValue(sparsity),
            Noise = parsed.GetValue(noise),
            Penalty = parsed.GetValue(penalty),
            Basis = parsed.GetValue(basis),
            Width = parsed.GetValue(width),
            Single = parsed.GetValue(precision) is { } bytes ? bytes == sizeof(float) : null,
            KeepUnfinished = parsed.GetValue(keep),
            Json = parsed.GetValue(format) == OutputFormat.Json,
        };
        string? conflict = request switch
        {
            { IsIht: true, Penalty: not null } => "--penalty is for --method l1, which takes no -k",
            { IsIht: true, Options.Debias: true } => "--debias is for --method l1; iht fits by least squares already",
            { IsIht: false, Options.UnitStep: true } => "--unit-step is for --method iht",
            { Penalty: not null, Noise: not null } => "give --noise (a constraint) or --penalty (the Lasso), not both",
            { Json: true, Output: "-" } => "--format json needs standard output; name a file with -o",
            _ when new[] { request.Input, request.Matrix, request.Start }.Count(path => path == "-") > 1 =>
                "only one input can be standard input",
            _ => null,
        };
        if (conflict is not null)
            throw Failure.BadUsage(conflict);
        if (request is { IsIht: false, Sparsity: not null })
            Terminal.Warn("-k is ignored: l1 finds the number of coefficients itself");
        return request;
    }
}
