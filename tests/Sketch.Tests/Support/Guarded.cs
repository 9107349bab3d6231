using System.Runtime.InteropServices;

namespace Sketch.Tests.Support;

/// <summary>A zeroed array that ends at an unreadable page, so that touching one byte too many crashes.</summary>
internal sealed unsafe class Guarded<T> : IDisposable where T : unmanaged
{
    private readonly byte* _mapping;
    private readonly nuint _bytes;
    private readonly T* _first;
    private readonly int _length;

    public Guarded(int length)
    {
        long page = Environment.SystemPageSize, used = (long)length * sizeof(T);
        long open = (used + page - 1) / page * page;
        _bytes = (nuint)(open + (2 * page));
        _mapping = Pages.Map(null, _bytes, Pages.NoAccess, Pages.PrivateAnonymous, -1, 0);
        Assert.Equal(0, Pages.Protect(_mapping + page, (nuint)open, Pages.ReadWrite));
        _first = (T*)(_mapping + page + open - used);
        _length = length;
    }

    public Guarded(ReadOnlySpan<T> values) : this(values.Length) => values.CopyTo(Span);

    public Span<T> Span => new(_first, _length);

    public void Dispose() => Assert.Equal(0, Pages.Unmap(_mapping, _bytes));
}

internal static unsafe partial class Pages
{
    public const int NoAccess = 0, ReadWrite = 3, PrivateAnonymous = 0x22;

    [LibraryImport("libc", EntryPoint = "mmap")]
    public static partial byte* Map(byte* address, nuint bytes, int access, int flags, int file, nint offset);

    [LibraryImport("libc", EntryPoint = "mprotect")]
    public static partial int Protect(byte* address, nuint bytes, int access);

    [LibraryImport("libc", EntryPoint = "munmap")]
    public static partial int Unmap(byte* address, nuint bytes);
}
