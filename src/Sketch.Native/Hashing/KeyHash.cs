using System.IO.Hashing;

namespace Sketch;

/// <summary>A key, and the 64-bit word that stands for it. A key of up to eight bytes is all in its word.</summary>
internal readonly unsafe struct Key(ulong word, byte* bytes, int length)
{
    public readonly ulong Word = word;

    /// <summary>Read only for a key of more than eight bytes.</summary>
    public readonly byte* Bytes = bytes;

    public readonly int Length = length;
}

/// <summary>Turns a byte string into the 64-bit word that the rows hash. Part of the file format.</summary>
/// <remarks>An integer key is its own word, and the same key as its little-endian bytes.</remarks>
internal readonly unsafe struct KeyHash(ulong seed, int keyBytes)
{
    private readonly ulong _stream = Seeds.Stream(seed, SeedPurpose.Keys);

    /// <summary>The length of the byte string that an integer key equals.</summary>
    public readonly int IntegerLength = Math.Min(keyBytes, sizeof(ulong));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Word(byte* key, int length) => length > sizeof(ulong)
        ? XxHash3.HashToUInt64(MemoryMarshal.CreateReadOnlySpan(ref *key, length), (long)_stream)
        : LittleEndian(key, length) ^ Salt(length);

    /// <summary>The words of a batch. With no lengths each key fills its stride; with no stride keys are packed.</summary>
    public void Words(byte* keys, int* lengths, int stride, int count, ulong* words)
    {
        for (int i = 0; i < count; i++)
        {
            int length = lengths is null ? stride : lengths[i];
            words[i] = Word(keys, length);
            keys += stride == 0 ? length : stride;
        }
    }

    /// <summary>Writes the bytes of a key.</summary>
    public void Spell(Key key, byte* destination)
    {
        if (key.Length > sizeof(ulong))
        {
            Unsafe.CopyBlockUnaligned(destination, key.Bytes, (uint)key.Length);
            return;
        }

        ulong value = ShortValue(key);
        for (int i = 0; i < key.Length; i++, value >>= 8)
            destination[i] = (byte)value;
    }

    /// <summary>The bytes of a key of up to eight, as a little-endian number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong ShortValue(Key key) => key.Word ^ Salt(key.Length);

    // Keeps "a" apart from "a\0".
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Salt(int length) => length == IntegerLength ? 0 : Seeds.Word(_stream, (ulong)length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong LittleEndian(byte* key, int length)
    {
        if (length >= sizeof(uint))
        {
            ulong last = Unsafe.ReadUnaligned<uint>(key + length - sizeof(uint));
            return Unsafe.ReadUnaligned<uint>(key) | (last << (8 * (length - sizeof(uint))));
        }

        int middle = length / 2, end = length - 1;
        return length == 0 ? 0 : key[0] | ((ulong)key[middle] << (8 * middle)) | ((ulong)key[end] << (8 * end));
    }
}
