//! What every other folder stands on: errors, checked allocation, threads and containers.

#[macro_use]
pub(crate) mod error;

pub(crate) mod bits;
pub(crate) mod compressed;
pub(crate) mod index;
pub(crate) mod labels;
pub(crate) mod memory;
pub(crate) mod modular;
pub(crate) mod panics;
pub(crate) mod parallel;
pub(crate) mod sets;
