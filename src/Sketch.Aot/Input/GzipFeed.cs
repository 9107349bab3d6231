using System.IO.Compression;

namespace Sketch.Aot;

/// <summary>The contents of gzip data of one or more members.</summary>
internal sealed class GzipFeed : ByteFeed
{
    private readonly ByteSource packed;
    private readonly PackedStream input;
    private readonly GZipStream gzip;
    private bool cutOff;

    public GzipFeed(ByteSource packed)
    {
        // By default the base library takes data that is cut off for complete.
        AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);
        this.packed = packed;
        input = new PackedStream(packed);
        gzip = new GZipStream(input, CompressionMode.Decompress);
    }

    public override DescriptorFeed? Origin => packed.Origin;

    public override bool EndedEarly => cutOff || packed.EndedEarly;

    public override int Read(Span<byte> destination)
    {
        try
        {
            int count = gzip.Read(destination);
            if (count == 0 && !input.Ended)
                CheckPadding();
            return count;
        }
        catch (InvalidDataException) when (input.Ended)
        {
            cutOff = true;
            return 0;
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw Damaged();
        }
    }

    public override void Dispose()
    {
        gzip.Dispose();
        input.Dispose();
        packed.Dispose();
    }

    /// <summary>What follows the last member may be padding. Anything else may be a member that was damaged.</summary>
    private void CheckPadding()
    {
        bool zeros = input.LastWasZeros;
        while (zeros && packed.Ensure(1))
        {
            zeros = !packed.Buffered.ContainsAnyExcept((byte)0);
            packed.Consume(packed.Buffered.Length);
        }

        if (!zeros)
            throw Damaged();
    }

    private Failure Damaged() => Failure.BadData(
        $"{packed.Name}: the gzip data is damaged, or followed by other data, before byte {packed.Offset}; "
        + "'gzip -dc' into a pipe passes on what can be read");

    private sealed class PackedStream(ByteSource source) : Stream
    {
        public bool Ended { get; private set; }

        /// <summary>
        /// Zeros at the end of a read are handed over apart, which shows whether more than zeros was left.
        /// </summary>
        public bool LastWasZeros { get; private set; }

        public override bool CanRead => true;

        public override bool CanSeek => false;

        public override bool CanWrite => false;

        public override long Length => throw new NotSupportedException();

        public override long Position { get => source.Offset; set => throw new NotSupportedException(); }

        public override int Read(byte[] buffer, int offset, int count)
        {
            Ended = !source.Ensure(1);
            if (Ended)
                return 0;
            count = Math.Min(count, source.Buffered.Length);
            int last = source.Buffered[..count].LastIndexOfAnyExcept((byte)0);
            LastWasZeros = last < 0;
            count = LastWasZeros ? count : last + 1;
            source.Buffered[..count].CopyTo(buffer.AsSpan(offset));
            source.Consume(count);
            return count;
        }

        public override void Flush() => throw new NotSupportedException();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
    }
}
