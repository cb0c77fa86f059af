//! faer's sparse Cholesky factorisation, on one thread and with every allocation fallible.
//!
//! It is the LDLᵀ form: faer's LLᵀ does not store a pivot that it has replaced.

use super::dense::{self, out_of_memory, scratch};
use super::{Matrix, Rows};
use crate::{Error, Result, memory};
use faer::dyn_stack::MemStack;
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, Mat, Par, Side};

/// A pivot so large that its unknown no longer takes part.
const STIFF: f64 = 1e80;

/// The factor of a symmetric matrix without some *fixed* rows and columns.
pub(crate) struct Cholesky {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
    fixed: Vec<bool>,
}

fn breakdown() -> Error {
    error!(
        SolverFailed,
        "the Cholesky factorisation broke down, as the matrix is singular to rounding: the materials or the levels are too far apart"
    )
}

impl Cholesky {
    /// Fails unless what is not fixed is positive definite.
    pub fn new(matrix: &Matrix, fixed: &[bool]) -> Result<Self> {
        match Self::factorise(matrix, fixed, 0.0)? {
            (factor, 0) => Ok(factor),
            _ => Err(breakdown()),
        }
    }

    /// Factorises a matrix of unit diagonal less `floor` times the identity, and fixes each
    /// further unknown whose pivot is not positive. All eigenvalues of the rest exceed `floor`.
    pub fn above(matrix: &Matrix, fixed: &[bool], floor: f64) -> Result<Self> {
        let (mut factor, replaced) = Self::factorise(matrix, fixed, floor)?;
        if replaced > 0 {
            // The factor is permuted. The unknowns with those pivots are the ones that do not move.
            let mut response = dense::random(fixed.len(), 1, 0)?;
            factor.solve(&mut response)?;
            for (fixed, response) in factor.fixed.iter_mut().zip(response.col_as_slice(0)) {
                *fixed = response.abs() < STIFF.sqrt().recip();
            }
            if factor.fixed.iter().zip(fixed).filter(|(now, before)| now != before).count()
                != replaced
            {
                return Err(breakdown());
            }
        }
        Ok(factor)
    }

    /// The factor, and how many pivots were replaced.
    fn factorise(matrix: &Matrix, fixed: &[bool], shift: f64) -> Result<(Self, usize)> {
        let size = matrix.row_count();
        let mut lower = Rows::default();
        lower.reserve(matrix.values().len() / 2 + size)?;
        for row in 0..size {
            let left = matrix.row(row).take_while(|&(column, _)| column < row && !fixed[row]);
            let diagonal = if fixed[row] { 1.0 } else { matrix.get(row, row) - shift };
            lower.push(left.filter(|&(column, _)| !fixed[column]).chain([(row, diagonal)]))?;
        }
        // The rows of the lower triangle are the columns of the upper one.
        let upper = lower.finish(size)?;
        let pattern = SymbolicSparseColMatRef::new_checked(
            size,
            size,
            upper.row_offsets(),
            None,
            upper.columns(),
        );
        let symbolic = factorize_symbolic_cholesky(
            pattern,
            Side::Upper,
            SymmetricOrdering::Amd,
            Default::default(),
        )
        .map_err(|_| out_of_memory("the ordering of a sparse matrix"))?;
        let (mut values, signs) =
            (memory::filled(symbolic.len_val(), 0.0)?, memory::filled(size, 1)?);
        let stiffen = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_delta: STIFF,
            dynamic_regularization_epsilon: (shift / 16.0).max(f64::MIN_POSITIVE),
        };
        let mut buffer =
            scratch(symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default()))?;
        let (upper, stack) =
            (SparseColMatRef::new(pattern, upper.values()), MemStack::new(&mut buffer));
        symbolic
            .factorize_numeric_ldlt(
                &mut values,
                upper,
                Side::Upper,
                stiffen,
                Par::Seq,
                stack,
                Default::default(),
            )
            .map_err(|_| breakdown())?;
        let replaced = values.iter().filter(|&&value| value == STIFF).count();
        Ok((Self { symbolic, values, fixed: memory::collect(fixed.iter().copied())? }, replaced))
    }

    /// For each unknown, whether it is held at zero.
    pub fn fixed(&self) -> &[bool] {
        &self.fixed
    }

    /// Replaces each column by the solution for it, which is finite, and zero where it is fixed.
    pub fn solve(&self, columns: &mut Mat<f64>) -> Result<()> {
        if columns.nrows() == 0 || columns.ncols() == 0 {
            return Ok(());
        }
        let mut buffer =
            scratch(self.symbolic.solve_in_place_scratch::<f64>(columns.ncols(), Par::Seq))?;
        let factor = LdltRef::new(&self.symbolic, &self.values);
        factor.solve_in_place_with_conj(
            Conj::No,
            columns.as_mut(),
            Par::Seq,
            MemStack::new(&mut buffer),
        );
        for j in 0..columns.ncols() {
            let entries = columns.col_as_slice_mut(j).iter_mut().zip(&self.fixed);
            entries.filter(|(_, fixed)| **fixed).for_each(|(entry, _)| *entry = 0.0);
        }
        if columns.is_all_finite() { Ok(()) } else { Err(breakdown()) }
    }
}
