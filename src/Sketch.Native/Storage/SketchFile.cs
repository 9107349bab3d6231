namespace Sketch;

/// <summary>The frame that every kind of saved file has.</summary>
public static class SketchFile
{
    /// <summary>The bytes at the start of any Sketch file that give its length.</summary>
    public const int HeaderBytes = Envelope.HeaderBytes;

    /// <summary>
    /// Checks the first <see cref="HeaderBytes"/> of any Sketch file, and tells how long the whole is.
    /// </summary>
    public static Status TryReadLength(ReadOnlySpan<byte> start, out int fileBytes) =>
        Envelope.ReadHeader(start, out _, out fileBytes);

    internal static Status Open(ReadOnlySpan<byte> file, out ReadOnlySpan<byte> payload, out SketchConfig config)
    {
        config = default;
        Status status = Envelope.Open(file, FileContent.Sketch, out payload);
        return status != Status.Ok ? status : SketchPayload.ReadConfig(payload, out config);
    }
}
