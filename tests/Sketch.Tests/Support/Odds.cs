namespace Sketch.Tests.Support;

internal static class Odds
{
    /// <summary>The binomial tail, term by term.</summary>
    public static double AtLeast(int least, int trials, double chance)
    {
        double sum = 0, ways = 1;
        for (int k = 0; k <= trials; ways = ways * (trials - k) / (k + 1), k++)
            sum += k >= least ? ways * Math.Pow(chance, k) * Math.Pow(1 - chance, trials - k) : 0;
        return sum;
    }

    /// <summary>
    /// The most failures to accept among trials of the given chance: the mean and four standard deviations.
    /// </summary>
    public static int Allowed(int trials, double chance) =>
        (int)((trials * chance) + (4 * Math.Sqrt(trials * chance)) + 1);
}
