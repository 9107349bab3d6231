namespace Sketch.Tests;

public sealed class SketchRuntimeTests
{
    [Fact]
    public void The_version_is_that_of_the_package() =>
        Assert.Equal(typeof(SketchRuntime).Assembly.GetName().Version!.ToString(3), SketchRuntime.Version);

    // The runtime ignores a switch that it does not know, so the runner names the path that each one should leave.
    [Fact]
    [Trait("Suite", "Kernels")]
    public void The_kernels_run_on_the_intended_path() => Assert.Matches(
        $"^({Environment.GetEnvironmentVariable("SKETCH_EXPECTED_PATH") ?? "avx512|avx2|sse4.2|neon|scalar"})$",
        SketchRuntime.VectorPath);
}
