//! What every entry point needs, whatever its handle.

pub(super) mod floating_point;
pub(super) mod guard;
#[macro_use]
pub(super) mod pointers;
