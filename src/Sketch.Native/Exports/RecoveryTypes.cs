using Sketch.Recovery;
using static Sketch.Exports.Abi;

namespace Sketch.Exports;

/// <summary><c>sketch_recovery_config</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct CRecoveryConfig
{
    public const int FirstReleasedBytes = 48;

    public uint StructSize;
    public RecoveryKind Kind;
    public CounterType Counter;
    public int Capacity, Cells, Degree, Repetitions, Depth, Width, BlockLength;
    public ulong Seed;

    public static Status Read(CRecoveryConfig* source, out RecoveryConfig config)
    {
        Status status = ReadSized(source, FirstReleasedBytes, out CRecoveryConfig c);
        config = new()
        {
            Kind = c.Kind,
            Counter = c.Counter,
            Capacity = c.Capacity,
            Cells = c.Cells,
            Degree = c.Degree,
            Repetitions = c.Repetitions,
            Depth = c.Depth,
            Width = c.Width,
            BlockLength = c.BlockLength,
            Seed = c.Seed,
        };
        return status;
    }

    public static Status Write(RecoveryConfig config, CRecoveryConfig* to) => WriteSized(to, FirstReleasedBytes, new()
    {
        Kind = config.Kind,
        Counter = config.Counter,
        Capacity = config.Capacity,
        Cells = config.Cells,
        Degree = config.Degree,
        Repetitions = config.Repetitions,
        Depth = config.Depth,
        Width = config.Width,
        BlockLength = config.BlockLength,
        Seed = config.Seed,
    });
}
