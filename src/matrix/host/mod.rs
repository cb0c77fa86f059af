//! Reading a host's matrices and vectors.

pub(super) mod csr;
pub(super) mod dirichlet;
pub(super) mod layout;
pub(super) mod precision;
#[cfg(feature = "verify")]
pub(super) mod symmetric_block;
