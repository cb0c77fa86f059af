//! The pointer helpers that every entry point uses.

use crate::base::compressed::entry_count;
use crate::gauge::Gauge;
use crate::matrix::Csr;
use crate::{Index, Result};
use std::mem::MaybeUninit;
use std::sync::Arc;

pub(in crate::ffi) use super::guard::guard;

/// A scalar output.
pub(in crate::ffi) type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

/// No array of a host is longer.
const MAX_COUNT: i64 = 1 << 40;

/// Matches a host's number against the variants of a C enum, all of which must be listed.
macro_rules! decode {
    ($number:ident as $name:ident { $($variant:ident => $value:expr,)+ }) => {
        match [$($name::$variant),+].into_iter().find(|&variant| variant as i32 == $number) {
            $(Some($name::$variant) => Ok($value),)+
            None => {
                let prefix = stringify!($name).to_uppercase();
                Err(error!(InvalidArgument, "{} is no {prefix}_* value", $number))
            }
        }
    };
}

/// A pointer that must not be null.
pub(in crate::ffi) fn required<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| error!(NullPointer, "{name} is NULL"))
}

/// Writes an output that the host may have left null.
pub(in crate::ffi) fn put<T>(output: Out<'_, T>, value: T) {
    if let Some(output) = output {
        output.write(value);
    }
}

/// Makes a handle and hands it to the host, who gives it back to the matching destroy call.
pub(in crate::ffi) fn hand_over<T>(
    output: Out<'_, *mut T>,
    name: &str,
    make: impl FnOnce() -> Result<T>,
) -> Result<()> {
    let output = required(output, name)?;
    output.write(boxed(make()?)?);
    Ok(())
}

/// Moves a value to the heap, as `Box::new` does but with an error if there is no room.
pub(in crate::ffi) fn boxed<T>(value: T) -> Result<*mut T> {
    let mut room = Vec::new();
    room.try_reserve_exact(1)?;
    room.push(value);
    Ok(Box::into_raw(room.into_boxed_slice()).cast())
}

/// Frees a handle from [`hand_over`].
pub(in crate::ffi) fn destroy<T>(handle: Option<Box<T>>) {
    super::guard::isolated(|| {
        drop(handle);
        Ok(())
    });
}

/// What a handle holds, to be changed. A call that runs the host's code keeps a second reference to
/// it meanwhile, so that the host can neither change it nor, by destroying the handle, free it.
pub(in crate::ffi) fn unused<'a, T>(content: &'a mut Arc<T>, name: &str) -> Result<&'a mut T> {
    Arc::get_mut(content).ok_or_else(|| {
        error!(Unsupported, "the {name} is in use: a callback or an exchange must not change it")
    })
}

/// Gives up that second reference, and fails if the handle was destroyed meanwhile.
pub(in crate::ffi) fn release<T>(content: Arc<T>, name: &str) -> Result<()> {
    ensure!(Arc::into_inner(content).is_none(), Unsupported, "a callback destroyed the {name}");
    Ok(())
}

/// A count that the host gave, which is at most `limit`.
pub(in crate::ffi) fn count_up_to(count: i64, limit: usize, name: &str) -> Result<usize> {
    let fits = usize::try_from(count).ok().filter(|&count| count <= limit);
    fits.ok_or_else(|| error!(InvalidCount, "{name} must be 0 to {limit}, got {count}"))
}

/// A count that the host gave.
pub(in crate::ffi) fn counted(count: i64, name: &str) -> Result<usize> {
    count_up_to(count, MAX_COUNT.min(isize::MAX as i64 / 64) as usize, name)
}

/// A number that must not be negative.
pub(in crate::ffi) fn unsigned(value: impl Into<i64>, name: &str) -> Result<usize> {
    let value = value.into();
    usize::try_from(value)
        .map_err(|_| error!(InvalidArgument, "{name} must not be negative, got {value}"))
}

fn check_array<T>(pointer: *const T, len: usize, name: &str) -> Result<()> {
    counted(len as i64, name)?;
    ensure!(!pointer.is_null(), NullPointer, "{name} is NULL");
    ensure!(pointer.is_aligned(), InvalidArgument, "{name} is not aligned for its type");
    Ok(())
}

/// An input array. An empty one may be null.
///
/// # Safety
/// `pointer` is null or points to `len` values that stay unchanged during the call.
pub(in crate::ffi) unsafe fn input<'a, T>(
    pointer: *const T,
    len: usize,
    name: &str,
) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check_array(pointer, len, name)?;
    // SAFETY: it is not null, aligned and of a sane length; the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(pointer, len) })
}

/// An input array that may be null.
///
/// # Safety
/// As for [`input`].
pub(in crate::ffi) unsafe fn optional<'a, T>(
    pointer: *const T,
    len: usize,
    name: &str,
) -> Result<Option<&'a [T]>> {
    // SAFETY: the caller's promise is the same.
    (!pointer.is_null()).then(|| unsafe { input(pointer, len, name) }).transpose()
}

/// An output array. An empty one may be null.
///
/// # Safety
/// `pointer` is null or points to room for `len` values that nothing else uses during the call.
pub(in crate::ffi) unsafe fn output<'a, T>(
    pointer: *mut T,
    len: usize,
    name: &str,
) -> Result<&'a mut [MaybeUninit<T>]> {
    if len == 0 {
        return Ok(&mut []);
    }
    check_array(pointer, len, name)?;
    // SAFETY: it is not null, aligned and of a sane length; the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts_mut(pointer.cast(), len) })
}

/// Room for one array of a list, or none if the host left it null.
///
/// # Safety
/// `pointer` is null or has room for `len` values.
#[cfg(feature = "verify")]
pub(in crate::ffi) unsafe fn room<'a, T>(
    pointer: *mut T,
    len: usize,
    name: &str,
) -> Result<&'a mut [MaybeUninit<T>]> {
    // SAFETY: the caller vouches for this length.
    unsafe { output(pointer, if pointer.is_null() { 0 } else { len }, name) }
}

/// The first step of every call that returns a list: sets the count, and says whether to go on
/// and fill the buffers. It is enough to ask for either.
pub(in crate::ffi) fn wants_list(
    len: usize,
    capacity: i64,
    has_buffer: bool,
    count: Out<'_, i64>,
) -> Result<bool> {
    ensure!(has_buffer || count.is_some(), NullPointer, "both the buffer and count are NULL");
    ensure!(
        !has_buffer || capacity >= 0,
        InvalidCount,
        "capacity must not be negative, got {capacity}"
    );
    put(count, len as i64);
    ensure!(
        !has_buffer || len as i64 <= capacity,
        BufferTooSmall,
        "the capacity is {capacity}, but there are {len} entries"
    );
    Ok(has_buffer)
}

/// Copies values to an output array.
pub(in crate::ffi) fn fill<T>(output: &mut [MaybeUninit<T>], values: impl IntoIterator<Item = T>) {
    let mut slots = output.iter_mut();
    values.into_iter().for_each(|value| put(slots.next(), value));
}

/// Returns a list to the host.
///
/// # Safety
/// `buffer` is null or has room for `capacity` values.
pub(in crate::ffi) unsafe fn give<T: Copy>(
    values: &[T],
    capacity: i64,
    buffer: *mut T,
    count: Out<'_, i64>,
) -> Result<()> {
    if wants_list(values.len(), capacity, !buffer.is_null(), count)? {
        // SAFETY: the length is within the capacity that the caller vouches for.
        fill(unsafe { output(buffer, values.len(), "the buffer") }?, values.iter().copied());
    }
    Ok(())
}

/// Indices in the host's integer type.
pub(in crate::ffi) fn narrowed<I: Index>(values: impl IntoIterator<Item = i64>) -> Result<Vec<I>> {
    crate::memory::try_collect(values.into_iter().map(crate::base::index::narrow))
}

/// A number that counts from `base`, as one that counts from 0.
#[cfg(feature = "reference")]
pub(in crate::ffi) fn position(value: impl Into<i64>, base: usize, name: &str) -> Result<usize> {
    let value = value.into();
    ensure!(value >= base as i64, InvalidArgument, "{name} counts from {base}, got {value}");
    Ok(value as usize - base)
}

/// A string argument.
///
/// # Safety
/// `pointer` is null or points to bytes that end in a zero.
#[cfg(feature = "reference")]
pub(in crate::ffi) unsafe fn text<'a>(
    pointer: *const std::ffi::c_char,
    name: &str,
) -> Result<&'a str> {
    ensure!(!pointer.is_null(), NullPointer, "{name} is NULL");
    // SAFETY: it is not null, and the caller vouches for its end.
    let text = unsafe { std::ffi::CStr::from_ptr(pointer) };
    text.to_str().map_err(|_| error!(InvalidArgument, "{name} is not UTF-8: {text:?}"))
}

/// The offsets and the columns of a host's matrix.
///
/// # Safety
/// `row_offsets` is null or has `n + 1` entries, and `columns` as many as those describe.
pub(in crate::ffi) unsafe fn pattern<'a, I: Index>(
    base: usize,
    n: i64,
    row_offsets: *const I,
    columns: *const I,
) -> Result<(&'a [I], &'a [I])> {
    let n = count_up_to(n, i32::MAX as usize, "n")?;
    // SAFETY: the lengths are those that the caller vouches for.
    unsafe {
        let row_offsets = input(row_offsets, n + 1, "row_offsets")?;
        Ok((row_offsets, input(columns, entry_count(row_offsets, base)?, "columns")?))
    }
}

/// A host's matrix, which is complex if the gauge says so.
///
/// # Safety
/// As for [`pattern`], and `values` is null or has a value for each column.
pub(in crate::ffi) unsafe fn csr<'a, I: Index>(
    gauge: &Gauge,
    is_complex: bool,
    n: i64,
    row_offsets: *const I,
    columns: *const I,
    values: *const f64,
) -> Result<Csr<'a, I>> {
    // SAFETY: the lengths are those that the caller vouches for.
    unsafe {
        let (row_offsets, columns) = pattern(gauge.index_base(), n, row_offsets, columns)?;
        let values = input(values, columns.len() * parts(is_complex), "values")?;
        Ok(Csr { row_offsets, columns, values, is_complex })
    }
}

/// The doubles in one value of the host's matrices and vectors.
pub(in crate::ffi) fn parts(is_complex: bool) -> usize {
    1 + usize::from(is_complex)
}
