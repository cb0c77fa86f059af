//! The zero modes of the cotree block, as the errors that the host's solver cannot remove.

use super::callbacks::Host;
use super::fields::{Amplitudes, reciprocal, times};
use crate::gauge::Unknown;
use crate::matrix::check::verdict::{self, MOVED};
use crate::matrix::host::layout::Layout;
use crate::memory::{self, TryPush};
use crate::{Error, ErrorKind, Result};

/// A random field has a share of about 1 in any mode, and less than this by a chance of about as
/// much. So an error that shrinks to this norm holds no mode.
const GONE: f64 = 1e-6;
/// What a search may spend. With an error of 1e-3 for each solve, four still reach `GONE`.
const SOLVES_TO_FIND: usize = 4;
/// A mode that moves a conductor is pinned at a further unknown that has this share of its peak.
const USABLE: f64 = 1e-3;
/// A zero mode has forces on the tree only through the solver's error, which a contrast of 1e6
/// amplifies a few thousand times. An eigenvalue that has just sunk below the floor has more.
const MODE_AMPLIFICATION: f64 = 3e4;
/// A flux from the softest edge through the stiffest has an eigenvalue of one over their ratio, or
/// less. Past this ratio it can sink so deep that not even its forces show.
const TRUSTED_RANGE: f64 = 1e12;

/// A zero mode that is 1 at its pivot, and 0 at those of the modes before it.
struct PinnedMode {
    /// Only on the rank that owns it.
    pivot: Option<usize>,
    field: Amplitudes,
}

/// An unknown for each zero mode, until there are `limit`: those of this rank, and how many all
/// ranks have.
pub(super) fn pivots(host: &mut Host<'_, '_, '_>, limit: usize) -> Result<(Vec<usize>, usize)> {
    let Layout { ranks, ref unknowns, .. } = host.layout;
    let cotree = (0..unknowns.len()).filter(|&number| !unknowns[number].in_tree);
    let mut pivots = memory::collect(cotree.filter(|&number| host.is_empty(number)))?;
    if let Some(&number) = pivots.iter().find(|&&number| unknowns[number].conducting) {
        return Err(verdict::weak_conductor(host.layout.dof(number)));
    }
    let empty_rows = ranks.total(pivots.len())?;
    let mut modes = Vec::new();
    while empty_rows + modes.len() < limit
        && let Some(mut field) = next_mode(host, &modes).map_err(after(empty_rows + modes.len()))?
    {
        if host.diagonal_range()? > TRUSTED_RANGE {
            let cause = "the cotree block is singular to rounding, which the range of its diagonal can explain";
            return Err(host.open(cause));
        }
        let pivot = pivot(&host.layout, &field)?;
        let scale = reciprocal(field.at(ranks, pivot)?);
        field.0.iter_mut().for_each(|entry| *entry = times(scale, *entry));
        modes.try_push(PinnedMode { pivot, field })?;
        pivot.into_iter().try_for_each(|number| pivots.try_push(number))?;
    }
    Ok((pivots, empty_rows + modes.len()))
}

/// Says in an open verdict that `found` zero modes are certain, as their pivots can spoil a factor.
pub(super) fn after(found: usize) -> impl Fn(Error) -> Error {
    move |error| match error.kind() {
        ErrorKind::Inconclusive if found > 0 => error!(
            Inconclusive,
            "the gauge is not valid: {found} or more zero modes are left on the cotree. Give the levels \
             their faces, or complete the gauge against the matrix. The check stopped there because {error}"
        ),
        _ => error,
    }
}

/// A zero mode that vanishes at the pivots of the `known` ones, if there is any.
fn next_mode(host: &mut Host<'_, '_, '_>, known: &[PinnedMode]) -> Result<Option<Amplitudes>> {
    let ranks = host.layout.ranks;
    let mut error = host.random(|unknown| !unknown.in_tree)?;
    let start = error.norm(ranks)?;
    let mut forces = host.multiply(&error)?;
    for _ in 0..SOLVES_TO_FIND {
        error.subtract(&host.solve(&forces)?, [1.0, 0.0]);
        for mode in known {
            error.subtract(&mode.field, error.at(ranks, mode.pivot)?);
        }
        if error.norm(ranks)? <= GONE {
            return Ok(None);
        }
        forces = host.multiply(&error)?;
        if error.energy(ranks, &forces)? <= host.floor {
            if host.amplification(&error, &forces)? > MODE_AMPLIFICATION {
                let cause = "a field on the cotree has no energy, and yet a force on the tree";
                return Err(host.open(cause));
            }
            return Ok(Some(error));
        }
    }
    Err(host.too_loose(error.norm(ranks)? / start))
}

/// Where to pin a mode: at its largest entry. One that moves a conductor is a true zero mode only if
/// the V of an A-V formulation cancels that, and is pinned there.
fn pivot(layout: &Layout<'_, '_>, mode: &Amplitudes) -> Result<Option<usize>> {
    let largest = |is_allowed: fn(&Unknown) -> bool| {
        let sizes = mode.magnitudes().enumerate();
        layout.peak(sizes.filter(|&(number, _)| is_allowed(&layout.unknowns[number])))
    };
    let Some(anywhere) = largest(|_| true)? else { return Ok(None) };
    let in_conductor = largest(|unknown| unknown.conducting)?;
    let Some(conductor) = in_conductor.filter(|peak| peak.size > MOVED * anywhere.size) else {
        return Ok(anywhere.number);
    };
    match largest(|unknown| unknown.level.is_none())? {
        Some(further) if further.size >= USABLE * anywhere.size => Ok(further.number),
        _ => Err(verdict::weak_conductor(conductor.unknown.row + layout.base)),
    }
}
