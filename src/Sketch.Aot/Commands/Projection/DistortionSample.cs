using System.Numerics;
using Sketch.Projection;

namespace Sketch.Aot;

/// <summary>Relative errors of the distances between some pairs of rows.</summary>
internal readonly record struct Distortion(int Pairs, double Median, double Worst);

/// <summary>A uniform sample of rows before and after a map, kept in a few MiB however many pass by.</summary>
internal sealed unsafe class DistortionSample<T> : IDisposable where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>46 rows make 1,035 pairs.</summary>
    private const int MostRows = 46, MostBytes = 4 << 20;

    private readonly NativeBlock<T> before, after;
    private readonly int inputs, outputs, capacity;
    private readonly bool l1;
    private readonly Random random = new(1);

    public DistortionSample(int inputs, int outputs, bool l1)
    {
        (this.inputs, this.outputs, this.l1) = (inputs, outputs, l1);
        capacity = (int)Math.Clamp(MostBytes / (((long)inputs + outputs) * sizeof(T)), 3, MostRows);
        before = new NativeBlock<T>((long)capacity * inputs, "the sample of rows");
        after = new NativeBlock<T>((long)capacity * outputs, "the sample of rows");
    }

    public long Rows { get; private set; }

    public void Add(ReadOnlySpan<T> from, ReadOnlySpan<T> to)
    {
        for (; !from.IsEmpty; from = from[inputs..], to = to[outputs..], Rows++)
        {
            long slot = Rows < capacity ? Rows : random.NextInt64(Rows + 1);
            if (slot >= capacity)
                continue;
            from[..inputs].CopyTo(Before((int)slot));
            to[..outputs].CopyTo(After((int)slot));
        }
    }

    /// <summary>Over all pairs of sampled rows that differ; null if none do. A lone row is paired with zero.</summary>
    public Distortion? Measure()
    {
        ScaleToUnit();
        var errors = new List<double>();
        for (int i = 1; i < Math.Clamp(Rows, 2, capacity); i++)
        {
            for (int j = 0; j < i; j++)
            {
                double truth = Distance(Before(i), Before(j));
                if (truth == 0)
                    continue;
                double seen = l1 ? L1Estimator.Distance<T>(After(i), After(j)).Estimate : Distance(After(i), After(j));
                errors.Add(Math.Abs((seen / truth) - 1));
            }
        }
        errors.Sort();
        return errors.Count == 0 ? null : new Distortion(errors.Count, errors[errors.Count / 2], errors[^1]);
    }

    public void Dispose()
    {
        before.Dispose();
        after.Dispose();
    }

    private Span<T> Before(int slot) => before.Span.Slice(slot * inputs, inputs);

    private Span<T> After(int slot) => after.Span.Slice(slot * outputs, outputs);

    /// <summary>Scales by a power of two, so that the squares of huge or tiny values stay in range.</summary>
    private void ScaleToUnit()
    {
        int kept = (int)Math.Min(Rows, capacity);
        T largest = T.Zero;
        foreach (T value in before.Span[..(kept * inputs)])
            largest = T.MaxNative(largest, T.Abs(value));
        int shift = largest == T.Zero ? 0 : -T.ILogB(largest);
        T half = T.ScaleB(T.One, shift / 2), rest = T.ScaleB(T.One, shift - (shift / 2));
        foreach (ref T value in before.Span[..(kept * inputs)])
            value = value * half * rest;
        foreach (ref T value in after.Span[..(kept * outputs)])
            value = value * half * rest;
    }

    private double Distance(ReadOnlySpan<T> a, ReadOnlySpan<T> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            double gap = double.CreateTruncating(a[i]) - double.CreateTruncating(b[i]);
            sum += l1 ? Math.Abs(gap) : gap * gap;
        }
        return sum;
    }
}
