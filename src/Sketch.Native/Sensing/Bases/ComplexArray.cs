namespace Sketch.Sensing;

/// <summary>One complex number in each vector lane.</summary>
internal readonly record struct ComplexLanes<T>(Vector<T> Re, Vector<T> Im)
{
    /// <summary>The product with −i.</summary>
    public ComplexLanes<T> Turned
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Im, -Re);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes<T> operator +(ComplexLanes<T> a, ComplexLanes<T> b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes<T> operator -(ComplexLanes<T> a, ComplexLanes<T> b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes<T> operator *(ComplexLanes<T> a, ComplexLanes<T> b) =>
        new((a.Re * b.Re) - (a.Im * b.Im), (a.Re * b.Im) + (a.Im * b.Re));
}

/// <summary>Complex numbers as an array of real parts and one of imaginary parts. Access is unchecked.</summary>
/// <remarks>
/// Both arrays end in a spare vector, so a whole vector may be loaded or stored at any element. Code that wants
/// fewer lanes stores in ascending order, and each store covers the excess of the one before.
/// </remarks>
internal readonly ref struct ComplexArray<T> where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ref T _re, _im;

    public ComplexArray(int count, scoped ref Workspace space)
        : this(ref Cleared(count, ref space), ref Cleared(count, ref space))
    {
    }

    private ComplexArray(ref T re, ref T im)
    {
        _re = ref re;
        _im = ref im;
    }

    /// <summary>The same memory with its parts exchanged, which turns a Fourier transform into its inverse.</summary>
    public ComplexArray<T> Exchanged => new(ref _im, ref _re);

    public ComplexLanes<T> this[nint index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Vector.LoadUnsafe(ref Re(index)), Vector.LoadUnsafe(ref Im(index)));
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            value.Re.StoreUnsafe(ref Re(index));
            value.Im.StoreUnsafe(ref Im(index));
        }
    }

    public static long Room(long count) => 2 * Workspace.Room<T>(count + Vector<T>.Count);

    public static void Swap(scoped ref ComplexArray<T> a, scoped ref ComplexArray<T> b)
    {
        ComplexArray<T> first = a;
        a = b;
        b = first;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Re(nint index) => ref Unsafe.Add(ref _re, index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Im(nint index) => ref Unsafe.Add(ref _im, index);

    /// <summary>One element in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexLanes<T> Broadcast(nint index) => new(new Vector<T>(Re(index)), new Vector<T>(Im(index)));

    public void SetPolar(nint index, double magnitude, double angle)
    {
        Re(index) = T.CreateTruncating(magnitude * Math.Cos(angle));
        Im(index) = T.CreateTruncating(magnitude * Math.Sin(angle));
    }

    private static ref T Cleared(int count, scoped ref Workspace space)
    {
        Span<T> part = space.Take<T>(count + Vector<T>.Count);
        part.Clear();
        return ref MemoryMarshal.GetReference(part);
    }
}
