namespace Sketch.Projection;

/// <summary>The kind of random map. The numbers are those of the C API and never change.</summary>
public enum MapMethod
{
    /// <summary>Random signs, a Hadamard transform and a sample of its outputs. Keeps ℓ2 distances.</summary>
    Fast = 0,

    /// <summary>A dense matrix of normal entries. Keeps ℓ2 distances, with the tightest proven bound.</summary>
    Gaussian = 1,

    /// <summary>A few signed entries in each column. Keeps ℓ2 distances, at a cost for each non-zero input.</summary>
    Sparse = 2,

    /// <summary>
    /// A dense matrix of Cauchy entries, from whose outputs <see cref="L1Estimator"/> reads ℓ1 norms.
    /// </summary>
    Cauchy = 3,
}

/// <summary>Whether a dense map keeps its matrix. This changes its speed and size, never its results.</summary>
public enum MapStorage
{
    /// <summary>Each call generates the entries again.</summary>
    None = 0,

    /// <summary>The block holds the matrix for calls on float values.</summary>
    F32 = 1,

    /// <summary>The block holds the matrix for calls on double values.</summary>
    F64 = 2,
}

/// <summary>Everything that defines a <see cref="RandomMap"/>.</summary>
/// <param name="InputDimensions">The length of an input; at most 2^27 for <see cref="MapMethod.Fast"/>.</param>
/// <param name="OutputDimensions">
/// The length of an output, at most 2^24; for <see cref="MapMethod.Fast"/>, at most the input length rounded up to a
/// power of two.
/// </param>
/// <param name="Method">The kind of map.</param>
public readonly record struct MapConfig(int InputDimensions, int OutputDimensions, MapMethod Method = MapMethod.Fast)
{
    private const int MostOutputs = 1 << 24, MostFastInputs = 1 << 27, DefaultNonZeros = 8;

    /// <summary>Entries in each column of a sparse map. Zero means 8, or all if there are fewer outputs.</summary>
    public int NonZeros { get; init; }

    /// <summary>Whether a Gaussian or Cauchy map keeps its matrix.</summary>
    public MapStorage Storage { get; init; }

    /// <summary>Chooses the map. One seed gives the same map on every platform.</summary>
    public ulong Seed { get; init; }

    internal int NonZerosOrDefault => NonZeros == 0 ? Math.Min(DefaultNonZeros, OutputDimensions) : NonZeros;

    internal int PaddedInputs => (int)BitOperations.RoundUpToPowerOf2((uint)InputDimensions);

    internal bool IsValid => InputDimensions > 0 && OutputDimensions is > 0 and <= MostOutputs && Method switch
    {
        MapMethod.Fast => InputDimensions <= MostFastInputs && OutputDimensions <= PaddedInputs
            && NonZeros == 0 && Storage == MapStorage.None,
        MapMethod.Sparse => (uint)NonZeros <= OutputDimensions && Storage == MapStorage.None,
        MapMethod.Gaussian or MapMethod.Cauchy => NonZeros == 0 && (uint)Storage <= (uint)MapStorage.F64,
        _ => false,
    };

    /// <summary>The size of the block. One of 2 GiB or more is <see cref="Status.BadShape"/>.</summary>
    public Status TryGetBytes(out int bytes) => RandomMap.Size(this, out bytes);

    /// <inheritdoc cref="TryGetBytes"/>
    public int GetBytes()
    {
        SketchException.ThrowIfFailed(TryGetBytes(out int bytes));
        return bytes;
    }
}
