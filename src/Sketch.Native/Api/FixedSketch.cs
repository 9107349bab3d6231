using System.Diagnostics.CodeAnalysis;

namespace Sketch;

/// <summary>
/// The shape of a <see cref="FixedSketch{TShape}"/>, on the struct that is also its storage. Members are as in
/// <see cref="SketchConfig"/>; a width or capacity left at zero is fitted to the struct's size.
/// </summary>
/// <example>
/// <code>
/// [InlineArray(5 * 2048)]
/// struct Talkers : ISketchShape
/// {
///     private long _counter;
///     public static SketchKind Kind => SketchKind.CountMin;
///     public static int Depth => 5;
///     public static int Width => 2048;
/// }
/// </code>
/// </example>
public interface ISketchShape
{
    /// <inheritdoc cref="SketchConfig.Kind"/>
    static abstract SketchKind Kind { get; }

    /// <inheritdoc cref="SketchConfig.Counter"/>
    static virtual CounterType Counter => CounterType.I64;

    /// <inheritdoc cref="SketchConfig.Depth"/>
    static virtual int Depth => 0;

    /// <summary>Cells in a row. Give it, and a plain table's shape folds into the code of Add.</summary>
    static virtual int Width => 0;

    /// <summary>Keys held.</summary>
    static virtual int Capacity => 0;

    /// <inheritdoc cref="SketchConfig.KeyBytes"/>
    static virtual int KeyBytes => 0;

    /// <inheritdoc cref="SketchConfig.Seed"/>
    static virtual ulong Seed => 0;
}

/// <summary>
/// A sketch sized at compile time, for the stack, a static field or the inside of another object. Its default value is
/// an empty sketch. It is a mutable struct: pass it by <c>ref</c>, and keep it out of <c>readonly</c> fields.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
public struct FixedSketch<TShape> where TShape : unmanaged, ISketchShape
{
    private Header _header;
    private readonly TShape _storage;

    /// <summary>Every operation of the sketch. The first use sets the sketch up, and so counts as a write.</summary>
    /// <exception cref="SketchException">The shape is not valid, or does not fit its storage.</exception>
    [UnscopedRef]
    public SketchView View
    {
        get
        {
            if (_header.Magic != Header.Initialized)
                Initialize();
            return new(ref _header);
        }
    }

    [UnscopedRef]
    private OneKey Table
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(
            ref _header, TShape.Kind, TShape.Counter, TShape.Depth == 0 ? Shape.DefaultDepth : TShape.Depth,
            TShape.Width, isConstant: true);
    }

    /// <inheritdoc cref="SketchView.Add(ulong, long)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ulong key, long weight = 1)
    {
        // A sketch that is not set up has no headroom, so it takes the general path.
        if (!Table.TryAdd(key, weight))
            AddInGeneral(key, weight);
    }

    /// <inheritdoc cref="SketchView.Estimate(ulong)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Estimate(ulong key) =>
        _header.Magic == Header.Initialized && Table.TryEstimate(key, out long estimate)
            ? estimate
            : EstimateInGeneral(key);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AddInGeneral(ulong key, long weight) => View.Add(key, weight);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private long EstimateInGeneral(ulong key) => View.Estimate(key);

    private void Initialize()
    {
        Span<byte> block = MemoryMarshal.AsBytes(new Span<FixedSketch<TShape>>(ref this));
        var config = new SketchConfig
        {
            Kind = TShape.Kind,
            Counter = TShape.Counter,
            Depth = TShape.Depth,
            Width = TShape.Width,
            Capacity = TShape.Capacity,
            KeyBytes = TShape.KeyBytes,
            Seed = TShape.Seed,
        };
        SketchView.Create(block, config.Fit(block.Length));
    }
}
