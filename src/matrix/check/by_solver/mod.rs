//! The verdict on a gauge from a few solves with the host's own factor or iteration.
//!
//! Take a random field y, and solve the cotree's equations for the load K y. The error y − x keeps
//! y's values on the tree and has the least energy that they allow. If y is zero on the tree, the
//! error is a zero mode of the cotree block or nothing. Otherwise it has energy only with excess.
//!
//! Each decision follows from sums and maxima, so the same steps serve one rank and many.

mod callbacks;
mod diagonal;
pub(in crate::matrix) mod fields;
mod modes;

use super::verdict::{self, CLEAR, NAMED, Verdict};
use crate::Result;
use crate::gauge::{Gauge, Ranks};
use crate::matrix::host::layout::{Layout, Peak};
use callbacks::Host;
pub use callbacks::{HostSolver, VectorCallback};
use fields::Amplitudes;

/// `verify_solver` stops counting zero modes here, as each costs a solve.
const COUNTED_MODES: usize = 8;
/// A field has settled if the forces on its cotree are this small: a few roundings of a product
/// with a row of a hundred entries, which a direct solver reaches at once.
const SETTLED: f64 = 3e-14;
/// A singular block has no solution for the rounding errors in a load. An iteration diverges on a
/// residual below this, in which they are more than its tolerance.
const SOLVABLE: f64 = 1e-8;
/// Without excess, the forces on the tree are the solver's error, amplified by the root of the
/// block's condition number at most. More than this may be an excess with an energy below the floor.
const AMPLIFICATION: f64 = 1e6;
/// Three solves of five digits each settle a field. Twice that and the search for a zero mode make
/// ten solves.
const SOLVES_TO_SETTLE: usize = 3;

/// Checks a computed gauge through the host's own solver, with no matrix and no factorisation.
///
/// A valid gauge takes three solves if the solver is direct, and never more than ten. Both counts
/// are lower bounds that are 0 only if there is none. Fails with
/// [`Inconclusive`](crate::ErrorKind::Inconclusive) if the solver is too inexact to tell.
///
/// ```
/// use cotree::gauge::{ACTIVE, BOUNDARY, Gauge};
/// use cotree::matrix::{HostSolver, verify_solver};
///
/// // One triangle with a Dirichlet side. The curl is the sum of its two dofs.
/// let mut gauge = Gauge::new();
/// gauge.set_level(0, &[0, 1, 1, 2, 2, 0], &[BOUNDARY, ACTIVE, ACTIVE], None)?;
/// gauge.compute()?;
/// let mut multiply = |x: &[f64], product: &mut [f64]| Ok(product.fill(x[0] + x[1]));
/// let mut solve = |load: &[f64], x: &mut [f64]| Ok(x.copy_from_slice(load));
/// let solver = HostSolver::real(&[1.0, 1.0], &mut multiply, &mut solve);
/// assert!(verify_solver(&gauge, solver)?.is_valid());
/// # Ok::<(), cotree::Error>(())
/// ```
pub fn verify_solver(gauge: &Gauge, solver: HostSolver<'_>) -> Result<Verdict> {
    verdict_on(gauge, &Ranks::serial(), solver)
}

pub(in crate::matrix) fn verdict_on(
    gauge: &Gauge,
    ranks: &Ranks<'_>,
    solver: HostSolver<'_>,
) -> Result<Verdict> {
    let mut host = Host::new(gauge, ranks, solver)?;
    let (_, missing) = modes::pivots(&mut host, COUNTED_MODES)?;
    let excess = usize::from(
        excess_forces(&mut host, missing > 0).map_err(modes::after(missing))?.is_some(),
    );
    Ok(Verdict { missing, excess })
}

/// As [`verify_solver`], but adds a dof to the tree for each zero mode, and returns how many. If
/// there are any, the host must factorise again. Each costs a solve, and the memory of a vector.
///
/// Fails with [`Excess`](crate::ErrorKind::Excess) if the tree already removes too much.
pub fn complete_solver(gauge: &mut Gauge, solver: HostSolver<'_>) -> Result<usize> {
    let (dofs, count) = missing_dofs(gauge, &Ranks::serial(), solver)?;
    gauge.add_to_tree(&dofs)?;
    Ok(count)
}

/// The dofs that [`complete_solver`] adds, as far as they can concern this rank, and how many they
/// are in all. The gauge stays readable while the host's solver runs.
pub(crate) fn missing_dofs(
    gauge: &Gauge,
    ranks: &Ranks<'_>,
    solver: HostSolver<'_>,
) -> Result<(Vec<i64>, usize)> {
    let mut host = Host::new(gauge, ranks, solver)?;
    let (pivots, count) = modes::pivots(&mut host, usize::MAX)?;
    if let Some(forces) = excess_forces(&mut host, count > 0).map_err(modes::after(count))? {
        let carriers = largest_on_tree(&host.layout, &forces)?;
        let forces = carriers.iter().map(|peak| (&peak.unknown, peak.size));
        return Err(verdict::excess(1, forces, host.layout.base));
    }
    Ok((host.layout.announce(&pivots)?, count))
}

/// The largest forces on the tree, as many as a message names.
fn largest_on_tree(layout: &Layout<'_, '_>, forces: &Amplitudes) -> Result<Vec<Peak>> {
    let mut peaks = Vec::<Peak>::with_capacity(NAMED);
    for _ in 0..NAMED {
        let is_left = |&(number, _): &(usize, f64)| {
            layout.unknowns[number].in_tree && peaks.iter().all(|peak| peak.number != Some(number))
        };
        let next = layout.peak(forces.magnitudes().enumerate().filter(is_left))?;
        peaks.extend(next);
    }
    Ok(peaks)
}

/// The forces of a field that shows an excess, if there is one.
fn excess_forces(host: &mut Host<'_, '_, '_>, is_singular: bool) -> Result<Option<Amplitudes>> {
    let ranks = host.layout.ranks;
    if ranks.total(host.layout.unknowns.iter().filter(|unknown| unknown.in_tree).count())? == 0 {
        return Ok(None);
    }
    let mut field = host.random(|unknown| unknown.in_tree)?;
    let forces = settle(host, &mut field, is_singular)?;
    // One excess among many dofs has a tiny share of a random field, but all of its forces on the
    // tree. So those are the values of the second field.
    let mut field = forces.conjugate_where(|number| host.layout.unknowns[number].in_tree)?;
    let forces = settle(host, &mut field, is_singular)?;
    let energy = field.energy(ranks, &forces)?;
    if energy > CLEAR * host.floor.max(host.printed_error()) {
        return Ok(Some(forces));
    }
    if energy > host.floor || host.amplification(&field, &forces)? > AMPLIFICATION {
        let cause = "the fields that the tree removes have an energy that is neither clearly zero nor clearly not";
        return Err(host.open(cause));
    }
    Ok(None)
}

/// Gives a field the least energy that its values on the tree allow, and returns its forces.
fn settle(
    host: &mut Host<'_, '_, '_>,
    field: &mut Amplitudes,
    is_singular: bool,
) -> Result<Amplitudes> {
    let mut forces = host.multiply(field)?;
    let ranks = host.layout.ranks;
    let mut solves = 0;
    loop {
        let size = field.norm(ranks)?;
        let residual = forces.norm_where(ranks, |number| host.is_solved(number))?;
        let is_mode = is_singular && field.energy(ranks, &forces)? <= host.floor;
        if residual <= size * if is_mode { SOLVABLE } else { SETTLED } {
            return Ok(forces);
        }
        if solves == SOLVES_TO_SETTLE {
            return Err(host.too_loose(residual / size));
        }
        field.subtract(&host.solve(&forces)?, [1.0, 0.0]);
        forces = host.multiply(field)?;
        solves += 1;
    }
}
