namespace Sketch.Sensing;

/// <summary>The discrete Fourier transform of any length, on interleaved sequences, one a vector lane.</summary>
/// <remarks>
/// A length with only small prime factors takes Stockham's passes, one for each factor, between two buffers. Any
/// other becomes a convolution with a chirp, done by transforms of a power of two (Bluestein).
/// </remarks>
internal readonly ref struct Fourier<T> where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int LargestRadix = 31;
    private readonly int _length, _size;
    private readonly ComplexArray<T> _roots, _chirp, _chirpSpectrum;

    /// <summary>Makes the tables, using two buffers of <see cref="BufferLength"/>.</summary>
    public Fourier(int length, scoped ref Workspace space, ComplexArray<T> data, ComplexArray<T> spare)
    {
        (_length, _size) = (length, BufferLength(length));
        var roots = new ComplexArray<T>(_size, ref space);
        _roots = roots;
        for (int i = 0; i < _size; i++)
            _roots.SetPolar(i, 1, -2 * Math.PI * i / _size);
        if (_size == length)
            return;

        _chirp = new ComplexArray<T>(length, ref space);
        _chirpSpectrum = new ComplexArray<T>(_size, ref space);
        for (int i = 0; i < _size; i++)
            data[i] = default;
        for (int i = 0; i < length; i++)
        {
            double angle = Math.PI * ((long)i * i % (2L * length)) / length;
            _chirp.SetPolar(i, 1, -angle);
            data.SetPolar(i, 1.0 / _size, angle);
            data.SetPolar((_size - i) % _size, 1.0 / _size, angle);
        }
        Passes(ref data, ref spare, roots, _size, 1);
        for (int i = 0; i < _size; i++)
            _chirpSpectrum[i] = data[i];
    }

    /// <summary>The elements that a buffer needs for each sequence.</summary>
    public static int BufferLength(int length)
    {
        int rest = length;
        for (int factor = 2; factor <= LargestRadix; factor++)
        {
            while (rest % factor == 0)
                rest /= factor;
        }
        return rest == 1 ? length : (int)BitOperations.RoundUpToPowerOf2((uint)((2 * length) - 1));
    }

    public static long Room(int length)
    {
        int size = BufferLength(length);
        return size == length
            ? ComplexArray<T>.Room(size)
            : (2 * ComplexArray<T>.Room(size)) + ComplexArray<T>.Room(length);
    }

    /// <summary>Transforms <paramref name="data"/>, without normalising. The two buffers may change places.</summary>
    public void Transform(scoped ref ComplexArray<T> data, scoped ref ComplexArray<T> spare, int lanes)
    {
        if (_size == _length)
        {
            Passes(ref data, ref spare, _roots, _size, lanes);
            return;
        }
        Multiply(ref data, ref spare, _chirp, _length, lanes);
        for (int i = _length; i < _size; i++)
            data[i * lanes] = default;
        Passes(ref data, ref spare, _roots, _size, lanes);
        Multiply(ref data, ref spare, _chirpSpectrum, _size, lanes);
        data = data.Exchanged;
        Passes(ref data, ref spare, _roots, _size, lanes);
        data = data.Exchanged;
        Multiply(ref data, ref spare, _chirp, _length, lanes);
    }

    private static void Multiply(
        scoped ref ComplexArray<T> data, scoped ref ComplexArray<T> spare, scoped ComplexArray<T> by, int count,
        int lanes)
    {
        for (nint i = 0; i < count; i++)
            spare[i * lanes] = data[i * lanes] * by.Broadcast(i);
        ComplexArray<T>.Swap(ref data, ref spare);
    }

    private static void Passes(
        scoped ref ComplexArray<T> data, scoped ref ComplexArray<T> spare, scoped ComplexArray<T> roots, int size,
        int lanes)
    {
        for (int done = 1; done < size;)
        {
            int rest = size / done, radix = rest % 4 == 0 ? 4 : 2;
            while (rest % radix != 0)
                radix++;
            if (radix == 4)
                PassOfFour(data, spare, roots, rest / 4, done, (nint)done * lanes);
            else
                Pass(data, spare, roots, radix, rest / radix, done, (nint)done * lanes);
            ComplexArray<T>.Swap(ref data, ref spare);
            done *= radix;
        }
    }

    /// <summary>Splits transforms of length <c>radix × groups</c>, each of whose elements is a run.</summary>
    private static void Pass(
        ComplexArray<T> from, ComplexArray<T> to, ComplexArray<T> roots, int radix, nint groups, nint done, nint run)
    {
        nint last = Math.Max(run - Vector<T>.Count, 0), apart = groups * run, rootStep = groups * done;
        for (nint group = 0; group < groups; group++)
        {
            for (int output = 0; output < radix; output++)
            {
                ComplexLanes<T> twiddle = roots.Broadcast(group * output * done);
                for (nint start = 0; start < run; start += Vector<T>.Count)
                {
                    nint offset = Math.Min(start, last), source = (group * run) + offset;
                    ComplexLanes<T> sum = from[source];
                    for (int input = 1, power = 0; input < radix; input++)
                    {
                        power += power + output < radix ? output : output - radix;
                        sum += from[source + (input * apart)] * roots.Broadcast(power * rootStep);
                    }
                    to[(((group * radix) + output) * run) + offset] = sum * twiddle;
                }
            }
        }
    }

    private static void PassOfFour(
        ComplexArray<T> from, ComplexArray<T> to, ComplexArray<T> roots, nint groups, nint done, nint run)
    {
        nint last = Math.Max(run - Vector<T>.Count, 0), apart = groups * run;
        for (nint group = 0; group < groups; group++)
        {
            ComplexLanes<T> w1 = roots.Broadcast(group * done), w2 = roots.Broadcast(2 * group * done);
            ComplexLanes<T> w3 = roots.Broadcast(3 * group * done);
            for (nint start = 0; start < run; start += Vector<T>.Count)
            {
                nint offset = Math.Min(start, last), source = (group * run) + offset;
                nint target = (4 * group * run) + offset;
                ComplexLanes<T> a = from[source], b = from[source + apart];
                ComplexLanes<T> c = from[source + (2 * apart)], d = from[source + (3 * apart)];
                ComplexLanes<T> even = a + c, odd = b + d, difference = a - c, turned = (b - d).Turned;
                to[target] = even + odd;
                to[target + run] = (difference + turned) * w1;
                to[target + (2 * run)] = (even - odd) * w2;
                to[target + (3 * run)] = (difference - turned) * w3;
            }
        }
    }
}
