using System.Numerics;

namespace Sketch.Tests.Projection;

/// <summary>Seeded test data and plain reference arithmetic.</summary>
internal static class Numbers
{
    public static T[] Normal<T>(int count, int seed) where T : INumber<T>
    {
        var random = new Random(seed);
        var values = new T[count];
        for (int i = 0; i < count; i++)
        {
            double radius = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()));
            values[i] = T.CreateChecked(radius * Math.Cos(Math.Tau * random.NextDouble()));
        }
        return values;
    }

    public static double Dot<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y) where T : INumber<T>
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
            sum += double.CreateChecked(x[i]) * double.CreateChecked(y[i]);
        return sum;
    }

    public static void AssertClose<T>(ReadOnlySpan<double> wanted, ReadOnlySpan<T> got, double tolerance)
        where T : INumber<T>
    {
        Assert.Equal(wanted.Length, got.Length);
        for (int i = 0; i < wanted.Length; i++)
            Assert.Equal(wanted[i], double.CreateChecked(got[i]), tolerance);
    }
}
