using BenchmarkDotNet.Attributes;
using BitFaster.Caching.Lfu;
using static Sketch.Benchmarks.Workload;

namespace Sketch.Benchmarks;

/// <summary>The time and allocation of one key's estimate.</summary>
public class Queries
{
    private readonly ulong[] _keys = Zipf();
    private readonly long[] _plain = new long[Counters], _estimates = new long[Keys];
    private readonly CmSketch<ulong> _peer = Peer();
    private readonly ManagedSketch _countMin = Table(SketchKind.CountMin), _countSketch = Table(SketchKind.CountSketch);

    [GlobalSetup]
    public void Fill()
    {
        PlainC.Update(_plain, Bits, _keys, Keys);
        Array.ForEach(_keys, _peer.Increment);
        _countMin.View.Update(_keys);
        _countSketch.View.Update(_keys);
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Keys)]
    public void PlainLoopInC() => PlainC.Query(_plain, Bits, _keys, Keys, _estimates);

    [Benchmark(OperationsPerInvoke = Keys)]
    public void BitFasterOneKey()
    {
        for (int i = 0; i < Keys; i++)
            _estimates[i] = _peer.EstimateFrequency(_keys[i]);
    }

    [Benchmark(OperationsPerInvoke = Keys)]
    public void CountMinBatch() => _countMin.View.Estimate<long>(_keys, _estimates);

    [Benchmark(OperationsPerInvoke = Keys)]
    public void CountMinOneKey()
    {
        for (int i = 0; i < Keys; i++)
            _estimates[i] = _countMin.Estimate(_keys[i]);
    }

    [Benchmark(OperationsPerInvoke = Keys)]
    public void CountSketchBatch() => _countSketch.View.Estimate<long>(_keys, _estimates);
}
