//! The matrix A, from a seed, a slice or your own code.

use super::{Basis, OperatorKind, SensingDesign};
use crate::block::{fetch, words};
use crate::error::{Error, Result, agree, check, rows_in};
use crate::{Real, sys};
use core::ffi::{c_int, c_void};
use core::marker::PhantomData;
use core::{ptr, slice};

/// Your own products with a matrix, for [`Operator::callback`].
///
/// An error ends the call that asked for the product with [`Error::CallbackFailed`]. A panic aborts the program, since
/// it cannot unwind through the library.
pub trait LinearOperator<T> {
    /// Writes all of y = A x.
    fn forward(&self, x: &[T], y: &mut [T]) -> Result<()>;

    /// Writes all of x = A' y.
    fn adjoint(&self, y: &[T], x: &mut [T]) -> Result<()>;
}

/// The entries come from a seed.
#[derive(Clone, Copy, Debug)]
pub struct Seeded(());

/// The entries are in a slice.
#[derive(Clone, Copy, Debug)]
pub struct Dense<'a, T>(&'a [T]);

/// Where an operator's entries come from: [`Seeded`], [`Dense`] or a [`LinearOperator`].
pub trait Source<T>: Attach<T> {}

impl<T, S: Attach<T>> Source<T> for S {}

pub trait Attach<T>: Sized {
    /// Points the struct at the operator, which it must not outlive.
    fn attach(operator: &Operator<T, Self>, raw: &mut sys::sketch_operator);
}

impl<T> Attach<T> for Seeded {
    fn attach(_: &Operator<T, Self>, _: &mut sys::sketch_operator) {}
}

impl<T> Attach<T> for Dense<'_, T> {
    fn attach(operator: &Operator<T, Self>, raw: &mut sys::sketch_operator) {
        raw.kind = sys::SKETCH_OPERATOR_DENSE;
        raw.matrix = operator.source.0.as_ptr().cast();
    }
}

impl<T, A: LinearOperator<T>> Attach<T> for &A {
    fn attach(operator: &Operator<T, Self>, raw: &mut sys::sketch_operator) {
        raw.kind = sys::SKETCH_OPERATOR_CALLBACK;
        raw.forward = Some(product::<T, A, true>);
        raw.adjoint = Some(product::<T, A, false>);
        raw.context = ptr::from_ref(operator).cast_mut().cast();
    }
}

unsafe extern "C" fn product<T, A: LinearOperator<T>, const FORWARD: bool>(
    context: *mut c_void,
    input: *const c_void,
    output: *mut c_void,
) -> c_int {
    // SAFETY: the context is the operator, which the call borrows. The library passes two separate arrays of the
    // operator's lengths, cut from the slices that the call was lent, in which any bits are valid numbers.
    let outcome = unsafe {
        let operator = &*context.cast::<Operator<T, &A>>();
        let (rows, columns) = (operator.rows(), operator.columns());
        if FORWARD {
            operator
                .source
                .forward(slice::from_raw_parts(input.cast(), columns), slice::from_raw_parts_mut(output.cast(), rows))
        } else {
            operator
                .source
                .adjoint(slice::from_raw_parts(input.cast(), rows), slice::from_raw_parts_mut(output.cast(), columns))
        }
    };
    outcome.is_err().into()
}

/// What scratch is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// [`Operator::measure`] and [`Operator::adjoint`].
    Measure,
    /// [`Operator::iht`], with that sparsity.
    Iht(usize),
    /// [`Operator::l1`] and [`Operator::lasso`].
    L1,
    /// [`Operator::rip_exact`] and [`Operator::rip_lower_bound`], with that sparsity.
    Rip(usize),
}

/// The matrix A in y = A x, for values of type `T`. A signal x has its `columns`, and measurements y its `rows`.
#[derive(Clone, Copy, Debug)]
pub struct Operator<T, S = Seeded> {
    design: SensingDesign,
    stored: bool,
    source: S,
    value: PhantomData<T>,
}

impl<T: Real> Operator<T> {
    /// The operator of a design.
    pub const fn seeded(design: SensingDesign) -> Self {
        Self { design, stored: false, source: Seeded(()), value: PhantomData }
    }

    /// Solvers keep a Gaussian matrix in their scratch, and so run several times faster.
    #[must_use]
    pub const fn stored(self) -> Self {
        Self { stored: true, ..self }
    }
}

impl<'a, T: Real> Operator<T, Dense<'a, T>> {
    /// Your own matrix, row after row.
    pub fn dense(matrix: &'a [T], columns: u32) -> Result<Self> {
        let rows = rows_in(matrix.len(), columns as usize)?.try_into().map_err(|_| Error::BadShape)?;
        Ok(Self::of(rows, columns, Dense(matrix)))
    }
}

impl<'a, T: Real, A: LinearOperator<T>> Operator<T, &'a A> {
    /// Your own products.
    pub const fn callback(rows: u32, columns: u32, products: &'a A) -> Self {
        Self::of(rows, columns, products)
    }
}

impl<T, S> Operator<T, S> {
    const fn of(rows: u32, columns: u32, source: S) -> Self {
        Self {
            design: SensingDesign::new(OperatorKind::Hadamard, rows, columns),
            stored: false,
            source,
            value: PhantomData,
        }
    }

    /// Says where signals are sparse. `width` is the length of a picture's rows, or 0 for one dimension.
    #[must_use]
    pub const fn basis(mut self, basis: Basis, width: u32) -> Self {
        self.design = self.design.basis(basis).width(width);
        self
    }

    /// The measurements.
    pub const fn rows(&self) -> usize {
        self.design.rows as usize
    }

    /// The samples in a signal.
    pub const fn columns(&self) -> usize {
        self.design.columns as usize
    }
}

impl<T: Real, S: Source<T>> Operator<T, S> {
    /// It points into `self`.
    pub(super) fn raw(&self) -> sys::sketch_operator {
        let mut raw = self.design.raw();
        raw.flags = if self.stored { sys::SKETCH_OPERATOR_STORE } else { 0 };
        S::attach(self, &mut raw);
        raw
    }

    pub(super) fn fits(&self, x: &[T], y: &[T]) -> Result<()> {
        agree(x.len() == self.columns() && y.len() == self.rows())
    }

    /// The scratch for a task.
    pub fn scratch_words(&self, task: Task) -> Result<usize> {
        let (task, sparsity) = match task {
            Task::Measure => (sys::SKETCH_TASK_MEASURE, 0),
            Task::Iht(sparsity) => (sys::SKETCH_TASK_IHT, sparsity),
            Task::L1 => (sys::SKETCH_TASK_L1, 0),
            Task::Rip(sparsity) => (sys::SKETCH_TASK_RIP, sparsity),
        };
        // SAFETY: the struct has its size.
        fetch(|bytes| unsafe { T::SENSING_SCRATCH(&self.raw(), task, sparsity, bytes) }).map(words)
    }

    /// y = A x.
    pub fn measure(&self, x: &[T], y: &mut [T], scratch: &mut [u64]) -> Result<()> {
        self.fits(x, y)?;
        // SAFETY: the slices have the operator's lengths.
        check(unsafe {
            T::MEASURE(&self.raw(), x.as_ptr(), y.as_mut_ptr(), scratch.as_mut_ptr().cast(), size_of_val(scratch))
        })
    }

    /// x = A' y.
    pub fn adjoint(&self, y: &[T], x: &mut [T], scratch: &mut [u64]) -> Result<()> {
        self.fits(x, y)?;
        // SAFETY: the slices have the operator's lengths.
        check(unsafe {
            T::ADJOINT(&self.raw(), y.as_ptr(), x.as_mut_ptr(), scratch.as_mut_ptr().cast(), size_of_val(scratch))
        })
    }

    /// The restricted isometry constant in the basis, from every set of `sparsity` columns: a million sets at most.
    pub fn rip_exact(&self, sparsity: usize, scratch: &mut [u64]) -> Result<f64> {
        let bytes = size_of_val(scratch);
        // SAFETY: the scratch has that length.
        fetch(|constant| unsafe { T::RIP_EXACT(&self.raw(), sparsity, constant, scratch.as_mut_ptr().cast(), bytes) })
    }

    /// A lower bound on that constant. It can show that the operator is bad, but never that it is good.
    pub fn rip_lower_bound(&self, sparsity: usize, samples: usize, seed: u64, scratch: &mut [u64]) -> Result<f64> {
        let (bytes, scratch) = (size_of_val(scratch), scratch.as_mut_ptr().cast());
        // SAFETY: the scratch has that length.
        fetch(|bound| unsafe { T::RIP_LOWER_BOUND(&self.raw(), sparsity, samples, seed, bound, scratch, bytes) })
    }
}
