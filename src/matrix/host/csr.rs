//! A view of a host's sparse matrix.

use super::Complex;
use crate::base::compressed::entry_count;
use crate::{Index, Result};

/// A square sparse matrix in compressed rows. A symmetric one may be in compressed columns too.
///
/// Offsets and columns count from the index base of the gauge that the matrix is used with. A
/// symmetric matrix may be full, or hold each entry in just one of the two triangles. Columns may
/// come in any order, and duplicates are summed.
#[derive(Clone, Copy, Debug)]
pub struct Csr<'a, I> {
    pub(crate) row_offsets: &'a [I],
    pub(crate) columns: &'a [I],
    pub(crate) values: &'a [f64],
    pub(crate) is_complex: bool,
}

impl<'a, I: Index> Csr<'a, I> {
    /// A view of a matrix with `row_offsets.len() - 1` rows. It is checked when it is used.
    pub fn new(row_offsets: &'a [I], columns: &'a [I], values: &'a [f64]) -> Self {
        Self { row_offsets, columns, values, is_complex: false }
    }

    /// A view of a complex matrix, such as K + iωM. `values` has the real and then the
    /// imaginary part of each entry, and so have the vectors that are used with it.
    pub fn complex(row_offsets: &'a [I], columns: &'a [I], values: &'a [f64]) -> Self {
        Self { row_offsets, columns, values, is_complex: true }
    }

    /// The doubles in one value.
    pub(crate) fn parts(&self) -> usize {
        1 + usize::from(self.is_complex)
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.row_offsets.len().saturating_sub(1)
    }

    /// Checks the offsets and the lengths, which [`Self::row`] relies on.
    pub(in crate::matrix) fn check(&self, base: usize) -> Result<()> {
        let count = entry_count(self.row_offsets, base)?;
        ensure!(
            self.columns.len() >= count && self.values.len() / self.parts() >= count,
            InvalidCount,
            "row_offsets describes {count} entries, got {} columns and {} values",
            self.columns.len(),
            self.values.len() / self.parts()
        );
        Ok(())
    }

    /// Where a row's entries are stored.
    #[inline]
    pub(in crate::matrix) fn range(&self, row: usize, base: usize) -> std::ops::Range<usize> {
        let [start, end] = [row, row + 1].map(|at| self.row_offsets[at].to_i64() as usize - base);
        start..end
    }

    /// The columns, counted from 0, and the values of a row.
    pub(in crate::matrix) fn row(
        &self,
        row: usize,
        base: usize,
    ) -> impl Iterator<Item = Result<(usize, Complex)>> {
        self.range(row, base).map(move |at| {
            let column = column_of(self.columns[at], row, self.size(), base)?;
            Ok((column, self.entry(self.values, at)))
        })
    }

    /// Visits the row, the column and the value of each stored entry that is not zero.
    pub(in crate::matrix) fn each_nonzero(
        &self,
        base: usize,
        mut visit: impl FnMut(usize, usize, Complex) -> Result<()>,
    ) -> Result<()> {
        for row in 0..self.size() {
            for entry in self.row(row, base) {
                let (column, value) = entry?;
                if value != Complex::ZERO {
                    visit(row, column, value)?;
                }
            }
        }
        Ok(())
    }

    /// An entry of an array that is complex if this matrix is.
    #[inline]
    pub(in crate::matrix) fn entry(&self, values: &[f64], at: usize) -> Complex {
        match self.is_complex {
            true => Complex::new(values[2 * at], values[2 * at + 1]),
            false => values[at].into(),
        }
    }

    /// Refuses a named vector that has not one value for each row.
    pub(in crate::matrix) fn check_vector(&self, (name, vector): (&str, &[f64])) -> Result<()> {
        ensure!(
            vector.len() == self.parts() * self.size(),
            InvalidCount,
            "the matrix has {} {}rows, the {name} {} numbers",
            self.size(),
            if self.is_complex { "complex " } else { "" },
            vector.len()
        );
        Ok(())
    }
}

#[cfg(feature = "verify")]
impl crate::linalg::Matrix {
    /// A square matrix as a gauge that counts from 0 takes it.
    pub fn as_csr(&self) -> Csr<'_, usize> {
        Csr::new(self.row_offsets(), self.columns(), self.values())
    }
}

/// A column of a square matrix of `size` rows, counted from 0.
#[inline]
pub(in crate::matrix) fn column_of<I: Index>(
    given: I,
    row: usize,
    size: usize,
    base: usize,
) -> Result<usize> {
    let column = given.to_i64().wrapping_sub(base as i64) as u64;
    ensure!(
        column < size as u64,
        InvalidMatrix,
        "row {} has the column {given}, but there are {size}, counted from {base}",
        row + base
    );
    Ok(column as usize)
}
