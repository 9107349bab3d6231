//! A sketch whose memory is part of its type.

use crate::shape::{Shape, block_words};
use crate::{Result, Sketch};
use core::fmt;
use core::marker::PhantomData;

/// The type of a [`FixedSketch`] with exactly the memory that a [`Shape`] needs.
#[macro_export]
macro_rules! fixed {
    ($shape:ty) => {
        $crate::FixedSketch<$shape, { <$shape as $crate::shape::Shape>::WORDS }>
    };
}

/// A sketch that needs no allocator, for a `static`, the stack or a field. [`fixed!`] fills in `WORDS`; too few fail to
/// compile.
///
/// It starts as zeros, so a `static` one takes no room in the program's file, and is initialised on first use.
///
/// ```
/// use sketch::{FixedSketch, fixed, shape};
/// use std::sync::Mutex;
///
/// static PORTS: Mutex<fixed!(shape::CountMin<5, 2048>)> = Mutex::new(FixedSketch::new());
///
/// let mut ports = PORTS.lock().unwrap();
/// ports.view()?.update(&[443, 80, 443])?;
/// assert_eq!(ports.view()?.estimate::<i64>(443)?, 2);
/// # Ok::<(), sketch::Error>(())
/// ```
#[repr(C, align(64))]
pub struct FixedSketch<S, const WORDS: usize> {
    memory: [u64; WORDS],
    /// The length of the sketch in `memory`, or 0 while there is none.
    used: usize,
    shape: PhantomData<fn() -> S>,
}

impl<S: Shape, const WORDS: usize> FixedSketch<S, WORDS> {
    /// An empty sketch.
    pub const fn new() -> Self {
        const { assert!(WORDS >= block_words(&S::CONFIG), "WORDS is too few for the shape") };
        Self { memory: [0; WORDS], used: 0, shape: PhantomData }
    }

    /// The sketch.
    #[inline]
    pub fn view(&mut self) -> Result<&mut Sketch> {
        if self.used == 0 {
            return self.reset(S::CONFIG.seed);
        }
        // SAFETY: `reset` made a sketch in those words.
        Ok(unsafe { Sketch::assume_mut(&mut self.memory[..self.used]) })
    }

    /// The sketch, for readers that share it. It is `None` before the first [`view`](Self::view).
    pub fn get(&self) -> Option<&Sketch> {
        // SAFETY: `reset` made a sketch in those words.
        (self.used != 0).then(|| unsafe { Sketch::assume(&self.memory[..self.used]) })
    }

    /// Starts again, with no label and a seed that is chosen at run time, such as a secret one.
    pub fn reset(&mut self, seed: u64) -> Result<&mut Sketch> {
        self.used = 0;
        let sketch = Sketch::init(&mut self.memory, &S::CONFIG.seed(seed))?;
        self.used = sketch.as_words().len();
        Ok(sketch)
    }
}

impl<S: Shape, const WORDS: usize> Default for FixedSketch<S, WORDS> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S, const WORDS: usize> Clone for FixedSketch<S, WORDS> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<S: Shape, const WORDS: usize> fmt::Debug for FixedSketch<S, WORDS> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("FixedSketch").field("shape", &S::CONFIG).finish_non_exhaustive()
    }
}
