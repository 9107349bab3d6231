//! Seeded operators, bases, and the files that hold measurements.

use crate::block::{fetch, words};
use crate::config::setters;
use crate::error::{Error, Result, agree, check};
use crate::{Real, sys};

enumeration! {
    /// How a seeded operator is made.
    OperatorKind {
        /// Random rows of a randomised Hadamard transform.
        #[default]
        Hadamard = SKETCH_OPERATOR_HADAMARD,
        /// Normal entries.
        Gaussian = SKETCH_OPERATOR_GAUSSIAN,
        /// A few entries of random sign in each column.
        Sparse = SKETCH_OPERATOR_SPARSE,
    }
}

enumeration! {
    /// An orthonormal basis, for any length. A `width` is the length of a picture's rows, or 0 for one dimension.
    Basis {
        /// The samples themselves.
        #[default]
        Identity = SKETCH_BASIS_IDENTITY,
        /// The discrete cosine transform.
        Dct = SKETCH_BASIS_DCT,
        /// Haar wavelets.
        Haar = SKETCH_BASIS_HAAR,
    }
}

impl Basis {
    /// The scratch for a transform of that many values.
    pub fn scratch_words<T: Real>(self, length: usize, width: u32) -> Result<usize> {
        let raw = self.raw(length, width)?;
        // SAFETY: the struct has its size.
        fetch(|bytes| unsafe { T::SENSING_SCRATCH(&raw, sys::SKETCH_TASK_BASIS, 0, bytes) }).map(words)
    }

    /// Replaces a signal by its coefficients.
    pub fn analyze<T: Real>(self, values: &mut [T], width: u32, scratch: &mut [u64]) -> Result<()> {
        let raw = self.raw(values.len(), width)?;
        // SAFETY: the struct has the length of the values.
        check(unsafe { T::ANALYZE(&raw, values.as_mut_ptr(), scratch.as_mut_ptr().cast(), size_of_val(scratch)) })
    }

    /// Replaces coefficients by their signal.
    pub fn synthesize<T: Real>(self, values: &mut [T], width: u32, scratch: &mut [u64]) -> Result<()> {
        let raw = self.raw(values.len(), width)?;
        // SAFETY: the struct has the length of the values.
        check(unsafe { T::SYNTHESIZE(&raw, values.as_mut_ptr(), scratch.as_mut_ptr().cast(), size_of_val(scratch)) })
    }

    fn raw(self, length: usize, width: u32) -> Result<sys::sketch_operator> {
        let columns = length.try_into().map_err(|_| Error::BadShape)?;
        Ok(sized!(sketch_operator { basis: self as u32, columns, width }))
    }
}

/// All that it takes to make the same operator again, on any platform.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SensingDesign {
    /// How the operator is made.
    pub kind: OperatorKind,
    /// The measurements.
    pub rows: u32,
    /// The samples in a signal.
    pub columns: u32,
    /// Where signals are sparse. Measuring ignores it.
    pub basis: Basis,
    /// The length of a picture's rows, or 0 for one dimension.
    pub width: u32,
    /// The entries in each column of a sparse operator; 0 means 8.
    pub non_zeros: u32,
    /// Chooses the operator.
    pub seed: u64,
}

impl SensingDesign {
    /// A design with every default.
    pub const fn new(kind: OperatorKind, rows: u32, columns: u32) -> Self {
        Self { kind, rows, columns, basis: Basis::Identity, width: 0, non_zeros: 0, seed: 0 }
    }

    setters!(basis: Basis, width: u32, non_zeros: u32, seed: u64);

    pub(super) fn raw(&self) -> sys::sketch_operator {
        let Self { kind, rows, columns, basis, width, non_zeros, seed } = *self;
        sized!(sketch_operator { kind: kind as u32, basis: basis as u32, rows, columns, width, non_zeros, seed })
    }
}

/// How many Gaussian measurements L1 minimisation needs. None exceeds the length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MeasurementPlan {
    /// The Donoho-Tanner threshold, where about half of all trials succeed.
    pub transition: u64,
    /// Proven for any one signal, except with the failure probability.
    pub recommended: u64,
    /// Proven for all signals at once.
    pub uniform: u64,
}

/// The measurements for a signal of that length with that many non-zero coefficients.
pub fn plan_measurements(length: u64, sparsity: u64, delta: f64) -> Result<MeasurementPlan> {
    // SAFETY: only the plan is written.
    let plan = fetch(|plan| unsafe { sys::sketch_plan_measurements(length, sparsity, delta, plan) })?;
    Ok(MeasurementPlan { transition: plan.transition, recommended: plan.recommended, uniform: plan.uniform })
}

/// A checked file of measurements, such as `sketch measure` writes and `sketch recover` reads.
#[derive(Clone, Copy, Debug)]
pub struct MeasurementFile<'a> {
    /// The operator that measured.
    pub design: SensingDesign,
    /// 4 or 8, as the measurements were saved.
    pub value_bytes: u32,
    /// For a picture, its value of white; otherwise 0.
    pub white: u32,
    file: &'a [u8],
}

impl<'a> MeasurementFile<'a> {
    /// The size of a file.
    pub fn saved_bytes<T: Real>(design: &SensingDesign) -> Result<usize> {
        // SAFETY: the struct has its size.
        fetch(|bytes| unsafe { T::MEASUREMENTS_SIZE(&design.raw(), bytes) })
    }

    /// Writes a file, and gives that part of `room`.
    pub fn save<T: Real>(design: &SensingDesign, y: &[T], white: u32, room: &'a mut [u8]) -> Result<&'a [u8]> {
        agree(y.len() == design.rows as usize)?;
        let file = room.get_mut(..Self::saved_bytes::<T>(design)?).ok_or(Error::ShortBuffer)?;
        // SAFETY: there is a measurement for each row, and the file has that length.
        check(unsafe { T::MEASUREMENTS_SAVE(&design.raw(), y.as_ptr(), white, file.as_mut_ptr().cast(), file.len()) })?;
        Ok(file)
    }

    /// Checks a whole file.
    pub fn open(file: &'a [u8]) -> Result<Self> {
        let (mut raw, mut value_bytes) = (sized!(sketch_operator {}), 0);
        // SAFETY: the file has that length, and the struct has its size.
        let white = fetch(|white| unsafe {
            sys::sketch_measurements_describe(file.as_ptr().cast(), file.len(), &mut raw, &mut value_bytes, white)
        })?;
        let sys::sketch_operator { kind, basis, rows, columns, width, non_zeros, seed, .. } = raw;
        let design =
            SensingDesign { kind: kind.try_into()?, rows, columns, basis: basis.try_into()?, width, non_zeros, seed };
        Ok(Self { design, value_bytes, white, file })
    }

    /// Copies the measurements, in either precision, to the start of `y`.
    pub fn load<T: Real>(&self, y: &mut [T]) -> Result<()> {
        // SAFETY: each slice goes with its length.
        check(unsafe { T::MEASUREMENTS_LOAD(self.file.as_ptr().cast(), self.file.len(), y.as_mut_ptr(), y.len()) })
    }
}
