namespace Sketch.Recovery;

/// <summary>Defaults, limits and sizes of the recovery sketches.</summary>
internal static class RecoveryShape
{
    public const int MinDegree = 3, DefaultDegree = 7, MaxDegree = 16, MaxRepetitions = 32;

    /// <summary>Fills in the defaults, zeroes what the kind does not use, and checks the rest.</summary>
    public static Status Resolve(in RecoveryConfig config, out RecoveryConfig resolved, out int bytes)
    {
        resolved = WithDefaults(config);
        bytes = 0;
        if (!IsValid(resolved) || Bytes(resolved) > Shape.MaxBytes || Scratch.Bytes(resolved) > Shape.MaxBytes)
            return Status.BadShape;
        bytes = (int)Bytes(resolved);
        return Status.Ok;
    }

    public static long Counters(in RecoveryConfig config) =>
        ((long)config.Repetitions * config.Cells) + ((long)config.Depth * config.Width);

    /// <summary>The keys that are found and listed together.</summary>
    public static int Unit(in RecoveryConfig config) => Math.Max(config.BlockLength, 1);

    // A record's own equality goes through comparers that the runtime-free library lacks.
    public static bool AreEqual(in RecoveryConfig a, in RecoveryConfig b) =>
        a.Kind == b.Kind && a.Counter == b.Counter && a.Capacity == b.Capacity && a.Cells == b.Cells
        && a.Degree == b.Degree && a.Repetitions == b.Repetitions && a.Depth == b.Depth && a.Width == b.Width
        && a.BlockLength == b.BlockLength && a.Seed == b.Seed;

    private static long Bytes(in RecoveryConfig config) => RecoveryHeader.Size + (sizeof(long) * Counters(config));

    private static RecoveryConfig WithDefaults(in RecoveryConfig config)
    {
        bool finds = config.Kind != RecoveryKind.SetQuery, blocks = config.Kind == RecoveryKind.BlockSparse;
        int degree = Or(config.Degree, DefaultDegree);
        long width = blocks ? 16L * (config.Capacity / Unit(config)) : 4L * config.Capacity;
        return config with
        {
            Degree = degree,
            Cells = Or(config.Cells, 2L * degree * (degree - 1) * config.Capacity),
            Repetitions = Or(config.Repetitions, 1),
            Depth = finds ? Or(config.Depth, blocks ? 31 : 7) : 0,
            Width = finds ? Or(config.Width, width) : 0,
            BlockLength = blocks ? config.BlockLength : 0,
        };

        static int Or(int value, long fallback) => value == 0 ? (int)Math.Min(fallback, int.MaxValue) : value;
    }

    private static bool IsValid(in RecoveryConfig config) =>
        (uint)config.Kind <= (uint)RecoveryKind.BlockSparse && config.Counter is CounterType.I64 or CounterType.F64
        && config.Degree is >= MinDegree and <= MaxDegree && config.Repetitions is >= 1 and <= MaxRepetitions
        && config.Capacity >= 1 && config.Cells >= Math.Max(config.Capacity, config.Degree)
        && (config.Kind == RecoveryKind.SetQuery || (config.Depth is >= 1 and <= Shape.MaxDepth && config.Width >= 1))
        && (config.Kind != RecoveryKind.BlockSparse || (uint)(config.BlockLength - 1) < (uint)config.Capacity);
}
