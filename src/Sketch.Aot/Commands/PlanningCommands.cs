using System.CommandLine;

namespace Sketch.Aot;

internal static class PlanningCommands
{
    public static IEnumerable<Command> All() => [];
}
