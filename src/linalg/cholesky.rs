//! The factor of a semi-definite matrix, with some unknowns held at zero.
//!
//! It is the LDLᵀ form: faer's LLᵀ does not store a pivot that it has replaced.

use super::ordering::postorder;
use super::{EliminationPlan, Ldlt, Matrix, Rows};
use crate::{Error, Result, memory};
use faer::Mat;
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

/// A pivot so large that its unknown no longer takes part.
const STIFF: f64 = 1e80;
/// A pivot below this share of the shift is positive by luck, and dividing by it spoils the rest.
const LEAST_PIVOT: f64 = 1.0 / 16.0;

/// The factor of a symmetric matrix without some *fixed* rows and columns.
pub(crate) struct Cholesky {
    factor: Ldlt,
    fixed: Vec<bool>,
}

fn breakdown() -> Error {
    error!(
        SolverFailed,
        "the Cholesky factorisation broke down, as the matrix is singular to rounding: the materials or the levels are too far apart"
    )
}

/// The upper triangle by columns, less `shift` on the diagonal, with unit rows where it is fixed.
fn shifted_triangle(matrix: &Matrix, fixed: &[bool], shift: f64) -> Result<Matrix> {
    let size = matrix.row_count();
    // The rows of the lower triangle are the columns of the upper one.
    let mut lower = Rows::default();
    lower.reserve(matrix.values().len() / 2 + size)?;
    for row in 0..size {
        let left = matrix.row(row).take_while(|&(column, _)| column < row && !fixed[row]);
        let diagonal = if fixed[row] { 1.0 } else { matrix.get(row, row) - shift };
        lower.push(left.filter(|&(column, _)| !fixed[column]).chain([(row, diagonal)]))?;
    }
    lower.finish(size)
}

impl Cholesky {
    /// Fails unless what is not fixed is positive definite.
    pub fn new(matrix: &Matrix, fixed: &[bool], plan: &EliminationPlan) -> Result<Self> {
        let factor = Self::above(matrix, fixed, plan, 0.0)?;
        if factor.fixed == fixed { Ok(factor) } else { Err(breakdown()) }
    }

    /// Factorises a matrix of unit diagonal less `floor` times the identity, and fixes each
    /// further unknown whose pivot is not positive. All eigenvalues of the rest exceed `floor`.
    pub fn above(
        matrix: &Matrix,
        fixed: &[bool],
        plan: &EliminationPlan,
        floor: f64,
    ) -> Result<Self> {
        let size = matrix.row_count();
        let upper = shifted_triangle(matrix, fixed, floor)?;
        let pattern = SymbolicSparseColMatRef::new_checked(
            size,
            size,
            upper.row_offsets(),
            None,
            upper.columns(),
        );
        let coupled = |row: usize| {
            let columns = matrix.row(row).map(|(column, _)| column);
            columns.filter(move |&column| !fixed[row] && !fixed[column])
        };
        let mut factor = Ldlt::new(pattern, &postorder(plan.order(), coupled)?)?;
        let signs = memory::filled(size, 1)?;
        let stiffen = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_delta: STIFF,
            dynamic_regularization_epsilon: (LEAST_PIVOT * floor).max(f64::MIN_POSITIVE),
        };
        if !factor.factorise(
            SparseColMatRef::new(pattern, upper.values()),
            stiffen,
            plan.threads,
        )? {
            return Err(breakdown());
        }
        let pivots = factor.pivots()?.into_iter();
        let fixed =
            memory::collect(pivots.zip(fixed).map(|(pivot, &fixed)| fixed || pivot == STIFF))?;
        Ok(Self { factor, fixed })
    }

    /// For each unknown, whether it is held at zero.
    pub fn fixed(&self) -> &[bool] {
        &self.fixed
    }

    /// Replaces each column by the solution for it, which is finite, and zero where it is fixed.
    pub fn solve(&self, columns: &mut Mat<f64>) -> Result<()> {
        self.factor.solve(columns.as_mut())?;
        for j in 0..columns.ncols() {
            let entries = columns.col_as_slice_mut(j).iter_mut().zip(&self.fixed);
            entries.filter(|(_, fixed)| **fixed).for_each(|(entry, _)| *entry = 0.0);
        }
        if columns.is_all_finite() { Ok(()) } else { Err(breakdown()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{dense, substitution};

    #[test]
    fn a_pivot_that_is_positive_by_less_than_a_share_of_the_floor_is_fixed() {
        const FLOOR: f64 = 1e-6;
        let diagonal = [1.0, FLOOR * (1.0 + LEAST_PIVOT * 0.9), FLOOR * (1.0 + LEAST_PIVOT * 1.1)];
        let entries = diagonal.into_iter().enumerate().map(|(row, value)| (row, row, value));
        let matrix = Matrix::from_entries([3, 3], entries.collect()).unwrap();
        let plan = EliminationPlan::new(&matrix, 1).unwrap();
        let factor = Cholesky::above(&matrix, &[false; 3], &plan, FLOOR).unwrap();
        assert_eq!(factor.fixed(), [false, true, false]);
    }

    #[test]
    fn any_number_of_columns_is_solved_with_a_supernodal_factor() {
        const SIDE: usize = 11;
        let size = SIDE.pow(3);
        let place = |row: usize| [row % SIDE, row / SIDE % SIDE, row / SIDE / SIDE];
        let are_near = |i, j| place(i).iter().zip(place(j)).all(|(a, b)| a.abs_diff(b) <= 1);
        let pairs = (0..size).flat_map(|i| (0..size).map(move |j| (i, j)));
        let entry =
            |(i, j): (usize, usize)| (i, j, if i == j { 30.0 } else { ((i * j) as f64).sin() });
        let entries = pairs.filter(|&(i, j)| are_near(i, j)).map(entry);
        let matrix = Matrix::from_entries([size, size], entries.collect()).unwrap();
        let fixed: Vec<_> = (0..size).map(|row| row % 13 == 0).collect();
        let plan = EliminationPlan::new(&matrix, 1).unwrap();
        let factor = Cholesky::new(&matrix, &fixed, &plan).unwrap();
        assert!(factor.factor.is_supernodal());
        for count in 1..=substitution::WIDTH + 1 {
            let known =
                |i: usize, j: usize| if fixed[i] { 0.0 } else { ((i + 7 * j) as f64).cos() };
            let exact = dense::from_fn(size, count, known).unwrap();
            let mut columns = matrix.times(&exact).unwrap();
            factor.solve(&mut columns).unwrap();
            assert!((columns - exact).norm_max() < 1e-13, "{count} columns");
        }
    }
}
