//! Allocation that fails with an error, where the standard library would abort the host.
//!
//! Everything whose size follows the input is allocated through this module. Small allocations, ours
//! and our dependencies', cannot report failure. So this module counts what a thread allocates, and
//! checks at short intervals that there is still headroom for those.

use crate::{Error, Result};
use std::cell::Cell;
use std::collections::{BinaryHeap, HashMap, HashSet};
use std::hash::{BuildHasher, Hash};
use std::mem::needs_drop;

/// What a check must find free.
const HEADROOM: usize = 8 << 20;
/// The counted bytes between two checks. The uncounted ones may be a hundred times as many.
const INTERVAL: usize = 64 << 10;
/// Each allocation counts this much more, as does each stored item that owns memory. So many small
/// parts bring on a check as one large one does.
const SURCHARGE: usize = 256;

thread_local! {
    /// The bytes counted since the last check. A new thread starts with a check.
    static UNCHECKED: Cell<usize> = const { Cell::new(INTERVAL) };
}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Self {
        Self::OUT_OF_MEMORY
    }
}

fn out_of_memory(bytes: u128) -> Error {
    match has_room(INTERVAL) {
        true => error!(OutOfMemory, "out of memory: could not allocate {bytes} bytes"),
        false => Error::OUT_OF_MEMORY,
    }
}

/// Makes room for `additional` more items.
#[inline]
pub(crate) fn reserve<T>(vector: &mut Vec<T>, additional: usize) -> Result<()> {
    match vector.capacity() - vector.len() >= additional {
        true => Ok(()),
        false => grow(vector, additional),
    }
}

#[cold]
fn grow<T>(vector: &mut Vec<T>, additional: usize) -> Result<()> {
    let wanted = (vector.len() as u128 + additional as u128) * size_of::<T>() as u128;
    if vector.try_reserve(additional).is_err() {
        return Err(out_of_memory(wanted));
    }
    let bytes = vector.capacity() * size_of::<T>();
    if keep_headroom(bytes).is_err() {
        vector.shrink_to_fit();
        return Err(out_of_memory(wanted));
    }
    if vector.is_empty() {
        advise_huge_pages(vector.as_mut_ptr().cast(), bytes);
    }
    Ok(())
}

/// Page faults cost more than the work on a large array, unless its pages are huge.
#[cfg(target_os = "linux")]
fn advise_huge_pages(start: *mut u8, bytes: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    if bytes < 2 * HUGE_PAGE {
        return;
    }
    let skipped = start.align_offset(HUGE_PAGE);
    let length = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    // SAFETY: the range lies within an allocation of ours, and this advice changes no content.
    unsafe { libc::madvise(start.wrapping_add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise_huge_pages(_: *mut u8, _: usize) {}

/// Starts to load an item that will be needed soon, if there is one. Random accesses that overlap
/// cost a fraction of those that wait for each other.
#[inline]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let _address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch(_address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
}

/// An empty vector with room for `capacity` items.
pub(crate) fn with_capacity<T>(capacity: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    reserve(&mut vector, capacity)?;
    Ok(vector)
}

/// `len` copies of `value`.
pub(crate) fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>> {
    let mut vector = with_capacity(len)?;
    vector.resize(len, value);
    Ok(vector)
}

/// `len` zeros. Unlike [`filled`], it does not write to pages that the system hands over clean.
pub(crate) fn zeros(len: usize) -> Result<Vec<u32>> {
    let failure = || out_of_memory(4 * len as u128);
    let layout = std::alloc::Layout::array::<u32>(len.max(1)).map_err(|_| failure())?;
    // SAFETY: the layout is not empty. If the allocation succeeds, it is the global allocator's,
    // of that capacity, and all zeros, which are valid values.
    let mut vector = unsafe {
        let start = std::ptr::NonNull::new(std::alloc::alloc_zeroed(layout)).ok_or_else(failure)?;
        Vec::from_raw_parts(start.as_ptr().cast::<u32>(), len, len.max(1))
    };
    keep_headroom(layout.size())?;
    advise_huge_pages(vector.as_mut_ptr().cast(), layout.size());
    Ok(vector)
}

/// The items of an iterator, in a vector.
pub(crate) fn collect<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let mut items = items.into_iter();
    let (least, most) = items.size_hint();
    let mut vector = with_capacity(least)?;
    match most == Some(least) && !needs_drop::<T>() {
        true => vector.extend(items),
        false => items.try_for_each(|item| vector.try_push(item))?,
    }
    Ok(vector)
}

/// The items of an iterator in a vector, or its first error.
pub(crate) fn try_collect<T>(items: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let mut items = items.into_iter();
    let mut vector = with_capacity(items.size_hint().0)?;
    items.try_for_each(|item| vector.try_push(item?))?;
    Ok(vector)
}

fn has_room(bytes: usize) -> bool {
    let mut room = Vec::<u8>::new();
    let found = room.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(room);
    found
}

/// Starts a call from a host, which may have used up the headroom since the last one. False if there
/// is not even room to get as far as the first check, or to word an error.
pub(crate) fn start_call() -> bool {
    UNCHECKED.set(INTERVAL);
    has_room(INTERVAL)
}

/// Fails unless `bytes` can be allocated now. It goes before a dependency's call that would abort.
pub(crate) fn probe(bytes: usize) -> Result<()> {
    if bytes < INTERVAL {
        return keep_headroom(bytes);
    }
    match has_room(bytes.saturating_add(HEADROOM)) {
        true => Ok(()),
        false => Err(out_of_memory(bytes as u128)),
    }
}

/// Counts an allocation of `bytes` that has just been made, and checks the headroom if that is due.
pub(crate) fn keep_headroom(bytes: usize) -> Result<()> {
    let unchecked = UNCHECKED.get().saturating_add(bytes).saturating_add(SURCHARGE);
    UNCHECKED.set(unchecked);
    if unchecked >= INTERVAL {
        if !has_room(HEADROOM) {
            return Err(Error::OUT_OF_MEMORY);
        }
        UNCHECKED.set(0);
    }
    Ok(())
}

/// Counts an item that is about to be stored, if it may own memory that nothing else has counted.
#[inline]
pub(crate) fn count_item<T>() -> Result<()> {
    if needs_drop::<T>() { keep_headroom(0) } else { Ok(()) }
}

/// `Vec::push` that can fail.
pub(crate) trait TryPush<T> {
    fn try_push(&mut self, item: T) -> Result<()>;
}

impl<T> TryPush<T> for Vec<T> {
    #[inline]
    fn try_push(&mut self, item: T) -> Result<()> {
        count_item::<T>()?;
        reserve(self, 1)?;
        self.push(item);
        Ok(())
    }
}

/// [`reserve`] for the other collections. Their own `try_reserve` may take the last byte.
pub(crate) trait MakeRoom {
    fn make_room(&mut self, additional: usize) -> Result<()>;
}

macro_rules! make_room {
    ($item:ty) => {
        #[inline]
        fn make_room(&mut self, additional: usize) -> Result<()> {
            if self.capacity() - self.len() >= additional {
                return count_item::<$item>();
            }
            self.try_reserve(additional)?;
            keep_headroom(self.capacity() * size_of::<$item>())
        }
    };
}

impl<K: Eq + Hash, V, S: BuildHasher> MakeRoom for HashMap<K, V, S> {
    make_room!((K, V));
}

impl<T: Eq + Hash, S: BuildHasher> MakeRoom for HashSet<T, S> {
    make_room!(T);
}

impl<T: Ord> MakeRoom for BinaryHeap<T> {
    make_room!(T);
}

impl MakeRoom for String {
    make_room!(u8);
}
