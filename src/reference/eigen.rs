//! The lowest modes of the gauged Maxwell eigenproblem.

use super::assembly::Unassembled;
use super::gauged::Gauged;
use super::kernel::{Gradient, Kernel, Projection};
use super::spectrum::{Pencil, check_size};
use super::{Fields, Problem, davidson, factor};
use crate::gauge::{Gauge, Order};
use crate::linalg::{Cholesky, Matrix, dense};
use crate::spline::Space;
use crate::{ErrorKind, Result, memory};
use faer::Mat;

/// Solutions of curl ν curl E = λ ε E with λ > 0.
#[derive(Debug)]
#[non_exhaustive]
pub struct Modes {
    /// Ascending, each as often as its multiplicity.
    pub eigenvalues: Vec<f64>,
    /// The coefficients of each mode, divergence-free and with ∫ ε E · E = 1.
    pub fields: Vec<Vec<f64>>,
    /// The space's valid gauge in the problem's order. The modes do not depend on the tree.
    pub gauge: Gauge,
    /// Whether it was proved valid. That is always so, by [`Space::valid_gauge`].
    pub verified: bool,
}

/// The `count` lowest modes, or all if there are fewer. Conductivities play no part.
///
/// Deleting the tree's rows from both matrices would give wrong eigenvalues. With H the cotree's
/// rows of K, the gauged problem is (H M⁻¹ Hᵀ) y = λ K_CC y. Its inverse operator is a solve on
/// the cotree followed by the Coulomb gauge, and that is what the sparse iteration applies.
pub fn eigen(space: &Space, problem: &Problem, count: usize) -> Result<Modes> {
    problem.check(space.mesh())?;
    let gauged = Gauged::without_conductors(space, problem.order)?;
    let modes = lowest(space, problem, &gauged, count)
        .map_err(|error| problem.explain(space.mesh(), error))?;
    let (eigenvalues, fields) = modes.into_iter().unzip();
    Ok(Modes { eigenvalues, fields, gauge: gauged.gauge, verified: true })
}

fn lowest(space: &Space, problem: &Problem, gauged: &Gauged, count: usize) -> Result<Vec<Mode>> {
    let rank = gauged.gauge.cotree_list()?.len();
    let count = count.min(rank);
    if count == 0 {
        return Ok(Vec::new());
    }
    let is_dense = davidson::sizes(count).1 > rank / 2;
    if is_dense {
        check_size(space.dof_count())?;
    }
    let fields = Fields::new(space)?;
    let stiffness = &fields.unassembled_curl_curl(fields.materials(&problem.reluctivity))?;
    let mass = &fields.mass(fields.materials(&problem.permittivity))?;
    if is_dense {
        let whole = stiffness.without(&memory::filled(space.dof_count(), false)?)?;
        let modes = Pencil::new(&whole, mass)?.lowest_modes(&gauged.in_tree, count)?;
        return quotients(stiffness, mass, &modes);
    }
    let on_cotree = |gauged: &Gauged| {
        let plan = gauged.plan(mass)?;
        let cotree =
            factor::definite(&stiffness.without(&gauged.in_tree)?, &gauged.in_tree, &plan)?;
        let gradient = Gradient::new(space, &plan)?;
        let mut kernel = Kernel::new(&gradient, gauged)?;
        let coulomb = kernel.find_curl_free(mass, |fields| stiffness.times(fields), &cotree)?;
        sparse(stiffness, mass, &cotree, &coulomb, count)
    };
    // In 3D the factor is most of the work, and a tree that follows its order halves that. Such a
    // tree takes longer detours, so where rounding defeats it the usual one gets its turn.
    if space.mesh().dimension() == 3 && problem.order == Order::default() {
        match on_cotree(&Gauged::dissected(space, problem.order, mass)?) {
            Err(error) if error.kind() == ErrorKind::SolverFailed => {}
            modes => return modes,
        }
    }
    on_cotree(gauged)
}

/// An eigenvalue and its field.
type Mode = (f64, Vec<f64>);

/// The fields, normalised, by ascending Rayleigh quotient. Unlike the eigenvalues of the gauged
/// problem, the quotients feel the cotree block's condition number only to second order.
fn quotients(stiffness: &Unassembled<'_>, mass: &Matrix, fields: &Mat<f64>) -> Result<Vec<Mode>> {
    let forces = stiffness.times(fields)?;
    let weighted = mass.times(fields)?;
    let mut modes = memory::try_collect((0..fields.ncols()).map(|j| {
        let field = fields.col_as_slice(j);
        let square = dense::dot(field, weighted.col_as_slice(j));
        let normalised = memory::collect(field.iter().map(|entry| entry / square.sqrt()))?;
        Ok((dense::dot(field, forces.col_as_slice(j)) / square, normalised))
    }))?;
    modes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    Ok(modes)
}

/// A field on the cotree may carry its flux through the finest elements, where rounding is large.
/// That shows as a difference between the operator's eigenvalues and the quotients. Iterative
/// refinement in the Coulomb gauge, which has no such detours, then buys a few more levels.
fn sparse(
    stiffness: &Unassembled<'_>,
    mass: &Matrix,
    cotree: &Cholesky,
    coulomb: &Projection<'_>,
    count: usize,
) -> Result<Vec<Mode>> {
    let one_pass = is_one_pass_enough(mass, cotree, coulomb)?;
    for refinements in [0, 2, 10] {
        let solve = |loads: &Mat<f64>| {
            let mut fields = dense::zeros(loads.nrows(), loads.ncols())?;
            let mut residuals = dense::copy(loads.as_ref())?;
            for pass in 0..=refinements {
                if pass > 0 {
                    residuals.copy_from(loads);
                    residuals -= stiffness.times(&fields)?;
                }
                cotree.solve(&mut residuals)?;
                fields += &residuals;
                match one_pass {
                    true => coulomb.clean(&mut fields)?,
                    false => coulomb.remove_from(&mut fields)?,
                }
            }
            Ok(fields)
        };
        let (inverses, mut fields) =
            davidson::dominant(mass, count, solve, |loads| coulomb.answer(loads))?;
        coulomb.clean(&mut fields)?;
        let modes = quotients(stiffness, mass, &fields)?;
        if modes
            .iter()
            .zip(inverses)
            .all(|((eigenvalue, _), inverse)| (eigenvalue * inverse - 1.0).abs() < 1e-5)
        {
            return Ok(modes);
        }
    }
    Err(error!(SolverFailed, "rounding spoils the solve on the cotree"))
}

/// Whether one pass of the Coulomb gauge leaves a trial solution far cleaner than the iteration
/// can tell. On deep meshes it does not.
fn is_one_pass_enough(mass: &Matrix, cotree: &Cholesky, coulomb: &Projection<'_>) -> Result<bool> {
    /// Other fields may have more to remove than the trial.
    const MARGIN: f64 = 1e-2;
    let (mut field, _) = coulomb.split(&mass.times(&dense::random(mass.row_count(), 1, 8)?)?)?;
    cotree.solve(&mut field)?;
    coulomb.clean(&mut field)?;
    let weighted = mass.times(&field)?;
    let square = |field: &Mat<f64>| dense::dot(field.col_as_slice(0), weighted.col_as_slice(0));
    Ok(square(&coulomb.answer(&weighted)?)
        < (MARGIN * davidson::TOLERANCE).powi(2) * square(&field))
}
