namespace Sketch.Aot;

/// <summary>Writes all of a span to an open file, or fails with the file's name and the cause.</summary>
internal readonly struct DescriptorWriter
{
    private const int FileTooLargeSignal = 25, Ignore = 1;
    private readonly int descriptor;
    private readonly string name;

    public DescriptorWriter(int descriptor, string name)
    {
        this.descriptor = descriptor;
        this.name = name;

        // Passing the limit on file size is then an error like a full disk, and not the end of the process.
        Posix.SetSignal(FileTooLargeSignal, Ignore);
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            int count = (int)Posix.Write(descriptor, bytes, bytes.Length);
            if (count >= 0)
                bytes = bytes[count..];
            else if (Posix.LastError == Posix.BrokenPipe)
                throw new OutputClosedException();
            else if (Posix.LastError != Posix.Interrupted)
                throw Failure.BadData($"{name}: cannot write: {Posix.Cause()}");
        }
    }
}
