//! A sparse matrix that owns its arrays.
//!
//! sprs holds them, but aborts when memory runs out, so they are built here.

use super::{Csr, dense};
use crate::Result;
use crate::memory::{self, TryPush};
use faer::Mat;
use sprs::CsMat;

/// A sparse matrix in compressed rows, counted from 0, with the columns of each row ascending.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix(CsMat<f64>);

/// A matrix in the making, row by row.
#[derive(Debug, Default)]
pub(crate) struct Rows {
    /// Where each row ends.
    pub ends: Vec<usize>,
    pub columns: Vec<usize>,
    pub values: Vec<f64>,
}

impl Rows {
    pub fn reserve(&mut self, entries: usize) -> Result<()> {
        memory::reserve(&mut self.columns, entries)?;
        memory::reserve(&mut self.values, entries)
    }

    /// Appends a row whose columns ascend.
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) -> Result<()> {
        for (column, value) in entries {
            self.columns.try_push(column)?;
            self.values.try_push(value)?;
        }
        self.ends.try_push(self.columns.len())
    }

    /// Appends a row in any order, and sums its duplicates.
    pub fn push_unsorted(&mut self, entries: &mut [(usize, f64)]) -> Result<()> {
        // With the value in the key, an entry and its mirror image are summed in the same order.
        entries.sort_unstable_by_key(|&(column, value)| (column, value.to_bits()));
        let runs = entries.chunk_by(|a, b| a.0 == b.0);
        self.push(runs.map(|run| (run[0].0, run.iter().map(|entry| entry.1).sum())))
    }

    /// The columns and the values of a row.
    #[inline]
    pub fn slice(&self, row: usize) -> (&[usize], &[f64]) {
        let range = row.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[row];
        (&self.columns[range.clone()], &self.values[range])
    }

    pub fn slices(&self) -> impl Iterator<Item = (&[usize], &[f64])> {
        (0..self.ends.len()).map(|row| self.slice(row))
    }

    pub fn finish(mut self, column_count: usize) -> Result<Matrix> {
        let shape = (self.ends.len(), column_count);
        self.ends.try_push(0)?;
        self.ends.rotate_right(1);
        let matrix = CsMat::try_new(shape, self.ends, self.columns, self.values);
        matrix.map(Matrix).map_err(|(.., cause)| error!(Internal, "{cause}"))
    }
}

impl Matrix {
    /// From rows, columns and values in any order. Duplicates are summed.
    pub(crate) fn from_entries(
        [row_count, column_count]: [usize; 2],
        entries: Vec<(usize, usize, f64)>,
    ) -> Result<Self> {
        let (starts, mut grouped) = by_row(row_count, || entries.iter().copied())?;
        drop(entries);
        let mut rows = Rows::default();
        rows.reserve(grouped.len())?;
        for range in starts.windows(2) {
            rows.push_unsorted(&mut grouped[range[0]..range[1]])?;
        }
        rows.finish(column_count)
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.0.rows()
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.0.cols()
    }

    /// Where each row starts in [`Matrix::columns`] and [`Matrix::values`], and where the last ends.
    pub fn row_offsets(&self) -> &[usize] {
        self.0.indptr().into_raw_storage()
    }

    /// The column of each stored entry.
    pub fn columns(&self) -> &[usize] {
        self.0.indices()
    }

    /// The value of each stored entry.
    pub fn values(&self) -> &[f64] {
        self.0.data()
    }

    /// A square matrix as a gauge that counts from 0 takes it.
    pub fn as_csr(&self) -> Csr<'_, usize> {
        Csr::new(self.row_offsets(), self.columns(), self.values())
    }

    /// One entry; zero if it is not stored.
    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.0.get(row, column).copied().unwrap_or(0.0)
    }

    /// The row, the column and the value of each stored entry.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.row_count())
            .flat_map(|row| self.row(row).map(move |(column, value)| (row, column, value)))
    }

    /// The product with a vector.
    pub fn multiply(&self, vector: &[f64]) -> Result<Vec<f64>> {
        let (count, given) = (self.column_count(), vector.len());
        ensure!(
            count == given,
            InvalidCount,
            "the matrix has {count} columns, the vector {given} entries"
        );
        let mut product = memory::filled(self.row_count(), 0.0)?;
        sprs::prod::mul_acc_mat_vec_csr(self.0.view(), vector, &mut product);
        Ok(product)
    }

    /// These rows and the same columns, which must ascend.
    pub fn block(&self, rows: &[usize]) -> Result<Self> {
        let fits = rows.is_sorted_by(|a, b| a < b)
            && rows.last().is_none_or(|&last| last < self.row_count());
        ensure!(
            fits,
            InvalidArgument,
            "a block's rows must ascend and be below {}",
            self.row_count()
        );
        let mut block = Rows::default();
        for &row in rows {
            block
                .push(self.row(row).filter_map(|(column, value)| {
                    Some((rows.binary_search(&column).ok()?, value))
                }))?;
        }
        block.finish(rows.len())
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let range = self.row_offsets()[row]..self.row_offsets()[row + 1];
        self.columns()[range.clone()].iter().copied().zip(self.values()[range].iter().copied())
    }

    /// The product with each column of a dense matrix.
    pub(crate) fn times(&self, vectors: &Mat<f64>) -> Result<Mat<f64>> {
        let mut products = dense::zeros(self.row_count(), vectors.ncols())?;
        for j in 0..vectors.ncols() {
            sprs::prod::mul_acc_mat_vec_csr(
                self.0.view(),
                vectors.col_as_slice(j),
                products.col_as_slice_mut(j),
            );
        }
        Ok(products)
    }

    pub(crate) fn transposed(&self) -> Result<Self> {
        let mirrored = || self.entries().map(|(row, column, value)| (column, row, value));
        let (starts, entries) = by_row(self.column_count(), mirrored)?;
        let mut rows = Rows::default();
        rows.reserve(entries.len())?;
        for range in starts.windows(2) {
            rows.push(entries[range[0]..range[1]].iter().copied())?;
        }
        rows.finish(self.row_count())
    }

    /// `operation` on each pair of entries of two matrices. It must give 0 for two zeros.
    pub(crate) fn combined(
        &self,
        other: &Self,
        operation: impl Fn(f64, f64) -> f64,
    ) -> Result<Self> {
        memory::probe(16 * (self.0.nnz() + other.0.nnz()) + 8 * self.row_count())?;
        Ok(Self(sprs::binop::csmat_binop(self.0.view(), other.0.view(), |a, b| operation(*a, *b))))
    }

    /// Replaces each stored value by `change` of its row, its column and itself.
    pub(crate) fn update(&mut self, change: impl Fn(usize, usize, f64) -> f64) {
        for (row, mut entries) in self.0.outer_iterator_mut().enumerate() {
            entries.iter_mut().for_each(|(column, value)| *value = change(row, column, *value));
        }
    }
}

/// Where each row starts, and the columns and values sorted by row, each row in the order given.
fn by_row<E: Iterator<Item = (usize, usize, f64)>>(
    row_count: usize,
    entries: impl Fn() -> E,
) -> Result<(Vec<usize>, Vec<(usize, f64)>)> {
    let mut starts = memory::filled(row_count + 2, 0)?;
    entries().for_each(|(row, ..)| starts[row + 2] += 1);
    (0..row_count).for_each(|row| starts[row + 2] += starts[row + 1]);
    let mut grouped = memory::filled(starts[row_count + 1], (0, 0.0))?;
    entries().for_each(|(row, column, value)| {
        grouped[starts[row + 1]] = (column, value);
        starts[row + 1] += 1;
    });
    starts.pop();
    Ok((starts, grouped))
}
