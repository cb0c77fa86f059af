//! Whether a source is compatible, and making it so.

pub(super) mod diagnosis;
#[cfg(feature = "verify")]
pub(super) mod project;
#[cfg(feature = "verify")]
pub(super) mod residual;
