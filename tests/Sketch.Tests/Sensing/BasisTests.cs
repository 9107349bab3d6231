using System.Numerics;
using Sketch.Sensing;
using static Sketch.Tests.Sensing.Signals;

namespace Sketch.Tests.Sensing;

[Trait("Suite", "Kernels")]
public class BasisTests
{
    /// <summary>Heights and widths that reach every radix, the chirp, and every way of filling the lanes.</summary>
    private static IEnumerable<(int Height, int Width)> Shapes =>
    [
        .. Enumerable.Range(1, 70).Select(length => (1, length)), (1, 256), (1, 360), (1, 521), (1, 961), (9, 1),
        (2, 2), (3, 5), (7, 37), (37, 6), (16, 16), (32, 64), (33, 41), (45, 70),
    ];

    [Fact]
    public void The_dct_is_the_sum_of_cosines_at_every_size()
    {
        var random = new Random(1);
        foreach ((int height, int width) in Shapes)
        {
            double[] x = Normal(random, height * width);
            double[] expected = Transposed(Cosines(Transposed(Cosines(x, width), width), height), height);
            Assert.InRange(Distance(expected, Transform<double>(BasisKind.Dct, x, width)), 0, 1e-12 * Norm(x));
            Assert.InRange(Distance(expected, Transform<float>(BasisKind.Dct, x, width)), 0, 2e-6 * Norm(x));
        }
    }

    [Theory]
    [InlineData(BasisKind.Identity)]
    [InlineData(BasisKind.Dct)]
    [InlineData(BasisKind.Haar)]
    public void Synthesis_is_both_the_inverse_and_the_adjoint_of_analysis(BasisKind kind)
    {
        var random = new Random(2);
        foreach ((int height, int width) in Shapes)
        {
            double[] x = Normal(random, height * width), c = Normal(random, height * width);
            double[] analyzed = Transform<double>(kind, x, width);
            Assert.InRange(Distance(x, Transform<double>(kind, analyzed, width, back: true)), 0, 1e-12 * Norm(x));
            Assert.InRange(Distance(x, Transform<float>(kind, analyzed, width, back: true)), 0, 2e-6 * Norm(x));
            Assert.Equal(Dot(analyzed, c), Dot(x, Transform<double>(kind, c, width, back: true)), 1e-10);
        }
    }

    [Theory]
    [InlineData(BasisKind.Dct)]
    [InlineData(BasisKind.Haar)]
    public void A_constant_has_one_coefficient_at_every_size(BasisKind kind)
    {
        foreach ((int height, int width) in Shapes)
        {
            double[] coefficients = Transform<double>(kind, [.. Enumerable.Repeat(1.0, height * width)], width);
            Assert.Equal(Math.Sqrt(height * width), coefficients[0], 1e-11);
            Assert.InRange(Norm(coefficients[1..]), 0, 1e-11);
        }
    }

    [Fact]
    public void Haar_coefficients_run_from_coarse_to_fine()
    {
        double half = Math.Sqrt(0.5);
        double[] x = [1.5, 2.5, 4, 8];
        Assert.InRange(Distance([8, -4, -half, -4 * half], Transform<double>(BasisKind.Haar, x, 0)), 0, 1e-14);
        Assert.InRange(Distance([8, -2.5, -4, 1.5], Transform<double>(BasisKind.Haar, x, 2)), 0, 1e-14);
    }

    [Fact]
    public void Bad_shapes_and_short_blocks_are_refused()
    {
        Assert.Equal(Status.BadShape, Basis<float>.TryGetBytes(BasisKind.Dct, 0, 0, out _));
        Assert.Equal(Status.BadShape, Basis<float>.TryGetBytes(BasisKind.Dct, 10, 3, out _));
        Assert.Equal(Status.BadShape, Basis<float>.TryGetBytes((BasisKind)3, 8, 0, out _));
        Assert.Equal(Status.BadShape, Basis<double>.TryGetBytes(BasisKind.Dct, SensingDesign.MaxLength - 57, 0, out _));
        Assert.Equal(Status.Unsupported, Basis<Half>.TryGetBytes(BasisKind.Dct, 8, 0, out _));
        byte[] block = new byte[Basis<float>.GetBytes(BasisKind.Dct, 8)];
        Assert.Equal(Status.ShortBuffer, Basis<float>.TryCreate(block.AsSpan(1), BasisKind.Dct, 8, 0, out _));
        Assert.Equal(Status.BadShape, Basis<float>.Create(block, BasisKind.Dct, 8, 0).TryAnalyze(new float[9]));
    }

    private static double[] Transform<T>(BasisKind kind, double[] x, int width, bool back = false)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var block = new Guarded<byte>(Basis<T>.GetBytes(kind, x.Length, width));
        using var values = new Guarded<T>(As<T>(x));
        block.Span.Fill(0xFF);
        var basis = Basis<T>.Create(block.Span, kind, x.Length, width);
        Assert.Equal(Status.Ok, back ? basis.TrySynthesize(values.Span) : basis.TryAnalyze(values.Span));
        return Wide(values.Span.ToArray());
    }

    private static double[] Cosines(double[] x, int width) => [.. x.Chunk(width).SelectMany(row => row.Select(
        (_, k) => Math.Sqrt((k == 0 ? 1.0 : 2.0) / width)
            * row.Select((value, t) => value * Math.Cos(Math.PI * k * (t + 0.5) / width)).Sum()))];

    private static double[] Transposed(double[] x, int width) =>
        [.. Enumerable.Range(0, width).SelectMany(column => x.Chunk(width).Select(row => row[column]))];
}
