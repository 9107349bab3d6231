//! The two precisions, and the calls that go with each.

use crate::sys::*;
use core::ffi::c_void;
use core::fmt::Debug;

/// `f32` or `f64`.
pub trait Real: Calls + Copy + Debug + Default {}

impl Real for f32 {}
impl Real for f64 {}

type Scratch = *mut c_void;
type Operator = *const sketch_operator;
type Options = *const sketch_solver_options;
type Report = *mut sketch_solver_report;

calls! {
    Calls: Copy, for f32, f64;
    HADAMARD(*mut Self, usize) = sketch_hadamard_f32, sketch_hadamard_f64;
    ROTATE(*mut Self, usize, usize, u64, u32) = sketch_rotate_f32, sketch_rotate_f64;
    UNROTATE(*mut Self, usize, usize, u64, u32) = sketch_unrotate_f32, sketch_unrotate_f64;

    MAP_SCRATCH(*const sketch_map, *mut usize) = sketch_map_scratch_f32, sketch_map_scratch_f64;
    MAP(*const sketch_map, *const Self, usize, *mut Self, Scratch, usize) = sketch_map_apply_f32, sketch_map_apply_f64;
    MAP_SPARSE(*const sketch_map, *const i32, *const i32, *const Self, usize, *mut Self, Scratch, usize)
        = sketch_map_apply_sparse_f32, sketch_map_apply_sparse_f64;
    L1_NORM(*const Self, usize, f64, *mut sketch_l1_estimate) = sketch_l1_norm_f32, sketch_l1_norm_f64;
    L1_DISTANCE(*const Self, *const Self, usize, f64, *mut sketch_l1_estimate)
        = sketch_l1_distance_f32, sketch_l1_distance_f64;

    LEAST_SQUARES(
        *const sketch_lsq_config, u32, *const sketch_lsq_options, *const Self, *const Self, usize, *mut f64,
        *mut sketch_lsq_result, Scratch, usize
    ) = sketch_least_squares_f32, sketch_least_squares_f64;
    LSQ_ADD(*mut sketch_lsq, *const Self, *const Self, usize, *mut usize) = sketch_lsq_add_f32, sketch_lsq_add_f64;
    REFINER_ADD(*mut sketch_lsq_refiner, *const Self, *const Self, usize)
        = sketch_lsq_refiner_add_f32, sketch_lsq_refiner_add_f64;

    SENSING_SCRATCH(Operator, u32, usize, *mut usize) = sketch_sensing_scratch_f32, sketch_sensing_scratch_f64;
    MEASURE(Operator, *const Self, *mut Self, Scratch, usize) = sketch_measure_f32, sketch_measure_f64;
    ADJOINT(Operator, *const Self, *mut Self, Scratch, usize) = sketch_measure_adjoint_f32, sketch_measure_adjoint_f64;
    ANALYZE(Operator, *mut Self, Scratch, usize) = sketch_basis_analyze_f32, sketch_basis_analyze_f64;
    SYNTHESIZE(Operator, *mut Self, Scratch, usize) = sketch_basis_synthesize_f32, sketch_basis_synthesize_f64;
    IHT(Operator, *const Self, usize, Options, *mut Self, Report, Scratch, usize) = sketch_iht_f32, sketch_iht_f64;
    L1(Operator, *const Self, Options, *mut Self, Report, Scratch, usize) = sketch_l1_f32, sketch_l1_f64;
    LASSO(Operator, *const Self, f64, Options, *mut Self, Report, Scratch, usize) = sketch_lasso_f32, sketch_lasso_f64;
    RIP_EXACT(Operator, usize, *mut f64, Scratch, usize) = sketch_rip_exact_f32, sketch_rip_exact_f64;
    RIP_LOWER_BOUND(Operator, usize, usize, u64, *mut f64, Scratch, usize)
        = sketch_rip_lower_bound_f32, sketch_rip_lower_bound_f64;
    MEASUREMENTS_SIZE(Operator, *mut usize) = sketch_measurements_save_size_f32, sketch_measurements_save_size_f64;
    MEASUREMENTS_SAVE(Operator, *const Self, u32, *mut c_void, usize)
        = sketch_measurements_save_f32, sketch_measurements_save_f64;
    MEASUREMENTS_LOAD(*const c_void, usize, *mut Self, usize)
        = sketch_measurements_load_f32, sketch_measurements_load_f64;
}
