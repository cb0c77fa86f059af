//! The two engines that judge a gauge: by a factor of our own, and by the host's solver.

#[cfg(feature = "verify")]
pub(super) mod by_factor;
pub(super) mod by_solver;
mod conduction;
mod gradient;
mod probe;
pub(super) mod row_kinds;
pub(super) mod verdict;
