//! What the checks can tell of the mass term in the conductors.

use super::probe::{Probe, row_norms};
use super::verdict::MOVED;
use crate::gauge::Gauge;
use crate::matrix::host::layout::Layout;
use crate::{Error, Result, memory};

/// On a unit diagonal, a gradient that feels this share of its size as a force meets a mass term. That
/// is 1e5 times the rounding.
const VISIBLE: f64 = 1e-11;
/// Past this estimate of the rounding error in a conductor's field, there is no verdict. The estimate
/// is the largest answer to forces of one rounding each. Errors in J were up to ten times as large.
pub(super) const TOLERATED_ERROR: f64 = 1.5e-4;

const CURE: &str =
    "solve in A-V form, which keeps the conductor's gradients out of the curl-curl term";

/// The error for a zero mode in a conductor. Pinning it would change the eddy currents.
pub(super) fn invisible_mass(dof: usize) -> Error {
    error!(
        Inconclusive,
        "dof {dof} is flagged as conducting, but has no visible mass term, so the verdict is open. If it \
         does not conduct, or the frequency is 0, remove the flag. If the mass term is lost in the \
         rounding of the curl-curl term, check the gauge with a larger conductivity, and {CURE}"
    )
}

/// The error for a field without energy, where a conductor in A-V form may have lost its own.
pub(super) fn weak_mass() -> Error {
    error!(
        Inconclusive,
        "rounding leaves the verdict open: a field on the cotree has no energy, but the rows of some unknowns \
         on no edge show a mass term that is so weak that it may be an eddy current. Check and complete the \
         gauge with a larger conductivity or frequency"
    )
}

/// Refuses a block whose conductors' field is spoiled by rounding. `answer` has the magnitudes of the
/// solution, on a unit diagonal, for random forces between -1 and 1.
pub(super) fn check_accuracy(
    layout: &Layout<'_, '_>,
    answer: impl Iterator<Item = f64>,
) -> Result<()> {
    let in_conductors =
        answer.enumerate().filter(|&(number, _)| layout.unknowns[number].conducting);
    let Some(worst) = layout.peak(in_conductors)? else { return Ok(()) };
    let error = f64::EPSILON * worst.size;
    ensure!(
        error <= TOLERATED_ERROR,
        Inconclusive,
        "rounding leaves the verdict open: the cotree block is so nearly singular that the field in the conductor \
         at dof {} is uncertain by {error:.0e} or more. Its mass term is too weak beside the curl-curl term: {CURE}",
        worst.unknown.row + layout.base
    );
    Ok(())
}

/// Whether a zero mode moves conducting edges only where their mass term shows all the same, as it
/// does across the layers of a foil. Such a mode is a true one, and may be pinned.
///
/// `mode` has the magnitudes of a random combination of all zero modes. It and `probe` are on the unit
/// diagonal that the columns' `scales` give.
pub(super) fn has_reduced_rank(
    gauge: &Gauge,
    layout: &Layout<'_, '_>,
    probe: Probe<'_>,
    scales: &[f64],
    mode: &[f64],
) -> Result<bool> {
    let [peak] = layout.ranks.max([mode.iter().copied().fold(0.0, f64::max)])?;
    let is_moved = |number: usize| mode[number] > MOVED * peak;
    let conducts = |number: usize| layout.unknowns[number].conducting;
    // Without a mass term, the zero modes would move every conducting edge.
    let at_rest = (0..mode.len()).map(|number| f64::from(conducts(number) && !is_moved(number)));
    let mut shows_mass = memory::collect(at_rest)?;
    if let Some(mut field) = gauge.random_gradient_in_conductors(&layout.unknowns)? {
        for (entry, &scale) in field.iter_mut().zip(scales) {
            *entry = if scale > 0.0 { *entry / scale } else { 0.0 };
        }
        let forces = probe(&field)?;
        let terms = row_norms(layout, probe, &field)?;
        for number in (0..mode.len()).filter(|&number| forces[number] > VISIBLE * terms[number]) {
            shows_mass[number] = 1.0;
        }
    }
    let near = row_norms(layout, probe, &shows_mass)?;
    let unexplained = (0..mode.len()).filter(|&at| conducts(at) && is_moved(at) && near[at] == 0.0);
    Ok(layout.ranks.total(unexplained.count())? == 0)
}
