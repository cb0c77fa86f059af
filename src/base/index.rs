//! The integer types in which a host may pass its indices.

mod sealed {
    pub trait Sealed {}
}

/// An integer type for index arrays: `i32`, `i64` or `usize`.
pub trait Index: Copy + Send + Sync + std::fmt::Display + TryFrom<i64> + sealed::Sealed {
    /// The value as an `i64`. A `usize` past `i64::MAX` turns negative, and is refused as such.
    fn to_i64(self) -> i64;
}

macro_rules! index {
    ($($integer:ty),+) => {$(
        impl sealed::Sealed for $integer {}
        impl Index for $integer {
            #[inline]
            fn to_i64(self) -> i64 {
                self as i64
            }
        }
    )+};
}
index!(i32, i64, usize);

/// `value` in the host's integer type.
#[inline]
pub(crate) fn narrow<I: Index>(value: i64) -> crate::Result<I> {
    let bits = 8 * size_of::<I>();
    I::try_from(value).map_err(|_| error!(Overflow, "{value} does not fit a {bits}-bit index"))
}
