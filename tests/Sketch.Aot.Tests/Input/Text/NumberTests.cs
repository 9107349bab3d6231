using System.Globalization;
using System.Text;

namespace Sketch.Aot.Tests;

public class NumberTests
{
    [Theory]
    [InlineData("0", '.', 0)]
    [InlineData("+007", '.', 7)]
    [InlineData("12.0", '.', 12)]
    [InlineData("12.", '.', 12)]
    [InlineData("2.30E+02", '.', 230)]
    [InlineData("9007199254740993", '.', 9007199254740993)]
    [InlineData("-9223372036854775808", '.', long.MinValue)]
    [InlineData("9,223,372,036,854,775,807", '.', long.MaxValue)]
    [InlineData("00000000000000000000000012", '.', 12)]
    [InlineData("12,34,567", '.', 1234567)]
    [InlineData("1.234.567,00", ',', 1234567)]
    [InlineData("\u22121\u202F234", ',', -1234)]
    public void Integers_are_exact(string text, char mark, long value)
    {
        Number number = Parse(text, mark);
        Assert.Equal((NumberKind.Integer, value), (number.Kind, number.Integer));
    }

    [Theory]
    [InlineData("Decimal", "9223372036854775808", "18446744073709551617", "1e18", ".5", "1e-320")]
    [InlineData("Missing", "", "-", " ", "NA", "n/a", "NULL", "\\N")]
    [InlineData("NotFinite", "nan", "-Inf", "Infinity", "1e999", "1e99999999999")]
    [InlineData("Invalid", ".", "+", "1e", "1e+", "e5", "1,23", "0,123", "1234,567", "1,234 567", "1.2.3", "--1",
        "0x10", "1 ,")]
    public void Other_texts_have_their_kind(string kind, params string[] texts) =>
        Assert.All(texts, text => Assert.Equal(kind, Parse(text, '.').Kind.ToString()));

    [Fact]
    public void Decimals_round_as_the_base_library_rounds_them()
    {
        var random = new Random(1);
        string Digits(int most) => new(random.GetItems<char>("00123456789", random.Next(1, most)));
        for (int i = 0; i < 100_000; i++)
        {
            string text =
                $"{(i % 2 == 0 ? "-" : "")}{Digits(12)}.{Digits(14)}{(i % 3 == 0 ? $"e{random.Next(-340, 290)}" : "")}";
            double expected = double.Parse(text, CultureInfo.InvariantCulture);
            Assert.Equal(expected, Parse(text, '.').Value);
            Assert.Equal(expected, Parse(text.Replace('.', ','), ',').Value);
        }
    }

    [Fact]
    public unsafe void The_short_path_takes_digits_and_nothing_else()
    {
        byte* text = stackalloc byte[16];
        for (int length = 1; length <= 8; length++)
        {
            for (int change = 0; change < 8 * 256; change++)
            {
                "98765432"u8.CopyTo(new Span<byte>(text, 8));
                text[change / 256] = (byte)change;
                var cell = new Cell(text, length);
                bool digits = !cell.Span.ContainsAnyExceptInRange((byte)'0', (byte)'9');
                Assert.Equal(digits, NumberText.TryShortInteger(cell, out long value));
                Assert.True(!digits || value == long.Parse(cell.Span, CultureInfo.InvariantCulture));
            }
        }
    }

    [Fact]
    public unsafe void The_short_path_for_decimals_agrees_with_the_long_one()
    {
        var random = new Random(2);
        using var memory = new Guarded<byte>(20 + ByteSource.Slack);
        int taken = 0;
        for (int trial = 0; trial < 100_000; trial++)
        {
            Span<byte> text = memory.Span[(trial % 20)..];
            random.GetItems("01234567890123456789.,-"u8, text);
            byte mark = ".,"u8[trial / 20 % 2];
            fixed (byte* start = text)
            {
                var cell = new Cell(start, text.Length - ByteSource.Slack);
                if (!NumberText.TryShortDecimal(cell, mark, out double value))
                    continue;
                Number number = NumberText.Parse(cell.Span, mark);
                Assert.Equal((true, value), (number.IsNumber, number.Value));
                taken++;
            }
        }

        Assert.InRange(taken, 10_000, 90_000);
    }

    private static Number Parse(string text, char mark) => NumberText.Parse(Encoding.UTF8.GetBytes(text), (byte)mark);
}
