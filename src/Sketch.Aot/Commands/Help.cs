using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Sketch.Aot;

/// <summary><c>--help</c> with examples, and <c>--version</c> with the vector path.</summary>
internal static class Help
{
    private static readonly Dictionary<Command, string[]> Examples = [];

    /// <summary>Adds whole command lines to the end of the command's help.</summary>
    public static T WithExamples<T>(this T command, params string[] examples) where T : Command
    {
        Examples[command] = examples;
        return command;
    }

    public static void Install(RootCommand root)
    {
        root.Directives.Clear();
        root.WithExamples(
            "sketch top traffic.pcap",
            "sketch top access.log --key 1 --weight 10",
            "sketch diff monday.pcap tuesday.pcap");
        HelpOption help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);
        root.Options.OfType<VersionOption>().Single().Action = new Version();
    }

    private sealed class HelpWithExamples(HelpAction standard) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            standard.MaxWidth = Math.Max(60, Terminal.Size(Terminal.OutDescriptor)?.Columns ?? 120);
            int exitCode = standard.Invoke(parseResult);
            if (Examples.TryGetValue(parseResult.CommandResult.Command, out string[]? examples))
            {
                Terminal.Out.WriteLine("Examples:");
                foreach (string example in examples)
                    Terminal.Out.WriteLine($"  {example}");
            }

            return exitCode;
        }
    }

    private sealed class Version : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            Terminal.Out.WriteLine($"sketch {SketchRuntime.Version} ({SketchRuntime.VectorPath})");
            return 0;
        }
    }
}
