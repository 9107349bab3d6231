using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Sketch.Aot;

/// <summary>Finds the addresses, protocol and ports of an IPv4 or IPv6 packet.</summary>
internal static class IpHeader
{
    public const int PortsBytes = 4;
    private const int V4Bytes = 20, V6Bytes = 40;
    private const byte HopByHop = 0, Routing = 43, Fragment = 44, Authentication = 51, DestinationOptions = 60;

    /// <summary>The source address followed by the destination address: 8 or 32 bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PacketFault Addresses(ReadOnlySpan<byte> packet, out ReadOnlySpan<byte> both)
    {
        both = default;
        if (packet.IsEmpty)
            return PacketFault.CutShort;
        bool four = packet[0] is >= 0x45 and <= 0x4F;
        if (!four && packet[0] >> 4 != 6)
            return PacketFault.BadHeader;
        if (packet.Length < (four ? V4Bytes : V6Bytes))
            return PacketFault.CutShort;
        both = four ? packet[12..V4Bytes] : packet[8..V6Bytes];
        return PacketFault.None;
    }

    /// <summary>The protocol after any extension headers, for a packet that <see cref="Addresses"/> accepted.</summary>
    /// <returns><see cref="PacketFault.LaterFragment"/> still gives the protocol.</returns>
    public static PacketFault Transport(ReadOnlySpan<byte> packet, out byte protocol, out ReadOnlySpan<byte> payload)
    {
        payload = default;
        if (packet[0] >> 4 == 4)
        {
            protocol = packet[9];
            if ((BinaryPrimitives.ReadUInt16BigEndian(packet[6..]) & 0x1FFF) != 0)
                return PacketFault.LaterFragment;
            packet = WithoutPadding(packet, BinaryPrimitives.ReadUInt16BigEndian(packet[2..]));
            payload = packet[Math.Min(packet.Length, (packet[0] & 0xF) * 4)..];
            return PacketFault.None;
        }

        protocol = packet[6];
        payload = WithoutPadding(packet[V6Bytes..], BinaryPrimitives.ReadUInt16BigEndian(packet[4..]));
        while (protocol is HopByHop or Routing or Fragment or Authentication or DestinationOptions)
        {
            if (payload.Length < 4)
                return PacketFault.CutShort;
            bool later = protocol == Fragment && BinaryPrimitives.ReadUInt16BigEndian(payload[2..]) >> 3 != 0;
            int length =
                protocol switch { Fragment => 8, Authentication => (payload[1] + 2) * 4, _ => (payload[1] + 1) * 8 };
            protocol = payload[0];
            if (later)
                return PacketFault.LaterFragment;
            payload = payload[Math.Min(payload.Length, length)..];
        }

        return PacketFault.None;
    }

    /// <summary>TCP, UDP, DCCP, SCTP and UDP-Lite all start with the two ports.</summary>
    public static bool HasPorts(byte protocol) => protocol is 6 or 17 or 33 or 132 or 136;

    /// <summary>Segmentation offload and jumbograms leave the length zero.</summary>
    private static ReadOnlySpan<byte> WithoutPadding(ReadOnlySpan<byte> bytes, int length) =>
        length > 0 && length < bytes.Length ? bytes[..length] : bytes;
}
