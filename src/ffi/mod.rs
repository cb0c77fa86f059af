//! The C interface. It only translates; cbindgen turns it into `include/cotree.h`.
//!
//! Every entry point has one contract, which the header states once: each pointer is null or valid
//! for the length that its documentation gives, and no output overlaps anything else.
#![allow(non_camel_case_types, clippy::missing_safety_doc, clippy::too_many_arguments)]

mod boundary;
mod library;

mod gauge;

mod reduce;

mod distributed;

#[cfg(feature = "verify")]
mod verify;

#[cfg(feature = "reference")]
mod geometry;

#[cfg(feature = "reference")]
mod mesh;

#[cfg(feature = "reference")]
mod matrix;

#[cfg(feature = "reference")]
mod problem;

#[cfg(feature = "reference")]
mod solvers;

#[cfg(feature = "reference")]
mod plot;
