using System.CommandLine;

namespace Sketch.Aot;

internal static class StreamingCommands
{
    public static IEnumerable<Command> All() => [];
}
