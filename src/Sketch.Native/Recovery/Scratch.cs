namespace Sketch.Recovery;

/// <summary>The parts of a query's scratch. All numbers take eight bytes, whether long or double.</summary>
internal readonly unsafe struct Scratch
{
    /// <summary>Room for a copy of one table.</summary>
    public readonly byte* Table;

    /// <summary>A <see cref="Node{T}"/> and an int for each cell of each key.</summary>
    public readonly byte* Nodes, Edges;

    /// <summary>Three ints for each key.</summary>
    public readonly byte* Queues;

    /// <summary>A number for each key from each repetition.</summary>
    public readonly byte* Opinions;

    /// <summary>The candidates of a recovery, their values, and a list to rank them in.</summary>
    public readonly byte* Keys, Values, Ranking;

    private readonly byte* _end;

    public Scratch(in RecoveryConfig config, byte* start)
    {
        long keys = config.Capacity, edges = keys * config.Degree;
        long magnitudes = config.Kind == RecoveryKind.BlockSparse ? (long)config.Depth * config.Width : 0;
        long candidates = config.Kind == RecoveryKind.SetQuery ? 0 : keys;
        Table = start;
        Nodes = Table + (sizeof(long) * Math.Max(config.Cells, magnitudes));
        Opinions = Nodes + (sizeof(Node<long>) * edges);
        Values = Opinions + (sizeof(long) * keys * config.Repetitions);
        Keys = Values + (sizeof(long) * keys);
        Ranking = Keys + (sizeof(long) * candidates);
        Edges = Ranking + (sizeof(Item<long>) * (candidates / RecoveryShape.Unit(config)));
        Queues = Edges + (sizeof(int) * edges);
        _end = Queues + (sizeof(int) * 3 * keys);
    }

    public static long Bytes(in RecoveryConfig config) => ((long)new Scratch(config, null)._end + 7) & ~7L;
}
