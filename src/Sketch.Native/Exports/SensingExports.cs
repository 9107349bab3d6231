using Sketch.Sensing;

namespace Sketch.Exports;

internal static unsafe class SensingExports
{
    [UnmanagedCallersOnly(EntryPoint = "sketch_sensing_scratch_f32")]
    public static Status ScratchF32(NativeOperator* a, SensingTask task, nuint sparsity, nuint* bytes) =>
        SensingCalls<float>.Scratch(a, task, sparsity, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_sensing_scratch_f64")]
    public static Status ScratchF64(NativeOperator* a, SensingTask task, nuint sparsity, nuint* bytes) =>
        SensingCalls<double>.Scratch(a, task, sparsity, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_measure_f32")]
    public static Status MeasureF32(NativeOperator* a, float* x, float* y, void* scratch, nuint bytes) =>
        SensingCalls<float>.Measure(a, adjoint: false, x, y, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_measure_f64")]
    public static Status MeasureF64(NativeOperator* a, double* x, double* y, void* scratch, nuint bytes) =>
        SensingCalls<double>.Measure(a, adjoint: false, x, y, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_measure_adjoint_f32")]
    public static Status AdjointF32(NativeOperator* a, float* y, float* x, void* scratch, nuint bytes) =>
        SensingCalls<float>.Measure(a, adjoint: true, y, x, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_measure_adjoint_f64")]
    public static Status AdjointF64(NativeOperator* a, double* y, double* x, void* scratch, nuint bytes) =>
        SensingCalls<double>.Measure(a, adjoint: true, y, x, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_basis_analyze_f32")]
    public static Status AnalyzeF32(NativeOperator* a, float* x, void* scratch, nuint bytes) =>
        SensingCalls<float>.Transform(a, synthesize: false, x, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_basis_analyze_f64")]
    public static Status AnalyzeF64(NativeOperator* a, double* x, void* scratch, nuint bytes) =>
        SensingCalls<double>.Transform(a, synthesize: false, x, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_basis_synthesize_f32")]
    public static Status SynthesizeF32(NativeOperator* a, float* x, void* scratch, nuint bytes) =>
        SensingCalls<float>.Transform(a, synthesize: true, x, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_basis_synthesize_f64")]
    public static Status SynthesizeF64(NativeOperator* a, double* x, void* scratch, nuint bytes) =>
        SensingCalls<double>.Transform(a, synthesize: true, x, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_iht_f32")]
    public static Status IhtF32(
        NativeOperator* a, float* y, nuint sparsity, NativeSolverOptions* options, float* x, NativeReport* report,
        void* scratch, nuint bytes) =>
        SensingCalls<float>.Solve(a, y, sparsity, null, options, x, report, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_iht_f64")]
    public static Status IhtF64(
        NativeOperator* a, double* y, nuint sparsity, NativeSolverOptions* options, double* x, NativeReport* report,
        void* scratch, nuint bytes) =>
        SensingCalls<double>.Solve(a, y, sparsity, null, options, x, report, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_l1_f32")]
    public static Status ConstrainedF32(
        NativeOperator* a, float* y, NativeSolverOptions* options, float* x, NativeReport* report, void* scratch,
        nuint bytes) =>
        SensingCalls<float>.Solve(a, y, null, null, options, x, report, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_l1_f64")]
    public static Status ConstrainedF64(
        NativeOperator* a, double* y, NativeSolverOptions* options, double* x, NativeReport* report, void* scratch,
        nuint bytes) =>
        SensingCalls<double>.Solve(a, y, null, null, options, x, report, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_lasso_f32")]
    public static Status LassoF32(
        NativeOperator* a, float* y, double penalty, NativeSolverOptions* options, float* x, NativeReport* report,
        void* scratch, nuint bytes) =>
        SensingCalls<float>.Solve(a, y, null, penalty, options, x, report, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_lasso_f64")]
    public static Status LassoF64(
        NativeOperator* a, double* y, double penalty, NativeSolverOptions* options, double* x, NativeReport* report,
        void* scratch, nuint bytes) =>
        SensingCalls<double>.Solve(a, y, null, penalty, options, x, report, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_rip_exact_f32")]
    public static Status RipExactF32(NativeOperator* a, nuint sparsity, double* constant, void* scratch, nuint bytes) =>
        SensingCalls<float>.Isometry(a, sparsity, null, 0, constant, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_rip_exact_f64")]
    public static Status RipExactF64(NativeOperator* a, nuint sparsity, double* constant, void* scratch, nuint bytes) =>
        SensingCalls<double>.Isometry(a, sparsity, null, 0, constant, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_rip_lower_bound_f32")]
    public static Status RipLowerBoundF32(
        NativeOperator* a, nuint sparsity, nuint samples, ulong seed, double* bound, void* scratch, nuint bytes) =>
        SensingCalls<float>.Isometry(a, sparsity, samples, seed, bound, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_rip_lower_bound_f64")]
    public static Status RipLowerBoundF64(
        NativeOperator* a, nuint sparsity, nuint samples, ulong seed, double* bound, void* scratch, nuint bytes) =>
        SensingCalls<double>.Isometry(a, sparsity, samples, seed, bound, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_measurements_save_size_f32")]
    public static Status FileBytesF32(NativeOperator* a, nuint* bytes) =>
        SensingCalls<float>.FileBytes(a, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_measurements_save_size_f64")]
    public static Status FileBytesF64(NativeOperator* a, nuint* bytes) =>
        SensingCalls<double>.FileBytes(a, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_measurements_save_f32")]
    public static Status SaveF32(NativeOperator* a, float* y, int white, byte* file, nuint bytes) =>
        SensingCalls<float>.Save(a, y, white, file, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_measurements_save_f64")]
    public static Status SaveF64(NativeOperator* a, double* y, int white, byte* file, nuint bytes) =>
        SensingCalls<double>.Save(a, y, white, file, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_measurements_load_f32")]
    public static Status LoadF32(byte* file, nuint bytes, float* y, nuint capacity) =>
        SensingCalls<float>.Load(file, bytes, y, capacity);

    [UnmanagedCallersOnly(EntryPoint = "sketch_measurements_load_f64")]
    public static Status LoadF64(byte* file, nuint bytes, double* y, nuint capacity) =>
        SensingCalls<double>.Load(file, bytes, y, capacity);

    [UnmanagedCallersOnly(EntryPoint = "sketch_measurements_describe")]
    public static Status Describe(byte* file, nuint bytes, NativeOperator* a, int* valueBytes, int* white)
    {
        if (Abi.Failed(Abi.Check(file), out Status status) || Abi.Failed(Abi.Check(a), out status)
            || Abi.Failed(Abi.CheckOptional(valueBytes), out status) || Abi.Failed(Abi.CheckOptional(white), out status)
            || Abi.Failed(MeasurementFile.TryReadHeader(Abi.Block(file, bytes), out var header), out status))
        {
            return status;
        }
        if (a->StructSize < NativeOperator.FirstReleasedBytes)
            return Status.BadShape;
        *a = new NativeOperator
        {
            StructSize = a->StructSize,
            Kind = (int)header.Design.Operator,
            Basis = header.Design.Basis,
            Rows = header.Design.Measurements,
            Columns = header.Design.Length,
            Width = header.Design.Width,
            NonZeros = header.Design.NonZeros,
            Seed = header.Design.Seed,
        };
        if (valueBytes is not null)
            *valueBytes = header.ValueBytes;
        if (white is not null)
            *white = header.White;
        return Status.Ok;
    }

    [UnmanagedCallersOnly(EntryPoint = "sketch_plan_measurements")]
    public static Status Plan(long length, long sparsity, double delta, MeasurementPlan* plan) =>
        Abi.Failed(Abi.Check(plan), out Status status)
            ? status
            : MeasurementPlan.TryFor(length, sparsity, delta, out *plan);
}
