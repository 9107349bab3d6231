using System.Runtime.InteropServices;
using System.Text;

namespace Sketch.Aot;

/// <summary>An output file that appears whole at <see cref="Commit"/>, or not at all.</summary>
/// <remarks>
/// The bytes go to a file without a name, which vanishes however the process ends. A commit syncs it, names it and
/// renames it over the target. File systems that lack such files get a hidden one, removed on errors and signals.
/// A symbolic link is followed and kept. Standard output, pipes and devices are written directly.
/// Writes are unbuffered.
/// </remarks>
internal sealed class AtomicFile : IDisposable
{
    private const int DefaultMode = 0x1B6, PermissionBits = 0x1FF, MayWrite = 2, FollowLink = 0x400, MostLinks = 40;
    private readonly List<PosixSignalRegistration> signals = [];
    private readonly DescriptorWriter writer;
    private readonly bool standardOutput;
    private readonly string? target;
    private readonly string hidden = "";
    private bool named;
    private int descriptor = -1;

    private AtomicFile(string path, bool outlivesSignals)
    {
        Name = path == "-" ? "standard output" : path;
        if (path.Length == 0)
            throw Failure.BadUsage("the name of the output file is empty");
        string resolved = FollowLinks(path);
        standardOutput = resolved is "-" or "/dev/fd/1" or "/proc/self/fd/1";
        if (standardOutput)
            return;

        Posix.FileFacts? old = Posix.Examine(resolved);
        if (old is { IsFolder: true } || path.EndsWith('/'))
            throw Failure.BadData($"{Name}: this is a directory; name a file in it");
        if (old is { IsRegular: false } || IsDescriptor(resolved))
        {
            descriptor = Check(Posix.Open(resolved, Posix.WriteOnly | Posix.Append | Posix.CloseOnExec));
        }
        else
        {
            if (old is not null)
                Check(Posix.Access(resolved, MayWrite));
            target = resolved;
            hidden = Path.Join(Folder(target), $".sketch-{Path.GetRandomFileName()}");
            descriptor = OpenTemporary(Folder(target), outlivesSignals);
            if (old is { } facts)
            {
                _ = Posix.SetOwner(descriptor, facts.User, facts.Group);
                _ = Posix.SetMode(descriptor, facts.Mode & PermissionBits);
            }
        }

        writer = new DescriptorWriter(descriptor, Name);
    }

    /// <summary>The path, or "standard output", for messages.</summary>
    public string Name { get; }

    /// <summary>Whether <see cref="Rewind"/> works, as it does on all but pipes and devices.</summary>
    public bool CanRewind => target is not null;

    /// <summary>Fails at once if the path cannot be written, so call it before long work.</summary>
    /// <param name="path">A path, or <c>-</c> for standard output.</param>
    /// <param name="outlivesSignals">The command handles SIGINT and SIGTERM, and goes on to commit or dispose.</param>
    public static AtomicFile Create(string path, bool outlivesSignals = false) => new(path, outlivesSignals);

    public void Write(ReadOnlySpan<byte> bytes)
    {
        if (standardOutput)
            Terminal.OutStream.Write(bytes);
        else
            writer.Write(bytes);
    }

    /// <summary>Goes back to the start, to write over a header.</summary>
    public void Rewind() => Check((int)Posix.Seek(descriptor, 0, SeekOrigin.Begin));

    public void Commit()
    {
        if (target is null)
            return;
        Check(Posix.Sync(descriptor));
        if (!named)
        {
            string self = $"/proc/self/fd/{descriptor}";
            if (Posix.Link(Posix.WorkingFolder, self, Posix.WorkingFolder, target, FollowLink) != 0)
            {
                Check(Posix.Link(Posix.WorkingFolder, self, Posix.WorkingFolder, hidden, FollowLink));
                named = true;
            }
        }

        if (named)
            Check(Posix.Rename(hidden, target));
        named = false;

        // The new name is durable once the folder is synced. Not every file system can do that.
        int folder = Posix.Open(Folder(target), Posix.CloseOnExec);
        if (folder >= 0)
        {
            _ = Posix.Sync(folder);
            _ = Posix.Close(folder);
        }
    }

    /// <summary>Discards what was not committed.</summary>
    public void Dispose()
    {
        if (descriptor >= 0)
            _ = Posix.Close(descriptor);
        if (named)
            _ = Posix.Unlink(hidden);
        signals.ForEach(signal => signal.Dispose());
        descriptor = -1;
        named = false;
    }

    private static string Folder(string path) => Path.GetDirectoryName(path) is { Length: > 0 } folder ? folder : ".";

    private static bool IsDescriptor(string path) =>
        path.StartsWith("/dev/fd/", StringComparison.Ordinal) || path.StartsWith("/proc/", StringComparison.Ordinal);

    private string FollowLinks(string path)
    {
        Span<byte> link = stackalloc byte[4096];
        for (int links = 0; links < MostLinks; links++)
        {
            int length = path == "-" || IsDescriptor(path) ? -1 : (int)Posix.ReadLink(path, link, link.Length);
            if (length < 0)
                return path;
            path = Path.Combine(Folder(path), Encoding.UTF8.GetString(link[..length]));
        }

        throw Failure.BadData($"{Name}: too many levels of symbolic links");
    }

    private int OpenTemporary(string folder, bool outlivesSignals)
    {
        const int Flags = Posix.WriteOnly | Posix.CloseOnExec;
        int opened = Directory.Exists("/proc/self/fd") ? Posix.Open(folder, Flags | Posix.Unnamed, DefaultMode) : -1;
        if (opened >= 0)
            return opened;

        opened = Check(Posix.Open(hidden, Flags | Posix.Create | Posix.Exclusive, DefaultMode));
        named = true;
        PosixSignal[] fatal = outlivesSignals
            ? [PosixSignal.SIGQUIT]
            : [PosixSignal.SIGQUIT, PosixSignal.SIGHUP, PosixSignal.SIGINT, PosixSignal.SIGTERM];
        foreach (PosixSignal signal in fatal)
            signals.Add(PosixSignalRegistration.Create(signal, _ => Posix.Unlink(hidden)));
        return opened;
    }

    private int Check(int result) =>
        result >= 0 ? result : throw Failure.BadData($"{Name}: cannot write: {Posix.Cause()}");
}
