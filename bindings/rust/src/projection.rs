//! The Hadamard transform, rotations, random maps and least squares. Matrices are slices, row after row.

mod least_squares;
mod map;

pub use least_squares::{
    LeastSquaresMethod, LeastSquaresOptions, LeastSquaresRefiner, LeastSquaresResult, LeastSquaresShape,
    LeastSquaresSketch, least_squares,
};
pub use map::{MapConfig, MapMethod, MapStorage, RandomMap, map_dimensions, map_non_zeros};

use crate::block::fetch;
use crate::config::setters;
use crate::error::{Result, agree, check, rows_in};
use crate::{Real, sys};

/// The Walsh-Hadamard transform: in place, unnormalised, in natural order. The length must be a power of two.
///
/// ```
/// let mut values = [1.0f32, 2.0, 3.0, 4.0];
/// sketch::projection::hadamard(&mut values)?;
/// assert_eq!(values, [10.0, -2.0, -4.0, 0.0]);
/// # Ok::<(), sketch::Error>(())
/// ```
pub fn hadamard<T: Real>(values: &mut [T]) -> Result<()> {
    // SAFETY: the slice has that length.
    check(unsafe { T::HADAMARD(values.as_mut_ptr(), values.len()) })
}

/// A seeded orthogonal map of any dimension: rounds of random signs and Hadamard transforms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Rotation {
    /// The length of a row.
    pub dimensions: usize,
    /// Gives the same map on every platform.
    pub seed: u64,
    /// At most 64; 0 means 3.
    pub rounds: u32,
}

impl Rotation {
    /// A rotation with the default seed and rounds.
    pub const fn new(dimensions: usize) -> Self {
        Self { dimensions, seed: 0, rounds: 0 }
    }

    setters!(seed: u64, rounds: u32);

    /// Rotates each row in place.
    pub fn apply<T: Real>(&self, rows: &mut [T]) -> Result<()> {
        let count = rows_in(rows.len(), self.dimensions)?;
        // SAFETY: the slice holds that many rows.
        check(unsafe { T::ROTATE(rows.as_mut_ptr(), count, self.dimensions, self.seed, self.rounds) })
    }

    /// Undoes that.
    pub fn invert<T: Real>(&self, rows: &mut [T]) -> Result<()> {
        let count = rows_in(rows.len(), self.dimensions)?;
        // SAFETY: the slice holds that many rows.
        check(unsafe { T::UNROTATE(rows.as_mut_ptr(), count, self.dimensions, self.seed, self.rounds) })
    }
}

/// An l1 norm, between bounds. Too few outputs for the probability asked give 0 and infinity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct L1Estimate {
    /// The estimate.
    pub estimate: f64,
    /// The least that it can be.
    pub lower: f64,
    /// The most that it can be.
    pub upper: f64,
}

fn l1(call: impl FnOnce(&mut sys::sketch_l1_estimate) -> u32) -> Result<L1Estimate> {
    fetch(call).map(|sys::sketch_l1_estimate { estimate, lower, upper }| L1Estimate { estimate, lower, upper })
}

/// The l1 norm of a vector, from its outputs under a [Cauchy](MapMethod::Cauchy) map.
pub fn l1_norm<T: Real>(outputs: &[T], delta: f64) -> Result<L1Estimate> {
    // SAFETY: the slice has that length.
    l1(|norm| unsafe { T::L1_NORM(outputs.as_ptr(), outputs.len(), delta, norm) })
}

/// The l1 distance between two vectors, likewise.
pub fn l1_distance<T: Real>(first: &[T], second: &[T], delta: f64) -> Result<L1Estimate> {
    agree(first.len() == second.len())?;
    // SAFETY: both slices have that length.
    l1(|distance| unsafe { T::L1_DISTANCE(first.as_ptr(), second.as_ptr(), first.len(), delta, distance) })
}
