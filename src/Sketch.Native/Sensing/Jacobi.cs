namespace Sketch.Sensing;

/// <summary>Eigenvalues of small symmetric matrices, by cyclic Jacobi rotations.</summary>
internal static class Jacobi
{
    private const int MaxSweeps = 30;

    /// <summary>The largest magnitude of an eigenvalue. The matrix is overwritten.</summary>
    public static double SpectralRadius(Span<double> matrix, int size)
    {
        bool rotated = true;
        for (int sweep = 0; sweep < MaxSweeps && rotated; sweep++)
        {
            rotated = false;
            for (int p = 0; p < size; p++)
            {
                for (int q = p + 1; q < size; q++)
                    rotated |= Annihilate(matrix, size, p, q);
            }
        }
        double radius = 0;
        for (int i = 0; i < size; i++)
            radius = Math.Max(radius, Math.Abs(matrix[(i * size) + i]));
        return radius;
    }

    /// <summary>Rotates the plane of p and q so that their entry vanishes, unless it is negligible already.</summary>
    private static bool Annihilate(Span<double> matrix, int size, int p, int q)
    {
        double off = matrix[(p * size) + q], first = matrix[(p * size) + p], second = matrix[(q * size) + q];
        if (Math.Abs(off) <= 1e-15 * (1 + Math.Abs(first) + Math.Abs(second)))
            return false;
        double ratio = (second - first) / (2 * off);
        double tangent = (ratio < 0 ? -1 : 1) / (Math.Abs(ratio) + Math.Sqrt(1 + (ratio * ratio)));
        double cosine = 1 / Math.Sqrt(1 + (tangent * tangent)), sine = tangent * cosine;
        for (int i = 0; i < size; i++)
            Rotate(ref matrix[(p * size) + i], ref matrix[(q * size) + i], cosine, sine);
        for (int i = 0; i < size; i++)
            Rotate(ref matrix[(i * size) + p], ref matrix[(i * size) + q], cosine, sine);
        return true;
    }

    private static void Rotate(ref double a, ref double b, double cosine, double sine) =>
        (a, b) = ((cosine * a) - (sine * b), (sine * a) + (cosine * b));
}
