namespace Sketch;

/// <summary>The string of signs that stands for a key in an invertible sketch. Part of the file format.</summary>
/// <remarks>
/// <code>
/// | 16-bit tag | length | key | zeros, to the end of the key's cells |
/// </code>
/// The tag is a hash of the key. It is a checksum, and it also seeds a mask over all the rest, so that the codes of
/// similar keys are as unlike as random ones. A short key takes one cell, and a longer one 2, 4, 8 … cells side by
/// side, so a sketch that allows long keys spends nothing extra on short ones.
/// </remarks>
internal readonly unsafe struct InvertibleCode(ulong seed, int keyBytes)
{
    /// <summary>Room for the longest code, with slack for whole words.</summary>
    public const int MaxBytes = (32 * FullCellBytes) + sizeof(ulong);

    private const int HeadBytes = 3, FullCellBytes = HeadBytes + sizeof(ulong);
    private const ulong TagBits = ushort.MaxValue;

    private readonly ulong _stream = Seeds.Stream(seed, SeedPurpose.Codes);

    /// <summary>The bytes of code in one cell, which has a counter for each of their bits.</summary>
    public static int CellBytes(int keyBytes) => Math.Min(HeadBytes + keyBytes, FullCellBytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CellsFor(int length) => length <= sizeof(ulong)
        ? 1
        : (int)BitOperations.RoundUpToPowerOf2((uint)(HeadBytes + length + FullCellBytes - 1) / FullCellBytes);

    /// <summary>Writes a key's code, in whole words.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Encode(Key key, in KeyHash hash, ulong* code)
    {
        ulong tag = Tag(key.Word), head = tag | ((ulong)key.Length << 16);
        if (key.Length <= sizeof(ulong))
        {
            ulong value = hash.ShortValue(key);
            code[0] = (head | (value << 24)) ^ (Mask(tag, 0) & ~TagBits);
            code[1] = (value >> 40) ^ Mask(tag, 1);
            return;
        }

        int words = ((CellsFor(key.Length) * FullCellBytes) + 7) / 8;
        Counters.Fill(code, words, 0UL);
        code[0] = head;
        hash.Spell(key, (byte*)code + HeadBytes);
        Toggle(code, code, words);
    }

    /// <summary>
    /// Reads a key of <paramref name="cells"/> cells from a code, if its length and tag agree with it. The key's bytes
    /// are kept in <paramref name="plain"/>.
    /// </summary>
    public bool TryDecode(ulong* code, int cells, in KeyHash hash, ulong* plain, out Key key)
    {
        key = default;
        ulong tag = code[0] & TagBits;
        int length = (byte)((code[0] ^ Mask(tag, 0)) >> 16);
        if (length > keyBytes || CellsFor(length) != cells)
            return false;
        Toggle(code, plain, (HeadBytes + length + 7) / 8);
        byte* bytes = (byte*)plain + HeadBytes;
        key = new(hash.Word(bytes, length), bytes, length);
        return Tag(key.Word) == tag;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Tag(ulong word) => Seeds.Mix(word ^ _stream) >> 48;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Mask(ulong tag, int word) => Seeds.Word(_stream, (tag << 8) + (ulong)word);

    private void Toggle(ulong* source, ulong* destination, int words)
    {
        ulong tag = source[0] & TagBits;
        destination[0] = source[0] ^ (Mask(tag, 0) & ~TagBits);
        for (int i = 1; i < words; i++)
            destination[i] = source[i] ^ Mask(tag, i);
    }
}
