using System.Globalization;
using System.Runtime.InteropServices;

namespace Sketch.Aot;

internal enum PacketField
{
    Src,
    Dst,
    Pair,
    Flow,
    Sport,
    Dport,
    Proto,
}

/// <summary>Which part of a packet is its key. The layout of each is part of the file format.</summary>
/// <remarks>
/// Every field is in network order, and a key's length tells IPv4 from IPv6. A pair is both addresses. A flow is both
/// addresses, both ports (zero for a protocol without them) and the protocol. A prefix is an address with its tail
/// zeroed.
/// </remarks>
/// <param name="Field">The part of the packet.</param>
/// <param name="Prefix4">The bits kept of an IPv4 address, or -1 if the key is not a prefix.</param>
/// <param name="Prefix6">The bits kept of an IPv6 address.</param>
internal readonly record struct CaptureKey(PacketField Field, int Prefix4 = -1, int Prefix6 = -1)
{
    public const string Choices = "src, dst, pair, flow, sport, dport, proto, or a prefix such as src/24";
    private static readonly string[] Names = ["src", "dst", "pair", "flow", "sport", "dport", "proto"];

    public bool IsPrefix => Prefix4 >= 0;

    /// <summary>The length of the longest key.</summary>
    public int MaxBytes => Field switch
    {
        PacketField.Src or PacketField.Dst => 16,
        PacketField.Pair => 32,
        PacketField.Flow => 32 + IpHeader.PortsBytes + 1,
        PacketField.Proto => 1,
        _ => 2,
    };

    /// <summary>Reads a field's name, <c>src/24</c>, or <c>src/24/64</c> with a length for each IP version.</summary>
    public static CaptureKey? Parse(string text)
    {
        string[] parts = text.Trim().ToLowerInvariant().Split('/');
        var field = (PacketField)Array.IndexOf(Names, parts[0]);
        if (field < 0 || parts.Length > 3)
            return null;
        if (parts.Length == 1)
            return new CaptureKey(field);
        return field is PacketField.Src or PacketField.Dst or PacketField.Pair
            && byte.TryParse(parts[1], NumberStyles.None, CultureInfo.InvariantCulture, out byte four)
            && byte.TryParse(parts[^1], NumberStyles.None, CultureInfo.InvariantCulture, out byte six)
            && six <= 128 && (four <= 32 || parts.Length == 2)
                ? new CaptureKey(field, Math.Min((int)four, 32), six)
                : null;
    }

    public override string ToString() => Names[(int)Field]
        + (!IsPrefix ? "" : Prefix4 == Math.Min(Prefix6, 32) ? $"/{Prefix6}" : $"/{Prefix4}/{Prefix6}");

    /// <summary>Writes the key of a packet that starts at its IP header.</summary>
    public PacketFault Extract(ReadOnlySpan<byte> packet, Span<byte> key, out int length)
    {
        length = 0;
        PacketFault fault = IpHeader.Addresses(packet, out ReadOnlySpan<byte> both);
        if (fault != PacketFault.None)
            return fault;
        if (Field > PacketField.Pair)
            return ExtractTransport(packet, both, key, out length);

        int half = both.Length / 2;
        length = Field == PacketField.Pair ? both.Length : half;
        ReadOnlySpan<byte> wanted = both.Slice(Field == PacketField.Dst ? half : 0, length);
        if (length == sizeof(uint))
            MemoryMarshal.Write(key, MemoryMarshal.Read<uint>(wanted));
        else
            wanted.CopyTo(key);
        for (int at = 0; IsPrefix && at < length; at += half)
            Mask(key.Slice(at, half));
        return PacketFault.None;
    }

    public int PrefixBits(int addressBytes) => addressBytes == 4 ? Prefix4 : Prefix6;

    /// <summary>Zeroes the bits of an address that lie beyond the prefix.</summary>
    public void Mask(Span<byte> address)
    {
        (int whole, int bits) = Math.DivRem(PrefixBits(address.Length), 8);
        if (whole == address.Length)
            return;
        address[whole] &= (byte)(0xFF00 >> bits);
        address[(whole + 1)..].Clear();
    }

    private PacketFault ExtractTransport(
        ReadOnlySpan<byte> packet, ReadOnlySpan<byte> both, Span<byte> key, out int length)
    {
        length = 0;
        PacketFault fault = IpHeader.Transport(packet, out byte protocol, out ReadOnlySpan<byte> payload);
        if (fault == PacketFault.CutShort)
            return fault;
        if (Field == PacketField.Proto)
        {
            key[length++] = protocol;
            return PacketFault.None;
        }

        if (!IpHeader.HasPorts(protocol))
        {
            if (Field != PacketField.Flow)
                return PacketFault.NoPorts;
            payload = [0, 0, 0, 0];
        }
        else if (fault != PacketFault.None || payload.Length < IpHeader.PortsBytes)
        {
            return fault != PacketFault.None ? fault : PacketFault.CutShort;
        }

        if (Field == PacketField.Flow)
        {
            both.CopyTo(key);
            payload[..IpHeader.PortsBytes].CopyTo(key[both.Length..]);
            length = both.Length + IpHeader.PortsBytes + 1;
            key[length - 1] = protocol;
        }
        else
        {
            length = 2;
            payload.Slice(Field == PacketField.Sport ? 0 : 2, length).CopyTo(key);
        }

        return PacketFault.None;
    }
}
