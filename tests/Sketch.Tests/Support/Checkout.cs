namespace Sketch.Tests.Support;

/// <summary>Paths in and beside the checkout that the tests were built from.</summary>
internal static class Checkout
{
    public static string Root { get; } = FindRoot();

    /// <summary>A public data file. Skips the calling <c>[SkippableFact]</c> where the data is absent.</summary>
    public static string Data(string name)
    {
        string path = Path.GetFullPath(Path.Combine(Root, "..", "shared", "data", name));
        Skip.IfNot(Path.Exists(path), $"the public test data is missing: {name}");
        return path;
    }

    private static string FindRoot()
    {
        string? folder = AppContext.BaseDirectory;
        while (folder is not null && !File.Exists(Path.Combine(folder, "Sketch.slnx")))
            folder = Path.GetDirectoryName(folder);
        return folder ?? throw new DirectoryNotFoundException("The tests run from inside a checkout.");
    }
}
