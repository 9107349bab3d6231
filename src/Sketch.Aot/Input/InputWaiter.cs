namespace Sketch.Aot;

/// <summary>Lets a command act while its input is silent, and stop that input from a signal handler.</summary>
internal sealed unsafe class InputWaiter : IDisposable
{
    private int bell = Posix.OpenEvent(0, Posix.NonBlocking | Posix.CloseOnExec);
    private volatile bool stopped;

    /// <summary>
    /// Called on the reading thread before each read from a pipe, and again whenever the time that it returned has
    /// passed or <see cref="Wake"/> was called. It returns <see cref="Timeout.InfiniteTimeSpan"/> for no limit. Readers
    /// hand over every record that they have before they read, so the batch is empty during the call.
    /// </summary>
    public Func<TimeSpan>? OnWait { get; set; }

    /// <summary>Whether the run ends as soon as standard output has no reader, without waiting for a write.</summary>
    public bool WatchesOutput { get; set; }

    public bool IsStopped => stopped;

    /// <summary>Makes every source end at its next read. Callable from any thread.</summary>
    public void Stop()
    {
        stopped = true;
        Wake();
    }

    /// <summary>Makes a waiting source call <see cref="OnWait"/> again. Callable from any thread.</summary>
    public void Wake() => Posix.Write(bell, BitConverter.GetBytes(1L), sizeof(long));

    /// <summary>Waits until the descriptor can be read. False if stopped first.</summary>
    public bool WaitFor(int descriptor)
    {
        Posix.PollEntry* entries = stackalloc Posix.PollEntry[3];
        Span<byte> rings = stackalloc byte[sizeof(long)];
        while (!stopped)
        {
            TimeSpan limit = OnWait?.Invoke() ?? Timeout.InfiniteTimeSpan;
            int milliseconds = limit == Timeout.InfiniteTimeSpan
                ? -1
                : (int)Math.Clamp(Math.Ceiling(limit.TotalMilliseconds), 0, int.MaxValue);
            entries[0] = new Posix.PollEntry(descriptor);
            entries[1] = new Posix.PollEntry(bell);
            entries[2] = new Posix.PollEntry(WatchesOutput ? Terminal.OutDescriptor : -1) { Wanted = 0 };
            if (Posix.Poll(entries, 3, milliseconds) <= 0)
                continue;
            if (entries[2].Happened != 0)
                throw new OutputClosedException();
            if (entries[1].Happened != 0)
                Posix.Read(bell, rings, rings.Length);
            if (entries[0].Happened != 0)
                break;
        }

        return !stopped;
    }

    public void Dispose() => _ = Posix.Close(Interlocked.Exchange(ref bell, -1));
}
