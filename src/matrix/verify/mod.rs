//! The verdict on a gauge, from one sparse factorisation of the cotree block.
//!
//! The matrix is scaled to a unit diagonal, where rounding moves eigenvalues by a known *floor*.
//! A Cholesky factorisation of the cotree block less that floor meets one bad pivot for each zero
//! mode. Any values on the tree then extend to a field of least energy, and the tree has excess
//! exactly if some such field has energy. Each decision needs a margin to the floor.

mod energy;
mod modes;
mod scaling;

use super::Csr;
use super::registered::Registered;
use crate::gauge::Gauge;
use crate::{Error, ErrorKind, Index, Result, memory};
use energy::Extension;
use scaling::Scaled;

/// How a gauge fits a matrix K.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The zero modes that are left on the cotree.
    pub missing: usize,
    /// A lower bound on the unknowns removed beyond K's kernel, which is 0 only if there are none.
    pub excess: usize,
}

impl Verdict {
    /// Whether the cotree block is non-singular and has the rank of K.
    pub fn is_valid(&self) -> bool {
        self.missing == 0 && self.excess == 0
    }
}

/// Checks a computed gauge against the symmetric positive semi-definite matrix that it is for.
///
/// Fails with [`Inconclusive`](ErrorKind::Inconclusive) where rounding leaves the verdict
/// open. The kernel does not depend on materials, so a matrix with unit ones then decides.
pub fn verify<I: Index>(gauge: &Gauge, matrix: Csr<'_, I>) -> Result<Verdict> {
    let (missing, excess) = examine(gauge, matrix)?;
    Ok(Verdict { missing: missing.len(), excess })
}

/// Adds the fewest dofs to the tree that make the gauge valid, and returns how many. They stay
/// until a level or the order changes.
///
/// Fails with [`Excess`](ErrorKind::Excess) if the tree already removes too much.
pub fn complete<I: Index>(gauge: &mut Gauge, matrix: Csr<'_, I>) -> Result<usize> {
    let (missing, excess) = examine(gauge, matrix)?;
    ensure!(
        excess == 0,
        Excess,
        "the tree removes at least {excess} unknowns beyond the matrix's kernel, which no added dof mends: \
         check the dof numbers, the hanging-node constraints and the conducting flags"
    );
    gauge.add_to_tree(&missing)?;
    Ok(missing.len())
}

/// An energy this many times the floor is no rounding error.
const CLEAR: f64 = 30.0;
/// The least ratio of the lowest non-zero eigenvalue to the floor.
const GAP: f64 = 16.0;
/// Up to here, a negative energy is taken for the rounding of a matrix that was stored as text.
const COARSEST_ROUNDING: f64 = 1e-11;
/// Past this, it is no rounding at all.
const INDEFINITE: f64 = 1e-5;

fn inconclusive(cause: &str) -> Error {
    error!(
        Inconclusive,
        "rounding leaves the verdict open: {cause}. The gauge does not depend on materials: check it on a \
         matrix with unit reluctivity (and in conductors a mass term of like size), in full precision"
    )
}

/// A dof for each zero mode of the cotree block, and a lower bound on the excess.
fn examine<I: Index>(gauge: &Gauge, matrix: Csr<'_, I>) -> Result<(Vec<i64>, usize)> {
    let Registered { matrix, rows, in_tree } = Registered::new(gauge, matrix)?;
    let dof = |number: usize| (rows[number] + gauge.index_base()) as i64;
    let (pivots, excess) =
        judge(Scaled::new(matrix, dof)?, &in_tree).map_err(|error| match error.kind() {
            ErrorKind::SolverFailed => inconclusive("the factorisation overflows"),
            _ => error,
        })?;
    Ok((memory::collect(pivots.into_iter().map(dof))?, excess))
}

fn judge(mut scaled: Scaled, in_tree: &[bool]) -> Result<(Vec<usize>, usize)> {
    let first_floor = scaled.floor;
    loop {
        let (factor, pivots, blurred) = modes::pin(&scaled, in_tree)?;
        let (extension, floor) = (Extension::new(&scaled, &factor)?, scaled.floor);
        let fixed = memory::collect((0..in_tree.len()).filter(|&row| factor.fixed()[row]))?;
        let all = extension.energies(&fixed)?;
        ensure!(
            all.least >= -INDEFINITE,
            InvalidMatrix,
            "the matrix is not positive semi-definite: scaled to a unit diagonal, it has an eigenvalue below {:.1e}. \
             Pass the curl-curl matrix, plus the conductors' mass matrix, without any negative mass term",
            all.least
        );
        if all.least < -COARSEST_ROUNDING.max(floor) {
            return Err(inconclusive(&format!(
                "the matrix is semi-definite only to {:.0e}",
                -all.least
            )));
        }
        // Long sums leave more rounding than the floor allows for. A higher one needs the same margins.
        let is_near = |energy: f64| energy > floor && energy < GAP * floor;
        if all.least < -floor
            || (floor == first_floor && (extension.lowest < GAP * floor || is_near(all.greatest)))
        {
            scaled.floor = GAP * floor.max(-all.least);
            continue;
        }
        // A zero mode puts no force on the tree. An eigenvalue that has only sunk below the floor
        // does, and would be counted twice: as missing, and once it is pinned as excess.
        let mut couplings = fixed.iter().zip(&all.couplings);
        let sunk = all.clear > 0 && couplings.any(|(&row, &force)| !in_tree[row] && force > floor);
        if blurred || sunk || extension.lowest < GAP * floor {
            return Err(inconclusive(
                "the cotree block has eigenvalues that are neither clearly zero nor clearly not",
            ));
        }
        if all.may_have_curl
            && (all.clear == 0 || scaled.dropped_rows || extension.energies(&pivots)?.may_have_curl)
        {
            return Err(inconclusive(
                "the fields that the tree removes have an energy that is neither clearly zero nor clearly not",
            ));
        }
        return Ok((pivots, all.clear));
    }
}

/// Marks unknowns that leave a semi-definite matrix definite when they are held at zero. In
/// doubt it marks one too many.
#[cfg(feature = "reference")]
pub(crate) fn pin_kernel(matrix: super::Matrix, fixed: &[bool]) -> Result<Vec<bool>> {
    let mut scaled = Scaled::new(matrix, |row| row as i64)?;
    scaled.floor *= GAP * GAP;
    let (factor, ..) = modes::pin(&scaled, fixed)?;
    memory::collect(factor.fixed().iter().copied())
}
