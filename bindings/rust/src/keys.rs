//! Keys, and batches of them.

use crate::error::{Error, Result, agree, rows_in};
use core::ffi::c_void;
use core::{ptr, slice};

/// A batch of keys: integers, or byte strings.
///
/// Slices and arrays of `u64` convert by themselves, and so do those of `[u8; N]`, such as addresses or flows. An
/// integer is the same key as its little-endian bytes.
///
/// ```
/// use sketch::Keys;
///
/// let words = Keys::packed(b"onethree", &[3, 5])?;
/// assert_eq!(words.len(), 2);
/// assert!(Keys::packed(b"one", &[3, 5]).is_err());
/// # Ok::<(), sketch::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Keys<'a>(pub(crate) Form<'a>);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form<'a> {
    Integers(&'a [u64]),
    Strings(Strings<'a>),
}

/// Every one of the `count` strings lies within `data`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strings<'a> {
    data: &'a [u8],
    pub stride: usize,
    lengths: Option<&'a [u32]>,
    pub count: usize,
}

impl Strings<'_> {
    pub fn data(&self) -> *const c_void {
        self.data.as_ptr().cast()
    }

    pub fn lengths(&self) -> *const u32 {
        self.lengths.map_or(ptr::null(), <[u32]>::as_ptr)
    }
}

impl<'a> Keys<'a> {
    /// One byte string.
    pub fn one(key: &'a [u8]) -> Self {
        let lengths = key.is_empty().then_some(&[0][..]);
        Self(Form::Strings(Strings { data: key, stride: key.len(), lengths, count: 1 }))
    }

    /// Strings of one length, back to back.
    pub fn fixed(data: &'a [u8], length: usize) -> Result<Self> {
        Ok(Self(Form::Strings(Strings { data, stride: length, lengths: None, count: rows_in(data.len(), length)? })))
    }

    /// Strings of the given lengths, back to back.
    pub fn packed(data: &'a [u8], lengths: &'a [u32]) -> Result<Self> {
        let end = lengths.iter().try_fold(0usize, |end, &length| end.checked_add(length as usize));
        Self::within(data, end, 0, lengths)
    }

    /// Strings of the given lengths, one every `stride` bytes.
    pub fn strided(data: &'a [u8], stride: usize, lengths: &'a [u32]) -> Result<Self> {
        agree(lengths.iter().all(|&length| length as usize <= stride))?;
        let end = match lengths.split_last() {
            Some((&last, before)) => {
                before.len().checked_mul(stride).and_then(|start| start.checked_add(last as usize))
            }
            None => Some(0),
        };
        Self::within(data, end, stride, lengths)
    }

    fn within(data: &'a [u8], end: Option<usize>, stride: usize, lengths: &'a [u32]) -> Result<Self> {
        let data = end.and_then(|end| data.get(..end)).ok_or(Error::ShortBuffer)?;
        Ok(Self(Form::Strings(Strings { data, stride, lengths: Some(lengths), count: lengths.len() })))
    }

    /// The number of keys.
    #[inline]
    pub fn len(&self) -> usize {
        match self.0 {
            Form::Integers(keys) => keys.len(),
            Form::Strings(keys) => keys.count,
        }
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl<'a> From<&'a [u64]> for Keys<'a> {
    #[inline]
    fn from(keys: &'a [u64]) -> Self {
        Self(Form::Integers(keys))
    }
}

impl<'a, const LENGTH: usize> From<&'a [[u8; LENGTH]]> for Keys<'a> {
    fn from(keys: &'a [[u8; LENGTH]]) -> Self {
        const { assert!(LENGTH > 0, "keys of a fixed length cannot be empty") };
        Self(Form::Strings(Strings { data: keys.as_flattened(), stride: LENGTH, lengths: None, count: keys.len() }))
    }
}

impl<'a, K, const COUNT: usize> From<&'a [K; COUNT]> for Keys<'a>
where
    Self: From<&'a [K]>,
{
    fn from(keys: &'a [K; COUNT]) -> Self {
        keys.as_slice().into()
    }
}

#[cfg(feature = "alloc")]
impl<'a, K> From<&'a alloc::vec::Vec<K>> for Keys<'a>
where
    Self: From<&'a [K]>,
{
    fn from(keys: &'a alloc::vec::Vec<K>) -> Self {
        keys.as_slice().into()
    }
}

/// One key: a `u64`, bytes, or text, which counts as its bytes.
pub trait Key {
    /// The batch that holds just this key.
    fn as_keys(&self) -> Keys<'_>;
}

impl Key for u64 {
    #[inline]
    fn as_keys(&self) -> Keys<'_> {
        slice::from_ref(self).into()
    }
}

impl Key for [u8] {
    fn as_keys(&self) -> Keys<'_> {
        Keys::one(self)
    }
}

impl<const LENGTH: usize> Key for [u8; LENGTH] {
    fn as_keys(&self) -> Keys<'_> {
        Keys::one(self)
    }
}

impl Key for str {
    fn as_keys(&self) -> Keys<'_> {
        Keys::one(self.as_bytes())
    }
}

impl<K: Key + ?Sized> Key for &K {
    fn as_keys(&self) -> Keys<'_> {
        K::as_keys(self)
    }
}
