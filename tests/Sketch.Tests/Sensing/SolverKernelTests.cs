using Sketch.Sensing;
using static Sketch.Tests.Sensing.Signals;

namespace Sketch.Tests.Sensing;

[Trait("Suite", "Kernels")]
public class SolverKernelTests
{
    [Fact]
    public void Selection_matches_a_stable_sort_among_ties_and_zeros()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 1000; trial++)
        {
            int range = 1 << random.Next(8), wanted = random.Next(1, 40);
            float[] values =
                [.. Enumerable.Range(0, random.Next(1, 200)).Select(_ => (float)random.Next(-range, range))];
            if (trial % 5 == 0)
                values = [.. values.OrderBy(Math.Abs)];
            int[] indices = new int[wanted];
            int count = Selection<float>.Largest(values, indices, new float[2 * wanted]);
            IEnumerable<int> nonZero = Enumerable.Range(0, values.Length).Where(i => values[i] != 0);
            Assert.Equal(nonZero.OrderByDescending(i => Math.Abs(values[i])).Take(wanted).Order(), indices[..count]);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(37)]
    [InlineData(4096 + 13)]
    public void Shrinking_and_probing_match_plain_loops(int length)
    {
        const double Step = 0.7;
        static double[] Shrunk(double[] v) => [.. v.Select(value => value - Math.Clamp(value, -Step, Step))];
        var random = new Random(length);
        double[] centre = Normal(random, length), z = Normal(random, length), u = Normal(random, length);
        double[] before = Shrunk(Combine(centre, Step, z)), after = Shrunk(Combine(Combine(centre, Step, z), 0.3, u));
        using Guarded<double> point = new(length), x = new(length);

        (double norm, double moved) = Kernels<double>.Shrink(centre, z, Step, point.Span, x.Span);
        Assert.InRange(Distance(before, x.Span.ToArray()), 0, 1e-12);
        Assert.Equal(before.Sum(Math.Abs), norm, 1e-9);
        Assert.Equal(Distance(before, centre), moved, 1e-9);
        Assert.Equal(before.Count(value => value != 0), Kernels<double>.NonZeros(x.Span));
        Assert.Equal(before.Max(Math.Abs), Kernels<double>.Largest(x.Span), 1e-12);

        (double change, double active) = Kernels<double>.Probe(point.Span, u, 0.3, Step);
        Assert.Equal(Dot(Combine(after, -1, before), u), change, 1e-9);
        Assert.Equal(u.Where((_, i) => after[i] != 0).Sum(value => value * value), active, 1e-9);
    }
}
