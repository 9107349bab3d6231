namespace Sketch.Sensing;

/// <summary>The seeded measurement matrices. Their columns have about unit length. The numbers never change.</summary>
public enum OperatorKind
{
    /// <summary>Random rows of a randomised Hadamard transform: O(n log n) time and O(n) memory.</summary>
    Hadamard = 0,

    /// <summary>Independent normal entries: the strongest guarantees, in O(mn) time.</summary>
    Gaussian = 1,

    /// <summary>A few entries of random sign in each column: O(n) time and no memory.</summary>
    Sparse = 2,
}

/// <summary>The orthonormal bases in which a signal may be sparse. The numbers never change.</summary>
public enum BasisKind
{
    /// <summary>The samples themselves: spikes.</summary>
    Identity = 0,

    /// <summary>The discrete cosine transform of type II: tones and smooth pictures.</summary>
    Dct = 1,

    /// <summary>Haar wavelets: steps and edges.</summary>
    Haar = 2,
}

/// <summary>All that the measuring end and the recovering end must agree on.</summary>
public readonly record struct SensingDesign
{
    /// <summary>The most samples or measurements that a design may have.</summary>
    public const int MaxLength = 1 << 28;

    private const int DefaultNonZeros = 8, MaxNonZeros = 256;

    /// <summary>The number of samples in a signal, n.</summary>
    public int Length { get; init; }

    /// <summary>The number of measurements, m. The Hadamard operator has at most <see cref="Length"/>.</summary>
    public int Measurements { get; init; }

    /// <summary>The measurement matrix.</summary>
    public OperatorKind Operator { get; init; }

    /// <summary>The basis in which signals are sparse. It plays no part in measuring.</summary>
    public BasisKind Basis { get; init; }

    /// <summary>The length of a row of a two-dimensional signal, stored row after row; 0 for one dimension.</summary>
    public int Width { get; init; }

    /// <summary>Entries in a column of the sparse operator, up to 256; 0 means 8, or m if that is fewer.</summary>
    public int NonZeros { get; init; }

    /// <summary>Fixes the matrix, the same on every platform.</summary>
    public ulong Seed { get; init; }

    internal int ColumnEntries => Operator != OperatorKind.Sparse ? 0
        : NonZeros > 0 ? NonZeros : Math.Min(DefaultNonZeros, Measurements);

    internal Status Check()
    {
        bool valid = Length is > 0 and <= MaxLength && Measurements is > 0 and <= MaxLength
            && Basis is >= BasisKind.Identity and <= BasisKind.Haar
            && (Width == 0 || (Width > 0 && Length % Width == 0))
            && Operator switch
            {
                OperatorKind.Hadamard => NonZeros == 0 && Measurements <= Length,
                OperatorKind.Gaussian => NonZeros == 0,
                OperatorKind.Sparse => NonZeros >= 0 && NonZeros <= Math.Min(MaxNonZeros, Measurements),
                _ => false,
            };
        return valid ? Status.Ok : Status.BadShape;
    }
}
