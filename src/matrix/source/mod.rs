//! A host's right-hand side: reducing it, judging whether it is compatible, and making it so.

pub(super) mod diagnosis;
pub(super) mod load;
#[cfg(feature = "verify")]
pub(super) mod project;
pub(super) mod residual;
