//! A host's matrix against a gauge: reduce it to the cotree, verify the gauge, complete it.
//!
//! Matrices and vectors are in the host's numbering, from the gauge's index base. Rows that are no
//! registered dof, such as Dirichlet rows, are ignored.
// Some of the linear algebra serves the reference solver alone.
#![cfg_attr(not(feature = "reference"), allow(dead_code))]

mod csr;
mod reduce;

pub use csr::Csr;
pub(crate) use csr::entry_count;
pub(crate) use reduce::expanded;
pub use reduce::{CotreeBlock, cotree_block, expand, restrict};

#[cfg(feature = "verify")]
mod cholesky;
#[cfg(feature = "verify")]
pub(crate) mod dense;
#[cfg(feature = "verify")]
mod registered;
#[cfg(feature = "verify")]
mod source;
#[cfg(feature = "verify")]
mod sparse;
#[cfg(feature = "verify")]
mod verify;

#[cfg(feature = "reference")]
pub(crate) use verify::pin_kernel;
#[cfg(feature = "verify")]
pub(crate) use {cholesky::Cholesky, sparse::Rows};
#[cfg(feature = "verify")]
pub use {
    source::{Residual, residual},
    sparse::Matrix,
    verify::{Verdict, complete, verify},
};
