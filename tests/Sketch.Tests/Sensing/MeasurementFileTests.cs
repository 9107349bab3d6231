using Sketch.Sensing;
using static System.Buffers.Binary.BinaryPrimitives;
using static Sketch.Tests.Sensing.Signals;

namespace Sketch.Tests.Sensing;

public class MeasurementFileTests
{
    private static readonly SensingDesign Design = new()
    {
        Operator = OperatorKind.Sparse,
        Basis = BasisKind.Haar,
        Length = 24,
        Width = 6,
        Measurements = 5,
        NonZeros = 3,
        Seed = ulong.MaxValue - 1,
    };

    /// <summary>Each file holds 48 measurements, with seed 7, of a 10 by 10 signal with three spikes.</summary>
    [Theory]
    [Trait("Suite", "Kernels")]
    [InlineData("hadamard", OperatorKind.Hadamard, 0)]
    [InlineData("gaussian", OperatorKind.Gaussian, 0)]
    [InlineData("sparse", OperatorKind.Sparse, 8)]
    public void Files_of_the_first_release_still_open_and_recover(string name, OperatorKind kind, int nonZeros)
    {
        byte[] file = File.ReadAllBytes(
            Path.Combine(Checkout.Root, "tests/Sketch.Tests/Sensing/Golden", $"{name}.skm"));
        var design = new SensingDesign
        {
            Operator = kind,
            Length = 100,
            Width = 10,
            Measurements = 48,
            NonZeros = nonZeros,
            Seed = 7,
        };
        Assert.Equal(new MeasurementHeader(design, 8, 0), MeasurementFile.ReadHeader(file));
        double[] y = new double[48], truth = new double[100];
        (truth[3], truth[50], truth[99]) = (1.5, -2, 4);
        MeasurementFile.Read<double>(file, y);
        var a = SeededOperator<double>.Create(new byte[SeededOperator<double>.GetBytes(design)], design);
        Assert.InRange(Distance(truth, new Solver(Method.Iht, 3).Run<double, SeededOperator<double>>(a, y).X), 0, 1e-9);

        byte[] again = new byte[file.Length];
        MeasurementFile.Write<double>(design, y, again);
        Assert.Equal(file, again);
    }

    [Fact]
    public void A_file_reads_back_in_either_precision()
    {
        byte[] file = Saved();
        Assert.True(MeasurementFile.Recognizes(file));
        Assert.Equal(new MeasurementHeader(Design, 4, 255), MeasurementFile.ReadHeader(file));
        double[] wide = new double[5];
        MeasurementFile.Read<double>(file, wide);
        Assert.Equal([1, -2, 3.5, 0, 5], wide);
        Assert.Equal(Status.ShortBuffer, MeasurementFile.TryRead<float>(file, new float[4]));

        file = new byte[MeasurementFile.GetBytes<double>(Design)];
        MeasurementFile.Write<double>(Design, [1, 2, 3, 4, 1e300], file);
        Assert.Equal(Status.Overflow, MeasurementFile.TryRead<float>(file, new float[5]));
    }

    [Fact]
    public void What_could_not_be_read_is_not_written()
    {
        byte[] file = new byte[MeasurementFile.GetBytes<float>(Design)];
        float[] y = new float[5];
        Assert.Equal(Status.NotFinite, MeasurementFile.TryWrite<float>(Design, [1, 2, 3, 4, float.NaN], file));
        Assert.Equal(Status.BadShape, MeasurementFile.TryWrite<float>(Design, [1], file));
        Assert.Equal(Status.BadShape, MeasurementFile.TryWrite<float>(Design, y, file, white: 65536));
        Assert.Equal(Status.BadShape, MeasurementFile.TryWrite<float>(Design with { Width = 0 }, y, file, white: 255));
        Assert.Equal(Status.ShortBuffer, MeasurementFile.TryWrite<float>(Design, y, file.AsSpan(1)));
        Assert.Equal(new byte[file.Length], file);
    }

    [Fact]
    public void Every_cut_and_every_flipped_bit_is_caught()
    {
        byte[] file = Saved();
        for (int length = 0; length < file.Length; length++)
            Assert.Equal(Status.Truncated, MeasurementFile.TryReadHeader(file.AsSpan(0, length), out _));
        for (int bit = 0; bit < 8 * file.Length; bit++)
        {
            byte[] damaged = [.. file];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.Equal(Status.Corrupt, MeasurementFile.TryReadHeader(damaged, out _));
        }
    }

    [Fact]
    public void Absurd_headers_under_valid_checksums_are_refused_or_usable()
    {
        int[] words =
            [0, 1, 2, 3, 4, 5, 8, 12, 257, 65536, 1 << 28, (1 << 28) + 1, int.MaxValue, int.MinValue, -1, 0x7F800000];
        var random = new Random(1);
        var outcomes = new HashSet<Status>();
        for (int trial = 0; trial < 5000; trial++)
        {
            byte[] bytes = Saved();
            for (int edits = random.Next(1, 4); edits > 0; edits--)
                WriteInt32LittleEndian(bytes.AsSpan(24 + (4 * random.Next(15))), words[random.Next(16)]);
            Array.Resize(ref bytes, trial % 8 == 0 ? random.Next(Envelope.Overhead, 120) : bytes.Length);
            Envelope.Seal(bytes, FileContent.Measurements);
            using var file = new Guarded<byte>(bytes);
            Status status = MeasurementFile.TryReadHeader(file.Span, out MeasurementHeader header);
            outcomes.Add(status);
            if (status != Status.Ok || header.Design.Length > 1000)
                continue;

            SensingDesign design = header.Design;
            double[] y = new double[design.Measurements], x = new double[design.Length];
            MeasurementFile.Read<double>(file.Span, y);
            var sensor = SeededOperator<double>.Create(new byte[SeededOperator<double>.GetBytes(design)], design);
            byte[] block = new byte[Basis<double>.GetBytes(design.Basis, design.Length, design.Width)];
            Assert.Equal(Status.Ok, sensor.TryAdjoint(y, x));
            Basis<double>.Create(block, design.Basis, design.Length, design.Width).Analyze(x);
            Assert.True(double.IsFinite(Norm(x)));
        }
        Assert.Equal([Status.Ok, Status.Corrupt, Status.NewerVersion], outcomes.Order());
    }

    private static byte[] Saved()
    {
        byte[] file = new byte[MeasurementFile.GetBytes<float>(Design)];
        MeasurementFile.Write<float>(Design, [1, -2, 3.5f, 0, 5], file, white: 255);
        return file;
    }
}
