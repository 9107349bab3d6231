namespace Sketch.Projection;

/// <summary>The register-tiled step of a blocked matrix product: <c>C += A B</c> for one packed block of B.</summary>
/// <remarks>
/// A and C are row-major. B is cut into strips one cache line wide, whatever the vector width, and each strip holds
/// its <c>depth</c> lines in turn; the last strip is whole. Every entry of C sums its terms in order, in one lane,
/// so its value does not depend on which other rows or columns are computed with it.
/// </remarks>
internal static unsafe class MatrixProduct<T> where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int TileRows = 6;

    private interface ICount
    {
        static abstract int Value { get; }
    }

    /// <summary>The columns in a strip.</summary>
    public static int Strip => Lanes.LineBytes / sizeof(T);

    /// <summary>Where entry (<paramref name="row"/>, <paramref name="column"/>) lies in a packed block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint Place(int row, int column, int depth) =>
        ((((nint)((uint)column / (uint)Strip) * depth) + row) * Strip) + (nint)((uint)column % (uint)Strip);

    /// <summary>A is <paramref name="rows"/> × <paramref name="depth"/>; B should fit the second-level cache.</summary>
    public static void Add(T* a, nint aStride, T* b, T* c, nint cStride, int rows, int depth, int columns)
    {
        int row = 0;
        for (; row + TileRows <= rows; row += TileRows)
            AddRows<Six>(a + (row * aStride), aStride, b, c + (row * cStride), cStride, depth, columns);
        for (; row < rows; row++)
            AddRows<One>(a + (row * aStride), aStride, b, c + (row * cStride), cStride, depth, columns);
    }

    private static void AddRows<TRows>(T* a, nint aStride, T* b, T* c, nint cStride, int depth, int columns)
        where TRows : struct, ICount
    {
        int width = Vector<T>.Count, wide = Widest.Value * width, column = 0;
        for (; columns - column > wide - width; column += wide)
            AddTile<TRows, Widest>(a, aStride, b, c, cStride, depth, column, columns - column);
        for (; column < columns; column += width)
            AddTile<TRows, One>(a, aStride, b, c, cStride, depth, column, columns - column);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void AddTile<TRows, TVectors>(
        T* a, nint aStride, T* b, T* c, nint cStride, int depth, int column, int columnsLeft)
        where TRows : struct, ICount where TVectors : struct, ICount
    {
        int width = Vector<T>.Count;
        T* b0 = b + Place(0, column, depth), b1 = b + Place(0, column + width, depth);
        T* b2 = b + Place(0, column + (2 * width), depth), b3 = b + Place(0, column + (3 * width), depth);
        T* a1 = a + aStride, a2 = a1 + aStride, a3 = a2 + aStride, a4 = a3 + aStride, a5 = a4 + aStride;
        Row<TVectors> r0 = default, r1 = default, r2 = default, r3 = default, r4 = default, r5 = default;
        for (nint i = 0, line = 0; i < depth; i++, line += Strip)
        {
            Row<TVectors> terms = Row<TVectors>.Load(b0 + line, b1 + line, b2 + line, b3 + line);
            r0.Add(a[i], terms);
            if (TRows.Value == 1)
                continue;
            r1.Add(a1[i], terms);
            r2.Add(a2[i], terms);
            r3.Add(a3[i], terms);
            r4.Add(a4[i], terms);
            r5.Add(a5[i], terms);
        }

        // The sums go through memory, so that no call is made while they fill the registers.
        int tileColumns = TVectors.Value * width;
        Tile tile;
        T* sums = (T*)&tile;
        r0.Store(sums);
        if (TRows.Value > 1)
        {
            r1.Store(sums + tileColumns);
            r2.Store(sums + (2 * tileColumns));
            r3.Store(sums + (3 * tileColumns));
            r4.Store(sums + (4 * tileColumns));
            r5.Store(sums + (5 * tileColumns));
        }
        nint count = Math.Min(tileColumns, columnsLeft);
        c += column;
        for (int row = 0; row < TRows.Value; row++, c += cStride, sums += tileColumns)
        {
            nint j = 0;
            for (; j + width <= count; j += width)
                (Vector.Load(c + j) + Vector.Load(sums + j)).Store(c + j);
            for (; j < count; j++)
                c[j] += sums[j];
        }
    }

    /// <summary>One row of a tile: one, two or four vectors, kept in registers.</summary>
    private struct Row<TVectors> where TVectors : struct, ICount
    {
        private Vector<T> _v0, _v1, _v2, _v3;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Row<TVectors> Load(T* p0, T* p1, T* p2, T* p3) => new()
        {
            _v0 = Vector.Load(p0),
            _v1 = TVectors.Value > 1 ? Vector.Load(p1) : default,
            _v2 = TVectors.Value > 2 ? Vector.Load(p2) : default,
            _v3 = TVectors.Value > 2 ? Vector.Load(p3) : default,
        };

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(T factor, in Row<TVectors> terms)
        {
            var factors = new Vector<T>(factor);
            _v0 = Lanes.MultiplyAdd(factors, terms._v0, _v0);
            if (TVectors.Value > 1)
                _v1 = Lanes.MultiplyAdd(factors, terms._v1, _v1);
            if (TVectors.Value > 2)
            {
                _v2 = Lanes.MultiplyAdd(factors, terms._v2, _v2);
                _v3 = Lanes.MultiplyAdd(factors, terms._v3, _v3);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(T* to)
        {
            _v0.Store(to);
            if (TVectors.Value > 1)
                _v1.Store(to + Vector<T>.Count);
            if (TVectors.Value > 2)
            {
                _v2.Store(to + (2 * Vector<T>.Count));
                _v3.Store(to + (3 * Vector<T>.Count));
            }
        }
    }

    [InlineArray(TileRows * 4)]
    private struct Tile
    {
        private Vector<T> _first;
    }

    private readonly struct One : ICount
    {
        public static int Value => 1;
    }

    private readonly struct Six : ICount
    {
        public static int Value => TileRows;
    }

    private readonly struct Widest : ICount
    {
        public static int Value
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => Lanes.Has32Registers ? 4 : 2;
        }
    }
}
