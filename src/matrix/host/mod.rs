//! Reading a host's matrices and vectors.

pub(super) mod csr;
pub(super) mod layout;
pub(super) mod left_out;
pub(super) mod precision;
pub(super) mod product;
pub(super) mod storage;
#[cfg(feature = "verify")]
pub(super) mod symmetric_block;

pub(super) use num_complex::Complex64 as Complex;
