//! Bringing the rows that are no ordinary edge to the scale of those that are.

use crate::gauge::Gauge;
use crate::linalg::Matrix;
use crate::matrix::check::row_kinds::{RowKind, RowKinds};
use crate::matrix::host::layout::Layout;
use crate::matrix::host::symmetric_block::USE_SOLVER;
use crate::{Result, memory};

/// Empties the rows of noise, and scales each unknown on no edge until its diagonal entry lies among
/// those of the edges that it is coupled to. Then its unit no longer looks like a material, nor a weak
/// conductor like rounding. Returns whether there is such a conductor.
pub(super) fn normalise(
    gauge: &Gauge,
    matrix: &mut Matrix,
    layout: &Layout<'_, '_>,
) -> Result<bool> {
    let count = layout.unknowns.len();
    let diagonal = memory::collect((0..count).map(|row| matrix.get(row, row)))?;
    let sizes = memory::collect(diagonal.iter().map(|entry| entry.abs()))?;
    let RowKinds { kinds, has_weak_mass } =
        RowKinds::new(gauge, layout, &mut |field| magnitudes(matrix, field), &sizes)?;
    let is_edge = |row: usize| layout.unknowns[row].level.is_some();
    let mut scales = memory::filled(count, 1.0)?;
    for (row, scale) in scales.iter_mut().enumerate() {
        if kinds[row] == RowKind::Noise {
            *scale = 0.0;
        } else if !is_edge(row) {
            ensure!(
                diagonal[row] > 0.0,
                InvalidMatrix,
                "the matrix is not positive semi-definite: its diagonal is {:e} at dof {}. {USE_SOLVER}",
                diagonal[row],
                layout.dof(row)
            );
            let edges = matrix
                .row(row)
                .filter(|&(column, _)| is_edge(column) && kinds[column] == RowKind::Ordinary);
            let entries = edges.map(|(column, _)| sizes[column]);
            if let Some(least) = entries.clone().reduce(f64::min) {
                let wanted = diagonal[row].clamp(least, entries.fold(least, f64::max));
                *scale = wanted.sqrt() / diagonal[row].sqrt();
            }
        }
    }
    if scales.iter().any(|&scale| scale != 1.0) {
        matrix.update(|row, column, value| value * scales[row] * scales[column]);
    }
    Ok(has_weak_mass)
}

/// The matrix as a [`Probe`](crate::matrix::check::probe::Probe).
pub(super) fn magnitudes(matrix: &Matrix, field: &[f64]) -> Result<Vec<f64>> {
    let mut product = matrix.multiply(field)?;
    product.iter_mut().for_each(|entry| *entry = entry.abs());
    Ok(product)
}
