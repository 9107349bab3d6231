using System.Runtime.InteropServices;

namespace Sketch.Aot;

/// <summary>Whoever read standard output has gone. The run ends quietly.</summary>
internal sealed class OutputClosedException : Exception;

/// <summary>Writes to standard output or standard error.</summary>
/// <remarks>
/// The console streams of the base library hide a closed pipe, which would leave a live report running for ever, and a
/// file stream keeps an offset of its own, which would overwrite what other programs add to the same file.
/// </remarks>
internal static unsafe partial class DescriptorStream
{
    private const int Interrupted = 4, WouldBlock = 11, BrokenPipe = 32;

    public static Stream Open(int descriptor) => new WritingStream(bytes => Write(descriptor, bytes));

    private static void Write(int descriptor, ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            nint written;
            fixed (byte* start = buffer)
                written = WriteBytes(descriptor, start, (nuint)buffer.Length);
            int error = Marshal.GetLastPInvokeError();
            if (written >= 0)
                buffer = buffer[(int)written..];
            else if (error is Interrupted or WouldBlock)
                Thread.Sleep(1);
            else if (descriptor == Terminal.ErrorDescriptor)
                return;
            else if (error == BrokenPipe)
                throw new OutputClosedException();
            else
                throw Failure.BadData($"standard output: {Marshal.GetPInvokeErrorMessage(error)}");
        }
    }

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint WriteBytes(int descriptor, byte* bytes, nuint count);
}
