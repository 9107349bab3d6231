using System.Runtime.InteropServices;

namespace Sketch.Aot;

/// <summary>A zeroed array outside the collected heap, aligned to a cache line. Untouched pages cost nothing.</summary>
internal sealed unsafe class NativeBlock<T> : IDisposable where T : unmanaged
{
    private const int Alignment = 64;
    private void* allocation;

    /// <param name="length">The number of elements.</param>
    /// <param name="purpose">Completes "not enough memory for …".</param>
    public NativeBlock(long length, string purpose)
    {
        if (length is < 0 or > int.MaxValue)
            throw Failure.BadData($"{purpose} would take {Units.Size((double)length * sizeof(T))}, which is too large");
        try
        {
            allocation = NativeMemory.AllocZeroed((nuint)(length * sizeof(T) + Alignment));
        }
        catch (OutOfMemoryException)
        {
            throw Failure.BadData($"not enough memory for {purpose}, which takes {Units.Size(length * sizeof(T))}");
        }

        Pointer = (T*)(((nuint)allocation + Alignment - 1) & ~(nuint)(Alignment - 1));
        Length = (int)length;
    }

    public T* Pointer { get; private set; }

    public int Length { get; private set; }

    public Span<T> Span => new(Pointer, Length);

    public void Dispose()
    {
        NativeMemory.Free(allocation);
        allocation = null;
        Pointer = null;
        Length = 0;
    }
}
