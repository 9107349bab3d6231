namespace Sketch.Exports;

internal static unsafe class RuntimeExports
{
    [UnmanagedCallersOnly(EntryPoint = "sketch_status_text")]
    public static byte* Describe(Status status) => Literal(StatusText.Of(status));

    [UnmanagedCallersOnly(EntryPoint = "sketch_vector_path")]
    public static byte* VectorPath() => Literal(SketchRuntime.VectorPathUtf8);

    [UnmanagedCallersOnly(EntryPoint = "sketch_version")]
    public static byte* Version() => Literal(SketchRuntime.VersionUtf8);

    // A UTF-8 literal lies in the image, never moves, and is followed by a NUL.
    private static byte* Literal(ReadOnlySpan<byte> text) =>
        (byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(text));
}
