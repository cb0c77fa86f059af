//! The zero modes of the cotree block, as the errors that the host's solver cannot remove.

use super::basis::Basis;
use super::bundles::{self, SAMPLES};
use super::callbacks::{FLOOR, Host, too_loose};
use super::excess::AMPLIFICATION;
use super::fields::Amplitudes;
use crate::gauge::Unknown;
use crate::matrix::check::conduction::{self, TOLERATED_ERROR};
use crate::matrix::check::verdict::MOVED;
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
/// A solver that leaves no more than this share of a load is not to blame for an error that stays.
const EXACT_SOLVE: f64 = 1e-13;
/// A field of a semi-definite matrix whose energy is below the floor has no larger forces than
/// this. With an indefinite one, an energy can also vanish because its terms cancel.
const DEFINITE_FORCES: f64 = 2e-7;
/// A solve that returns a conductor's field to this error vouches for that field's accuracy. The
/// error is of the size of the estimate that `TOLERATED_ERROR` bounds, but rests on one draw.
const ACCURATE: f64 = TOLERATED_ERROR / 1e2;

/// What the search has found.
#[derive(Default)]
pub(super) struct ZeroModes {
    /// An unknown for each mode, as far as this rank owns them.
    pub pivots: Vec<usize>,
    /// The modes of all ranks.
    pub count: usize,
    /// The forces of a mode that pulls at the tree. It is a constraint on the dofs that the tree has
    /// removed, so it shows an excess.
    pub excess: Option<Amplitudes>,
}

enum Found {
    Nothing,
    Mode(Amplitudes),
    /// The forces of such a constraint.
    Constraint(Amplitudes),
}

/// Looks for zero modes until there are `limit`.
pub(super) fn find(host: &mut Host<'_, '_, '_>, limit: usize) -> Result<ZeroModes> {
    let layout = host.layout;
    let mut pivots =
        memory::collect((0..layout.unknowns.len()).filter(|&number| host.is_noise(number)))?;
    let conducting = pivots.iter().filter(|&&number| layout.unknowns[number].conducting);
    if let Some(edge) = layout.peak(conducting.map(|&number| (number, 0.0)))? {
        return Err(conduction::invisible_mass(edge.unknown.row + layout.base));
    }
    let noise_rows = layout.ranks.total(pivots.len())?;
    let mut basis = Basis::new(layout.unknowns.len())?;
    let mut may_move_conductors = false;
    let mut has_tried_bundles = false;
    let mut all_at_once = None;
    while noise_rows + basis.pivots.len() < limit && all_at_once.is_none() {
        let count = noise_rows + basis.pivots.len();
        let mut mode = match next_mode(host, &basis).map_err(after(count))? {
            Found::Nothing => break,
            Found::Mode(mode) => mode,
            Found::Constraint(forces) => {
                return Ok(ZeroModes {
                    count: count + 1,
                    excess: Some(forces),
                    ..ZeroModes::default()
                });
            }
        };
        if basis.pivots.is_empty() && host.diagonal_range()? > TRUSTED_RANGE {
            let cause = "the cotree block is singular to rounding, which the range of its diagonal can explain";
            return Err(host.open(cause));
        }
        if host.has_weak_mass {
            return Err(conduction::weak_mass());
        }
        let pivot = pivot(host, &mut mode, &mut may_move_conductors)?;
        basis.add(layout.ranks, &mode, pivot)?;
        // An iteration is too slow to be run for each of many modes.
        if host.iterates
            && basis.pivots.len() >= SAMPLES
            && !std::mem::replace(&mut has_tried_bundles, true)
        {
            all_at_once = bundles::all_pivots(host, &basis)?;
        }
    }
    let found = all_at_once.unwrap_or(basis.pivots);
    found.iter().flatten().try_for_each(|&number| pivots.try_push(number))?;
    Ok(ZeroModes { pivots, count: noise_rows + found.len(), excess: None })
}

/// Says in an open verdict that `found` zero modes are certain, as their pivots can spoil a factor.
pub(super) fn after(found: usize) -> impl Fn(Error) -> Error {
    move |error| match error.kind() {
        ErrorKind::Inconclusive if found > 0 => error!(
            Inconclusive,
            "the gauge is not valid: {found} or more zero modes are left on the cotree. They come of holes, of \
             periodic directions, or of a gradient whose scalar space is a degree too low. Give the levels their \
             faces, or complete the gauge against the matrix. The check stopped there because {error}"
        ),
        _ => error,
    }
}

/// A zero mode that vanishes at the pivots of the `known` ones, if there is any.
fn next_mode(host: &mut Host<'_, '_, '_>, known: &Basis) -> Result<Found> {
    let layout = host.layout;
    let ranks = layout.ranks;
    let mut error = host.random(|unknown| !unknown.in_tree)?;
    let start = error.norm(ranks)?;
    let mut forces = host.multiply(&error)?;
    let load = forces.norm(ranks)?;
    let mut is_accurate = true;
    let mut is_exact = false;
    // The stored modes are not exact, which may take two more passes to mend.
    for pass in 0..SOLVES_TO_FIND + 2 * usize::from(!known.pivots.is_empty()) {
        host.relax(&mut error, &forces)?;
        known.deflate(ranks, &mut error)?;
        if pass == 0 {
            let spoiled = error
                .magnitudes()
                .zip(&layout.unknowns)
                .filter(|(size, unknown)| unknown.conducting && *size > ACCURATE);
            is_accurate = ranks.total(spoiled.count())? == 0;
        }
        let size = error.norm(ranks)?;
        if size <= GONE {
            // With zero modes, this waits for the factor of the completed gauge.
            if !is_accurate && known.pivots.is_empty() {
                let forces = host.random(|unknown| !unknown.in_tree)?;
                conduction::check_accuracy(layout, host.solve(&forces)?.magnitudes())?;
            }
            return Ok(Found::Nothing);
        }
        forces = host.multiply(&error)?;
        let [on_tree, on_cotree] = host.relative_forces(&error, &forces)?;
        is_exact |= pass == 0 && on_cotree * size <= EXACT_SOLVE * load;
        let amplification = on_tree / on_cotree.max(f64::EPSILON);
        if on_cotree <= FLOOR
            || on_cotree <= DEFINITE_FORCES && error.energy(ranks, &forces)? <= FLOOR
        {
            if on_tree > MOVED && amplification > AMPLIFICATION {
                return Ok(Found::Constraint(forces));
            }
            if amplification > MODE_AMPLIFICATION {
                return Err(
                    host.open("a field on the cotree has no energy, and yet a force on the tree")
                );
            }
            return Ok(Found::Mode(error));
        }
    }
    Err(match is_exact {
        true => host
            .open("the cotree block has eigenvalues that are neither clearly zero nor clearly not"),
        false => too_loose(error.norm(ranks)? / start),
    })
}

/// Scales a mode to a peak of 1, and says where to pin it: at its largest entry. One that moves a
/// conductor is a true zero mode only if the V of an A-V formulation cancels that, and is then pinned
/// there, or if the conductivity has a reduced rank. The first such mode decides that for all.
fn pivot(
    host: &mut Host<'_, '_, '_>,
    mode: &mut Amplitudes,
    has_reduced_rank: &mut bool,
) -> Result<Option<usize>> {
    let layout = host.layout;
    let largest = |mode: &Amplitudes, is_allowed: fn(&Unknown) -> bool| {
        let sizes = mode.magnitudes().enumerate();
        layout.peak(sizes.filter(|&(number, _)| is_allowed(&layout.unknowns[number])))
    };
    let Some(anywhere) = largest(mode, |_| true)? else { return Ok(None) };
    mode.0.iter_mut().for_each(|entry| *entry /= anywhere.size);
    let Some(conductor) =
        largest(mode, |unknown| unknown.conducting)?.filter(|peak| peak.size > MOVED)
    else {
        return Ok(anywhere.number);
    };
    if let Some(further) =
        largest(mode, |unknown| unknown.level.is_none())?.filter(|peak| peak.size >= USABLE)
    {
        return Ok(further.number);
    }
    *has_reduced_rank = *has_reduced_rank || host.has_reduced_rank(mode)?;
    match has_reduced_rank {
        true => Ok(anywhere.number),
        false => Err(conduction::invisible_mass(conductor.unknown.row + layout.base)),
    }
}
