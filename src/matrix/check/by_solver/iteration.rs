//! Solving with a singular symmetric matrix by its products alone.
//!
//! An LU factorisation with row exchanges is often useless on a singular block: one tiny pivot feeds
//! the next, and the solution is lost in the rounding of entries of 1e18. Conjugate residuals take
//! hundreds of products, but never leave the range of the matrix.

use super::fields::Amplitudes;
use crate::Result;
use crate::gauge::Ranks;
use crate::matrix::host::Complex;

/// Enough for a condition number of about 1e7.
const MOST_STEPS: usize = 50_000;
/// A symmetric matrix reaches a new least residual at least once in so many steps.
const PATIENCE: usize = 500;
/// Rounding may stop the iteration this far short of its goal, and it has still done its work.
const SHORTFALL: f64 = 1e4;

/// A solution for `load` whose residual has the norm `goal`. The matrix may be indefinite or complex.
pub(super) fn conjugate_residuals(
    ranks: &Ranks<'_>,
    mut multiply: impl FnMut(&Amplitudes) -> Result<Amplitudes>,
    load: Amplitudes,
    goal: f64,
) -> Result<Amplitudes> {
    let zeros = || Amplitudes::zeros(load.0.len());
    let [mut solution, mut direction, mut image] = [zeros()?, zeros()?, zeros()?];
    let mut residual = load;
    let mut work = Complex::ONE;
    let mut left = residual.norm(ranks)?;
    let mut least = left;
    let mut stalled = 0;
    for _ in 0..MOST_STEPS {
        if left <= goal || stalled == PATIENCE || stalled > 0 && left <= SHORTFALL * goal {
            break;
        }
        let product = multiply(&residual)?;
        let before = std::mem::replace(&mut work, residual.dot(ranks, &product)?);
        let kept = work / before;
        for (vector, new) in [(&mut direction, &residual), (&mut image, &product)] {
            vector.0.iter_mut().zip(&new.0).for_each(|(entry, new)| *entry = new + kept * *entry);
        }
        let step = work / image.dot(ranks, &image)?;
        if !step.is_finite() || step == Complex::ZERO {
            break;
        }
        solution.add(step, &direction);
        residual.add(-step, &image);
        left = residual.norm(ranks)?;
        stalled = if left < least { 0 } else { stalled + 1 };
        least = least.min(left);
    }
    ensure!(
        left <= SHORTFALL * goal,
        Inconclusive,
        "the cotree block is singular, and its factor gives nothing but rounding errors. Holes, periodic \
         directions and a gradient of too low a degree leave zero modes. Add 1e-11 of its diagonal to the block, \
         factorise that, and complete the gauge through that factor"
    );
    Ok(solution)
}
