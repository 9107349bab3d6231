namespace Sketch.Aot;

/// <summary>Lets a command cut a capture into windows. Times are nanoseconds since 1970.</summary>
/// <param name="cross">
/// Called, with the batch empty, before a packet from outside the present window is counted.
/// </param>
internal sealed class PacketClock(Action<long> cross)
{
    /// <summary>Later times are taken as this one, in the year 2200, so that sums of times cannot overflow.</summary>
    public const long LastTime = 7_258_118_400_000_000_000;

    public long From { get; set; }

    public long Until { get; set; }

    /// <summary>The time of the last packet that had one; negative before the first.</summary>
    public long Latest { get; private set; } = -1;

    /// <summary>False if the batch must be handed over before a packet of this time is added.</summary>
    public bool Admit(long time, RecordBatch batch)
    {
        if (time < From || time >= Until)
        {
            if (batch.Count > 0)
                return false;
            cross(time);
        }

        Latest = time;
        return true;
    }
}
