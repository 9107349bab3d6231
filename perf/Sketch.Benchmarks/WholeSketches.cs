using BenchmarkDotNet.Attributes;
using static Sketch.Benchmarks.Workload;

namespace Sketch.Benchmarks;

/// <summary>The time and allocation of a merge, and of a list of the 100 heaviest keys.</summary>
public class WholeSketches
{
    private readonly long[] _plain = new long[Counters], _plainOther = new long[Counters];
    private readonly Item<long>[] _items = new Item<long>[100];
    private readonly ManagedSketch _sum = Table(SketchKind.CountMin), _other = Table(SketchKind.CountMin);
    private readonly ManagedSketch _frequent = new(SketchKind.Frequent, 64 << 10);
    private readonly ManagedSketch _tracked = new(SketchKind.Tracked, 64 << 10);
    private readonly ManagedSketch _invertible = new(SketchKind.Invertible, 1 << 20);

    [GlobalSetup]
    public void Fill()
    {
        ulong[] keys = Zipf();
        foreach (ManagedSketch sketch in new[] { _other, _frequent, _tracked, _invertible })
            sketch.View.Update(keys);
    }

    [Benchmark(Baseline = true)]
    public void PlainAddInC() => PlainC.Add(_plain, _plainOther, Counters);

    [Benchmark]
    public void CountMinMerge() => _sum.Merge(_other);

    [Benchmark]
    public int FrequentTop() => _frequent.Top<long>(_items).Found;

    [Benchmark]
    public int TrackedTop() => _tracked.Top<long>(_items).Found;

    [Benchmark]
    public int InvertibleTop() => _invertible.Top<long>(_items).Found;
}
