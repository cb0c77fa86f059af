//! Allocation that fails with an error, where the standard library would abort the host.
//!
//! Everything whose size follows the input is allocated through this module.

use crate::{Error, Result};

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Self {
        error!(OutOfMemory, "out of memory")
    }
}

/// An empty vector with room for `capacity` items.
pub(crate) fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(capacity).map_err(|_| {
        let bytes = capacity as u128 * size_of::<T>() as u128;
        error!(
            OutOfMemory,
            "out of memory: could not allocate {bytes} bytes"
        )
    })?;
    Ok(vector)
}

/// `len` copies of `value`.
pub(crate) fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>> {
    let mut vector = with_capacity(len)?;
    vector.resize(len, value);
    Ok(vector)
}

/// The items of an iterator, in a vector.
pub(crate) fn collect<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let mut items = items.into_iter();
    let mut vector = with_capacity(items.size_hint().0)?;
    items.try_for_each(|item| vector.try_push(item))?;
    Ok(vector)
}

/// Fails unless `bytes` can be allocated now. It goes before a dependency's call that would abort.
pub(crate) fn probe(bytes: usize) -> Result<()> {
    std::hint::black_box(with_capacity::<u8>(bytes)?);
    Ok(())
}

/// `Vec::push` that can fail.
pub(crate) trait TryPush<T> {
    fn try_push(&mut self, item: T) -> Result<()>;
}

impl<T> TryPush<T> for Vec<T> {
    #[inline]
    fn try_push(&mut self, item: T) -> Result<()> {
        self.try_reserve(1)?;
        self.push(item);
        Ok(())
    }
}
