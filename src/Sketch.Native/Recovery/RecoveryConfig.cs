namespace Sketch.Recovery;

/// <summary>How a recovery sketch learns which keys to value. The numbers are those of the C ABI.</summary>
public enum RecoveryKind
{
    /// <summary>It is told: set query alone.</summary>
    SetQuery = 0,

    /// <summary>A Count-Sketch finds the heaviest keys, which works when weights fall off like a power law.</summary>
    Zipfian = 1,

    /// <summary>A table of Gaussian projections finds the heaviest blocks of consecutive keys.</summary>
    BlockSparse = 2,
}

/// <summary>The algorithm, shape and seed of a recovery sketch. A field left at zero takes its default.</summary>
/// <remarks>
/// A field that the kind does not use is ignored, and reads back as zero. <see cref="Plan"/> gives a whole
/// configuration for an accuracy or a budget.
/// </remarks>
public readonly record struct RecoveryConfig
{
    /// <summary>The algorithm.</summary>
    public RecoveryKind Kind { get; init; }

    /// <summary><see cref="CounterType.I64"/> or <see cref="CounterType.F64"/>.</summary>
    public CounterType Counter { get; init; }

    /// <summary>The most keys that one query values, and so the candidates of a recovery. Required.</summary>
    public int Capacity { get; init; }

    /// <summary>Cells in a set query table. Default: the theorem's 2·degree·(degree − 1)·capacity.</summary>
    public int Cells { get; init; }

    /// <summary>The cells that a key has in a set query table, from 3 to 16. Default 7.</summary>
    public int Degree { get; init; }

    /// <summary>Independent set query tables, at most 32; a key's value is their median. Default 1.</summary>
    public int Repetitions { get; init; }

    /// <summary>Rows of the table that finds candidates, at most 128. Default 7, or 31 for blocks.</summary>
    public int Depth { get; init; }

    /// <summary>Cells in such a row. Default: 4 for each candidate key, or 16 for each candidate block.</summary>
    public int Width { get; init; }

    /// <summary>
    /// Keys in a block, which starts at a multiple of this. Required for blocks; at most the capacity.
    /// </summary>
    public int BlockLength { get; init; }

    /// <summary>Chooses the hashes. Sketches merge only if their seeds are equal.</summary>
    public ulong Seed { get; init; }

    /// <summary>The size of the block that this sketch needs. It and its scratch are each smaller than 2 GiB.</summary>
    public Status TryGetBytes(out int bytes) => RecoveryShape.Resolve(this, out _, out bytes);

    /// <inheritdoc cref="TryGetBytes"/>
    public int GetBytes()
    {
        SketchException.ThrowIfFailed(TryGetBytes(out int bytes));
        return bytes;
    }
}
