//! A host's matrix against a gauge. [`System`] solves with it in one checked call, and the functions
//! are its steps for a host that takes them itself: reduce, verify, complete.
//!
//! Matrices and vectors are in the host's numbering, from the gauge's index base. Rows that are in
//! neither the tree nor the cotree are taken for Dirichlet rows.

mod check;
pub mod collective;
#[cfg(feature = "verify")]
mod dissect;
mod host;
#[cfg(feature = "verify")]
pub(crate) mod modes;
mod reduce;
mod source;
mod system;

pub(crate) use check::by_solver::missing_dofs;
pub use check::by_solver::{HostSolver, VectorCallback, complete_solver, verify_solver};
pub use check::verdict::Verdict;
pub use host::csr::Csr;
pub use host::dirichlet::{LeftOut, left_out};
pub(crate) use reduce::expanded;
pub use reduce::{CotreeBlock, cotree_block, expand, reduce_source, restrict};
pub use source::diagnosis::Residual;
pub use system::{Block, Form, Solver, Sparse, System, Triangle};

#[cfg(feature = "verify")]
pub use {
    crate::linalg::Matrix,
    check::by_factor::{complete, verify},
    dissect::dissect,
    modes::Eigenpairs,
    source::{project::project_source, residual::residual},
};
#[cfg(feature = "verify")]
pub(crate) use {check::by_factor::pin_kernel, dissect::elimination_plan};
