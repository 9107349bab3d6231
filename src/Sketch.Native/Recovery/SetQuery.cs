namespace Sketch.Recovery;

/// <summary>A cell that some key of the set has: what is left in it, and the keys that are not yet valued.</summary>
internal struct Node<T> where T : unmanaged
{
    public T Value;
    public int Count;

    /// <summary>The exclusive or of the keys' positions, which names the last one.</summary>
    public int Keys;
}

/// <summary>Set query: the weights of a given set of keys, free of each other's interference.</summary>
/// <remarks>
/// A key that has all its cells but one to itself, or failing that all but two, is valued by the median of those
/// cells. It is then subtracted from the cells that it shares, which frees other keys. Only keys outside the set add
/// error, so the result is exact if there are none. The work is O(degree × keys), whatever the table's size.
/// </remarks>
internal unsafe struct SetQuery<T>(Scratch scratch, int count, int degree) where T : unmanaged, INumber<T>
{
    private const int Valued = -1;

    private readonly Node<T>* _nodes = (Node<T>*)scratch.Nodes;
    private readonly int* _edges = (int*)scratch.Edges;

    // For each key, the cells that it has to itself; then the keys that lack at most one, and those that lack two.
    private readonly int* _own = (int*)scratch.Queues;
    private readonly int* _ready = (int*)scratch.Queues + count;
    private readonly int* _fallback = (int*)scratch.Queues + (2 * count);
    private int _readyCount, _fallbackCount;

    /// <summary>Values distinct keys by the median over the repetitions that finish.</summary>
    public static Status Solve(RecoveryBlock<T> block, ulong* keys, int count, T* values, in Scratch scratch)
    {
        var opinions = (T*)scratch.Opinions;
        int finished = 0;
        for (int repetition = 0; repetition < block.Config.Repetitions; repetition++)
        {
            var query = new SetQuery<T>(scratch, count, block.Config.Degree);
            query.Link(block.Graph(repetition), block.Cells(repetition), keys, (int*)scratch.Table);
            Status status = query.Peel(opinions + (finished * count));
            if (status == Status.Overflow)
                return status;
            finished += status == Status.Ok ? 1 : 0;
        }

        if (finished == 0)
            return Status.Aborted;
        T* column = stackalloc T[RecoveryShape.MaxRepetitions];
        for (int key = 0; key < count; key++)
        {
            for (int i = 0; i < finished; i++)
                column[i] = opinions[(i * count) + key];
            values[key] = Counters.Median(column, finished) + T.Zero;
        }

        return Status.Ok;
    }

    /// <summary>
    /// Makes a node for each cell in use. Only those entries of <paramref name="nodeOf"/> are touched.
    /// </summary>
    private readonly void Link(in Hypergraph graph, T* cells, ulong* keys, int* nodeOf)
    {
        long* run = stackalloc long[Hypergraph.MaxEdges];
        for (int at = 0, slot = 0; at < count; at += Hypergraph.Run)
        {
            int some = Math.Min(count - at, Hypergraph.Run);
            graph.Edges(keys + at, some, run);
            for (int i = 0; i < some; i++)
            {
                for (int j = 0; j < degree; j++, slot++)
                {
                    long edge = run[(j * Hypergraph.Run) + i];
                    _edges[slot] = (int)edge;
                    _nodes[slot] = new() { Value = cells[Hypergraph.Cell(edge)] };
                    nodeOf[Hypergraph.Cell(edge)] = slot;
                }
            }
        }

        for (int key = 0, slot = 0; key < count; key++)
        {
            for (int j = 0; j < degree; j++, slot++)
            {
                int node = nodeOf[Hypergraph.Cell(_edges[slot])];
                _edges[slot] = (2 * node) + (_edges[slot] & 1);
                _nodes[node].Count++;
                _nodes[node].Keys ^= key;
            }
        }
    }

    private Status Peel(T* values)
    {
        for (int key = 0; key < count; key++)
        {
            int own = 0;
            for (int j = 0; j < degree; j++)
                own += NodeOf(_edges[(key * degree) + j])->Count == 1 ? 1 : 0;
            _own[key] = own;
            Enqueue(key, Math.Min(own, degree - 1));
        }

        T* readings = stackalloc T[RecoveryShape.MaxDegree];
        for (int left = count, nextReady = 0, nextFallback = 0; left > 0;)
        {
            if (nextReady == _readyCount && nextFallback == _fallbackCount)
                return Status.Aborted;
            int key = nextReady < _readyCount ? _ready[nextReady++] : _fallback[nextFallback++];
            if (_own[key] == Valued)
                continue;
            _own[key] = Valued;
            left--;
            values[key] = Read(key, readings);
            if (!Subtract(key, values[key]))
                return Status.Overflow;
        }

        return Status.Ok;
    }

    private readonly T Read(int key, T* readings)
    {
        int own = 0;
        for (int* edge = _edges + (key * degree), end = edge + degree; edge < end; edge++)
        {
            readings[own] = Hypergraph.Signed(*edge, NodeOf(*edge)->Value);
            own += NodeOf(*edge)->Count == 1 ? 1 : 0;
        }

        return Counters.Median(readings, own);
    }

    private bool Subtract(int key, T value)
    {
        for (int* edge = _edges + (key * degree), end = edge + degree; edge < end; edge++)
        {
            Node<T>* node = NodeOf(*edge);
            if (node->Count == 1)
                continue;
            T step = -Hypergraph.Signed(*edge, value);
            if (!Number.SumFits<T, T>(node->Value, step))
                return false;
            node->Value += step;
            node->Keys ^= key;
            if (--node->Count == 1)
                Enqueue(node->Keys, ++_own[node->Keys]);
        }

        return true;
    }

    private void Enqueue(int key, int own)
    {
        if (own == degree - 1)
            _ready[_readyCount++] = key;
        else if (own == degree - 2)
            _fallback[_fallbackCount++] = key;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Node<T>* NodeOf(int edge) => _nodes + Hypergraph.Cell(edge);
}
