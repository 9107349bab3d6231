using Sketch.Recovery;
using static Sketch.Exports.Abi;
using static Sketch.Exports.SketchAbi;

namespace Sketch.Exports;

/// <summary>Set query, Zipfian and block-sparse recovery.</summary>
internal static unsafe class RecoveryExports
{
    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_size")]
    public static Status Size(CRecoveryConfig* config, nuint* bytes) =>
        Failed(CRecoveryConfig.Read(config, out RecoveryConfig given), out Status status)
        || Failed(given.TryGetBytes(out int needed), out status)
            ? status
            : Give((nuint)needed, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_init")]
    public static Status Init(byte* memory, nuint bytes, CRecoveryConfig* config, nuint* sketch) =>
        Failed(Check(sketch), out Status status) || Failed(Check(memory), out status)
        || Failed(CRecoveryConfig.Read(config, out RecoveryConfig given), out status)
        || Failed(RecoveryView.TryCreate(Block(memory, bytes), given, out _), out status)
            ? status
            : Give((nuint)memory, sketch);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_open")]
    public static Status Open(byte* memory, nuint bytes, nuint* sketch) =>
        Failed(Check(memory), out Status status)
        || Failed(RecoveryView.TryOpen(Block(memory, bytes), out _), out status)
            ? status
            : Give((nuint)memory, sketch);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_get_config")]
    public static Status GetConfig(RecoveryHeader* sketch, CRecoveryConfig* config) =>
        Failed(View(sketch, out RecoveryView view), out Status status)
            ? status
            : CRecoveryConfig.Write(view.Config, config);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_set_label")]
    public static Status SetLabel(RecoveryHeader* sketch, byte* label, nuint length) =>
        Failed(View(sketch, out RecoveryView view), out Status status)
        || Failed(Values(label, length, out Span<byte> text), out status)
            ? status
            : view.TrySetLabel(text);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_get_label")]
    public static Status GetLabel(RecoveryHeader* sketch, nuint* label, nuint* length) =>
        Failed(View(sketch, out _), out Status status) || Failed(Check(length), out status)
        || Failed(Give((nuint)sketch->Label, label), out status)
            ? status
            : Give((nuint)sketch->LabelLength, length);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_update_u64")]
    public static Status Update(RecoveryHeader* sketch, ulong* keys, long* weights, nuint count, nuint* applied) =>
        Apply(sketch, keys, weights, count, applied);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_update_u64_f64")]
    public static Status UpdateF64(RecoveryHeader* sketch, ulong* keys, double* weights, nuint count, nuint* applied) =>
        Apply(sketch, keys, weights, count, applied);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_merge")]
    public static Status Merge(RecoveryHeader* into, RecoveryHeader* other) =>
        Failed(View(into, out RecoveryView left), out Status status)
        || Failed(View(other, out RecoveryView right), out status)
            ? status
            : left.TryMerge(right);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_subtract")]
    public static Status Subtract(RecoveryHeader* from, RecoveryHeader* other) =>
        Failed(View(from, out RecoveryView left), out Status status)
        || Failed(View(other, out RecoveryView right), out status)
            ? status
            : left.TrySubtract(right);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_clear")]
    public static Status Clear(RecoveryHeader* sketch) =>
        Failed(View(sketch, out RecoveryView view), out Status status) ? status : view.TryClear();

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_scratch")]
    public static Status ScratchSize(RecoveryHeader* sketch, nuint* bytes) =>
        Failed(View(sketch, out RecoveryView view), out Status status) ? status : Give((nuint)view.ScratchBytes, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_estimate_u64")]
    public static Status Estimate(
        RecoveryHeader* sketch, ulong* keys, nuint count, long* estimates, byte* scratch, nuint bytes) =>
        Query(sketch, keys, count, estimates, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_estimate_u64_f64")]
    public static Status EstimateF64(
        RecoveryHeader* sketch, ulong* keys, nuint count, double* estimates, byte* scratch, nuint bytes) =>
        Query(sketch, keys, count, estimates, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_bounds_u64")]
    public static Status Bounds(
        RecoveryHeader* sketch, ulong* keys, nuint count, Item<long>* items, CReport* report, byte* scratch,
        nuint bytes) =>
        Query(sketch, keys, count, items, report, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_bounds_u64_f64")]
    public static Status BoundsF64(
        RecoveryHeader* sketch, ulong* keys, nuint count, Item<double>* items, CReport* report, byte* scratch,
        nuint bytes) =>
        Query(sketch, keys, count, items, report, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_recover")]
    public static Status RecoverIntegers(
        RecoveryHeader* sketch, ulong first, ulong count, nuint k, Item<long>* items, nuint* found, CReport* report,
        byte* scratch, nuint bytes) =>
        Recover(sketch, first, count, k, items, found, report, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_recover_f64")]
    public static Status RecoverF64(
        RecoveryHeader* sketch, ulong first, ulong count, nuint k, Item<double>* items, nuint* found, CReport* report,
        byte* scratch, nuint bytes) =>
        Recover(sketch, first, count, k, items, found, report, scratch, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_save_size")]
    public static Status SaveSize(RecoveryHeader* sketch, nuint* bytes) =>
        Failed(View(sketch, out RecoveryView view), out Status status) ? status : Give((nuint)view.SavedBytes, bytes);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_save")]
    public static Status Save(RecoveryHeader* sketch, byte* file, nuint bytes) =>
        Failed(View(sketch, out RecoveryView view), out Status status) || Failed(Check(file), out status)
            ? status
            : view.TrySave(Block(file, bytes));

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_file_config")]
    public static Status FileConfig(byte* file, nuint bytes, CRecoveryConfig* config) =>
        Failed(Check(file), out Status status)
        || Failed(RecoveryView.TryReadConfig(Block(file, bytes), out RecoveryConfig saved), out status)
            ? status
            : CRecoveryConfig.Write(saved, config);

    [UnmanagedCallersOnly(EntryPoint = "sketch_recovery_load")]
    public static Status Load(byte* memory, nuint bytes, byte* file, nuint fileBytes, nuint* sketch) =>
        Failed(Check(sketch), out Status status) || Failed(Check(memory), out status) || Failed(Check(file), out status)
        || Failed(RecoveryView.TryLoad(Block(file, fileBytes), Block(memory, bytes), out _), out status)
            ? status
            : Give((nuint)memory, sketch);

    private static Status Apply<T>(RecoveryHeader* sketch, ulong* keys, T* weights, nuint count, nuint* applied)
        where T : unmanaged, INumber<T>
    {
        int done = 0;
        if (Failed(CheckOptional(applied), out Status status))
            return status;
        if (!Failed(View(sketch, out RecoveryView view), out status)
            && !Failed(Values(keys, count, out Span<ulong> batch), out status)
            && !Failed(Values(weights, weights is null ? 0 : count, out Span<T> given), out status))
        {
            status = view.TryUpdate<T>(batch, given, out done);
        }

        if (applied is not null)
            *applied = (nuint)done;
        return status;
    }

    private static Status Query<T>(
        RecoveryHeader* sketch, ulong* keys, nuint count, T* estimates, byte* scratch, nuint bytes)
        where T : unmanaged, INumber<T> =>
        Failed(View(sketch, out RecoveryView view), out Status status) || Failed(Check(scratch), out status)
        || Failed(Values(keys, count, out Span<ulong> set), out status)
        || Failed(Values(estimates, count, out Span<T> values), out status)
            ? status
            : view.TryEstimate(set, values, Block(scratch, bytes));

    private static Status Query<T>(
        RecoveryHeader* sketch, ulong* keys, nuint count, Item<T>* items, CReport* report, byte* scratch, nuint bytes)
        where T : unmanaged, INumber<T>
    {
        nuint found;
        return Failed(CheckResults(&found, report), out Status status)
            || Failed(View(sketch, out RecoveryView view), out status)
            || Failed(Check(scratch), out status) || Failed(Values(keys, count, out Span<ulong> set), out status)
            || Failed(Values(items, count, out Span<Item<T>> list), out status)
                ? status
                : WriteResults(
                    view.TryBounds(set, list, Block(scratch, bytes), out TopReport told), told, &found, report);
    }

    private static Status Recover<T>(
        RecoveryHeader* sketch, ulong first, ulong count, nuint k, Item<T>* items, nuint* found, CReport* report,
        byte* scratch, nuint bytes) where T : unmanaged, INumber<T> =>
        Failed(CheckResults(found, report), out Status status)
        || Failed(View(sketch, out RecoveryView view), out status)
        || Failed(Check(scratch), out status) || Failed(Values(items, k, out Span<Item<T>> list), out status)
            ? status
            : WriteResults(
                view.TryRecover(first, count, list, Block(scratch, bytes), out TopReport told), told, found, report);

    private static Status View(RecoveryHeader* sketch, out RecoveryView view)
    {
        view = new(ref *sketch);
        return Failed(Check(sketch), out Status status) ? status : view.IsValid ? Status.Ok : Status.Uninitialized;
    }

    /// <summary>Writes a size or an address through a required pointer.</summary>
    private static Status Give(nuint value, nuint* result)
    {
        if (!Failed(Check(result), out Status status))
            *result = value;
        return status;
    }
}
