//! Reading a matrix through its products alone, which serves both engines on any number of ranks.

use crate::matrix::host::layout::{Layout, random_entry};
use crate::{Result, memory};

/// From a real value for each unknown to the magnitudes of its product with the matrix.
pub(super) type Probe<'a> = &'a mut dyn FnMut(&[f64]) -> Result<Vec<f64>>;

/// With so many draws, one estimate in a million is a hundred times too small.
const DRAWS: u64 = 3;

/// About the 2-norm of each row, with the columns multiplied by `weights`. The draws are the same in
/// each call, so their errors mostly cancel in the ratio of two estimates.
pub(super) fn row_norms(
    layout: &Layout<'_, '_>,
    probe: Probe<'_>,
    weights: &[f64],
) -> Result<Vec<f64>> {
    let mut norms = memory::filled(weights.len(), 0.0f64)?;
    for draw in 0..DRAWS {
        let product = probe(&shaken(layout, weights, draw)?)?;
        // An entry's variance is a third, so the three draws need no further factor.
        norms.iter_mut().zip(product).for_each(|(norm, entry)| *norm = norm.hypot(entry));
    }
    Ok(norms)
}

/// Each weight times a random number between -1 and 1.
pub(super) fn shaken(layout: &Layout<'_, '_>, weights: &[f64], draw: u64) -> Result<Vec<f64>> {
    let entries = layout.unknowns.iter().zip(weights);
    memory::collect(entries.map(|(unknown, weight)| weight * random_entry(unknown.row, !draw)))
}
