//! The verdict on a gauge from a few solves with the host's own factor or iteration.
//!
//! Take a random field y, and solve the cotree's equations for the load K y. The error y − x keeps
//! y's values on the tree and has no forces on the cotree. If y is zero on the tree, the error is a
//! zero mode of the cotree block or nothing. Otherwise it has forces on the tree only with excess.
//!
//! Each decision follows from sums and maxima, so the same steps serve one rank and many.

mod balance;
mod basis;
mod bundles;
mod callbacks;
mod excess;
mod fields;
mod iteration;
mod modes;

use super::verdict::{self, NAMED, Verdict};
use crate::gauge::{Gauge, Ranks};
use crate::matrix::host::layout::{Layout, Peak};
use crate::{ErrorKind, Result};
use callbacks::Host;
pub use callbacks::HostSolver;
use fields::Amplitudes;
use modes::ZeroModes;

/// `verify_solver` stops counting zero modes here, as each costs a solve.
const COUNTED_MODES: usize = 8;

/// Checks a computed gauge through the host's own solver, with no matrix and no factorisation.
/// The matrix may be indefinite, unsymmetric or Hermitian.
///
/// A valid gauge takes three solves if the solver is direct, and never more than ten, or one
/// more beside a weak conductor. Both counts are lower bounds that are 0 only if there is none. Fails with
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
    let found = examine(gauge, &solver.layout(gauge, ranks)?, solver, COUNTED_MODES)?;
    Ok(Verdict { missing: found.count, excess: usize::from(found.excess.is_some()) })
}

/// Up to `limit` zero modes, and the forces that show an excess.
fn examine(
    gauge: &Gauge,
    layout: &Layout<'_, '_>,
    solver: HostSolver<'_>,
    limit: usize,
) -> Result<ZeroModes> {
    let mut host = Host::new(gauge, layout, solver)?;
    let misfit = host.check_gradient()?;
    let has_noise =
        layout.ranks.total((0..layout.unknowns.len()).filter(|&at| host.is_noise(at)).count())? > 0;
    let mut found = search(&mut host, limit);
    // A factor that holds rows of noise takes them for constraints. The iteration leaves them out.
    if found.as_ref().is_err_and(|error| error.kind() == ErrorKind::Inconclusive)
        && has_noise
        && !host.iterates
    {
        host.iterates = true;
        found = search(&mut host, limit);
    }
    let found = found?;
    match misfit {
        Some(misfit) if found.excess.is_some() => Err(misfit),
        _ => Ok(found),
    }
}

fn search(host: &mut Host<'_, '_, '_>, limit: usize) -> Result<ZeroModes> {
    let mut found = modes::find(host, limit)?;
    if found.excess.is_none() {
        found.excess = excess::forces(host, found.count > 0).map_err(modes::after(found.count))?;
    }
    Ok(found)
}

/// As [`verify_solver`], but adds a dof to the tree for each zero mode, and returns how many. If
/// there are any, the host must factorise again. Each costs about a solve.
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
    let layout = solver.layout(gauge, ranks)?;
    let found = examine(gauge, &layout, solver, usize::MAX)?;
    if let Some(forces) = found.excess {
        let carriers = largest_on_tree(&layout, &forces)?;
        return Err(verdict::excess(
            1,
            carriers.iter().map(|peak| (&peak.unknown, peak.size)),
            gauge,
        ));
    }
    Ok((layout.announce(&found.pivots)?, found.count))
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
