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
pub use check::by_solver::{HostSolver, complete_solver, verify_solver};
pub use check::verdict::Verdict;
pub use host::csr::Csr;
pub use host::layout::VectorCallback;
pub use host::left_out::{LeftOut, left_out};
pub use host::product::multiply;
pub(crate) use reduce::expanded;
pub use reduce::{CotreeBlock, cotree_block, expand, restrict};
pub use source::diagnosis::Residual;
pub use source::load::reduce_source;
pub use source::residual::residual;
pub use system::{Block, Form, Solver, Sparse, System, Triangle};

#[cfg(feature = "verify")]
pub use {
    crate::linalg::Matrix,
    check::by_factor::{complete, verify},
    dissect::dissect,
    modes::Eigenpairs,
    source::project::project_source,
};
#[cfg(feature = "verify")]
pub(crate) use {check::by_factor::pin_kernel, dissect::elimination_plan};
