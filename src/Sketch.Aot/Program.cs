using System.CommandLine;

namespace Sketch.Aot;

internal static class Program
{
    private static int Main(string[] args)
    {
        var root = new RootCommand("Streaming sketches, sparse recovery and dimension reduction in fixed memory.");
        foreach (Command command in PlanningCommands.All().Concat(ProjectionCommands.All()).Concat(SensingCommands.All()))
            root.Add(command);
        return root.Parse(args).Invoke();
    }
}
