namespace Sketch;

/// <summary>
/// Defaults, limits and sizes of the sketches. The macros in sketch.h repeat the sizes, so they never grow.
/// </summary>
internal static class Shape
{
    public const int DefaultDepth = 5;
    public const int MaxDepth = 128;
    public const int MaxKeyBytes = 4096;
    public const int MaxInvertibleKeyBytes = byte.MaxValue;

    /// <summary>Leaves room below 2 GiB for a saved file's frame and an array's own header.</summary>
    public const int MaxBytes = int.MaxValue - 4095;

    public static bool NamesKeys(SketchKind kind) => kind is SketchKind.Frequent or >= SketchKind.Tracked;

    /// <summary>Fills in the defaults, zeroes what the kind does not use, and checks the rest.</summary>
    public static Status Resolve(SketchConfig config, out SketchConfig resolved, out int bytes)
    {
        resolved = WithDefaults(config);
        bytes = 0;
        if (!IsValid(config) || !IsValid(resolved) || resolved.Width < LeastWidth(resolved)
            || Bytes(resolved) > MaxBytes)
        {
            return Status.BadShape;
        }

        bytes = (int)Bytes(resolved);
        return Status.Ok;
    }

    public static Status Fit(SketchConfig config, long budget, out SketchConfig fitted)
    {
        fitted = config;
        SketchConfig shape = WithDefaults(config);
        if (!IsValid(config) || !IsValid(shape))
            return Status.BadShape;
        budget = Math.Min(budget, MaxBytes);
        bool freeWidth = config.Width == 0 && shape.Width != 0,
            freeCapacity = config.Capacity == 0 && shape.Capacity != 0;
        shape = shape with
        {
            Width = freeWidth ? LeastWidth(shape) : shape.Width,
            Capacity = freeCapacity ? 1 : shape.Capacity,
        };
        Status status = Resolve(shape, out _, out int least);
        if (status != Status.Ok)
            return status;
        if (least > budget)
            return Status.ShortBuffer;

        // A tracked sketch gives a quarter of its room to the record.
        if (freeCapacity)
        {
            shape =
                shape with { Capacity = LargestCapacity(shape, freeWidth ? least + ((budget - least) / 4) : budget) };
        }

        if (freeWidth)
            shape = shape with { Width = shape.Width + (int)((budget - Bytes(shape)) / ColumnBytes(shape)) };
        fitted = Bytes(shape) <= budget ? shape : shape with { Width = shape.Width - 1 };
        return Status.Ok;
    }

    public static int CounterBytes(in SketchConfig config) =>
        config.Counter == CounterType.I32 ? sizeof(int) : sizeof(long);

    public static int CountersPerCell(in SketchConfig config) =>
        config.Kind == SketchKind.Invertible ? 8 * InvertibleCode.CellBytes(config.KeyBytes) : 1;

    /// <summary>The bytes of all counters, before padding.</summary>
    public static long TableBytes(in SketchConfig config) => config.Width * ColumnBytes(config);

    /// <summary>Where the key table starts, after the header and the padded counters.</summary>
    public static long KeysAt(in SketchConfig config) => Header.Size + ((TableBytes(config) + 7) & ~7L);

    /// <summary>The most keys held at once. A tracked sketch has room for as many newcomers as its capacity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long KeysHeld(in SketchConfig config) =>
        config.Capacity * (config.Kind == SketchKind.Tracked ? 2L : 1);

    private static long Bytes(in SketchConfig config) =>
        KeysAt(config) + (config.Capacity == 0 ? 0 : KeyTable.Bytes(KeysHeld(config), config.KeyBytes));

    private static long ColumnBytes(in SketchConfig config) =>
        (long)config.Depth * CountersPerCell(config) * CounterBytes(config);

    private static int LeastWidth(in SketchConfig config) => config.Kind switch
    {
        SketchKind.Frequent => 0,
        SketchKind.Invertible => InvertibleCode.CellsFor(config.KeyBytes),
        _ => 1,
    };

    private static int LargestCapacity(SketchConfig shape, long budget)
    {
        int fits = 1, tooMany = int.MaxValue;
        while (tooMany - fits > 1)
        {
            int middle = fits + ((tooMany - fits) / 2);
            (fits, tooMany) = Bytes(shape with { Capacity = middle }) <= budget ? (middle, tooMany) : (fits, middle);
        }

        return fits;
    }

    private static SketchConfig WithDefaults(SketchConfig config)
    {
        bool frequent = config.Kind == SketchKind.Frequent, invertible = config.Kind == SketchKind.Invertible;
        return config with
        {
            Counter = frequent && config.Counter == CounterType.I32 ? CounterType.I64 : config.Counter,
            Depth = frequent ? 0 : Or(config.Depth, invertible ? 3 : DefaultDepth),
            Width = frequent ? 0 : Or(config.Width, invertible ? 512 : 2048),
            Capacity = frequent ? Or(config.Capacity, 1024)
                : config.Kind == SketchKind.Tracked ? Or(config.Capacity, 256)
                : 0,
            KeyBytes = Or(config.KeyBytes, sizeof(ulong)),
        };

        static int Or(int value, int fallback) => value == 0 ? fallback : value;
    }

    // One row of an invertible sketch reads a key and the others confirm it, so it needs two.
    private static bool IsValid(in SketchConfig config) =>
        (uint)config.Kind <= (uint)SketchKind.Invertible && (uint)config.Counter <= (uint)CounterType.F64
        && (uint)config.Depth <= MaxDepth && config.Width >= 0 && config.Capacity >= 0
        && (uint)config.KeyBytes <= MaxKeyBytes
        && (config.Kind != SketchKind.Invertible || (config.Depth != 1 && config.KeyBytes <= MaxInvertibleKeyBytes));
}
