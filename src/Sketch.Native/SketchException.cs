using System.Diagnostics.CodeAnalysis;
using System.Text;

namespace Sketch;

/// <summary>
/// Thrown where the matching <c>Try</c> method would return a status other than <see cref="Status.Ok"/>.
/// </summary>
public sealed class SketchException : Exception
{
    /// <summary>Describes <paramref name="status"/>, followed by <paramref name="detail"/> if there is one.</summary>
    public SketchException(Status status, string? detail = null)
        : base(Encoding.UTF8.GetString(StatusText.Of(status)) + (detail is null ? "" : ": " + detail)) =>
        Status = status;

    /// <summary>What went wrong.</summary>
    public Status Status { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static void ThrowIfFailed(Status status)
    {
        if (status != Status.Ok)
            Throw(status);
    }

    [DoesNotReturn]
    private static void Throw(Status status) => throw new SketchException(status);
}
