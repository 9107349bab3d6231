namespace Sketch;

/// <summary>How often independent rows fail together.</summary>
internal static class Binomial
{
    /// <summary>
    /// The probability that at least <paramref name="least"/> of the trials fail, each with the given chance.
    /// </summary>
    public static double Tail(int trials, int least, double chance)
    {
        // Horner's rule on the sum of C(trials, k) chance^k (1 - chance)^(trials - k), from k = trials down.
        double sum = 1, term = 1;
        for (int k = trials - 1; k >= least; k--)
        {
            term *= (1 - chance) * (k + 1) / (trials - k);
            sum = (sum * chance) + term;
        }

        for (int k = 0; k < least; k++)
            sum *= chance;
        return sum;
    }

    /// <summary>
    /// The largest chance for one trial that keeps <see cref="Tail"/> within <paramref name="failure"/>.
    /// </summary>
    public static double Chance(int trials, int least, double failure)
    {
        double low = 0, high = 1;
        for (int step = 0; step < 32; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = Tail(trials, least, middle) <= failure ? (middle, high) : (low, middle);
        }

        return low;
    }
}
