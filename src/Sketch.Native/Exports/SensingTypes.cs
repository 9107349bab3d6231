using Sketch.Exports;

// Not Sketch.Exports: the trimmer keeps every method there, whether an export calls it or not.
namespace Sketch.Sensing;

/// <summary><c>sketch_sensing_task</c>.</summary>
internal enum SensingTask : uint
{
    Measure,
    Basis,
    Iht,
    L1,
    Rip,
}

/// <summary><c>sketch_operator</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeOperator
{
    public const int Dense = 256, Callback = 257, FirstReleasedBytes = 72;
    private const uint StoreFlag = 1;

    public uint StructSize;
    public int Kind;
    public BasisKind Basis;
    public int Rows, Columns, Width, NonZeros;
    public uint Flags;
    public ulong Seed;
    public void* Matrix;
    public delegate* unmanaged<void*, void*, void*, int> Forward, Adjoint;
    public void* Context;

    public readonly bool IsSeeded => Kind is not (Dense or Callback);

    public readonly bool IsStored => (Flags & StoreFlag) != 0;

    /// <summary>The caller's own matrices may have the shapes that a Gaussian one may.</summary>
    public readonly SensingDesign Design => new()
    {
        Operator = IsSeeded ? (OperatorKind)Kind : OperatorKind.Gaussian,
        Basis = Basis,
        Length = Columns,
        Measurements = Rows,
        Width = Width,
        NonZeros = NonZeros,
        Seed = Seed,
    };

    /// <summary>Reads the struct and checks what the task uses of it, but not yet its pointers.</summary>
    public static Status Read(NativeOperator* source, SensingTask task, out NativeOperator a)
    {
        if (Abi.Failed(Abi.ReadSized(source, FirstReleasedBytes, out a), out Status status))
            return status;
        if (task == SensingTask.Basis)
            a = new NativeOperator { Kind = Callback, Basis = a.Basis, Rows = 1, Columns = a.Columns, Width = a.Width };
        if ((a.Flags & ~StoreFlag) != 0)
            return Status.Unsupported;
        if (Abi.Failed(a.Design.Check(), out status))
            return status;
        if (task == SensingTask.Measure)
            a.Flags &= ~StoreFlag;
        return a.Kind == Dense && (long)a.Rows * a.Columns > int.MaxValue ? Status.BadShape : Status.Ok;
    }
}

/// <summary><c>sketch_solver_report</c>.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct NativeReport(
    double Residual, double Objective, double Gap, long Iterations, long Products, int NonZeros, Status Status)
{
    public static NativeReport From(in SolverReport report) => new(
        report.Residual, report.Objective, report.Gap, report.Iterations, report.Products, report.NonZeros,
        report.Status);
}

/// <summary><c>sketch_solver_options</c>, which is also the monitor that calls its progress function.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct NativeSolverOptions : ISolverMonitor
{
    private const int FirstReleasedBytes = 56;
    private const uint WarmStart = 1, Debias = 2, UnitStep = 4;

    public uint StructSize, Flags;
    public double Noise, Tolerance;
    public ulong MaxIterations, MaxProducts;
    public delegate* unmanaged<void*, NativeReport*, int> Progress;
    public void* Context;

    public readonly SolverOptions Options => new()
    {
        Noise = Noise,
        Tolerance = Tolerance,
        MaxIterations = (long)Math.Min(MaxIterations, long.MaxValue),
        MaxProducts = (long)Math.Min(MaxProducts, long.MaxValue),
        WarmStart = (Flags & WarmStart) != 0,
        Debias = (Flags & Debias) != 0,
        UnitStep = (Flags & UnitStep) != 0,
    };

    public static Status Read(NativeSolverOptions* source, out NativeSolverOptions options)
    {
        options = default;
        Status status = source is null ? Status.Ok : Abi.ReadSized(source, FirstReleasedBytes, out options);
        return (options.Flags & ~(WarmStart | Debias | UnitStep)) != 0 ? Status.Unsupported : status;
    }

    public readonly bool ShouldContinue(in SolverReport progress)
    {
        var report = NativeReport.From(progress);
        return Progress is null || Progress(Context, &report) == 0;
    }
}

/// <summary>Whichever operator a <c>sketch_operator</c> describes, so that each solver is compiled only once.</summary>
internal readonly unsafe ref struct AnyOperator<T> : ILinearOperator<T> where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly NativeOperator _a;
    private readonly SeededOperator<T> _seeded;

    public AnyOperator(NativeOperator a, scoped ref Workspace space)
    {
        _a = a;
        if (a.IsSeeded)
            _seeded = new SeededOperator<T>(a.Design, a.IsStored, ref space);
    }

    public int Rows => _a.Rows;

    public int Columns => _a.Columns;

    public ReadOnlySpan<T> Entries =>
        _a.Kind == NativeOperator.Dense ? new ReadOnlySpan<T>(_a.Matrix, Rows * Columns) : _seeded.Entries;

    public Status TryForward(scoped ReadOnlySpan<T> x, scoped Span<T> y) => _a.Kind switch
    {
        NativeOperator.Dense => new DenseOperator<T>(Entries, Rows, Columns).TryForward(x, y),
        NativeOperator.Callback => Call(_a.Forward, x, y),
        _ => _seeded.TryForward(x, y),
    };

    public Status TryAdjoint(scoped ReadOnlySpan<T> y, scoped Span<T> x) => _a.Kind switch
    {
        NativeOperator.Dense => new DenseOperator<T>(Entries, Rows, Columns).TryAdjoint(y, x),
        NativeOperator.Callback => Call(_a.Adjoint, y, x),
        _ => _seeded.TryAdjoint(y, x),
    };

    private Status Call(delegate* unmanaged<void*, void*, void*, int> product, ReadOnlySpan<T> input, Span<T> output)
    {
        fixed (T* from = input, to = output)
            return product(_a.Context, from, to) == 0 ? Status.Ok : Status.CallbackFailed;
    }
}
