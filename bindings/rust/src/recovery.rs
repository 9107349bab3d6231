//! Set query, Zipfian and block-sparse recovery: linear sketches of a stream of integer keys.
//!
//! Weights and results are `i64` with [`Counter::I64`], and `f64` with [`Counter::F64`].
//!
//! ```
//! use sketch::recovery::{RecoveryConfig, RecoveryKind, RecoverySketch};
//!
//! let config = RecoveryConfig::new(RecoveryKind::SetQuery, 100);
//! let mut memory = vec![0; config.words()?];
//! let sketch = RecoverySketch::init(&mut memory, &config)?;
//! sketch.update_weighted(&[5, 6, 5], &[10i64, -3, 1])?;
//!
//! let mut weights = [0i64; 2];
//! sketch.estimates(&[5, 6], &mut weights, &mut vec![0; sketch.scratch_words()?])?;
//! assert_eq!(weights, [11, -3]);
//! # Ok::<(), sketch::Error>(())
//! ```

use crate::block::{fetch, words};
use crate::config::setters;
use crate::error::{Error, Result, Stopped, agree, check};
use crate::query::{list, span};
use crate::{Counter, Item, Number, Report, Top, sys};
use core::ops::RangeInclusive;
use core::ptr;

enumeration! {
    /// Who finds the keys.
    RecoveryKind {
        /// You know them.
        #[default]
        SetQuery = SKETCH_SET_QUERY,
        /// A Count-Sketch finds them; for weights that fall off like a power law.
        Zipfian = SKETCH_ZIPFIAN,
        /// Gaussian projections find heavy blocks of consecutive keys.
        BlockSparse = SKETCH_BLOCK_SPARSE,
    }
}

/// A recovery sketch's configuration. Zero means a field's default. [`Goal::plan`](crate::planning::Goal::plan) makes
/// one for an accuracy or a budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RecoveryConfig {
    /// Who finds the keys.
    pub kind: RecoveryKind,
    /// `I64` or `F64`.
    pub counter: Counter,
    /// The most keys that one query values.
    pub capacity: u32,
    /// The cells of a set query table.
    pub cells: u32,
    /// The cells that a key has in it.
    pub degree: u32,
    /// Such tables. A key's value is their median.
    pub repetitions: u32,
    /// Rows of the table that finds candidates.
    pub depth: u32,
    /// Cells in such a row.
    pub width: u32,
    /// The keys in a block; a block-sparse sketch needs it.
    pub block_length: u32,
    /// Must be equal for a merge.
    pub seed: u64,
}

impl RecoveryConfig {
    /// That kind and capacity, with every default.
    pub const fn new(kind: RecoveryKind, capacity: u32) -> Self {
        let counter = Counter::I64;
        Self {
            kind,
            counter,
            capacity,
            cells: 0,
            degree: 0,
            repetitions: 0,
            depth: 0,
            width: 0,
            block_length: 0,
            seed: 0,
        }
    }

    setters!(counter: Counter, cells: u32, degree: u32, repetitions: u32);
    setters!(depth: u32, width: u32, block_length: u32, seed: u64);

    /// The size of the block.
    pub fn bytes(&self) -> Result<usize> {
        // SAFETY: the struct has its size.
        fetch(|bytes| unsafe { sys::sketch_recovery_size(&self.raw(), bytes) })
    }

    /// The length of the slice that [`RecoverySketch::init`] needs.
    pub fn words(&self) -> Result<usize> {
        self.bytes().map(words)
    }

    /// Checks a whole saved file, and gives the configuration of its sketch.
    pub fn of_file(file: &[u8]) -> Result<Self> {
        let mut raw = sized!(sketch_recovery_config {});
        // SAFETY: the file has that length, and the struct has its size.
        check(unsafe { sys::sketch_recovery_file_config(file.as_ptr().cast(), file.len(), &mut raw) })?;
        Self::from_raw(raw)
    }

    fn raw(&self) -> sys::sketch_recovery_config {
        let Self { capacity, cells, degree, repetitions, depth, width, block_length, seed, .. } = *self;
        let (kind, counter) = (self.kind as u32, self.counter as u32);
        sized!(sketch_recovery_config {
            kind,
            counter,
            capacity,
            cells,
            degree,
            repetitions,
            depth,
            width,
            block_length,
            seed
        })
    }

    pub(crate) fn from_raw(raw: sys::sketch_recovery_config) -> Result<Self> {
        let sys::sketch_recovery_config { capacity, cells, degree, repetitions, depth, width, block_length, .. } = raw;
        let (kind, counter, seed) = (raw.kind.try_into()?, raw.counter.try_into()?, raw.seed);
        Ok(Self { kind, counter, capacity, cells, degree, repetitions, depth, width, block_length, seed })
    }
}

block! {
    /// Values a set of keys so that they do not disturb each other: only the keys outside the set add error.
    RecoverySketch, sketch_recovery
}

summary! {
    RecoverySketch, RecoveryConfig, sketch_recovery_config;
    sketch_recovery_init, sketch_recovery_load, sketch_recovery_open, sketch_recovery_get_config,
    sketch_recovery_get_label, sketch_recovery_set_label, sketch_recovery_merge, sketch_recovery_subtract,
    sketch_recovery_clear, sketch_recovery_save_size, sketch_recovery_save
}

impl RecoverySketch {
    /// Adds 1 to each key, up to the first update that it refuses. The error counts those before it.
    pub fn update(&mut self, keys: &[u64]) -> Result<(), Stopped<usize>> {
        match self.config()?.counter {
            Counter::F64 => self.apply::<f64>(keys, None),
            _ => self.apply::<i64>(keys, None),
        }
    }

    /// Adds a weight to each key, likewise.
    pub fn update_weighted<T: Number>(&mut self, keys: &[u64], weights: &[T]) -> Result<(), Stopped<usize>> {
        self.apply(keys, Some(weights))
    }

    fn apply<T: Number>(&mut self, keys: &[u64], weights: Option<&[T]>) -> Result<(), Stopped<usize>> {
        agree(weights.is_none_or(|weights| weights.len() == keys.len()))?;
        let (weights, mut applied) = (weights.map_or(ptr::null(), <[T]>::as_ptr), 0);
        // SAFETY: there is a weight for each key, or none.
        let status = unsafe { T::RECOVERY_UPDATE(self.as_mut_ptr(), keys.as_ptr(), weights, keys.len(), &mut applied) };
        Stopped::check(status, applied).map(drop)
    }

    /// The scratch for any query.
    pub fn scratch_words(&self) -> Result<usize> {
        // SAFETY: only the size is written.
        fetch(|bytes| unsafe { sys::sketch_recovery_scratch(self.as_ptr(), bytes) }).map(words)
    }

    /// Set query: the weights of up to `capacity` distinct keys. It is [`Error::Aborted`] if they overlap too much.
    pub fn estimates<T: Number>(&self, keys: &[u64], estimates: &mut [T], scratch: &mut [u64]) -> Result<()> {
        agree(estimates.len() == keys.len())?;
        let (bytes, scratch) = (size_of_val(scratch), scratch.as_mut_ptr().cast());
        // SAFETY: there is room for a result for each key.
        check(unsafe {
            T::RECOVERY_ESTIMATE(self.as_ptr(), keys.as_ptr(), keys.len(), estimates.as_mut_ptr(), scratch, bytes)
        })
    }

    /// The same with bounds. The report is exact if no key outside the set has weight.
    pub fn bounds<T: Number>(&self, keys: &[u64], items: &mut [Item<T>], scratch: &mut [u64]) -> Result<Report> {
        agree(items.len() == keys.len())?;
        let (bytes, scratch) = (size_of_val(scratch), scratch.as_mut_ptr().cast());
        // SAFETY: there is room for a result for each key.
        let listed = list(items, |count, items, _, report| unsafe {
            T::RECOVERY_BOUNDS(self.as_ptr(), keys.as_ptr(), count, items, report, scratch, bytes)
        });
        listed.map(|top| top.report)
    }

    /// Lists the heaviest keys in a range, or the keys of as many whole blocks as `items` has room for.
    pub fn recover<'a, T: Number>(
        &self,
        keys: RangeInclusive<u64>,
        items: &'a mut [Item<T>],
        scratch: &mut [u64],
    ) -> Result<Top<&'a [Item<T>]>> {
        let (first, count) = span(keys)?;
        // SAFETY: each slice goes with its length.
        list(items, |k, items, found, report| unsafe {
            T::RECOVER(
                self.as_ptr(),
                first,
                count,
                k,
                items,
                found,
                report,
                scratch.as_mut_ptr().cast(),
                size_of_val(scratch),
            )
        })
    }
}
