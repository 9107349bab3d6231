namespace Sketch.Sensing;

/// <summary>Finds the entries of largest magnitude in linear time.</summary>
internal static class Selection<T> where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>
    /// Writes the indices of the largest non-zero entries in ascending order; of equal entries, the first win.
    /// </summary>
    /// <param name="values">Finite values.</param>
    /// <param name="indices">As long as the number of entries wanted, at least 1.</param>
    /// <param name="pool">Scratch, twice as long as <paramref name="indices"/>.</param>
    /// <returns>How many it wrote, which is fewer than wanted only if the others are zero.</returns>
    public static int Largest(ReadOnlySpan<T> values, Span<int> indices, Span<T> pool)
    {
        T least = Threshold(values, indices.Length, pool, out int ties);
        var bar = new Vector<T>(least);
        int found = 0;
        for (int start = 0; start < values.Length; start += Vector<T>.Count)
        {
            if (!Vector.GreaterThanOrEqualAny(Vector.Abs(Kernels<T>.Load(values, start)), bar))
                continue;
            for (int i = start; i < Math.Min(start + Vector<T>.Count, values.Length); i++)
            {
                T magnitude = T.Abs(values[i]);
                if (magnitude > least || (magnitude == least && ties-- > 0))
                    indices[found++] = i;
            }
        }
        return found;
    }

    /// <summary>The smallest magnitude that is kept, and how many entries of just that magnitude are.</summary>
    private static T Threshold(ReadOnlySpan<T> values, int wanted, Span<T> pool, out int ties)
    {
        // Candidates collect in the pool. Each time it fills, the better half stays and the bar rises.
        T least = T.Zero;
        int held = 0;
        for (int start = 0; start < values.Length; start += Vector<T>.Count)
        {
            if (!Vector.GreaterThanAny(Vector.Abs(Kernels<T>.Load(values, start)), new Vector<T>(least)))
                continue;
            for (int i = start; i < Math.Min(start + Vector<T>.Count, values.Length); i++)
            {
                T magnitude = T.Abs(values[i]);
                pool[held] = magnitude;
                held += magnitude > least ? 1 : 0;
                if (held == 2 * wanted)
                    (least, held) = (MoveLargestFirst(pool[..held], wanted), wanted);
            }
        }

        ties = 0;
        if (held < wanted)
            return T.Zero;
        least = MoveLargestFirst(pool[..held], wanted);
        foreach (T magnitude in pool[..wanted])
            ties += magnitude == least ? 1 : 0;
        return least;
    }

    /// <summary>Quickselect. Returns the smallest of the <paramref name="count"/> values that it moves.</summary>
    private static T MoveLargestFirst(Span<T> values, int count)
    {
        int low = 0, high = values.Length - 1, target = count - 1;
        for (ulong round = 0; low < high; round++)
        {
            T pivot = values[low + (int)(Seeds.Word((uint)high, round) % (uint)(high - low + 1))];
            int left = low, right = high;
            while (left <= right)
            {
                while (values[left] > pivot)
                    left++;
                while (values[right] < pivot)
                    right--;
                if (left > right)
                    break;
                (values[left], values[right]) = (values[right], values[left]);
                (left, right) = (left + 1, right - 1);
            }
            low = right < target ? left : low;
            high = target < left ? right : high;
        }
        return values[target];
    }
}
