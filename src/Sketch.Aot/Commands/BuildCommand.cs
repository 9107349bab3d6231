using System.CommandLine;

namespace Sketch.Aot;

internal static class BuildCommand
{
    private const string TimeMark = "{time}";

    public static Command Create()
    {
        Argument<string[]> inputs = CountingOptions.Inputs();
        Option<string> output = CommonOptions.Output(
            $"The file to write. With --every, a window's start replaces {TimeMark}, or goes before the extension");
        Option<long?> every = CountingOptions.Every("Write a file for each window of this length");
        var counting = new CountingOptions("invertible");
        var command =
            new Command("build", "Save a sketch, to merge, compare or query later") { inputs, output, every };
        counting.AddTo(command);
        command.SetAction(parsed =>
        {
            IEnumerable<(string Path, bool Subtract)> paths = CountingOptions.Paths(parsed.GetValue(inputs));
            using var ledger = new Ledger(counting.Read(parsed), Purpose.Save, Interruption.Listen());
            string path = parsed.GetRequiredValue(output);
            if (parsed.GetValue(every) is { } length)
            {
                SaveWindows(ledger, paths, path, length);
                return;
            }

            // A saved sketch among the inputs is part of the result, so it may be replaced.
            CountingOptions.RefuseToReplace(paths.Where(input => !Ledger.IsSaved(input.Path)), path);
            using AtomicFile file = SavedSketch.CreateOutput(path);
            ledger.ReadAll(paths);
            ledger.Save(file);
        });
        return command.WithExamples(
            "sketch build traffic.pcap -o monday.sketch",
            "sketch build access.log --key 1 --weight 10 --memory 256KiB -o clients.sketch",
            "tcpdump -U -w - | sketch build --every 5m -o 'edge1-{time}.sketch'");
    }

    private static void SaveWindows(Ledger ledger, IEnumerable<(string, bool)> paths, string pattern, long length)
    {
        if (pattern == "-")
            throw Failure.BadUsage("--every writes a file for each window, so -o cannot be standard output");
        SavedSketch.CreateOutput(WindowPath(pattern, TimeMark)).Dispose();
        long began = WindowSchedule.SystemTime();
        string timeFormat = length % 1_000_000_000 == 0 ? "yyyyMMdd'T'HHmmss'Z'" : "yyyyMMdd'T'HHmmss.fff'Z'";
        ledger.ReadWindows(paths, length, window =>
        {
            // Late packets, or a restart within a window, must not replace the part of it that is already saved.
            bool keep = window.Start < ledger.Schedule!.ReportedUntil
                || (ledger.IsLive && window.Start <= began && began < window.End);
            string time = Window.Format(window.Start, timeFormat), path = WindowPath(pattern, time);
            for (int part = 2; keep && File.Exists(path); part++)
                path = WindowPath(pattern, $"{time}-{part}");
            using AtomicFile file = SavedSketch.CreateOutput(path);
            ledger.Save(file);
            ProgressBar.Erase();
            Terminal.Out.WriteLine(SafeText.ForMessage(path));
            Terminal.Out.Flush();
        });
    }

    private static string WindowPath(string pattern, string time) =>
        pattern.Contains(TimeMark) ? pattern.Replace(TimeMark, time)
        : Directory.Exists(pattern) || pattern.EndsWith('/') ? Path.Join(pattern, $"{time}.sketch")
        : $"{Path.ChangeExtension(pattern, null)}-{time}{Path.GetExtension(pattern)}";
}
