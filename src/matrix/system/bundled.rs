//! The solver of a system that was given none.
//!
//! A real symmetric block is factorised as LDLᵀ in the order of the dissection. That is stable if it
//! is definite, and is tried on a random field if it is not. All other blocks take LU with pivoting.

use super::block::{Block, Solver};
use crate::linalg::{Ldlt, Lu, Scalar, dense};
use crate::{Result, memory};
use faer::MatMut;
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use num_complex::Complex64;

/// A factor that leaves this share of a field as its residual is refined in one step.
const STABLE: f64 = 1e-10;

enum Factor {
    Symmetric(Ldlt),
    Real(Lu<f64>),
    Complex(Lu<Complex64>),
}

/// It takes full blocks in compressed columns, counted from 0.
pub(super) struct Bundled {
    threads: usize,
    /// The row of each entry, and where each column starts.
    indices: [Vec<usize>; 2],
    /// What each row and column is multiplied by: a power of two, so that nothing is rounded.
    weights: Vec<f64>,
    factor: Option<Factor>,
}

impl Bundled {
    pub fn new(threads: usize) -> Self {
        Self { threads, indices: Default::default(), weights: Vec::new(), factor: None }
    }

    fn pivoted<T: Scalar>(
        &self,
        matrix: SparseColMatRef<'_, usize, T>,
        last: Option<Lu<T>>,
    ) -> Result<Lu<T>> {
        let mut factor = last.map_or_else(|| Lu::in_natural_order(matrix.symbolic()), Ok)?;
        factor.factorise(matrix, self.threads)?;
        Ok(factor)
    }

    fn symmetric(
        &self,
        matrix: SparseColMatRef<'_, usize, f64>,
        mut factor: Ldlt,
    ) -> Result<Factor> {
        if factor.factorise_near(matrix, f64::EPSILON, self.threads)? && is_stable(&factor, matrix)?
        {
            return Ok(Factor::Symmetric(factor));
        }
        drop(factor);
        self.pivoted(matrix, None).map(Factor::Real)
    }

    fn weigh(&self, vectors: &mut [f64], parts: usize) {
        let entries = vectors.chunks_exact_mut(parts).zip(self.weights.iter().cycle());
        entries.for_each(|(entry, weight)| entry.iter_mut().for_each(|part| *part *= weight));
    }
}

/// Whether the pivots are all positive, or else the factor solves for a random field.
fn is_stable(factor: &Ldlt, matrix: SparseColMatRef<'_, usize, f64>) -> Result<bool> {
    if factor.pivots()?.into_iter().all(|pivot| pivot > f64::EPSILON) {
        return Ok(true);
    }
    let size = matrix.nrows();
    let times = |field: &[f64]| {
        dense::from_fn(size, 1, |column, _| {
            let entries = matrix.row_idx_of_col(column).zip(matrix.val_of_col(column));
            entries.map(|(row, value)| value * field[row]).sum()
        })
    };
    let field = dense::random(size, 1, 0)?;
    let load = times(field.col_as_slice(0))?;
    let mut solved = dense::copy(load.as_ref())?;
    factor.solve(solved.as_mut())?;
    let mut residual = times(solved.col_as_slice(0))?;
    residual -= &load;
    Ok(residual.norm_l2() <= STABLE * field.norm_l2())
}

impl Solver for Bundled {
    fn factorise(&mut self, block: &Block) -> Result<()> {
        let size = block.size();
        let last = self.factor.take().filter(|_| block.has_same_pattern());
        if last.is_none() {
            self.indices = block.indices()?;
        }
        let weight = |scale: &f64| (-scale.log2().round()).exp2();
        self.weights = memory::collect(block.scales.iter().map(weight))?;
        let [rows, offsets] = &self.indices;
        let parts = 1 + usize::from(block.is_complex());
        let mut values = memory::collect(block.values().iter().copied())?;
        for (range, weight) in offsets.windows(2).zip(&self.weights) {
            for at in parts * range[0]..parts * range[1] {
                values[at] = values[at] * weight * self.weights[rows[at >> (parts - 1)]];
            }
        }
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, offsets, None, rows);
        let real = || SparseColMatRef::new(pattern, &values);
        let complex = || SparseColMatRef::new(pattern, bytemuck::cast_slice(&values));
        let has_diagonal = || (0..size).all(|row| real().get(row, row) != Some(&0.0));
        self.factor = Some(match last {
            Some(Factor::Complex(last)) => Factor::Complex(self.pivoted(complex(), Some(last))?),
            Some(Factor::Real(last)) => Factor::Real(self.pivoted(real(), Some(last))?),
            Some(Factor::Symmetric(last)) => self.symmetric(real(), last)?,
            None if block.is_complex() => Factor::Complex(self.pivoted(complex(), None)?),
            None if block.is_symmetric() && has_diagonal() => {
                self.symmetric(real(), Ldlt::in_natural_order(pattern)?)?
            }
            None => Factor::Real(self.pivoted(real(), None)?),
        });
        Ok(())
    }

    fn solve(&mut self, vectors: &mut [f64]) -> Result<()> {
        fn columns<T>(entries: &mut [T], size: usize) -> MatMut<'_, T> {
            let count = entries.len() / size;
            MatMut::from_column_major_slice_mut(entries, size, count)
        }
        let size = self.weights.len();
        let parts = 1 + usize::from(matches!(self.factor, Some(Factor::Complex(_))));
        self.weigh(vectors, parts);
        match &self.factor {
            Some(Factor::Symmetric(factor)) => factor.solve(columns(vectors, size))?,
            Some(Factor::Real(factor)) => factor.solve(columns(vectors, size))?,
            Some(Factor::Complex(factor)) => {
                factor.solve(columns(bytemuck::cast_slice_mut(vectors), size))?;
            }
            None => return Err(error!(Internal, "a solve came before the factorisation")),
        }
        self.weigh(vectors, parts);
        Ok(())
    }
}
