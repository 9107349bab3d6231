using System.CommandLine;
using System.CommandLine.Invocation;

namespace Sketch.Aot;

internal static class Program
{
    private static int Main(string[] args)
    {
        PageMap.ShareOneArena();
        Console.SetOut(Terminal.Out);
        Console.SetError(Terminal.Error);
        try
        {
            int exitCode = Run(args);
            Terminal.Out.Flush();
            return exitCode;
        }
        catch (OutputClosedException)
        {
            return 0;
        }
        catch (Failure failure)
        {
            return Fail(failure.ExitCode, failure.Message);
        }
        catch (Exception error) when (error is SketchException or IOException or UnauthorizedAccessException)
        {
            return Fail(1, error.Message);
        }
        catch (OutOfMemoryException)
        {
            return Fail(1, "out of memory; ask for a smaller result or raise the process's memory limit");
        }
    }

    private static int Run(string[] args)
    {
        var root = new RootCommand("Streaming sketches, sparse recovery and dimension reduction in fixed memory.");
        IEnumerable<Command>[] groups =
            [StreamingCommands.All(), PlanningCommands.All(), ProjectionCommands.All(), SensingCommands.All()];
        foreach (Command command in groups.SelectMany(group => group))
            root.Add(command);
        Help.Install(root);

        // Without response files, a key or a file name may start with '@'.
        ParseResult parsed = root.Parse(
            args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is ParseErrorAction)
            throw Failure.BadUsage(Usage.Explain(parsed));
        Usage.RejectUnknownOptions(parsed);

        int exitCode = parsed.Invoke(new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
            Output = Terminal.Out,
            Error = Terminal.Error,
        });
        return args.Length == 0 ? 2 : exitCode;
    }

    private static int Fail(int exitCode, string message)
    {
        try
        {
            Terminal.Out.Flush();
        }
        catch (Exception error) when (error is OutputClosedException or Failure)
        {
            // The first error is the one to report.
        }

        Terminal.Note(message);
        return exitCode;
    }
}
