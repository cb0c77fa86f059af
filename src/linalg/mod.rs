//! Sparse and dense matrices, their factors and orders of elimination. It knows no gauge.

mod cholesky;
pub(crate) mod congruence;
pub(crate) mod dense;
mod front;
mod ldlt;
mod lu;
pub(crate) mod ordering;
mod product_buffers;
mod sparse;
mod substitution;

pub(crate) use cholesky::Cholesky;
pub(crate) use front::Scalar;
pub(crate) use ldlt::Ldlt;
pub(crate) use lu::Lu;
pub(crate) use ordering::EliminationPlan;
pub use sparse::Matrix;
pub(crate) use sparse::Rows;
