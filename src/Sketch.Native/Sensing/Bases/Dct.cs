namespace Sketch.Sensing;

/// <summary>The orthonormal DCT-II along one axis of an array, for any length.</summary>
/// <remarks>
/// With its even samples first and its odd ones reversed, a line's cosine transform is a weighted Fourier transform
/// (Makhoul). Lines fill the vector lanes, half as real parts and half as imaginary parts.
/// </remarks>
internal readonly ref struct Dct<T> where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly int _length, _lines, _lanes, _sampleStride, _lineStride;
    private readonly ComplexArray<T> _data, _spare, _weights;
    private readonly Fourier<T> _fourier;

    public Dct(int length, int lines, bool acrossRows, scoped ref Workspace space)
    {
        if (length == 1)
            return;
        (_length, _lines, _lanes) = (length, lines, LaneCount(lines));
        (_sampleStride, _lineStride) = acrossRows ? (lines, 1) : (1, length);
        var data = new ComplexArray<T>(Fourier<T>.BufferLength(length) * _lanes, ref space);
        var spare = new ComplexArray<T>(Fourier<T>.BufferLength(length) * _lanes, ref space);
        _fourier = new Fourier<T>(length, ref space, data, spare);
        _data = data;
        _spare = spare;
        _weights = new ComplexArray<T>(length, ref space);
        for (int k = 0; k < length; k++)
            _weights.SetPolar(k, Math.Sqrt((k == 0 ? 1.0 : 2.0) / length) / 2, Math.PI * k / (2.0 * length));
    }

    public static long Room(int length, int lines) => length == 1 ? 0
        : (2 * ComplexArray<T>.Room((long)Fourier<T>.BufferLength(length) * LaneCount(lines)))
            + Fourier<T>.Room(length) + ComplexArray<T>.Room(length);

    public void Analyze(Span<T> values)
    {
        ComplexArray<T> data = _data, spare = _spare;
        for (int line = 0; line < _lines; line += 2 * _lanes)
        {
            Load(values, line, data, shuffled: true);
            _fourier.Transform(ref data, ref spare, _lanes);
            for (nint k = 0; k < _length; k++)
            {
                ComplexLanes<T> weight = _weights.Broadcast(k), z = data[k * _lanes], mirror = data[Mirror(k) * _lanes];
                spare[k * _lanes] = (z * Conjugate(weight)) + (mirror * weight);
            }
            Store(spare, values, line, shuffled: false);
        }
    }

    /// <summary>The transpose of each step of <see cref="Analyze"/>, in reverse order.</summary>
    public void Synthesize(Span<T> values)
    {
        ComplexArray<T> data = _data, spare = _spare;
        for (int line = 0; line < _lines; line += 2 * _lanes)
        {
            Load(values, line, spare, shuffled: false);
            ComplexArray<T> exchanged = data.Exchanged;
            for (nint k = 0; k < _length; k++)
            {
                exchanged[k * _lanes] = (spare[k * _lanes] * _weights.Broadcast(k))
                    + (spare[Mirror(k) * _lanes] * Conjugate(_weights.Broadcast(Mirror(k))));
            }
            _fourier.Transform(ref data, ref spare, _lanes);
            Store(data.Exchanged, values, line, shuffled: true);
        }
    }

    private static int LaneCount(int lines) => Math.Min((lines + 1) / 2, Vector<T>.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexLanes<T> Conjugate(ComplexLanes<T> z) => new(z.Re, -z.Im);

    private nint Mirror(nint k) => k == 0 ? 0 : _length - k;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private nint Place(int sample, bool shuffled) =>
        (nint)_lanes * (!shuffled ? sample : (sample & 1) == 0 ? sample >> 1 : _length - 1 - (sample >> 1));

    private void Load(ReadOnlySpan<T> values, int line, ComplexArray<T> to, bool shuffled)
    {
        int lanes = _lanes, stride = _lineStride, count = Math.Min(2 * lanes, _lines - line);
        for (int sample = 0; sample < _length; sample++)
        {
            ReadOnlySpan<T> from = values[((line * stride) + (sample * _sampleStride))..];
            nint place = Place(sample, shuffled);
            if (stride == 1 && count == 2 * Vector<T>.Count)
            {
                to[place] = new(new Vector<T>(from), new Vector<T>(from[lanes..]));
                continue;
            }
            for (int lane = 0; lane < lanes; lane++)
            {
                to.Re(place + lane) = lane < count ? from[lane * stride] : T.Zero;
                to.Im(place + lane) = lanes + lane < count ? from[(lanes + lane) * stride] : T.Zero;
            }
        }
    }

    private void Store(ComplexArray<T> from, Span<T> values, int line, bool shuffled)
    {
        int lanes = _lanes, stride = _lineStride, count = Math.Min(2 * lanes, _lines - line);
        for (int sample = 0; sample < _length; sample++)
        {
            Span<T> to = values[((line * stride) + (sample * _sampleStride))..];
            nint place = Place(sample, shuffled);
            if (stride == 1 && count == 2 * Vector<T>.Count)
            {
                from[place].Re.CopyTo(to);
                from[place].Im.CopyTo(to[lanes..]);
                continue;
            }
            for (int lane = 0; lane < Math.Min(lanes, count); lane++)
                to[lane * stride] = from.Re(place + lane);
            for (int lane = lanes; lane < count; lane++)
                to[lane * stride] = from.Im(place + lane - lanes);
        }
    }
}
