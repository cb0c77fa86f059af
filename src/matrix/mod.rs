//! A host's matrix against a gauge: reduce it to the cotree, verify the gauge, complete it.
//!
//! Matrices and vectors are in the host's numbering, from the gauge's index base. Rows that are no
//! registered dof, such as Dirichlet rows, are ignored.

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

#[cfg(feature = "verify")]
pub(crate) use {cholesky::Cholesky, sparse::Rows};
#[cfg(feature = "verify")]
pub use {
    source::{Residual, residual},
    sparse::Matrix,
    verify::{Verdict, complete, verify},
};
