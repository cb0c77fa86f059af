//! The host's numbers for its dofs, and what it has said of the rows of its system.

mod host_rows;
mod list;
mod slots;

pub(super) use host_rows::{HostRows, OwnDof};
pub(crate) use list::DofList;
pub(super) use slots::{Dofs, Names};
