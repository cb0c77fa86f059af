//! The gauge of a mesh that is spread over ranks, in steps that need no communicator.
//!
//! All ranks order edges alike, so the forest is unique. Each rank runs Kruskal's algorithm on its
//! part. An edge that closes a loop is out, and one that joins a piece without shared nodes is in:
//! no other rank has a way out of that piece. What is left is a forest of *links* between shared
//! nodes. These summaries are merged in pairs up a tree of ranks by the same rule, a node ceasing
//! to count as shared once all its ranks are merged, and the decisions go back down. The belts
//! then take the same way, with equations in place of links.

mod agreement;
mod circulations;
mod exchange;
mod local_forest;
mod merge;
mod packets;
mod partial_kruskal;
mod rank_tree;
mod ranks;
mod relations;
mod summary;
mod tasks;

pub use exchange::{Exchange, Step};
pub use ranks::{Carrier, Ranks};
