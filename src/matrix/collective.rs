//! The checks and the right-hand side for a system whose rows are spread over ranks.
//!
//! All ranks make the same call, with a gauge that an [`Exchange`](crate::gauge::Exchange) has
//! computed. Vectors have the entries of a rank's [own dofs](Gauge::set_own_dofs). The callbacks are
//! called on all ranks at once, so they may communicate. Any error on one rank is the error of all,
//! and changes no gauge.

use super::check::by_solver;
use super::host::layout::{Layout, random_entry};
use super::{HostSolver, Residual, VectorCallback, Verdict};
use crate::gauge::{Gauge, Ranks};
use crate::{Result, memory};

/// [`matrix::verify_solver`](super::verify_solver) on all ranks, which get the same verdict.
pub fn verify_solver(gauge: &Gauge, ranks: &Ranks<'_>, solver: HostSolver<'_>) -> Result<Verdict> {
    ranks.together(|| by_solver::verdict_on(gauge, ranks, solver))
}

/// [`matrix::complete_solver`](super::complete_solver) on all ranks. Each gets the number of dofs
/// that were added in all, and has those in its tree that it lists or owns.
pub fn complete_solver(
    gauge: &mut Gauge,
    ranks: &Ranks<'_>,
    solver: HostSolver<'_>,
) -> Result<usize> {
    let (dofs, count) = ranks.together(|| by_solver::missing_dofs(gauge, ranks, solver))?;
    gauge.add_to_trees(ranks, &dofs)?;
    Ok(count)
}

/// The right-hand side for the cotree block: `rhs` - K `fixed` at the cotree's dofs, and 0 at the
/// rank's others.
///
/// `multiply` applies K with its Dirichlet columns, and `fixed` is read at Dirichlet dofs only.
pub fn reduce_source(
    gauge: &Gauge,
    ranks: &Ranks<'_>,
    is_complex: bool,
    multiply: VectorCallback<'_>,
    rhs: &[f64],
    fixed: &[f64],
) -> Result<Vec<f64>> {
    ranks.together(|| {
        let layout = layout_of(gauge, ranks, is_complex, rhs, fixed)?;
        let data = dirichlet_part(&layout, fixed)?;
        let loads = product(&layout, multiply, ("vector of Dirichlet data", &data))?;
        let mut reduced = memory::filled(rhs.len(), 0.0)?;
        for number in (0..layout.unknowns.len()).filter(|&at| !layout.unknowns[at].in_tree) {
            layout.write(&mut reduced, number, difference(&layout, rhs, &loads, number));
        }
        Ok(reduced)
    })
}

/// The residual of a `solution` that holds its Dirichlet values, for the right-hand side as it was
/// assembled. `multiply` applies K with its Dirichlet columns, and is called twice.
pub fn residual(
    gauge: &Gauge,
    ranks: &Ranks<'_>,
    is_complex: bool,
    multiply: VectorCallback<'_>,
    rhs: &[f64],
    solution: &[f64],
) -> Result<Residual> {
    ranks.together(|| {
        let layout = layout_of(gauge, ranks, is_complex, rhs, solution)?;
        let forces = product(&layout, multiply, ("solution", solution))?;
        // Terms of the Dirichlet load that cancel still leave their rounding. With random signs they
        // all count for the scale.
        let mut data = dirichlet_part(&layout, solution)?;
        data.iter_mut().enumerate().for_each(|(at, value)| *value *= random_entry(at, 0).signum());
        let loads = product(&layout, multiply, ("solution", &data))?;

        let mut norms = [0.0f64; 4];
        for (number, unknown) in layout.unknowns.iter().enumerate() {
            let left = difference(&layout, rhs, &forces, number);
            let on_cotree = if unknown.in_tree { [0.0; 2] } else { left };
            let entries = [on_cotree, left, layout.read(rhs, number), layout.read(&loads, number)];
            for (norm, [real, imaginary]) in norms.iter_mut().zip(entries) {
                *norm = norm.hypot(real.hypot(imaginary));
            }
        }
        let [cotree, ungauged, source, load] = ranks.norms(norms)?;
        let relative = |norm: f64| if norm == 0.0 { 0.0 } else { norm / source.max(load) };
        Ok(Residual { cotree: relative(cotree), ungauged: relative(ungauged) })
    })
}

/// The layout of a right-hand side and another vector.
fn layout_of<'a, 'b>(
    gauge: &Gauge,
    ranks: &'a Ranks<'b>,
    is_complex: bool,
    rhs: &[f64],
    other: &[f64],
) -> Result<Layout<'a, 'b>> {
    let parts = 1 + usize::from(is_complex);
    ensure!(
        rhs.len() == other.len() && rhs.len().is_multiple_of(parts),
        InvalidCount,
        "both vectors need one value for each own dof, got {} and {} numbers",
        rhs.len(),
        other.len()
    );
    let layout = Layout::new(gauge, ranks, rhs.len() / parts, parts)?;
    if let Some((dof, value)) = first_not_finite(&layout, rhs) {
        return Err(error!(InvalidArgument, "the right-hand side is {value} at dof {dof}"));
    }
    Ok(layout)
}

/// A dof among the unknowns with its value.
fn first_not_finite(layout: &Layout<'_, '_>, vector: &[f64]) -> Option<(usize, f64)> {
    let parts = |number: usize| layout.read(vector, number).map(|part| (layout.dof(number), part));
    (0..layout.unknowns.len()).flat_map(parts).find(|(_, part)| !part.is_finite())
}

/// The vector with zeros at the unknowns.
fn dirichlet_part(layout: &Layout<'_, '_>, vector: &[f64]) -> Result<Vec<f64>> {
    let mut part = memory::collect(vector.iter().copied())?;
    (0..layout.unknowns.len()).for_each(|number| layout.write(&mut part, number, [0.0; 2]));
    Ok(part)
}

/// K times a named vector.
fn product(
    layout: &Layout<'_, '_>,
    multiply: VectorCallback<'_>,
    (name, vector): (&str, &[f64]),
) -> Result<Vec<f64>> {
    if let Some(at) = vector.iter().position(|value| !value.is_finite()) {
        let entry = at / layout.parts + layout.base;
        return Err(error!(InvalidArgument, "the {name} is {} at entry {entry}", vector[at]));
    }
    let mut product = memory::filled(vector.len(), 0.0)?;
    layout.ranks.check_all()?;
    multiply(vector, &mut product)?;
    if let Some((dof, value)) = first_not_finite(layout, &product) {
        return Err(error!(SolverFailed, "the multiply callback returned {value} at dof {dof}"));
    }
    Ok(product)
}

fn difference(layout: &Layout<'_, '_>, first: &[f64], second: &[f64], number: usize) -> [f64; 2] {
    let [a, b] = [first, second].map(|vector| layout.read(vector, number));
    [a[0] - b[0], a[1] - b[1]]
}
