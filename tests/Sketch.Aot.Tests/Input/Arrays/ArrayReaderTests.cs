using System.Runtime.InteropServices;
using System.Text;

namespace Sketch.Aot.Tests;

public class ArrayReaderTests
{
    private static readonly TextSettings Silent = new() { Warn = _ => { } };

    [Theory]
    [InlineData("1,2.5\n-3,4000\n", null)]
    [InlineData("\uFEFFa,b\r\n1,2.5\r\n\r\n-3,4e3", "a b")]
    [InlineData("# a b\n1.0e+00 2.5e+00\n# note\n-3.0e+00 4.0e+03\n", "a b")]
    [InlineData("# made by a script\n1 2.5\n-3 4000\n", null)]
    [InlineData("Readings of May\n\na;b\n1;2,5\n-3;4.000\n;\n", "a b")]
    [InlineData("a\tb\n(m)\t(s)\n1\t2.5\n-3\t4 000\n", "a b")]
    [InlineData("\"a\",\"b\",\n1,2.5,\n-3,\"4,000\",\n", "a b")]
    [InlineData("1, 2.5\n-3, 4000\n", null)]
    [InlineData("1 2,5\n-3 4000\n", null)]
    [InlineData(",a,b\nx,1,2.5\ny,-3,4000\n", "a b")]
    [InlineData(",0,1\n0,1,2.5\n1,-3,4000\n", "0 1")]
    [InlineData("\t0\t1\n7\t1\t2.5\n3\t-3\t4000\n", "0 1")]
    [InlineData("# data\n1 2.5\n-3 4000\n", null)]
    [InlineData("# made by me\n1 2.5\n-3 4000\n", null)]
    [InlineData("# made, by, me\n1,2.5\n#7,8\n-3,4000\n", null)]
    [InlineData("1,0 2,5\n-3,0 4000,0\n", null)]
    [InlineData("\uFEFFa,b\n1,2.5\n\uFEFFa,b\n-3,4000\n", "a b")]
    [InlineData("\uFEFF1,2.5\n\uFEFF-3,4000\n", null)]
    [InlineData(",a,b\n#ff0000,1,2.5\n# note,7,8\n#123456,-3,4000\n", "a b")]
    public void Every_way_to_write_a_table_gives_the_same_array(string text, string? names)
    {
        using ArrayReader reader = Open(Encoding.UTF8.GetBytes(text));
        using NativeBlock<float> values = reader.ReadAll<float>(out int rows);
        Assert.Equal([1, 2.5f, -3, 4000], values.Span.ToArray());
        Assert.Equal((2, 2), (rows, reader.Columns));
        Assert.Equal(names?.Split(' '), reader.ColumnNames);
    }

    [Fact]
    public void One_column_is_read_with_or_without_a_name()
    {
        Assert.Equal([1.5, 2], ReadAll("1.5\n2\n"u8.ToArray()));
        Assert.Equal([1.5, 2], ReadAll("air speed\n1.5\n\"2\"\n"u8.ToArray()));
        Assert.Equal([1.5, 2.5], ReadAll("y\n1,5\n2,5\n"u8.ToArray(), Silent with { DecimalMark = (byte)',' }));
        Assert.Equal([1.5, 2], ReadAll("# Exported: today\n# By: me\ny\n1.5\n2\n"u8.ToArray()));
        Assert.Equal([1.5, 2], ReadAll("y\n1.5\ny\n2\n"u8.ToArray()));
    }

    [Theory]
    [InlineData("y\n1\n\n3\n", "line 3 has no values")]
    [InlineData("a,b\n1,2\n,\n3,4\n", "line 3 has no values")]
    [InlineData("1,5\n2,25\n", "--decimal comma for one column")]
    [InlineData("# two words\n1,5\n2,25\n", "read as two integers")]
    [InlineData("Report\n\"\"\n1\n3\n", "line 2 has no values")]
    [InlineData("1.5x\n2\n3\n", "line 1 is read as the header")]
    [InlineData("?,?\n1,2\n3,4\n", "line 1 is read as the header")]
    [InlineData("0\n1.5\n2.0\n", "line 1 is read as data")]
    [InlineData("0,1\n1.5,2.5\n", "line 1 is read as data")]
    [InlineData("y\n1\n# note\n3\n\n\n", null)]
    [InlineData("a,b\n1,2\n\n3,4\n,\n", null)]
    [InlineData("0\n1.5\n2\n", null)]
    public void Only_a_table_with_a_second_reading_gets_a_warning(string text, string? message)
    {
        List<string> warnings = [];
        ReadAll(Encoding.UTF8.GetBytes(text), new TextSettings { Warn = warnings.Add });
        if (message is null)
            Assert.Empty(warnings);
        else
            Assert.Contains(message, Assert.Single(warnings));
    }

    [Theory]
    [InlineData("1,2\n3,NaN\n", "line 2, column 2: 'NaN' is not a finite number")]
    [InlineData("-inf,2\n3,4\n", "line 1, column 1: '-inf' is not a finite number")]
    [InlineData("a,b\n1,2\n\n3,\n", "line 4, column 2 (b): the value is missing")]
    [InlineData("1,2\n#N/A,4\n", "line 2, column 1: the value is missing")]
    [InlineData("1,x,3\n4,5,6\n", "line 1, column 2: 'x' is not a number")]
    [InlineData("1 x 3\n4 5 6\n", "line 1, column 2: 'x' is not a number")]
    [InlineData("1,2,3\n4,5\n6,7,8\n", "line 2 has 2 columns, but line 1 has 3")]
    [InlineData("1,2\n4,5,6\n7,8,9\n", "line 2 has 3 columns, but line 1 has 2")]
    [InlineData("1\n\n4,5,6\n7,8,9\n", "line 3 has 3 columns, but line 1 has 1")]
    [InlineData("a,b\n1,2\n3,4,5\n6,7\n", "line 3 has 3 columns, but the header has 2")]
    [InlineData("1,2,\n4,5,6\n", "line 2 has 3 columns")]
    [InlineData("y\n1,5\n2,5\n", "--decimal comma")]
    [InlineData("1,5\n0,05\n", "line 2: '0,05' is ambiguous; pass --decimal comma")]
    [InlineData("y\n1\n\"\"\n3\n", "line 3, column 1 (y): the value is missing")]
    [InlineData("#DIV/0!\n2\n3\n", "line 1, column 1: '#DIV/0!' is not a finite number")]
    [InlineData("y\n(4.5)\n2\n3\n", "line 2, column 1 (y): '(4.5)' is not a number")]
    [InlineData("tag,n\n#a,1\n7,2\n", "line 2, column 1 (tag): '#a' is not a number")]
    [InlineData("0,1,y\n1.5,2.5,1\n", "--header")]
    [InlineData("id,n\n#1,2\n", "empty")]
    [InlineData("1;1.234\n", "--decimal")]
    [InlineData("a,b\n", "empty")]
    [InlineData("", "empty")]
    [InlineData("[1, 2]\n[3, 4]\n", "JSON")]
    public void A_bad_table_is_refused_with_the_place(string text, string message) =>
        Assert.Contains(message, Assert.Throws<Failure>(() => ReadAll(Encoding.UTF8.GetBytes(text))).Message);

    [Fact]
    public void Columns_that_are_not_chosen_may_hold_anything()
    {
        using ArrayReader reader = Open("id,a,Unit Price,c\nx y,1,2,3\nz,4,5,6\n"u8.ToArray());
        reader.Select("c,2-3");
        Assert.Equal(["c", "a", "Unit Price"], reader.ColumnNames!);
        Assert.Equal(2, reader.FindColumn("unit_price"));
        using NativeBlock<double> values = reader.ReadAll<double>(out _);
        Assert.Equal([3, 1, 2, 6, 4, 5], values.Span.ToArray());
    }

    [Fact]
    public void A_row_may_be_longer_than_the_buffer()
    {
        double[] row = [.. Enumerable.Range(0, 400_000).Select(i => i + 0.25)];
        byte[] line = Encoding.ASCII.GetBytes(string.Join(',', row) + "\n");
        Assert.Equal([.. row, .. row], ReadAll([.. line, .. line]));
    }

    [Theory]
    [InlineData("|u1", "01FF", 1, 255)]
    [InlineData("|i1", "01FF", 1, -1)]
    [InlineData("|b1", "0100", 1, 0)]
    [InlineData("<i2", "0100FEFF", 1, -2)]
    [InlineData(">u2", "0100FFFF", 256, 65535)]
    [InlineData(">i4", "00000100FFFFFFFD", 256, -3)]
    [InlineData("<u8", "01000000000000000000000000000080", 1, 9223372036854775808.0)]
    [InlineData("<f2", "003C00C1", 1, -2.5)]
    [InlineData(">f4", "3F800000C0200000", 1, -2.5)]
    [InlineData(">f8", "3FF0000000000000C004000000000000", 1, -2.5)]
    public void Each_type_is_converted(string type, string hex, double first, double second) =>
        Assert.Equal([first, second], ReadAll(Npy(type, false, "(2,)", Convert.FromHexString(hex))));

    [Fact]
    public void Fortran_order_gives_rows_from_a_file_and_from_a_pipe()
    {
        // More rows than one panel holds. Each value is its own index in C order.
        const int Rows = 200_000;
        var stored = new int[Rows * 6];
        for (int i = 0; i < stored.Length; i++)
            stored[(i / 6) + (Rows * ((i % 6 / 3) + (2 * (i % 3))))] = i;
        byte[] bytes = Npy("<i4", true, $"({Rows}, 2, 3)", MemoryMarshal.AsBytes(stored.AsSpan()), version: 3);
        double[] expected = [.. Enumerable.Range(0, stored.Length).Select(i => (double)i)];
        Assert.True(expected.AsSpan().SequenceEqual(ReadAll(bytes)));

        string path = Path.GetTempFileName();
        File.WriteAllBytes(path, bytes);
        using ArrayReader reader = ArrayReader.Open(path, Silent);
        File.Delete(path);
        using NativeBlock<double> values = reader.ReadAll<double>(out _);
        Assert.True(values.Span.SequenceEqual(expected));
    }

    [Theory]
    [InlineData("<c8", "(1,)", "complex")]
    [InlineData("|O", "(1,)", "Python objects")]
    [InlineData("<f8", "(0, 3)", "empty")]
    [InlineData("<f8", "(-1,)", "'shape'")]
    [InlineData("<f8", "(2, 4000000000, 4000000000)", "too large")]
    [InlineData("<f8", "(3,)", "cut off")]
    [InlineData("<f4", "(3,)", "more data follows")]
    public void A_bad_npy_file_is_refused(string type, string shape, string message) =>
        Assert.Contains(message, Assert.Throws<Failure>(() => ReadAll(Npy(type, false, shape, new byte[16]))).Message);

    [Theory]
    [InlineData(0, double.NaN, "row 1, column 1 (counting from 1): the value is NaN")]
    [InlineData(47, double.NegativeInfinity, "row 5, column 8 (counting from 1): the value is infinite")]
    [InlineData(69, double.NaN, "row 7, column 10")]
    public void A_value_that_is_not_finite_is_placed(int index, double value, string message)
    {
        var values = new double[70];
        values[index] = value;
        byte[] bytes = Npy("<f8", false, "(7, 10)", MemoryMarshal.AsBytes(values.AsSpan()));
        Assert.Contains(message, Assert.Throws<Failure>(() => ReadAll(bytes)).Message);
    }

    [Fact]
    public void An_npy_file_cut_or_changed_anywhere_never_crashes()
    {
        var random = new Random(1);
        foreach (bool fortran in new[] { false, true })
        {
            byte[] whole = Npy("<i2", fortran, "(3, 2)", new byte[12]);
            for (int length = 1; length < whole.Length; length++)
                Assert.Throws<Failure>(() => ReadAll(whole[..length]));
            for (int trial = 0; trial < 1500; trial++)
            {
                byte[] bytes = [.. whole];
                for (int changes = random.Next(1, 4); changes > 0; changes--)
                    bytes[random.Next(6, bytes.Length)] = "0199,()'\" :<>f\0\x7F"u8[random.Next(16)];
                Exception? error = Record.Exception(() => ReadAll(bytes));
                Assert.True(error is null or Failure, $"{Encoding.Latin1.GetString(bytes)}: {error}");
            }
        }
    }

    internal static double[] ReadAll(byte[] bytes, TextSettings? settings = null)
    {
        using ArrayReader reader = ArrayReader.Open(MemoryFeed.Open(bytes, 70_001), settings ?? Silent);
        using NativeBlock<double> values = reader.ReadAll<double>(out _);
        return values.Span.ToArray();
    }

    private static ArrayReader Open(byte[] bytes) => ArrayReader.Open(MemoryFeed.Open(bytes), Silent);

    private static byte[] Npy(string type, bool fortran, string shape, ReadOnlySpan<byte> data, byte version = 1)
    {
        byte[] text =
            Encoding.ASCII.GetBytes($"{{'descr': '{type}', 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
        return [.. NpyHeader.Magic, version, 0, (byte)text.Length, .. new byte[version == 1 ? 1 : 3], .. text, .. data];
    }
}
