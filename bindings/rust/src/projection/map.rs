//! Random maps.

use crate::block::{fetch, words};
use crate::config::setters;
use crate::error::{Error, Result, agree, check, rows_in};
use crate::{Real, sys};

enumeration! {
    /// How a map is made.
    MapMethod {
        /// Signs, a Hadamard transform and a sample. Keeps l2 distances.
        #[default]
        Fast = SKETCH_MAP_FAST,
        /// Dense normal entries. Keeps l2 distances, with the tightest proven bound.
        Gaussian = SKETCH_MAP_GAUSSIAN,
        /// A few signed entries a column. Keeps l2 distances; best for sparse input.
        Sparse = SKETCH_MAP_SPARSE,
        /// Dense Cauchy entries, for l1 norms and distances.
        Cauchy = SKETCH_MAP_CAUCHY,
    }
}

enumeration! {
    /// Whether a Gaussian or Cauchy map keeps its matrix. This changes speed and size, never results.
    MapStorage {
        /// Each call generates the entries again.
        #[default]
        None = SKETCH_MAP_STORE_NONE,
        /// The block holds the matrix for `f32` inputs.
        F32 = SKETCH_MAP_STORE_F32,
        /// The block holds the matrix for `f64` inputs.
        F64 = SKETCH_MAP_STORE_F64,
    }
}

/// The output dimensions that keep every squared distance among some points within a factor 1 ± `epsilon`.
pub fn map_dimensions(method: MapMethod, points: u64, epsilon: f64, delta: f64) -> Result<u32> {
    // SAFETY: only the result is written.
    fetch(|outputs| unsafe { sys::sketch_map_dimensions(method as u32, points, epsilon, delta, outputs) })
}

/// The `non_zeros` that give a sparse map that accuracy even on inputs with a few large entries.
pub fn map_non_zeros(points: u64, epsilon: f64, delta: f64) -> Result<u32> {
    // SAFETY: only the result is written.
    fetch(|non_zeros| unsafe { sys::sketch_map_non_zeros(points, epsilon, delta, non_zeros) })
}

/// One configuration gives the same map on every platform.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct MapConfig {
    /// The length of an input.
    pub input_dimensions: u32,
    /// The length of an output.
    pub output_dimensions: u32,
    /// How the map is made.
    pub method: MapMethod,
    /// The entries in each column of a sparse map; 0 means 8.
    pub non_zeros: u32,
    /// Whether a dense map keeps its matrix.
    pub storage: MapStorage,
    /// Chooses the map.
    pub seed: u64,
}

impl MapConfig {
    /// A map with every default.
    pub const fn new(input_dimensions: u32, output_dimensions: u32, method: MapMethod) -> Self {
        Self { input_dimensions, output_dimensions, method, non_zeros: 0, storage: MapStorage::None, seed: 0 }
    }

    setters!(non_zeros: u32, storage: MapStorage, seed: u64);

    /// The length of the slice that [`RandomMap::init`] needs.
    pub fn words(&self) -> Result<usize> {
        // SAFETY: the struct has its size.
        fetch(|bytes| unsafe { sys::sketch_map_size(&self.raw(), bytes) }).map(words)
    }

    fn raw(&self) -> sys::sketch_map_config {
        let Self { input_dimensions, output_dimensions, non_zeros, seed, .. } = *self;
        let (method, storage) = (self.method as u32, self.storage as u32);
        sized!(sketch_map_config { method, input_dimensions, output_dimensions, non_zeros, storage, seed })
    }
}

block! {
    /// Takes vectors to fewer dimensions and keeps their distances.
    ///
    /// ```
    /// use sketch::projection::{MapConfig, MapMethod, RandomMap};
    ///
    /// let config = MapConfig::new(1000, 256, MapMethod::Fast);
    /// let mut memory = vec![0; config.words()?];
    /// let map = RandomMap::init(&mut memory, &config)?;
    /// let mut output = [0.0f32; 256];
    /// map.apply(&[1.0; 1000], &mut output, &mut vec![0; map.scratch_words::<f32>()?])?;
    /// assert!((output.iter().map(|value| value * value).sum::<f32>() - 1000.0).abs() < 300.0);
    /// # Ok::<(), sketch::Error>(())
    /// ```
    RandomMap, sketch_map
}

impl RandomMap {
    /// Makes a map in the first [`MapConfig::words`] of `memory`.
    pub fn init<'a>(memory: &'a mut [u64], config: &MapConfig) -> Result<&'a mut Self> {
        // SAFETY: the call makes a map within the bytes that it is given, or fails.
        unsafe {
            Self::make(memory, config.words()?, |at, bytes, out| sys::sketch_map_init(at, bytes, &config.raw(), out))
        }
    }

    /// A map on the heap.
    #[cfg(feature = "alloc")]
    pub fn new(config: &MapConfig) -> Result<alloc::boxed::Box<Self>> {
        Self::boxed(config.words()?, |memory| Self::init(memory, config))
    }

    /// The configuration that the map was made with.
    pub fn config(&self) -> Result<MapConfig> {
        let mut raw = sized!(sketch_map_config {});
        // SAFETY: the struct has its size.
        check(unsafe { sys::sketch_map_get_config(self.as_ptr(), &mut raw) })?;
        let sys::sketch_map_config { input_dimensions, output_dimensions, non_zeros, seed, .. } = raw;
        let (method, storage) = (raw.method.try_into()?, raw.storage.try_into()?);
        Ok(MapConfig { input_dimensions, output_dimensions, method, non_zeros, storage, seed })
    }

    /// The scratch for either kind of apply, for any number of rows.
    pub fn scratch_words<T: Real>(&self) -> Result<usize> {
        // SAFETY: only the size is written.
        fetch(|bytes| unsafe { T::MAP_SCRATCH(self.as_ptr(), bytes) }).map(words)
    }

    /// Maps each row of `inputs` to a row of `outputs`. After [`Error::NotFinite`], the finite rows are still mapped.
    pub fn apply<T: Real>(&self, inputs: &[T], outputs: &mut [T], scratch: &mut [u64]) -> Result<()> {
        let config = self.config()?;
        let rows = rows_in(outputs.len(), config.output_dimensions as usize)?;
        agree(rows == rows_in(inputs.len(), config.input_dimensions as usize)?)?;
        let (bytes, scratch) = (size_of_val(scratch), scratch.as_mut_ptr().cast());
        // SAFETY: both slices hold that many rows.
        check(unsafe { T::MAP(self.as_ptr(), inputs.as_ptr(), rows, outputs.as_mut_ptr(), scratch, bytes) })
    }

    /// The same for compressed sparse rows: row `r` has the entries from `row_starts[r]` up to `row_starts[r + 1]`.
    pub fn apply_sparse<T: Real>(
        &self,
        row_starts: &[i32],
        indices: &[i32],
        values: &[T],
        outputs: &mut [T],
        scratch: &mut [u64],
    ) -> Result<()> {
        let rows = rows_in(outputs.len(), self.config()?.output_dimensions as usize)?;
        agree(row_starts.len() == rows + 1 && indices.len() == values.len())?;
        if !usize::try_from(row_starts[rows]).is_ok_and(|entries| entries <= values.len()) {
            return Err(Error::BadArgument);
        }
        let (bytes, scratch) = (size_of_val(scratch), scratch.as_mut_ptr().cast());
        let (starts, out) = (row_starts.as_ptr(), outputs.as_mut_ptr());
        // SAFETY: the last row ends within the entries. The library checks that the starts ascend, and every index.
        check(unsafe {
            T::MAP_SPARSE(self.as_ptr(), starts, indices.as_ptr(), values.as_ptr(), rows, out, scratch, bytes)
        })
    }
}
