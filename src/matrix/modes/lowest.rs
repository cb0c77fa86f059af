//! The lowest non-zero modes of K x = λ M x.
//!
//! Deleting the tree's rows from both matrices would give wrong eigenvalues. With H the cotree's
//! rows of K, the gauged problem is (H M⁻¹ Hᵀ) y = λ K_CC y. Its inverse operator is a solve on
//! the cotree followed by the Coulomb gauge, and that is what the sparse iteration applies.

use super::cotree::Cotree;
use super::davidson;
use super::pencil::{Pencil, check_size};
use super::projection::Projection;
use crate::linalg::{Matrix, dense};
use crate::{Result, memory};
use faer::Mat;

/// An eigenvalue and its field.
pub(crate) type Mode = (f64, Vec<f64>);

/// Whether `count` of `rank` modes are so many that dense linear algebra finds them.
pub(crate) fn is_dense(count: usize, rank: usize) -> bool {
    davidson::sizes(count).1 > rank / 2
}

/// The `count` lowest modes, or all if there are fewer. `coulomb` makes the projection in `mass`.
pub(crate) fn lowest_modes<'a>(
    stiffness: &dyn Cotree,
    mass: &Matrix,
    count: usize,
    coulomb: impl FnOnce() -> Result<Box<dyn Projection + 'a>>,
) -> Result<Vec<Mode>> {
    let rank = stiffness.in_tree().iter().filter(|&&in_tree| !in_tree).count();
    let count = count.min(rank);
    if count == 0 {
        return Ok(Vec::new());
    }
    if !is_dense(count, rank) {
        return sparse(stiffness, mass, &*coulomb()?, count);
    }
    check_size(mass.row_count())?;
    let matrix = stiffness.matrix()?;
    let modes = Pencil::new(&matrix, mass)?.lowest_modes(stiffness.in_tree(), count)?;
    quotients(stiffness, mass, &modes)
}

/// The fields, normalised, by ascending Rayleigh quotient. Unlike the eigenvalues of the gauged
/// problem, the quotients feel the cotree block's condition number only to second order.
fn quotients(stiffness: &dyn Cotree, mass: &Matrix, fields: &Mat<f64>) -> Result<Vec<Mode>> {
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
    stiffness: &dyn Cotree,
    mass: &Matrix,
    coulomb: &dyn Projection,
    count: usize,
) -> Result<Vec<Mode>> {
    let one_pass = is_one_pass_enough(stiffness, mass, coulomb)?;
    for refinements in [0, 2, 10] {
        let solve = |loads: &Mat<f64>| {
            let mut fields = dense::zeros(loads.nrows(), loads.ncols())?;
            let mut residuals = dense::copy(loads.as_ref())?;
            for pass in 0..=refinements {
                if pass > 0 {
                    residuals.copy_from(loads);
                    residuals -= stiffness.times(&fields)?;
                }
                stiffness.solve(&mut residuals)?;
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
fn is_one_pass_enough(
    stiffness: &dyn Cotree,
    mass: &Matrix,
    coulomb: &dyn Projection,
) -> Result<bool> {
    /// Other fields may have more to remove than the trial.
    const MARGIN: f64 = 1e-2;
    let (mut field, _) = coulomb.split(&mass.times(&dense::random(mass.row_count(), 1, 8)?)?)?;
    stiffness.solve(&mut field)?;
    coulomb.clean(&mut field)?;
    let weighted = mass.times(&field)?;
    let square = |field: &Mat<f64>| dense::dot(field.col_as_slice(0), weighted.col_as_slice(0));
    Ok(square(&coulomb.answer(&weighted)?)
        < (MARGIN * davidson::TOLERANCE).powi(2) * square(&field))
}
