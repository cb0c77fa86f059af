//! Statuses, the last error and the version.

use super::boundary;
use std::ffi::c_char;

/// What every fallible call returns: COTREE_OK or one of the COTREE_ERROR_* values.
pub type cotree_status = i32;

/// The call succeeded.
pub const COTREE_OK: cotree_status = 0;

/// The version of this header.
#[allow(dead_code)]
pub const COTREE_VERSION_MAJOR: i32 = 0;
#[allow(dead_code)]
pub const COTREE_VERSION_MINOR: i32 = 1;
#[allow(dead_code)]
pub const COTREE_VERSION_PATCH: i32 = 0;

/// The version of the library that is linked, as "major.minor.patch".
#[unsafe(no_mangle)]
pub extern "C" fn cotree_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// This thread's last failure, in words (UTF-8); "" before the first. Never NULL. The next call
/// that fails on this thread overwrites it.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_last_error() -> *const c_char {
    boundary::last_message()
}
