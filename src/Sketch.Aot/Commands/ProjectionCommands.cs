using System.CommandLine;

namespace Sketch.Aot;

internal static class ProjectionCommands
{
    public static IEnumerable<Command> All() => [];
}
