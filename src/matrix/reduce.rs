//! Applying a gauge: the cotree's part of a matrix or a vector, and the way back.

use super::Csr;
use crate::gauge::{DofList, Gauge};
use crate::index::narrow;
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
    /// The value of each entry.
    pub values: Vec<f64>,
}

/// Where `dofs` stand in something of `size` rows.
pub(super) fn rows_of(
    dofs: &DofList,
    base: usize,
    size: usize,
) -> Result<impl Iterator<Item = usize>> {
    if let Some(last) = dofs.last() {
        ensure!(
            ((last - base as i64) as u64) < size as u64,
            InvalidCount,
            "dof {last} is registered, but there are only {size} rows, counted from {base}"
        );
    }
    Ok(dofs.iter().map(move |dof| dof as usize - base))
}

/// The cotree block of a matrix, which need not be symmetric.
pub fn cotree_block<I: Index>(gauge: &Gauge, matrix: Csr<'_, I>) -> Result<CotreeBlock<I>> {
    let (base, size, cotree) = (gauge.index_base(), matrix.size(), gauge.cotree_list()?);
    matrix.check(base)?;
    rows_of(&gauge.tree_list()?, base, size).map(drop)?;
    let mut numbers = memory::filled(size, None)?;
    for (number, row) in (base as i64..).zip(rows_of(&cotree, base, size)?) {
        numbers[row] = Some(narrow::<I>(number)?);
    }
    let mut row_offsets = memory::with_capacity(cotree.len() + 1)?;
    let (mut columns, mut values) = (Vec::new(), Vec::new());
    row_offsets.push(narrow(base as i64)?);
    for row in rows_of(&cotree, base, size)? {
        for entry in matrix.row(row, base) {
            let (column, value) = entry?;
            if let Some(number) = numbers[column] {
                columns.try_push(number)?;
                values.try_push(value)?;
            }
        }
        row_offsets.push(narrow((values.len() + base) as i64)?);
    }
    Ok(CotreeBlock { row_offsets, columns, values })
}

/// The entries of a vector on the cotree, in ascending order of dof.
pub fn restrict<T: Copy>(gauge: &Gauge, full: &[T]) -> Result<Vec<T>> {
    let (base, size) = (gauge.index_base(), full.len());
    rows_of(&gauge.tree_list()?, base, size).map(drop)?;
    memory::collect(rows_of(&gauge.cotree_list()?, base, size)?.map(|row| full[row]))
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
    let (base, tree, cotree) = (gauge.index_base(), gauge.tree_list()?, gauge.cotree_list()?);
    ensure!(
        reduced.len() == cotree.len(),
        InvalidCount,
        "the cotree has {} dofs, got {} values",
        cotree.len(),
        reduced.len()
    );
    let (zeros, rows) = (rows_of(&tree, base, size)?, rows_of(&cotree, base, size)?);
    zeros.for_each(|row| write(row, T::default()));
    rows.zip(reduced).for_each(|(row, &value)| write(row, value));
    Ok(())
}
