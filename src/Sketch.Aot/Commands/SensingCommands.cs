using System.CommandLine;

namespace Sketch.Aot;

internal static class SensingCommands
{
    public static IEnumerable<Command> All() => [new MeasureCommand().Build(), new RecoverCommand().Build()];
}
