//! The C interface. It only translates; cbindgen turns it into `include/cotree.h`.
//!
//! Every entry point has one contract, which the header states once: each pointer is null or valid
//! for the length that its documentation gives, and no output overlaps anything else.
//!
//! A call with index arrays is written once, as `pub unsafe fn cotree_*<I: Index>`. `make generate`
//! gives it its two symbols in `twins.rs`, one for `int64_t` and one for `int32_t`.
#![allow(non_camel_case_types, clippy::missing_safety_doc, clippy::too_many_arguments)]

#[macro_use]
mod support;

mod exchange;
mod gauge;
mod library;
mod system;
#[rustfmt::skip]
mod twins;

#[cfg(feature = "reference")]
mod geometry;
#[cfg(feature = "reference")]
mod matrix;
#[cfg(feature = "reference")]
mod mesh;
#[cfg(feature = "reference")]
mod plot;
#[cfg(feature = "reference")]
mod problem;
