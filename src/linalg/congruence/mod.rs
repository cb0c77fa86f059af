//! The sparse product Cᵀ W C of a symmetric W, one row at a time.

mod mirror;

use crate::linalg::{Matrix, Rows};
use crate::{Result, memory, parallel};
use mirror::{Strip, mirrored};

/// Rows of coarse functions cost far more than the others, so threads share many strips of rows.
const STRIPS: usize = 16;

/// A symmetric matrix that can be read by rows.
pub(crate) trait Symmetric: Sync {
    fn visit_row(&self, row: usize, visit: impl FnMut(usize, f64));
}

impl Symmetric for Matrix {
    fn visit_row(&self, row: usize, mut visit: impl FnMut(usize, f64)) {
        self.row(row).for_each(|(column, value)| visit(column, value));
    }
}

/// A sparse vector that is being summed up.
pub(crate) struct Sum {
    values: Vec<f64>,
    in_use: Vec<bool>,
    /// The first `len` are the indices in use.
    indices: Vec<usize>,
    len: usize,
}

impl Sum {
    pub fn new(size: usize) -> Result<Self> {
        Ok(Self {
            values: memory::filled(size, 0.0)?,
            in_use: memory::filled(size, false)?,
            indices: memory::filled(size + 1, 0)?,
            len: 0,
        })
    }

    #[inline]
    pub fn add(&mut self, index: usize, value: f64) {
        self.values[index] += value;
        // No branch: whether an index is new cannot be predicted.
        self.indices[self.len] = index;
        self.len += usize::from(!std::mem::replace(&mut self.in_use[index], true));
    }

    /// Adds, and makes a sum that cancels up to rounding exactly zero.
    #[cfg(any(feature = "reference", test))]
    #[inline]
    pub fn add_or_cancel(&mut self, index: usize, value: f64) {
        /// A sum this much smaller than its last term is the rounding of some hundred terms.
        const CANCELLED: f64 = 1e-13;
        self.add(index, value);
        if self.values[index].abs() < CANCELLED * value.abs() {
            self.values[index] = 0.0;
        }
    }

    /// Hands out the entries and leaves the vector empty.
    #[inline]
    fn drain(&mut self) -> impl Iterator<Item = (usize, f64)> {
        self.indices[..std::mem::take(&mut self.len)].iter().map(|&index| {
            self.in_use[index] = false;
            (index, std::mem::take(&mut self.values[index]))
        })
    }

    /// Moves the entries that did not cancel to a new row.
    pub fn drain_to(&mut self, rows: &mut Rows) -> Result<()> {
        self.indices[..self.len].sort_unstable();
        rows.push(self.drain().filter(|&(_, value)| value != 0.0))
    }
}

/// Only the lower triangle is computed, so the result is symmetric to the last bit. Each row is
/// summed by one thread in a fixed order, so it does not depend on their number.
pub(crate) fn congruence(inner: &impl Symmetric, outer: &Matrix, threads: usize) -> Result<Matrix> {
    let size = outer.column_count();
    let transposed = outer.transposed()?;
    let threads = parallel::usable(threads);
    let share = size.div_ceil(if threads > 1 { STRIPS.max(threads) } else { 1 }).max(1);
    let strips = parallel::map(threads, memory::collect((0..size).step_by(share))?, |start| {
        let mut half = Sum::new(outer.row_count())?;
        let mut whole = Sum::new(size)?;
        let mut lower = Rows::default();
        for row in start..size.min(start + share) {
            for (middle, factor) in transposed.row(row) {
                inner.visit_row(middle, |column, value| half.add(column, factor * value));
            }
            for (middle, factor) in half.drain() {
                let entries = outer.row(middle).take_while(|&(column, _)| column <= row);
                entries.for_each(|(column, value)| whole.add(column, factor * value));
            }
            whole.drain_to(&mut lower)?;
        }
        Ok(Strip { first: start, rows: lower })
    })?;
    mirrored(strips, threads)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dense;

    #[test]
    fn the_product_is_the_dense_one_on_any_number_of_threads() {
        let sparse = |rows: usize, columns: usize, entry: &dyn Fn(usize, usize) -> usize| {
            let places = (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j)));
            let entries = places.map(|(i, j)| (i, j, entry(i, j).saturating_sub(3) as f64));
            Matrix::from_entries([rows, columns], entries.filter(|e| e.2 != 0.0).collect()).unwrap()
        };
        let inner = sparse(11, 11, &|i, j| (i * j + i + j) % 7);
        let outer = sparse(11, 9, &|i, j| (3 * i + 5 * j * j) % 6);
        let full = dense::from_fn(11, 9, |i, j| outer.get(i, j)).unwrap();
        let expected = dense::product(full.transpose(), inner.times(&full).unwrap().as_ref());
        for threads in [1, 2, 5] {
            let product = congruence(&inner, &outer, threads).unwrap();
            assert_eq!(dense::from_fn(9, 9, |i, j| product.get(i, j)), expected);
        }
    }

    #[test]
    fn a_sum_that_cancels_to_rounding_leaves_no_entry() {
        let mut sum = Sum::new(3).unwrap();
        for (index, value) in [(2, 0.1), (0, 1e-20), (2, 0.2), (2, -0.3)] {
            sum.add_or_cancel(index, value);
        }
        let mut rows = Rows::default();
        sum.drain_to(&mut rows).unwrap();
        sum.drain_to(&mut rows).unwrap();
        assert_eq!(rows.slices().collect::<Vec<_>>(), [(&[0][..], &[1e-20][..]), (&[], &[])]);
    }
}
