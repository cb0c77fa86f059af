//! A sparse matrix that owns its arrays.
//!
//! sprs holds them, but aborts when memory runs out, so they are built here.

use super::dense;
use crate::Result;
use crate::base::compressed::RowCounts;
use crate::memory::{self, TryPush};
use faer::{Mat, MatMut};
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
        Matrix::checked(shape, self.ends, self.columns, self.values)
    }
}

impl Matrix {
    /// From rows, columns and values in any order. Duplicates are summed.
    pub(crate) fn from_entries(
        [row_count, column_count]: [usize; 2],
        mut entries: Vec<(usize, usize, f64)>,
    ) -> Result<Self> {
        entries.sort_unstable_by_key(|entry| entry.0);
        let mut rows = Rows::default();
        let mut row_entries = Vec::new();
        let mut rest = entries.iter().peekable();
        rows.reserve(entries.len())?;
        for row in 0..row_count {
            row_entries.clear();
            while let Some(&(_, column, value)) = rest.next_if(|entry| entry.0 == row) {
                row_entries.try_push((column, value))?;
            }
            rows.push_unsorted(&mut row_entries)?;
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
        let count = self.column_count();
        let given = vector.len();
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
        for first in (0..vectors.ncols()).step_by(16) {
            match vectors.ncols() - first {
                ..=2 => self.times_some::<2>(vectors, first, &mut products)?,
                3..=8 => self.times_some::<8>(vectors, first, &mut products)?,
                _ => self.times_some::<16>(vectors, first, &mut products)?,
            }
        }
        Ok(products)
    }

    /// Reading the matrix is the cost of a product, so one reading serves several columns.
    fn times_some<const WIDTH: usize>(
        &self,
        vectors: &Mat<f64>,
        first: usize,
        products: &mut Mat<f64>,
    ) -> Result<()> {
        let width = WIDTH.min(vectors.ncols() - first);
        let across = |row: usize| -> [f64; WIDTH] {
            std::array::from_fn(|j| vectors[(row, first + j.min(width - 1))])
        };
        let rows = memory::collect((0..vectors.nrows()).map(across))?;
        let products = products.subcols_mut(first, width);
        pulp::Arch::new().dispatch(Product { matrix: self, rows: &rows, products });
        Ok(())
    }

    pub(crate) fn try_clone(&self) -> Result<Self> {
        memory::probe(16 * self.0.nnz() + 8 * self.row_count())?;
        Ok(self.clone())
    }

    pub(crate) fn transposed(&self) -> Result<Self> {
        let shape = [self.column_count(), self.row_count()];
        Self::scattered(shape, || self.entries().map(|(row, column, value)| (column, row, value)))
    }

    /// From entries that are walked twice. Rows may interleave, but each one's columns must ascend.
    pub(crate) fn scattered<Entries: Iterator<Item = (usize, usize, f64)>>(
        [row_count, column_count]: [usize; 2],
        entries: impl Fn() -> Entries,
    ) -> Result<Self> {
        let mut counts = RowCounts::new(row_count)?;
        entries().for_each(|(row, ..)| counts.add(row));
        let mut places = counts.into_places();
        let mut columns = memory::filled(places.total(), 0)?;
        let mut values = memory::filled(places.total(), 0.0)?;
        entries().for_each(|(row, column, value)| {
            let place = places.take(row);
            columns[place] = column;
            values[place] = value;
        });
        Self::checked((row_count, column_count), places.into_offsets(), columns, values)
    }

    fn checked(
        shape: (usize, usize),
        offsets: Vec<usize>,
        columns: Vec<usize>,
        values: Vec<f64>,
    ) -> Result<Self> {
        let matrix = CsMat::try_new(shape, offsets, columns, values);
        matrix.map(Self).map_err(|(.., cause)| error!(Internal, "{cause}"))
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

/// A matrix times a few columns, which are given by rows.
struct Product<'a, const WIDTH: usize> {
    matrix: &'a Matrix,
    rows: &'a [[f64; WIDTH]],
    products: MatMut<'a, f64>,
}

impl<const WIDTH: usize> pulp::WithSimd for Product<'_, WIDTH> {
    type Output = ();

    // Inlined, this is compiled once for each instruction set, and pulp picks one at run time.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, _: S) {
        for row in 0..self.matrix.row_count() {
            let mut sums = [0.0; WIDTH];
            for (column, value) in self.matrix.row(row) {
                let entries = &self.rows[column];
                for j in 0..WIDTH {
                    sums[j] += value * entries[j];
                }
            }
            self.products
                .as_mut()
                .row_mut(row)
                .iter_mut()
                .zip(sums)
                .for_each(|(to, sum)| *to = sum);
        }
    }
}
