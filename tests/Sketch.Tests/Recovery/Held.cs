using System.Numerics;
using System.Runtime.InteropServices;
using Sketch.Recovery;

namespace Sketch.Tests.Recovery;

/// <summary>A recovery sketch in an array, queried with dirty scratch that ends at a guard page.</summary>
internal sealed class Held
{
    public const int CountersAt = 24 + 304;

    public static readonly RecoveryConfig[] Configs =
    [
        new() { Capacity = 8, Cells = 150, Repetitions = 2, Seed = 1 },
        new() { Kind = RecoveryKind.Zipfian, Capacity = 8, Cells = 100, Degree = 5, Depth = 9, Width = 21, Seed = 2 },
        new()
        {
            Kind = RecoveryKind.BlockSparse,
            Capacity = 12,
            Cells = 60,
            Degree = 3,
            Depth = 35,
            Width = 9,
            BlockLength = 3,
            Seed = 3,
        },
    ];

    public Held(RecoveryConfig config)
    {
        Memory = new byte[config.GetBytes()];
        Array.Fill(Memory, (byte)0xA5);
        RecoveryView.Create(Memory, config);
    }

    public byte[] Memory { get; }

    public RecoveryView View => RecoveryView.Open(Memory);

    public static ulong[] Range(int count, ulong first = 0, ulong stride = 1) =>
        [.. Enumerable.Range(0, count).Select(i => first + ((ulong)i * stride))];

    public static long[] Weights(Random random, int count, long most) =>
        [.. Enumerable.Range(0, count).Select(_ => random.NextInt64(1, most + 1) * ((2 * random.Next(2)) - 1))];

    public Held With<T>(ulong[] keys, T[] weights) where T : unmanaged, INumber<T>
    {
        View.Update<T>(keys, weights);
        return this;
    }

    public byte[] Save()
    {
        byte[] file = new byte[View.SavedBytes];
        View.Save(file);
        return file;
    }

    public T[] Counters<T>() where T : unmanaged =>
        MemoryMarshal.Cast<byte, T>(Save().AsSpan()[CountersAt..^4]).ToArray();

    public Status Estimate<T>(ulong[] keys, out T[] values) where T : unmanaged, INumber<T>
    {
        using Guarded<byte> scratch = Scratch();
        values = new T[keys.Length];
        return View.TryEstimate<T>(keys, values, scratch.Span);
    }

    public Item<T>[] Bounds<T>(ulong[] keys, out TopReport report) where T : unmanaged, INumber<T>
    {
        using Guarded<byte> scratch = Scratch();
        var items = new Item<T>[keys.Length];
        report = View.Bounds<T>(keys, items, scratch.Span);
        return items;
    }

    public Item<T>[] Recover<T>(ulong first, ulong count, int room, out TopReport report)
        where T : unmanaged, INumber<T>
    {
        using Guarded<byte> scratch = Scratch();
        using var items = new Guarded<Item<T>>(room);
        report = View.Recover(first, count, items.Span, scratch.Span);
        return items.Span[..report.Found].ToArray();
    }

    private Guarded<byte> Scratch()
    {
        var scratch = new Guarded<byte>(View.ScratchBytes);
        scratch.Span.Fill(0xA5);
        return scratch;
    }
}
