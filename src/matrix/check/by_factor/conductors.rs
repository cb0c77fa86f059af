//! Telling a conductor that is too weak for the matrix from a true zero mode.
//!
//! A true zero mode has no electric field in a conductor. It can still move a conducting edge, but
//! only where something cancels that: the functions of a finer level, or the V of an A-V
//! formulation. With those held at zero, a mode that moves a conducting edge is one whose energy
//! was lost in the rounding, unless the conductivity has a reduced rank.

use super::energy::Extension;
use super::further::magnitudes;
use super::modes;
use super::scaling::Scaled;
use crate::gauge::{Gauge, Unknown};
use crate::linalg::{EliminationPlan, dense};
use crate::matrix::check::conduction;
use crate::matrix::check::verdict::MOVED;
use crate::matrix::host::layout::Layout;
use crate::{Result, memory};

/// Returns whether it has.
pub(super) fn check_strength(
    gauge: &Gauge,
    layout: &Layout<'_, '_>,
    scaled: &Scaled,
    plan: &EliminationPlan,
) -> Result<bool> {
    let unknowns = &layout.unknowns;
    let held = unknowns.iter().enumerate().map(|(number, &unknown)| {
        let mut neighbours = scaled.matrix.row(number).map(|(other, _)| unknowns[other]);
        let is_covered = unknown.conducting
            && neighbours.any(|other| other.conducting && other.level > unknown.level);
        Unknown { in_tree: unknown.in_tree || is_covered || unknown.level.is_none(), ..unknown }
    });
    let held = memory::collect(held)?;
    let pinned = modes::pin(scaled, plan, &held)?;
    let weights = dense::random(pinned.pivots.len(), 1, 5)?;
    let mut mode = dense::zeros(unknowns.len(), 1)?;
    for (at, &pivot) in pinned.pivots.iter().enumerate() {
        mode[(pivot, 0)] = weights[(at, 0)];
    }
    Extension::new(scaled, &pinned.factor)?.relax(&mut mode)?;
    let peak = mode.norm_max();
    let mut entries = unknowns.iter().zip(mode.col_as_slice(0));
    let Some((moved, _)) =
        entries.find(|(unknown, entry)| unknown.conducting && entry.abs() > MOVED * peak)
    else {
        return Ok(false);
    };
    // The edges that were held tell nothing by being at rest.
    let size =
        |(number, entry): (usize, &f64)| if held[number].in_tree { peak } else { entry.abs() };
    let sizes = memory::collect(mode.col_as_slice(0).iter().enumerate().map(size))?;
    let probe = &mut |field: &[f64]| magnitudes(&scaled.matrix, field);
    match conduction::has_reduced_rank(gauge, layout, probe, &scaled.scales, &sizes)? {
        true => Ok(true),
        false => Err(conduction::invisible_mass(moved.row + layout.base)),
    }
}
