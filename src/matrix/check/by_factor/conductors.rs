//! Telling a conductor that is too weak for the matrix from a true zero mode.
//!
//! A true zero mode has no electric field in a conductor. It can still move a conducting edge, but
//! only where something cancels that: the functions of a finer level, or the V of an A-V
//! formulation. With those held at zero, a mode that moves a conducting edge is one whose energy
//! was lost in the rounding.

use super::energy::Extension;
use super::modes;
use super::scaling::Scaled;
use crate::gauge::Unknown;
use crate::linalg::{EliminationPlan, dense};
use crate::matrix::check::verdict::{self, MOVED};
use crate::{Result, memory};

pub(super) fn check_strength(
    scaled: &Scaled,
    plan: &EliminationPlan,
    unknowns: &[Unknown],
    base: usize,
) -> Result<()> {
    let held = unknowns.iter().enumerate().map(|(number, &unknown)| {
        let mut neighbours = scaled.matrix.row(number).map(|(other, _)| unknowns[other]);
        let is_covered = unknown.conducting
            && neighbours.any(|other| other.conducting && other.level > unknown.level);
        Unknown { in_tree: unknown.in_tree || is_covered || unknown.level.is_none(), ..unknown }
    });
    let pinned = modes::pin(scaled, plan, &memory::collect(held)?)?;
    let weights = dense::random(pinned.pivots.len(), 1, 5)?;
    let mut mode = dense::zeros(unknowns.len(), 1)?;
    for (at, &pivot) in pinned.pivots.iter().enumerate() {
        mode[(pivot, 0)] = weights[(at, 0)];
    }
    Extension::new(scaled, &pinned.factor)?.relax(&mut mode)?;
    let least = MOVED * mode.norm_max();
    let mut entries = unknowns.iter().zip(mode.col_as_slice(0));
    match entries.find(|(unknown, entry)| unknown.conducting && entry.abs() > least) {
        Some((unknown, _)) => Err(verdict::weak_conductor(unknown.row + base)),
        None => Ok(()),
    }
}
