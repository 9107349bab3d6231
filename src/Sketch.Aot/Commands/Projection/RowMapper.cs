using System.Numerics;
using Sketch.Projection;

namespace Sketch.Aot;

/// <summary>One of the maps of <c>sketch project</c>, with the memory that it needs.</summary>
internal sealed unsafe class RowMapper<T> : IDisposable where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A batch that stays in cache, but has rows enough to share the work on each part of a matrix.</summary>
    private const long BatchBytes = 512 << 10, SharingRows = 48;

    private readonly NativeBlock<byte>? block, scratch;
    private readonly Rotation? rotation;
    private readonly bool inverse;

    /// <summary>A random map, whose matrix is stored if it is dense and fits <paramref name="memory"/>.</summary>
    public RowMapper(MapConfig config, long memory)
    {
        bool dense = config.Method is MapMethod.Gaussian or MapMethod.Cauchy;
        MapConfig stored = config with { Storage = typeof(T) == typeof(float) ? MapStorage.F32 : MapStorage.F64 };
        if (dense && stored.TryGetBytes(out int bytes) == Status.Ok && bytes <= memory)
            (config, memory) = (stored, memory - bytes + BatchBytes);
        block = new NativeBlock<byte>(config.GetBytes(), "the map");
        scratch = new NativeBlock<byte>(RandomMap.Create(block.Span, config).GetScratchBytes<T>(), "the map's scratch");
        Outputs = config.OutputDimensions;

        // Each batch generates an unstored matrix anew, so the longer it is the better.
        long wanted =
            config.Method == MapMethod.Fast ? 1 : dense && config.Storage == MapStorage.None ? 1024 : SharingRows;
        BatchRows = RowsWithin(memory, config.InputDimensions, wanted);
    }

    /// <summary>A rotation; or, without one, the orthonormal Hadamard transform, which is its own inverse.</summary>
    public RowMapper(int columns, Rotation? rotation, bool inverse, long memory)
    {
        (Outputs, this.rotation, this.inverse) = (columns, rotation, inverse);
        BatchRows = RowsWithin(memory, columns, 1);
    }

    public int Outputs { get; }

    public int BatchRows { get; }

    /// <summary>Maps some rows. Returns the index of the first whose result overflowed, or -1.</summary>
    public int Map(ReadOnlySpan<T> inputs, Span<T> outputs)
    {
        Status status = block is null
            ? Turn(inputs, outputs)
            : RandomMap.Open(block.Span).TryApply(inputs, outputs, scratch!.Span);
        if (status is not (Status.Ok or Status.NotFinite))
            throw new SketchException(status);
        for (int i = 0; status == Status.NotFinite && i < outputs.Length; i++)
        {
            if (!T.IsFinite(outputs[i]))
                return i / Outputs;
        }
        return -1;
    }

    public void Dispose()
    {
        block?.Dispose();
        scratch?.Dispose();
    }

    private int RowsWithin(long memory, long inputs, long wanted)
    {
        long rowBytes = (inputs + Outputs) * sizeof(T);
        long most = Math.Min(memory, int.MaxValue) / rowBytes;
        return (int)Math.Max(1, Math.Min(most, Math.Max(wanted, BatchBytes / rowBytes)));
    }

    private Status Turn(ReadOnlySpan<T> inputs, Span<T> outputs)
    {
        inputs.CopyTo(outputs);
        if (rotation is { } chosen)
            return inverse ? chosen.TryInvert(outputs) : chosen.TryApply(outputs);

        T scale = T.CreateTruncating(1 / Math.Sqrt(Outputs));
        for (int start = 0; start < outputs.Length; start += Outputs)
            Hadamard.Transform(outputs.Slice(start, Outputs));
        bool finite = true;
        foreach (ref T value in outputs)
            finite &= T.IsFinite(value *= scale);
        return finite ? Status.Ok : Status.NotFinite;
    }
}
