//! Applying a gauge: the cotree's part of a matrix or a vector, and the way back.

use super::Csr;
use crate::base::index::narrow;
use crate::gauge::Gauge;
use crate::memory::{self, TryPush};
use crate::{Index, Result};

/// The rows and columns of a matrix that belong to the cotree, in ascending order of dof.
///
/// It is stored as the host's matrix was: same index base, same triangle, same order in a row.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CotreeBlock<I> {
    /// Where each row starts, and where the last one ends.
    pub row_offsets: Vec<I>,
    /// The column of each entry.
    pub columns: Vec<I>,
    /// The value of each entry: two numbers if the matrix is complex.
    pub values: Vec<f64>,
}

/// The cotree block of a matrix, which need not be symmetric.
pub fn cotree_block<I: Index>(gauge: &Gauge, matrix: Csr<'_, I>) -> Result<CotreeBlock<I>> {
    let base = gauge.index_base();
    let size = matrix.size();
    let cotree = gauge.cotree_list()?;
    matrix.check(base)?;
    gauge.tree_list()?.rows(base, size).map(drop)?;
    let mut numbers = memory::filled(size, None)?;
    for (number, row) in (base as i64..).zip(cotree.rows(base, size)?) {
        numbers[row] = Some(narrow::<I>(number)?);
    }
    let mut row_offsets = memory::with_capacity(cotree.len() + 1)?;
    let mut columns = Vec::new();
    let mut values = Vec::new();
    row_offsets.push(narrow(base as i64)?);
    for row in cotree.rows(base, size)? {
        for entry in matrix.row(row, base) {
            let (column, value) = entry?;
            if let Some(number) = numbers[column] {
                columns.try_push(number)?;
                [value.re, value.im][..matrix.parts()]
                    .iter()
                    .try_for_each(|&part| values.try_push(part))?;
            }
        }
        row_offsets.push(narrow((columns.len() + base) as i64)?);
    }
    Ok(CotreeBlock { row_offsets, columns, values })
}

/// The entries of a vector on the cotree, in ascending order of dof.
pub fn restrict<T: Copy>(gauge: &Gauge, full: &[T]) -> Result<Vec<T>> {
    let base = gauge.index_base();
    let size = full.len();
    gauge.tree_list()?.rows(base, size).map(drop)?;
    memory::collect(gauge.cotree_list()?.rows(base, size)?.map(|row| full[row]))
}

/// Writes a solution on the cotree into `full`, and zeros on the tree. Other entries, such as
/// Dirichlet values, stay as they are.
pub fn expand<T: Copy + Default>(gauge: &Gauge, reduced: &[T], full: &mut [T]) -> Result<()> {
    expanded(gauge, reduced, full.len(), |row, value| full[row] = value)
}

/// As [`expand`], for a vector that may only be written. Nothing is written on failure.
pub(crate) fn expanded<T: Copy + Default>(
    gauge: &Gauge,
    reduced: &[T],
    size: usize,
    mut write: impl FnMut(usize, T),
) -> Result<()> {
    let base = gauge.index_base();
    let tree = gauge.tree_list()?;
    let cotree = gauge.cotree_list()?;
    ensure!(
        reduced.len() == cotree.len(),
        InvalidCount,
        "the cotree has {} dofs, got {} values",
        cotree.len(),
        reduced.len()
    );
    let zeros = tree.rows(base, size)?;
    let rows = cotree.rows(base, size)?;
    zeros.for_each(|row| write(row, T::default()));
    rows.zip(reduced).for_each(|(row, &value)| write(row, value));
    Ok(())
}
