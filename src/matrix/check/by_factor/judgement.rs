//! From the zero modes and the energies of a scaled matrix to a verdict, or to none.

use super::energy::Extension;
use super::modes;
use super::scaling::{GAP, Scaled};
use crate::gauge::Unknown;
use crate::linalg::{EliminationPlan, dense};
use crate::matrix::check::verdict::CLEAR;
use crate::matrix::host::symmetric_block::USE_SOLVER;
use crate::{ErrorKind, Result, memory};

/// Up to here, a negative energy is taken for the rounding of long sums, and raises the floor.
const COARSEST_ROUNDING: f64 = 1e-11;
/// Past this, a negative energy is no rounding at all: not even single precision reaches it.
const INDEFINITE: f64 = 1e-5;

pub(super) struct Judgement {
    /// An unknown for each zero mode of the cotree block.
    pub pivots: Vec<usize>,
    /// A lower bound.
    pub excess: usize,
    /// For each unknown that is held at zero, the force on it of the fields that were tried.
    pub forces: Vec<f64>,
    /// The solution for random forces, if there are conductors.
    pub answer: Vec<f64>,
}

/// `printed_floor` is the floor of a matrix whose values are short enough to have been printed.
pub(super) fn judge(
    scaled: &mut Scaled,
    plan: &EliminationPlan,
    unknowns: &[Unknown],
    printed_floor: Option<f64>,
) -> Result<Judgement> {
    let first_floor = scaled.floor;
    let found = at_floor(scaled, plan, unknowns);
    let Some(printed_floor) = printed_floor.filter(|&floor| floor > first_floor) else {
        return found;
    };
    // Short values may also be exact. They are, if the kernel shows in full precision.
    let is_settled = match &found {
        Ok(found) => {
            let has_kernel = !found.pivots.is_empty() || unknowns.iter().any(|dof| dof.in_tree);
            has_kernel && found.excess == 0 && scaled.floor == first_floor
        }
        Err(error) => error.kind() == ErrorKind::OutOfMemory,
    };
    if is_settled {
        return found;
    }
    scaled.floor = printed_floor;
    at_floor(scaled, plan, unknowns)
}

/// Starts from the matrix's present floor, and raises it where the rounding proves larger.
fn at_floor(
    scaled: &mut Scaled,
    plan: &EliminationPlan,
    unknowns: &[Unknown],
) -> Result<Judgement> {
    let first_floor = scaled.floor;
    loop {
        let floor = scaled.floor;
        let modes::Pinned { factor, pivots, blurred } = modes::pin(scaled, plan, unknowns)?;
        let extension = Extension::new(scaled, &factor)?;
        let fixed = memory::collect((0..unknowns.len()).filter(|&row| factor.fixed()[row]))?;
        let all = extension.energies(&fixed)?;
        ensure!(
            all.least >= -INDEFINITE.max(CLEAR * floor),
            InvalidMatrix,
            "the matrix is not positive semi-definite: scaled to a unit diagonal, it has an eigenvalue below {:.1e}. \
             Pass the curl-curl matrix, plus the conductors' mass matrix, without any negative mass term. {USE_SOLVER}",
            all.least
        );
        ensure!(
            all.least >= -COARSEST_ROUNDING.max(floor),
            Inconclusive,
            "the matrix is semi-definite only to {:.0e}",
            -all.least
        );
        let has_gap = extension.lowest >= GAP * floor;
        let is_near = all.greatest > floor && all.greatest < GAP * floor;
        if all.least < -floor || (floor == first_floor && (!has_gap || is_near)) {
            scaled.floor = GAP * floor.max(-all.least);
            continue;
        }
        let mut forces = memory::filled(unknowns.len(), 0.0)?;
        fixed.iter().zip(&all.couplings).for_each(|(&row, &force)| forces[row] = force);
        // A zero mode puts no force on the tree. An eigenvalue that has only sunk below the floor
        // does, and would be counted twice: as missing, and once it is pinned as excess.
        let has_sunk = all.clear > 0 && pivots.iter().any(|&row| forces[row] > floor);
        ensure!(
            has_gap && !has_sunk,
            Inconclusive,
            "the cotree block has eigenvalues that are neither clearly zero nor clearly not"
        );
        ensure!(
            !blurred,
            Inconclusive,
            "a field without energy spans so many scales that rounding could hide its energy"
        );
        ensure!(
            !all.may_have_curl || all.clear > 0 && !scaled.dropped_rows,
            Inconclusive,
            "the fields that the tree removes have an energy that is neither clearly zero nor clearly not"
        );
        ensure!(
            !all.may_have_curl || !extension.energies(&pivots)?.may_have_curl,
            Inconclusive,
            "the tree removes too much, and the zero modes beside it have an energy that is not clearly zero"
        );
        let columns = usize::from(unknowns.iter().any(|unknown| unknown.conducting));
        let mut answer = dense::random(unknowns.len(), columns, 7)?;
        factor.solve(&mut answer)?;
        let answer = memory::collect(answer.col_iter().flat_map(|column| column.iter().copied()))?;
        return Ok(Judgement { pivots, excess: all.clear, forces, answer });
    }
}
