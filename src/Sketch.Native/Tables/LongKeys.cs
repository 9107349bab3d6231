using System.Runtime.Intrinsics;

namespace Sketch;

/// <summary>Copies and compares keys of more than eight bytes with no call. The last piece may overlap the one before.</summary>
internal static unsafe class LongKeys
{
    private const int Piece = 16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(byte* source, byte* destination, nint length)
    {
        if (length <= Piece)
        {
            Unsafe.WriteUnaligned(destination, Word(source));
            Unsafe.WriteUnaligned(destination + length - sizeof(ulong), Word(source + length - sizeof(ulong)));
            return;
        }

        nint last = length - Piece;
        for (nint at = 0; at < last; at += Piece)
            Vector128.Load(source + at).Store(destination + at);
        Vector128.Load(source + last).Store(destination + last);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AreEqual(byte* left, byte* right, nint length)
    {
        nint last = length - sizeof(ulong);
        if (length <= Piece)
            return ((Word(left) ^ Word(right)) | (Word(left + last) ^ Word(right + last))) == 0;
        last = length - Piece;
        Vector128<byte> difference = Vector128.Load(left + last) ^ Vector128.Load(right + last);
        for (nint at = 0; at < last; at += Piece)
            difference |= Vector128.Load(left + at) ^ Vector128.Load(right + at);
        return difference == Vector128<byte>.Zero;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Word(byte* bytes) => Unsafe.ReadUnaligned<ulong>(bytes);
}
