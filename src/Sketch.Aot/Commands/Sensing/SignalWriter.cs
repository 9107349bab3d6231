using System.Numerics;

namespace Sketch.Aot;

/// <summary>Writes a signal as its path asks: a picture, a table or a .npy file. It fails early if it cannot.</summary>
internal sealed class SignalWriter<T> : IDisposable where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly string path;
    private readonly int width, white;
    private readonly ArrayWriter<T>? array;
    private readonly AtomicFile? file;

    /// <param name="path">Where to write.</param>
    /// <param name="width">The length of a row; 0 for one dimension.</param>
    /// <param name="white">The value of white if the signal came from a picture; otherwise 0.</param>
    public SignalWriter(string path, int width, int white)
    {
        (this.path, this.width, this.white) = (path, width, white);
        string extension = Path.GetExtension(path).ToLowerInvariant();
        if (extension is ".jpg" or ".jpeg" or ".gif" or ".bmp" or ".tif" or ".tiff" or ".webp" or ".ppm")
            throw Failure.BadUsage($"{path}: pictures are written as .png or .pgm");
        if (!Picture.IsPath(path))
            array = ArrayWriter<T>.Create(path, Math.Max(width, 1), vector: width == 0);
        else if (width > 0)
            file = AtomicFile.Create(path);
        else
            throw Failure.BadUsage($"{path}: the signal has one dimension; name a .npy or .csv file, or give --width");
    }

    public void Commit(ReadOnlySpan<T> signal)
    {
        if (array is not null)
        {
            array.Write(signal);
            array.Commit();
            return;
        }

        if (white == 0)
            WarnOfScale(signal);
        using var picture = Picture.From(signal, width, white > 0 ? white : byte.MaxValue);
        if (path.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
            Png.Write(picture, file!);
        else
            Pgm.Write(picture, file!);
        file!.Commit();
    }

    public void Dispose()
    {
        array?.Dispose();
        file?.Dispose();
    }

    private void WarnOfScale(ReadOnlySpan<T> signal)
    {
        double least = double.PositiveInfinity, most = double.NegativeInfinity;
        foreach (T value in signal)
        {
            least = Math.Min(least, double.CreateTruncating(value));
            most = Math.Max(most, double.CreateTruncating(value));
        }

        if (least < -0.5 || most is < 2 or > byte.MaxValue + 0.5)
        {
            Terminal.Warn($"{path}: values from {least:g3} to {most:g3} are rounded and clipped to greys "
                + "from 0 to 255; a .npy file would keep them");
        }
    }
}
