using System.Numerics;
using Sketch.Recovery;

namespace Sketch.Tests.Recovery;

public class FileTests
{
    public static TheoryData<int, string> Goldens =>
        new() { { 0, "set-query" }, { 1, "zipfian" }, { 2, "block-sparse" } };

    [Theory]
    [MemberData(nameof(Goldens))]
    [Trait("Suite", "Kernels")]
    public void Golden_files_are_written_and_read_unchanged(int kind, string name)
    {
        byte[] golden = Golden(name);
        Assert.Equal(golden, Sample(kind).Save());
        Assert.Equal(Status.Ok, Load(golden, out Held? loaded));
        Assert.Equal("golden"u8, loaded!.View.Label);
        Assert.Equal(golden, loaded.Save());
        if (kind == 1)
            Assert.Equal([-2000, 30.5, 10], loaded.Recover<double>(0, 50, 3, out _).Select(item => item.Estimate));
        else
            Assert.Equal([10, -2000, 30], loaded.Bounds<long>([1, 2, 40], out _).Select(item => item.Estimate));
    }

    [Theory]
    [MemberData(nameof(Goldens))]
    public void Every_cut_and_every_flipped_bit_is_refused(int kind, string name)
    {
        byte[] file = Golden(name);
        for (int length = 0; length < file.Length; length++)
            Assert.Equal(Status.Truncated, Load(file[..length], out _));
        for (int bit = 0; bit < 8 * file.Length; bit++)
        {
            file[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.Equal(Status.Corrupt, RecoveryView.TryReadConfig(file, out _));
            file[bit / 8] ^= (byte)(1 << (bit % 8));
        }

        Assert.Equal(Status.Unsupported, SketchView.TryReadConfig(file, out _));
        Assert.Equal(Status.Unsupported, Load(new ManagedSketch(new SketchConfig()).Save(), out _));
        Assert.Equal(
            Status.ShortBuffer, RecoveryView.TryLoad(file, new byte[Held.Configs[kind].GetBytes() - 1], out _));
    }

    [Theory]
    [MemberData(nameof(Goldens))]
    public void Forged_files_are_refused_or_safe_to_query(int kind, string name)
    {
        long[] extremes = [0, 1, 2, 17, -1, int.MaxValue, long.MaxValue, long.MinValue, -long.MaxValue, 0x7FF8L << 48];
        var random = new Random(kind);
        byte[] golden = Golden(name);
        int accepted = 0;
        for (int trial = 0; trial < 3000; trial++)
        {
            byte[] file = trial % 10 == 0 ? golden[..random.Next(Held.CountersAt / 2, golden.Length)] : [.. golden];
            for (int edits = random.Next(1, trial % 2 == 0 ? 3 : 200); edits > 0; edits--)
            {
                int at = trial % 2 == 0
                    ? 24 + (4 * random.Next(12))
                    : Held.CountersAt + (8 * random.Next((file.Length - 340) / 8));
                long value =
                    trial % 4 == 1 ? random.NextInt64(-long.MaxValue, long.MaxValue) : extremes[random.Next(10)];
                BitConverter.GetBytes(value).AsSpan(0, trial % 2 == 0 ? 4 : 8).CopyTo(file.AsSpan(at));
            }

            Envelope.Seal(file, FileContent.SetQuery + (ushort)kind);
            Status status = Load(file, out Held? loaded);
            Assert.True(status is Status.Ok or Status.Corrupt);
            if (loaded is null)
                continue;
            accepted++;
            Assert.InRange(loaded.Memory.Length, 0, file.Length + 255);
            ulong[] keys = Held.Range(loaded.View.Config.Capacity);
            using var scratch = new Guarded<byte>(loaded.View.ScratchBytes);
            status = loaded.View.Config.Counter == CounterType.F64
                ? Query<double>(loaded, keys, scratch)
                : Query<long>(loaded, keys, scratch);
            Assert.True(status is Status.Ok or Status.Aborted or Status.Overflow);
        }

        Assert.InRange(accepted, 300, 2700);
    }

    private static Held Sample(int kind)
    {
        var sketch = new Held(Held.Configs[kind] with { Counter = kind == 1 ? CounterType.F64 : CounterType.I64 });
        sketch.View.SetLabel("a longer label"u8);
        sketch.View.SetLabel("golden"u8);
        return kind == 1
            ? sketch.With<double>([1, 2, 40], [10, -2000, 30.5])
            : sketch.With<long>([1, 2, 40], [10, -2000, 30]);
    }

    private static Status Query<T>(Held sketch, ulong[] keys, Guarded<byte> scratch) where T : unmanaged, INumber<T>
    {
        var items = new Item<T>[keys.Length];
        Status status = sketch.View.Config.Kind == RecoveryKind.SetQuery
            ? sketch.View.TryBounds<T>(keys, items, scratch.Span, out _)
            : sketch.View.TryRecover<T>(0, 50, items, scratch.Span, out _);
        Assert.All(items, item => Assert.True(item.Lower <= item.Estimate && item.Estimate <= item.Upper));
        return status;
    }

    private static byte[] Golden(string name) =>
        File.ReadAllBytes(Path.Combine(Checkout.Root, "tests", "Sketch.Tests", "Recovery", "Golden", name + ".skr"));

    private static Status Load(byte[] file, out Held? sketch)
    {
        sketch = null;
        using var guarded = new Guarded<byte>(file);
        Status status = RecoveryView.TryReadConfig(guarded.Span, out RecoveryConfig config);
        if (status != Status.Ok)
            return status;
        var loaded = new Held(config);
        status = RecoveryView.TryLoad(guarded.Span, loaded.Memory, out _);
        sketch = status == Status.Ok ? loaded : null;
        return status;
    }
}
