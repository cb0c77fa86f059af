//! A matrix scaled to a unit diagonal, which takes out units, levels and most of the materials.

use super::inconclusive;
use crate::matrix::Matrix;
use crate::{Result, memory};

pub(super) struct Scaled {
    pub matrix: Matrix,
    /// What each row and column was multiplied by; 0 for a row of zeros.
    pub scales: Vec<f64>,
    /// Eigenvalues below this cannot be told from zero.
    pub floor: f64,
    /// About the largest jump of the materials. None if the dofs are scaled so unevenly that the
    /// diagonal does not show it.
    pub contrast: Option<f64>,
    /// Whether a row held nothing but rounding errors, and was set to zero.
    pub dropped_rows: bool,
}

impl Scaled {
    pub fn new(mut matrix: Matrix, dof: impl Fn(usize) -> i64) -> Result<Self> {
        let diagonal = memory::collect((0..matrix.row_count()).map(|row| matrix.get(row, row)))?;
        let (mut scales, mut dropped_rows) = (memory::with_capacity(diagonal.len())?, false);
        let (mut jump, mut uneven_rows) = (1.0f64, 0);
        for (row, &pivot) in diagonal.iter().enumerate() {
            let largest = |size: &dyn Fn(usize, f64) -> f64| {
                matrix.row(row).fold(0.0, |most, (j, value)| size(j, value).max(most))
            };
            // A function without curl, as in a period of one cell, leaves a row of cancelled terms.
            let entries = largest(&|_, value| value.abs());
            let neighbours = largest(&|column, _| diagonal[column]);
            if entries <= 4.0 * f64::EPSILON * neighbours {
                let is_coupled = |(column, value): (usize, f64)| {
                    column != row && value * value > 1e-8 * pivot * diagonal[column]
                };
                if pivot > 0.0 && matrix.row(row).any(is_coupled) {
                    return Err(inconclusive(&format!(
                        "the row of dof {} is no larger than its neighbours' rounding errors",
                        dof(row)
                    )));
                }
                dropped_rows |= entries > 0.0;
                scales.push(0.0);
                continue;
            }
            ensure!(
                pivot > 0.0,
                InvalidMatrix,
                "the matrix is not positive semi-definite: its diagonal is {pivot:e} at dof {}",
                dof(row)
            );
            jump = jump.max(neighbours / entries);
            // Materials leave a row's diagonal entry among its largest. Scaling does not.
            uneven_rows += usize::from(entries > 4.0 * pivot);
            scales.push(pivot.sqrt().recip());
        }
        matrix.update(|row, column, value| value * scales[row] * scales[column]);
        if let Some((row, column, _)) = matrix.entries().find(|entry| entry.2.abs() > 1.001) {
            return Err(error!(
                InvalidMatrix,
                "the matrix is not positive semi-definite: entry ({}, {}) outweighs its two diagonal entries",
                dof(row),
                dof(column)
            ));
        }
        let sums =
            (0..matrix.row_count()).map(|row| matrix.row(row).map(|(_, value)| value.abs()).sum());
        let floor = 2.0 * f64::EPSILON * sums.fold(4.0, f64::max);
        let contrast = (uneven_rows <= scales.len() / 4).then_some(jump);
        Ok(Self { matrix, scales, floor, contrast, dropped_rows })
    }
}
