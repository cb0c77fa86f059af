//! Files and pictures.

pub mod graph;
pub mod matrix_market;
mod text;
