using Sketch.Projection;
using static Sketch.Exports.Abi;

namespace Sketch.Exports;

internal static unsafe class ProjectionMapExports
{
    [UnmanagedCallersOnly(EntryPoint = "sketch_map_dimensions")]
    public static Status Dimensions(MapMethod method, ulong points, double epsilon, double delta, int* outputs) =>
        Failed(Check(outputs), out Status status)
            ? status
            : MapDimensions.TryForPoints(method, (long)points, epsilon, delta, out *outputs);

    [UnmanagedCallersOnly(EntryPoint = "sketch_map_non_zeros")]
    public static Status NonZeros(ulong points, double epsilon, double delta, int* nonZeros) =>
        Failed(Check(nonZeros), out Status status)
            ? status
            : MapDimensions.TryNonZerosForPoints((long)points, epsilon, delta, out *nonZeros);

    [UnmanagedCallersOnly(EntryPoint = "sketch_map_size")]
    public static Status Size(RawConfig* config, nuint* bytes)
    {
        if (Failed(Read(config, out MapConfig options), out Status status) || Failed(Check(bytes), out status))
            return status;
        status = options.TryGetBytes(out int needed);
        *bytes = (nuint)needed;
        return status;
    }

    [UnmanagedCallersOnly(EntryPoint = "sketch_map_init")]
    public static Status Init(ulong* memory, nuint bytes, RawConfig* config, nint* map)
    {
        if (Failed(Check(memory), out Status status) || Failed(Check(map), out status)
            || Failed(Read(config, out MapConfig options), out status)
            || Failed(RandomMap.TryCreate(Block(memory, bytes), options, out _), out status))
        {
            return status;
        }
        *map = (nint)memory;
        return Status.Ok;
    }

    [UnmanagedCallersOnly(EntryPoint = "sketch_map_get_config")]
    public static Status GetConfig(ulong* handle, RawConfig* config)
    {
        if (Failed(Open(handle, out RandomMap map), out Status status) || Failed(Read(config, out _), out status))
            return status;
        MapConfig made = map.Config;
        *config = new RawConfig(
            config->StructSize, made.Method, made.InputDimensions, made.OutputDimensions, made.NonZeros, made.Storage,
            made.Seed);
        return Status.Ok;
    }

    [UnmanagedCallersOnly(EntryPoint = "sketch_map_scratch_f32")]
    public static Status ScratchF32(ulong* map, nuint* bytes) => Scratch<float>(map, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_map_scratch_f64")]
    public static Status ScratchF64(ulong* map, nuint* bytes) => Scratch<double>(map, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_map_apply_f32")]
    public static Status ApplyF32(ulong* map, float* inputs, nuint rows, float* outputs, void* scratch, nuint bytes) =>
        Apply(map, inputs, rows, outputs, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_map_apply_f64")]
    public static Status ApplyF64(
        ulong* map, double* inputs, nuint rows, double* outputs, void* scratch, nuint bytes) =>
        Apply(map, inputs, rows, outputs, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_map_apply_sparse_f32")]
    public static Status ApplySparseF32(
        ulong* map, int* rowStarts, int* indices, float* values, nuint rows, float* outputs, void* scratch,
        nuint bytes) => ApplySparse(map, rowStarts, indices, values, rows, outputs, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_map_apply_sparse_f64")]
    public static Status ApplySparseF64(
        ulong* map, int* rowStarts, int* indices, double* values, nuint rows, double* outputs, void* scratch,
        nuint bytes) => ApplySparse(map, rowStarts, indices, values, rows, outputs, scratch, bytes);

    private static Status Read(RawConfig* config, out MapConfig options)
    {
        Status status = ReadSized(config, RawConfig.FirstReleasedBytes, out RawConfig given);
        options = new MapConfig(given.InputDimensions, given.OutputDimensions, given.Method)
        {
            NonZeros = given.NonZeros,
            Storage = given.Storage,
            Seed = given.Seed,
        };
        return status;
    }

    private static Status Open(ulong* handle, out RandomMap map)
    {
        map = default;
        return handle is null ? Status.NullArgument : RandomMap.TryOpen(Block(handle, int.MaxValue), out map);
    }

    private static Status Scratch<T>(ulong* handle, nuint* bytes) where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (Failed(Open(handle, out RandomMap map), out Status status) || Failed(Check(bytes), out status))
            return status;
        *bytes = (nuint)map.GetScratchBytes<T>();
        return Status.Ok;
    }

    private static Status Apply<T>(ulong* handle, T* inputs, nuint rows, T* outputs, void* scratch, nuint bytes)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (Failed(Open(handle, out RandomMap map), out Status status) || Failed(Check(inputs, rows), out status)
            || Failed(Check(outputs, rows), out status) || Failed(Check((byte*)scratch, bytes), out status))
        {
            return status;
        }
        int from = map.Config.InputDimensions, to = map.Config.OutputDimensions;
        while (rows > 0)
        {
            int run = (int)Math.Min(rows, (uint)(int.MaxValue / Math.Max(from, to)));
            var source = new ReadOnlySpan<T>(inputs, run * from);
            Status outcome = map.TryApply(source, new Span<T>(outputs, run * to), Block(scratch, bytes));
            if (outcome == Status.NotFinite)
                status = outcome;
            else if (outcome != Status.Ok)
                return outcome;
            inputs += run * from;
            outputs += run * to;
            rows -= (uint)run;
        }
        return status;
    }

    private static Status ApplySparse<T>(
        ulong* handle, int* rowStarts, int* indices, T* values, nuint rows, T* outputs, void* scratch, nuint bytes)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (Failed(Open(handle, out RandomMap map), out Status status) || Failed(Check(rowStarts), out status)
            || Failed(Check(outputs, rows), out status) || Failed(Check((byte*)scratch, bytes), out status))
        {
            return status;
        }
        if (rows > (uint)((int.MaxValue - 1) / map.Config.OutputDimensions))
            return Status.BadShape;
        int entries = rowStarts[rows];
        if (entries < 0)
            return Status.BadArgument;
        if (Failed(Check(indices, (uint)entries), out status) || Failed(Check(values, (uint)entries), out status))
            return status;
        return map.TryApplySparse(
            new ReadOnlySpan<int>(rowStarts, (int)rows + 1), new ReadOnlySpan<int>(indices, entries),
            new ReadOnlySpan<T>(values, entries), new Span<T>(outputs, (int)rows * map.Config.OutputDimensions),
            Block(scratch, bytes));
    }

    /// <summary><c>sketch_map_config</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    internal readonly record struct RawConfig(
        uint StructSize, MapMethod Method, int InputDimensions, int OutputDimensions, int NonZeros, MapStorage Storage,
        ulong Seed)
    {
        public const int FirstReleasedBytes = 32;
    }
}
