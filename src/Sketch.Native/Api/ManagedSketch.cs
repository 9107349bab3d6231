using System.Buffers;
using System.Text;

namespace Sketch;

/// <summary>
/// A sketch that owns its memory. <see cref="View"/> has every operation; the common ones are repeated here.
/// </summary>
/// <remarks>
/// Only the constructors and the methods that return an array allocate. Scratch comes from the shared pool.
/// </remarks>
public sealed class ManagedSketch
{
    private const int CacheLine = 64;
    private const int StackTextBytes = 1024;

    private readonly byte[] _memory;
    private readonly int _start;

    /// <summary>An empty sketch with the given configuration.</summary>
    public ManagedSketch(SketchConfig config) : this(config.GetBytes()) => SketchView.Create(Block, config);

    /// <summary>An empty sketch of 64-bit keys that fills <paramref name="budget"/> bytes.</summary>
    public ManagedSketch(SketchKind kind, long budget) : this(new SketchConfig { Kind = kind }.Fit(budget))
    {
    }

    // Pinned, so that the counters stay on cache lines.
    private unsafe ManagedSketch(int bytes)
    {
        _memory = GC.AllocateUninitializedArray<byte>(bytes + CacheLine, pinned: true);
        _start = (int)(-(nint)Unsafe.AsPointer(ref _memory[0]) & (CacheLine - 1));
    }

    /// <summary>Every operation of the sketch.</summary>
    public SketchView View => new(ref Unsafe.As<byte, Header>(ref _memory[_start]));

    private Span<byte> Block => _memory.AsSpan(_start);

    /// <summary>The sketch that a saved file holds.</summary>
    public static ManagedSketch Load(ReadOnlySpan<byte> file)
    {
        SketchException.ThrowIfFailed(SketchView.TryReadConfig(file, out SketchConfig config));
        var sketch = new ManagedSketch(config.GetBytes());
        SketchView.Load(file, sketch.Block);
        return sketch;
    }

    /// <summary>The sketch as a file.</summary>
    public byte[] Save()
    {
        byte[] file = new byte[View.SavedBytes];
        View.Save(file);
        return file;
    }

    /// <inheritdoc cref="SketchView.Add(ulong, long)"/>
    public void Add(ulong key, long weight = 1) => View.Add(key, weight);

    /// <inheritdoc cref="SketchView.Add(ulong, long)"/>
    public void Add(ulong key, double weight) => View.Add(key, weight);

    /// <inheritdoc cref="SketchView.Add(ulong, long)"/>
    public void Add(ReadOnlySpan<byte> key, long weight = 1) => View.Add(key, weight);

    /// <summary>Adds a weight to the key that is the text in UTF-8.</summary>
    public void Add(ReadOnlySpan<char> key, long weight = 1)
    {
        using var text = new Utf8Key(key, stackalloc byte[StackTextBytes]);
        View.Add(text.Bytes, weight);
    }

    /// <inheritdoc cref="SketchView.Estimate(ulong)"/>
    public long Estimate(ulong key) => View.Estimate(key);

    /// <inheritdoc cref="SketchView.Estimate(ulong)"/>
    public long Estimate(ReadOnlySpan<byte> key) => View.Estimate(key);

    /// <summary>Estimates the weight of the key that is the text in UTF-8, in a sketch of integers.</summary>
    public long Estimate(ReadOnlySpan<char> key)
    {
        using var text = new Utf8Key(key, stackalloc byte[StackTextBytes]);
        return View.Estimate(text.Bytes);
    }

    /// <inheritdoc cref="SketchView.Merge"/>
    public void Merge(ManagedSketch other) => View.Merge(other.View);

    /// <inheritdoc cref="SketchView.Subtract"/>
    public void Subtract(ManagedSketch other) => View.Subtract(other.View);

    /// <inheritdoc cref="SketchView.Top{T}(Span{Item{T}}, Span{byte})"/>
    public TopReport Top<T>(Span<Item<T>> items) where T : unmanaged
    {
        using var scratch = new Rented(View.TopScratchBytes);
        return View.Top(items, scratch.Array);
    }

    /// <inheritdoc cref="SketchView.Top{T}(Span{Item{T}}, Span{byte}, Span{int}, Span{byte})"/>
    public TopReport Top<T>(Span<Item<T>> items, Span<byte> keys, Span<int> lengths) where T : unmanaged
    {
        using var scratch = new Rented(View.TopScratchBytes);
        return View.Top(items, keys, lengths, scratch.Array);
    }

    /// <summary>
    /// Up to <paramref name="count"/> of the heaviest integer keys in a sketch of integers, heaviest first.
    /// </summary>
    public Item<long>[] Top(int count)
    {
        var items = new Item<long>[Room(count)];
        return items[..Top<long>(items).Found];
    }

    /// <summary>
    /// Up to <paramref name="count"/> of the heaviest keys in a sketch of integers, read as UTF-8, heaviest first.
    /// </summary>
    public (string Key, long Estimate, long Lower, long Upper)[] TopText(int count)
    {
        int room = Room(count), stride = View.Config.KeyBytes;
        var items = new Item<long>[room];
        byte[] keys = new byte[checked(room * stride)];
        int[] lengths = new int[room];
        return [.. items[..Top<long>(items, keys, lengths).Found].Select((item, i) =>
            (Encoding.UTF8.GetString(keys, i * stride, lengths[i]), item.Estimate, item.Lower, item.Upper))];
    }

    private int Room(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        SketchConfig config = View.Config;
        return Math.Min(count, config.Kind == SketchKind.Invertible ? config.Depth * config.Width : View.KeysHeld);
    }

    private readonly struct Rented(long bytes) : IDisposable
    {
        public byte[] Array { get; } = ArrayPool<byte>.Shared.Rent(checked((int)bytes));

        public void Dispose() => ArrayPool<byte>.Shared.Return(Array);
    }

    private readonly ref struct Utf8Key
    {
        private readonly Rented? _spill;

        public Utf8Key(ReadOnlySpan<char> text, Span<byte> room)
        {
            int most = Encoding.UTF8.GetMaxByteCount(text.Length);
            if (most > room.Length)
                room = (_spill = new Rented(most)).Value.Array;
            Bytes = room[..Encoding.UTF8.GetBytes(text, room)];
        }

        public ReadOnlySpan<byte> Bytes { get; }

        public void Dispose() => _spill?.Dispose();
    }
}
