using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Sketch.Aot;

/// <summary>Strips everything before the outermost IP header.</summary>
/// <remarks>Each step names the next by an EtherType and consumes bytes, so any nesting ends with the packet.</remarks>
internal static class LinkLayer
{
    // Link types, as registered with tcpdump.org.
    private const int Null = 0, Ethernet = 1, Ppp = 9, OldRaw = 12, OpenBsdRaw = 14, PppHdlc = 50, PppEther = 51;
    private const int Raw = 101, CiscoHdlc = 104, Loop = 108, LinuxSll = 113, RawIpv4 = 228, RawIpv6 = 229;
    private const int LinuxSll2 = 276;

    // EtherTypes. Values up to MaxFrameLength are the length of an 802.3 frame instead.
    private const int MaxFrameLength = 1500, Ipv4 = 0x0800, Ipv6 = 0x86DD, BridgedEthernet = 0x6558, PppFrame = 0x880B;
    private const int Vlan = 0x8100, ServiceVlan = 0x88A8, OldServiceVlan = 0x9100, BackboneBridge = 0x88E7;
    private const int Mpls = 0x8847, MulticastMpls = 0x8848, PppoeSession = 0x8864;

    // Outcomes that no EtherType can be mistaken for.
    private const int Other = 0x10000, Short = 0x10001, Unsupported = 0x10002;

    /// <summary>On success <paramref name="packet"/> starts at the IP header.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PacketFault FindIp(int linkType, ref ReadOnlySpan<byte> packet)
    {
        if (linkType == Ethernet && packet.Length >= 14 && (packet[12] << 8 | packet[13]) is Ipv4 or Ipv6)
        {
            packet = packet[14..];
            return PacketFault.None;
        }

        PacketFault fault = Unwrap(linkType, packet, out int skipped);
        packet = packet[skipped..];
        return fault;
    }

    /// <summary>The number of a link type, with its name if it is a common one.</summary>
    public static string Name(int linkType) => linkType + linkType switch
    {
        6 => " (Token Ring)",
        8 => " (SLIP)",
        10 => " (FDDI)",
        105 => " (IEEE 802.11)",
        107 => " (Frame Relay)",
        117 => " (PF log)",
        119 or 127 or 163 => " (IEEE 802.11 with a radio header)",
        >= 147 and <= 162 => " (private use)",
        187 or 201 or 251 or 254 or 256 => " (Bluetooth)",
        189 or 220 or 249 => " (USB)",
        192 => " (PPI)",
        195 or 215 or 230 => " (IEEE 802.15.4)",
        197 => " (ERF)",
        227 => " (SocketCAN)",
        231 => " (D-Bus)",
        239 => " (NFLOG)",
        252 => " (Wireshark upper PDU)",
        253 => " (Linux netlink)",
        258 => " (Apple PKTAP)",
        _ => "",
    };

    private static PacketFault Unwrap(int linkType, ReadOnlySpan<byte> packet, out int skipped)
    {
        int length = packet.Length, type = First(linkType, ref packet);
        while (type is not (Ipv4 or Ipv6) and < Other)
            type = Next(type, ref packet);
        skipped = length - packet.Length;
        return type switch
        {
            Other => PacketFault.NotIp,
            Short => PacketFault.CutShort,
            Unsupported => PacketFault.UnsupportedLink,
            _ => PacketFault.None,
        };
    }

    private static int First(int linkType, ref ReadOnlySpan<byte> packet) => linkType switch
    {
        Ethernet => Header(ref packet, length: 14, typeAt: 12),
        LinuxSll => Header(ref packet, length: 16, typeAt: 14),
        LinuxSll2 => Header(ref packet, length: 20, typeAt: 0),
        Raw or OldRaw or OpenBsdRaw or RawIpv4 or RawIpv6 => Ipv4,
        CiscoHdlc => Header(ref packet, length: 4, typeAt: 2),

        // Some systems label serial links wrongly, or write an EtherType in place of an address family.
        Null or Loop or Ppp or PppHdlc when packet is [0x0F or 0x8F, 0, not 0, ..] or [0, 0, 0x08 or 0x86, ..] =>
            Header(ref packet, length: 4, typeAt: 2),
        Null or Loop when packet is not [0xFF, 0x03, ..] => AddressFamily(ref packet),
        Null or Loop or Ppp or PppHdlc => PppFrame,
        PppEther => PppoeSession,
        _ => Unsupported,
    };

    private static int Next(int type, ref ReadOnlySpan<byte> packet) => type switch
    {
        Vlan or ServiceVlan or OldServiceVlan => Header(ref packet, length: 4, typeAt: 2),
        BridgedEthernet => Header(ref packet, length: 14, typeAt: 12),
        BackboneBridge => Header(ref packet, length: 18, typeAt: 16),
        Mpls or MulticastMpls => Labels(ref packet),
        PppoeSession =>
            Header(ref packet, length: 6, typeAt: 0) switch { 0x1100 => PppFrame, Short => Short, _ => Other },
        PppFrame => PppProtocol(ref packet),
        <= MaxFrameLength when packet is [0xAA, 0xAA, 0x03, 0, 0, 0 or 0xF8, ..] =>
            Header(ref packet, length: 8, typeAt: 6),
        _ => Other,
    };

    private static int Header(ref ReadOnlySpan<byte> packet, int length, int typeAt)
    {
        if (packet.Length < length)
            return Short;
        int type = BinaryPrimitives.ReadUInt16BigEndian(packet[typeAt..]);
        packet = packet[length..];
        return type;
    }

    /// <summary>
    /// The family is in the byte order of the machine that captured, and IPv6 has a number on each system.
    /// </summary>
    private static int AddressFamily(ref ReadOnlySpan<byte> packet)
    {
        if (packet.Length < 4)
            return Short;
        uint family = BinaryPrimitives.ReadUInt32LittleEndian(packet);
        packet = packet[4..];
        return Math.Min(family, BinaryPrimitives.ReverseEndianness(family)) switch
        {
            2 => Ipv4,
            10 or 23 or 24 or 28 or 30 => Ipv6,
            _ => Other,
        };
    }

    /// <summary>
    /// MPLS does not say what it carries. The first four bits tell IP from a pseudowire's control word.
    /// </summary>
    private static int Labels(ref ReadOnlySpan<byte> packet)
    {
        for (bool last = false; !last; packet = packet[4..])
        {
            if (packet.Length <= 4)
                return Short;
            last = (packet[2] & 1) != 0;
        }

        return (packet[0] >> 4) switch
        {
            4 => Ipv4,
            6 => Ipv6,
            0 => Header(ref packet, length: 18, typeAt: 16),
            1 => Other,
            _ => BridgedEthernet,
        };
    }

    private static int PppProtocol(ref ReadOnlySpan<byte> packet)
    {
        if (packet is [0xFF, 0x03, ..])
            packet = packet[2..];
        if (packet.Length < 2)
            return Short;

        // An odd first byte is a protocol number compressed to one byte.
        bool compressed = (packet[0] & 1) != 0;
        int protocol = compressed ? packet[0] : BinaryPrimitives.ReadUInt16BigEndian(packet);
        packet = packet[(compressed ? 1 : 2)..];
        return protocol switch { 0x21 => Ipv4, 0x57 => Ipv6, 0x281 or 0x283 => Mpls, _ => Other };
    }
}
