namespace Sketch.Projection;

/// <summary>A <see cref="RandomMap"/> that owns its block and its scratch. Use one for each thread.</summary>
/// <typeparam name="T">float or double.</typeparam>
public sealed class Projector<T> where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly byte[] _block, _scratch;

    /// <summary>Builds the map. This is the only call that allocates.</summary>
    public Projector(MapConfig config)
    {
        _block = GC.AllocateUninitializedArray<byte>(config.GetBytes(), pinned: true);
        _scratch = new byte[RandomMap.Create(_block, config).GetScratchBytes<T>()];
    }

    /// <summary>The view over this projector's block.</summary>
    public RandomMap Map => RandomMap.Open(_block);

    /// <inheritdoc cref="RandomMap.TryApply" path="/summary"/>
    public void Apply(ReadOnlySpan<T> inputs, Span<T> outputs) => Map.Apply(inputs, outputs, _scratch);

    /// <inheritdoc cref="RandomMap.TryApplySparse" path="/summary"/>
    public void ApplySparse(
        ReadOnlySpan<int> rowStarts, ReadOnlySpan<int> indices, ReadOnlySpan<T> values, Span<T> outputs) =>
        Map.ApplySparse(rowStarts, indices, values, outputs, _scratch);
}
