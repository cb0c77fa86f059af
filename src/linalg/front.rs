//! A dense part of a sparse matrix during its elimination.
//!
//! Its first rows and columns are *complete*: nothing more will be added to them. A pivot is taken
//! from those alone, and only if it is not much smaller than the rest of its column.

use crate::{Result, memory};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::perm::{swap_cols_idx, swap_rows_idx};
use faer::traits::ComplexField;
use faer::traits::math_utils::{abs1, recip};
use faer::{Accum, MatMut, Par};
use std::ops::{AddAssign, MulAssign, Range};

/// A pivot on the diagonal has at least this share of its column's largest entry. A larger share would
/// leave sound columns of a definite matrix to the parents.
const THRESHOLD: f64 = 0.01;
/// The same off the diagonal, where nothing else limits the growth of the entries.
const OFF_DIAGONAL: f64 = 0.1;
/// A column below this holds only the rounding errors of a zero mode. Pivoting on those would mix a
/// sound row into it.
const NOISE: f64 = 1e3 * f64::EPSILON;
/// The columns that are eliminated one by one before the others are brought up to date.
const PANEL: usize = 32;
/// A smaller front is done before threads have shared it out.
const PARALLEL_SIZE: usize = 192;

/// A real or a complex number.
pub(crate) trait Scalar:
    ComplexField<Real = f64> + Copy + Default + From<f64> + AddAssign + MulAssign
{
}

impl Scalar for f64 {}
impl Scalar for num_complex::Complex64 {}

pub(super) struct Front<T> {
    /// Those of the sparse matrix.
    rows: Vec<usize>,
    columns: Vec<usize>,
    /// For each row and each column of the sparse matrix that the front started with, its place here.
    row_places: Vec<usize>,
    column_places: Vec<usize>,
    /// By columns.
    values: Vec<T>,
}

impl<T: Scalar> Front<T> {
    /// For a sparse matrix of `size` rows.
    pub fn new(size: usize) -> Result<Self> {
        Ok(Self {
            rows: Vec::new(),
            columns: Vec::new(),
            row_places: memory::filled(size, 0)?,
            column_places: memory::filled(size, 0)?,
            values: Vec::new(),
        })
    }

    /// Makes it all zeros, on as many rows as columns.
    pub fn start(&mut self, rows: Vec<usize>, columns: Vec<usize>) -> Result<()> {
        rows.iter().enumerate().for_each(|(place, &row)| self.row_places[row] = place);
        columns.iter().enumerate().for_each(|(place, &column)| self.column_places[column] = place);
        let count = rows.len().saturating_mul(rows.len());
        self.values.clear();
        memory::reserve(&mut self.values, count)?;
        self.values.resize(count, T::default());
        self.rows = rows;
        self.columns = columns;
        Ok(())
    }

    pub fn size(&self) -> usize {
        self.rows.len()
    }

    pub fn add(&mut self, row: usize, column: usize, value: T) {
        self.values[self.row_places[row] + self.rows.len() * self.column_places[column]] += value;
    }

    /// Adds a value for each of some rows and columns, which is stored by columns.
    pub fn add_block(&mut self, rows: &[usize], columns: &[usize], values: &[T]) -> Result<()> {
        let size = self.size();
        let places = memory::collect(rows.iter().map(|&row| self.row_places[row]))?;
        for (&column, values) in columns.iter().zip(values.chunks_exact(rows.len())) {
            let sums = &mut self.values[size * self.column_places[column]..][..size];
            places.iter().zip(values).for_each(|(&place, &value)| sums[place] += value);
        }
        Ok(())
    }

    /// Eliminates what it can of the `complete` columns, moves that to the front, and returns how
    /// many they are. If all rows are complete, it eliminates all.
    pub fn eliminate(&mut self, complete: usize, par: Par) -> usize {
        let size = self.size();
        let par = if size < PARALLEL_SIZE { Par::Seq } else { par };
        let mut done = 0;
        let mut untried_end = complete;
        while done < untried_end {
            let panel = done..untried_end.min(done + PANEL);
            let mut failed = panel.end;
            while done < failed {
                if self.pivot(done, complete) {
                    self.update(done..done + 1, done + 1..panel.end, Par::Seq);
                    done += 1;
                } else {
                    failed -= 1;
                    self.swap_columns(done, failed);
                }
            }
            self.update(panel.start..done, panel.end..complete, par);
            for column in (failed..panel.end).rev() {
                untried_end -= 1;
                self.swap_columns(column, untried_end);
            }
        }
        self.update(0..done, complete..size, par);
        done
    }

    /// Brings a good pivot to the diagonal of a column and divides by it, unless there is none.
    fn pivot(&mut self, at: usize, complete: usize) -> bool {
        let size = self.size();
        let column = &self.values[size * at..][..size];
        let largest = column[at..].iter().map(abs1).fold(0.0, f64::max);
        let is_good = |&row: &usize| largest <= NOISE || abs1(&column[row]) >= THRESHOLD * largest;
        let is_large = |&row: &usize| abs1(&column[row]) >= OFF_DIAGONAL * largest;
        let by_size = |&a: &usize, &b: &usize| abs1(&column[a]).total_cmp(&abs1(&column[b]));
        let diagonal = (at..complete).find(|&row| self.rows[row] == self.columns[at]);
        let best =
            || (at..complete).max_by(by_size).filter(|row| is_large(row) || complete == size);
        let Some(row) = diagonal.filter(is_good).or_else(best) else { return false };
        if row != at {
            self.rows.swap(at, row);
            swap_rows_idx(self.matrix(), at, row);
        }
        let column = &mut self.values[size * at..][at..size];
        // The rest of a column of noise must not grow either.
        let least = f64::EPSILON.max(THRESHOLD * largest);
        if abs1(&column[0]) < least {
            column[0] = least.into();
        }
        let inverse = recip(&column[0]);
        column[1..].iter_mut().for_each(|entry| *entry *= inverse);
        true
    }

    /// Applies the eliminations of some pivots to some columns.
    fn update(&mut self, pivots: Range<usize>, columns: Range<usize>, par: Par) {
        if pivots.is_empty() || columns.is_empty() {
            return;
        }
        let (left, right) =
            self.matrix().get_mut(pivots.start.., ..).split_at_col_mut(columns.start);
        let (square, below) = left.as_ref().get(.., pivots.clone()).split_at_row(pivots.len());
        let (mut top, rest) = right.subcols_mut(0, columns.len()).split_at_row_mut(pivots.len());
        solve_unit_lower_triangular_in_place(square, top.as_mut(), par);
        matmul(rest, Accum::Add, below, top.as_ref(), T::from(-1.0), par);
    }

    fn swap_columns(&mut self, first: usize, second: usize) {
        self.columns.swap(first, second);
        swap_cols_idx(self.matrix(), first, second);
    }

    fn matrix(&mut self) -> MatMut<'_, T> {
        let size = self.size();
        MatMut::from_column_major_slice_mut(&mut self.values, size, size)
    }

    /// The pivots' columns, and then the rest of their rows.
    pub fn factors(&self, pivots: usize) -> Result<Vec<T>> {
        let size = self.size();
        let mut factors = memory::with_capacity(pivots * (2 * size - pivots))?;
        let (left, right) = self.values.split_at(size * pivots);
        factors.extend_from_slice(left);
        right.chunks_exact(size).for_each(|column| factors.extend_from_slice(&column[..pivots]));
        Ok(factors)
    }

    /// The values in the other rows and columns.
    pub fn remainder(&self, pivots: usize) -> Result<Vec<T>> {
        let size = self.size();
        let mut remainder = memory::with_capacity((size - pivots).pow(2))?;
        for column in self.values.chunks_exact(size).skip(pivots) {
            remainder.extend_from_slice(&column[pivots..]);
        }
        Ok(remainder)
    }

    /// The rows and the columns, in their order after the elimination.
    pub fn take_indices(&mut self) -> [Vec<usize>; 2] {
        [std::mem::take(&mut self.rows), std::mem::take(&mut self.columns)]
    }
}
