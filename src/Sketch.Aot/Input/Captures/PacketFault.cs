namespace Sketch.Aot;

/// <summary>Why a packet has no key.</summary>
internal enum PacketFault
{
    None,
    UnsupportedLink,
    NotIp,
    CutShort,
    BadHeader,
    LaterFragment,
    NoPorts,
}

internal static class PacketFaults
{
    public static string Reason(this PacketFault fault) => fault switch
    {
        PacketFault.NotIp => "not IP",
        PacketFault.CutShort => "headers cut short",
        PacketFault.BadHeader => "malformed IP header",
        PacketFault.LaterFragment => "later fragment without ports",
        PacketFault.NoPorts => "protocol without ports",
        _ => throw new ArgumentOutOfRangeException(nameof(fault)),
    };
}
