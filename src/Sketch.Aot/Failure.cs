namespace Sketch.Aot;

/// <summary>Ends the run with one line on standard error: the file, the place, the cause and the remedy.</summary>
internal sealed class Failure : Exception
{
    private Failure(int exitCode, string message) : base(message) => ExitCode = exitCode;

    public int ExitCode { get; }

    /// <summary>Bad data or a failed solve: exit code 1.</summary>
    public static Failure BadData(string message) => new(1, message);

    /// <summary>Bad usage: exit code 2.</summary>
    public static Failure BadUsage(string message) => new(2, message);
}
