//! The part of a host's matrix that belongs to registered dofs, checked and made whole.

use super::reduce::rows_of;
use super::{Csr, Matrix, Rows};
use crate::gauge::Gauge;
use crate::memory::{self, TryPush};
use crate::{Index, Result};

pub(super) struct Registered {
    /// Symmetric, with both triangles.
    pub matrix: Matrix,
    /// The host's row, counted from 0, for each of ours.
    pub rows: Vec<usize>,
    pub in_tree: Vec<bool>,
}

impl Registered {
    pub fn new<I: Index>(gauge: &Gauge, given: Csr<'_, I>) -> Result<Self> {
        gauge.check_whole()?;
        let (base, size) = (gauge.index_base(), given.size());
        let (tree, cotree) = (gauge.tree_list()?, gauge.cotree_list()?);
        given.check(base)?;
        let mut rows =
            memory::collect(rows_of(&tree, base, size)?.chain(rows_of(&cotree, base, size)?))?;
        rows.sort_unstable();
        let mut numbers = memory::filled(size, usize::MAX)?;
        rows.iter().enumerate().for_each(|(number, &row)| numbers[row] = number);
        let mut in_tree = memory::filled(rows.len(), false)?;
        rows_of(&tree, base, size)?.for_each(|row| in_tree[numbers[row]] = true);

        let (mut stored, mut entries) = (Rows::default(), Vec::new());
        stored.reserve(given.columns.len())?;
        for &row in &rows {
            entries.clear();
            for entry in given.row(row, base) {
                let (column, value) = entry?;
                if numbers[column] != usize::MAX {
                    entries.try_push((numbers[column], value))?;
                }
            }
            stored.push_unsorted(&mut entries)?;
        }
        let matrix = symmetric(stored.finish(rows.len())?, |number| rows[number] + base)?;
        Ok(Self { matrix, rows, in_tree })
    }
}

/// The symmetric matrix of which `stored` is one triangle or both.
fn symmetric(stored: Matrix, name: impl Fn(usize) -> usize) -> Result<Matrix> {
    if let Some((row, column, value)) = stored.entries().find(|entry| !entry.2.is_finite()) {
        return Err(error!(InvalidMatrix, "entry ({}, {}) is {value}", name(row), name(column)));
    }
    let holds = |upper: bool| {
        stored
            .entries()
            .any(|(row, column, value)| value != 0.0 && row != column && (row < column) == upper)
    };
    let (full, transposed) = (holds(true) && holds(false), stored.transposed()?);
    if full {
        let roots =
            memory::collect((0..stored.row_count()).map(|row| stored.get(row, row).abs().sqrt()))?;
        let mut row_of_transposed = memory::filled(roots.len(), 0.0)?;
        for row in 0..roots.len() {
            transposed.row(row).for_each(|(column, value)| row_of_transposed[column] = value);
            for (column, value) in stored.row(row) {
                let mirrored = row_of_transposed[column];
                ensure!(
                    (value - mirrored).abs() <= 1e-8 * roots[row].max(roots[column]).powi(2),
                    InvalidMatrix,
                    "the matrix is neither symmetric nor one triangle: entry ({0}, {1}) is {value:e}, entry ({1}, {0}) is {mirrored:e}",
                    name(row),
                    name(column)
                );
            }
            transposed.row(row).for_each(|(column, _)| row_of_transposed[column] = 0.0);
        }
    }
    if stored == transposed {
        return Ok(stored);
    }
    let mut sum = stored.combined(&transposed, |a, b| a / 2.0 + b / 2.0)?;
    sum.update(|row, column, value| if full || row == column { value } else { 2.0 * value });
    Ok(sum)
}
