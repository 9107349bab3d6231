namespace Sketch.Tests.Support;

internal static class Allocation
{
    /// <summary>
    /// Runs <paramref name="work"/> once to compile it, then asserts that a second run allocates nothing.
    /// </summary>
    public static void AssertNone(Action work)
    {
        work();
        long before = GC.GetAllocatedBytesForCurrentThread();
        work();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }
}
