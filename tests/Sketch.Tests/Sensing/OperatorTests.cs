using System.Numerics;
using Sketch.Sensing;
using static Sketch.Tests.Sensing.Signals;

namespace Sketch.Tests.Sensing;

[Trait("Suite", "Kernels")]
public class OperatorTests
{
    public static TheoryData<OperatorKind> Kinds => [.. Enum.GetValues<OperatorKind>()];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Every_seeded_operator_has_its_adjoint_in_every_basis(OperatorKind kind)
    {
        (int Rows, int Length, int Width)[] shapes =
            [(1, 1, 0), (2, 3, 0), (20, 64, 8), (65, 65, 5), (31, 127, 0), (50, 1110, 37)];
        foreach (BasisKind basis in Enum.GetValues<BasisKind>())
        {
            foreach ((int rows, int length, int width) in shapes)
            {
                var design = new SensingDesign
                {
                    Operator = kind,
                    Basis = basis,
                    Measurements = rows,
                    Length = length,
                    Width = width,
                };
                CheckSeeded<double>(design, stored: false, 1e-13);
                CheckSeeded<float>(design, stored: false, 1e-5);
                CheckSeeded<double>(design, stored: true, 1e-13);
            }
        }
    }

    [Fact]
    public void The_dense_operator_matches_plain_loops()
    {
        var random = new Random(1);
        var plain = PlainMatrix.Gaussian(random, 23, 77);
        var a = new DenseOperator<double>(plain.Entries, 23, 77);
        double[] x = Normal(random, 77), y = new double[23];
        Assert.Equal(Status.Ok, a.TryForward(x, y));
        Assert.InRange(Distance(plain.Times(x), y), 0, 1e-13);
        CheckAdjoint<double, DenseOperator<double>>(a, 1e-13);
        CheckAdjoint<float, DenseOperator<float>>(new(As<float>(plain.Entries), 23, 77), 1e-5);
        Assert.Equal(Status.BadShape, new DenseOperator<double>(plain.Entries.AsSpan(1), 23, 77).TryForward(x, y));
        Assert.Equal(Status.BadShape, a.TryAdjoint(x, y));
    }

    [Theory]
    [InlineData(64)]
    [InlineData(65)]
    [InlineData(96)]
    [InlineData(127)]
    public void Hadamard_rows_are_orthogonal_and_spread_at_any_length(int length)
    {
        const int Rows = 40;
        double[][] rows = [.. Matrix(new SensingDesign { Length = length, Measurements = Rows }).Chunk(length)];
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Rows; j++)
                Assert.Equal(i == j ? (double)length / Rows : 0, Dot(rows[i], rows[j]), 1e-12);
            Assert.InRange(rows[i].Max(Math.Abs), 0, 5 / Math.Sqrt(Rows));
        }
    }

    [Fact]
    public void Sparse_columns_have_unit_length_and_the_stated_entries()
    {
        double[] entries =
            Matrix(new() { Operator = OperatorKind.Sparse, Length = 50, Measurements = 21, NonZeros = 4 });
        for (int column = 0; column < 50; column++)
        {
            IEnumerable<double> magnitudes = entries.Chunk(50).Select(row => Math.Abs(row[column]));
            Assert.Equal([0.5, 0.5, 0.5, 0.5], magnitudes.Where(value => value != 0));
        }
    }

    [Fact]
    public void A_stored_gaussian_matrix_is_the_one_that_is_drawn()
    {
        var design = new SensingDesign { Operator = OperatorKind.Gaussian, Length = 1100, Measurements = 9, Seed = 5 };
        double[] drawn = Matrix(design);
        Assert.Equal(drawn, Matrix(design, stored: true));
        Assert.NotEqual(drawn, Matrix(design with { Seed = 6 }));

        // The mean of 9,900 squares has a standard deviation of 1.4%.
        Assert.Equal(1, Dot(drawn, drawn) / 1100, 0.06);
    }

    [Fact]
    public void Bad_designs_and_signals_are_refused()
    {
        var good = new SensingDesign { Length = 12, Measurements = 6 };
        SensingDesign[] bad =
        [
            default, good with { Measurements = 13 }, good with { Length = -12 }, good with { Width = 5 },
            good with { Width = -4 }, good with { NonZeros = 2 }, good with { Operator = (OperatorKind)3 },
            good with { Operator = OperatorKind.Sparse, NonZeros = 7 }, good with { Length = int.MaxValue },
        ];
        Assert.All(bad, design =>
            Assert.Equal(Status.BadShape, SeededOperator<float>.TryGetBytes(design, false, out _)));

        byte[] block = new byte[SeededOperator<float>.GetBytes(good)];
        Assert.Equal(Status.ShortBuffer, SeededOperator<float>.TryCreate(block.AsSpan(1), good, false, out _));
        var a = SeededOperator<float>.Create(block, good);
        Assert.Equal(Status.BadShape, a.TryMeasure(new float[11], new float[6]));
        Assert.Equal(Status.NotFinite, a.TryMeasure([.. new float[11], float.NaN], new float[6]));
        Assert.Equal(Status.BadShape, default(SeededOperator<float>).TryMeasure([], []));
    }

    private static double[] Matrix(SensingDesign design, bool stored = false)
    {
        var a =
            SeededOperator<double>.Create(new byte[SeededOperator<double>.GetBytes(design, stored)], design, stored);
        double[] entries = new double[a.Rows * a.Columns];
        for (int row = 0; row < a.Rows; row++)
        {
            double[] unit = new double[a.Rows];
            unit[row] = 1;
            Assert.Equal(Status.Ok, a.TryAdjoint(unit, entries.AsSpan(row * a.Columns, a.Columns)));
        }
        return entries;
    }

    private static void CheckSeeded<T>(SensingDesign design, bool stored, double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        using var block = new Guarded<byte>(SeededOperator<T>.GetBytes(design, stored));
        byte[] basisBlock = new byte[Basis<T>.GetBytes(design.Basis, design.Length, design.Width)];
        var basis = Basis<T>.Create(basisBlock, design.Basis, design.Length, design.Width);
        CheckAdjoint<T, BasisOperator<T, SeededOperator<T>>>(
            new(SeededOperator<T>.Create(block.Span, design, stored), basis, new T[design.Length]), tolerance);
    }

    private static void CheckAdjoint<T, TOperator>(TOperator a, double tolerance)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TOperator : ILinearOperator<T>, allows ref struct
    {
        var random = new Random(a.Columns);
        double[] x = Normal(random, a.Columns), y = Normal(random, a.Rows);
        T[] forward = [.. Enumerable.Repeat(T.NaN, a.Rows)], back = [.. Enumerable.Repeat(T.NaN, a.Columns)];
        Assert.Equal(Status.Ok, a.TryForward(As<T>(x), forward));
        Assert.Equal(Status.Ok, a.TryAdjoint(As<T>(y), back));
        if (a.Rows >= 20)
            Assert.InRange(Norm(Wide(forward)), 0.3 * Norm(x), 2 * Norm(x));
        Assert.Equal(Dot(Wide(forward), y), Dot(x, Wide(back)), tolerance * Norm(x) * Norm(y));
    }
}
