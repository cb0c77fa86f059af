//! A view of a host's sparse matrix.

use crate::{Index, Result};

/// A square sparse matrix in compressed rows (or, as it is symmetric, columns).
///
/// Offsets and columns count from the index base of the gauge that the matrix is used with. The
/// matrix may be full or one triangle, columns may come in any order, and duplicates are summed.
#[derive(Clone, Copy, Debug)]
pub struct Csr<'a, I> {
    pub(crate) row_offsets: &'a [I],
    pub(crate) columns: &'a [I],
    pub(crate) values: &'a [f64],
}

impl<'a, I: Index> Csr<'a, I> {
    /// A view of a matrix with `row_offsets.len() - 1` rows. It is checked when it is used.
    pub fn new(row_offsets: &'a [I], columns: &'a [I], values: &'a [f64]) -> Self {
        Self { row_offsets, columns, values }
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.row_offsets.len().saturating_sub(1)
    }

    /// Checks the offsets and the lengths, which [`Self::row`] relies on.
    pub(super) fn check(&self, base: usize) -> Result<()> {
        let count = entry_count(self.row_offsets, base)?;
        ensure!(
            self.columns.len() >= count && self.values.len() >= count,
            InvalidCount,
            "row_offsets describes {count} entries, got {} columns and {} values",
            self.columns.len(),
            self.values.len()
        );
        Ok(())
    }

    /// The columns, counted from 0, and the values of a row.
    pub(super) fn row(
        &self,
        row: usize,
        base: usize,
    ) -> impl Iterator<Item = Result<(usize, f64)>> {
        let [start, end] = [row, row + 1].map(|at| self.row_offsets[at].to_i64() as usize - base);
        let size = self.size();
        self.columns[start..end].iter().zip(&self.values[start..end]).map(move |(given, &value)| {
            let column = given.to_i64().wrapping_sub(base as i64) as u64;
            ensure!(
                column < size as u64,
                InvalidMatrix,
                "row {} has the column {given}, but there are {size}, counted from {base}",
                row + base
            );
            Ok((column as usize, value))
        })
    }
}

/// The number of entries that `row_offsets` describes, if they start at `base` and never fall.
pub(crate) fn entry_count<I: Index>(row_offsets: &[I], base: usize) -> Result<usize> {
    let Some(first) = row_offsets.first() else {
        return Err(error!(
            InvalidCount,
            "row_offsets is empty, but a matrix of n rows has n + 1 offsets"
        ));
    };
    ensure!(
        first.to_i64() == base as i64,
        InvalidMatrix,
        "row_offsets must start at the index base {base}, got {first}"
    );
    for (row, pair) in row_offsets.windows(2).enumerate() {
        ensure!(
            pair[0].to_i64() <= pair[1].to_i64(),
            InvalidMatrix,
            "row_offsets falls from {} to {} at row {}",
            pair[0],
            pair[1],
            row + base
        );
    }
    let last = row_offsets[row_offsets.len() - 1];
    usize::try_from(last.to_i64() - base as i64)
        .map_err(|_| error!(InvalidCount, "row_offsets ends at {last}"))
}
