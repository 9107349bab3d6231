using System.Runtime.InteropServices;

namespace Sketch.Aot;

/// <summary>How many records were counted, and how many were skipped and why.</summary>
internal sealed class RecordTally
{
    private readonly Dictionary<string, long> reasons = [];

    /// <summary>The records that gave a key and a weight.</summary>
    public long Counted { get; set; }

    public long Skipped { get; private set; }

    /// <summary>Each reason with its count, the commonest first.</summary>
    public IEnumerable<KeyValuePair<string, long>> Reasons => reasons.OrderByDescending(reason => reason.Value);

    /// <param name="reason">A few words, such as "no weight". Pass a string that already exists.</param>
    public void Skip(string reason)
    {
        CollectionsMarshal.GetValueRefOrAddDefault(reasons, reason, out _)++;
        Skipped++;
    }

    /// <summary>Starts again, as for a new window.</summary>
    public void Reset()
    {
        reasons.Clear();
        Counted = Skipped = 0;
    }
}
