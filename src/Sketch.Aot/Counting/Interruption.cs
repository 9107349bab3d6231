using System.Runtime.InteropServices;

namespace Sketch.Aot;

/// <summary>Turns SIGINT and SIGTERM into the end of the input, so that what was counted is still reported.</summary>
internal static class Interruption
{
    /// <summary>The same Ctrl-C makes tcpdump write the packets that it still holds.</summary>
    private const int DrainMilliseconds = 100;

    /// <summary>Supervisors signal both a process and its group, so only a later signal means "stop now".</summary>
    private const int PatienceMilliseconds = 1000;

    private static readonly List<PosixSignalRegistration> Registrations = [];
    private static long first;

    public static bool Happened => Volatile.Read(ref first) != 0;

    /// <summary>
    /// Handles the signals until the process ends. Sources opened with the waiter end when one comes.
    /// </summary>
    public static InputWaiter Listen()
    {
        var waiter = new InputWaiter();
        foreach (PosixSignal signal in (PosixSignal[])[PosixSignal.SIGINT, PosixSignal.SIGTERM])
            Registrations.Add(PosixSignalRegistration.Create(signal, context => Handle(context, waiter)));
        return waiter;
    }

    private static void Handle(PosixSignalContext context, InputWaiter waiter)
    {
        long now = Environment.TickCount64, earlier = Interlocked.CompareExchange(ref first, now, 0);
        context.Cancel = earlier == 0 || now - earlier < PatienceMilliseconds;
        if (earlier != 0)
            return;
        Thread.Sleep(DrainMilliseconds);
        waiter.Stop();
    }
}
