namespace Sketch;

/// <summary>What can be learnt of a saved sketch before any memory is set aside for it.</summary>
public static class SketchFile
{
    /// <summary>The bytes at the start of any Sketch file that give its length.</summary>
    public const int HeaderBytes = Envelope.HeaderBytes;

    /// <summary>Checks the first <see cref="HeaderBytes"/> of any Sketch file, and tells how long the whole is.</summary>
    public static Status TryReadLength(ReadOnlySpan<byte> start, out int fileBytes) =>
        Envelope.ReadHeader(start, out _, out fileBytes);

    /// <summary>
    /// Checks a whole file and gives its sketch's configuration. The block that it needs is at most sixteen times the
    /// file's size. A Sketch file that holds something else is <see cref="Status.Unsupported"/>.
    /// </summary>
    public static Status TryReadConfig(ReadOnlySpan<byte> file, out SketchConfig config) => Open(file, out _, out config);

    internal static Status Open(ReadOnlySpan<byte> file, out ReadOnlySpan<byte> payload, out SketchConfig config)
    {
        config = default;
        Status status = Envelope.Open(file, FileContent.Sketch, out payload);
        return status != Status.Ok ? status : SketchPayload.ReadConfig(payload, out config);
    }
}
