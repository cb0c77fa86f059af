//! faer's sparse Cholesky factorisation, with every allocation fallible.
//!
//! It is the LDLᵀ form: faer's LLᵀ does not store a pivot that it has replaced.

use super::dense::{out_of_memory, scratch};
use super::ordering::postorder;
use super::{EliminationPlan, Matrix, Rows, product_buffers, substitution};
use crate::{Error, Result, memory, parallel};
use faer::dyn_stack::MemStack;
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::perm::PermRef;
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
    supernodal::SupernodalLdltRef,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, Mat, Par, Side};

/// A pivot so large that its unknown no longer takes part.
const STIFF: f64 = 1e80;
/// A pivot below this share of the shift is positive by luck, and dividing by it spoils the rest.
const LEAST_PIVOT: f64 = 1.0 / 16.0;
/// A factor with fewer entries is done before threads have started.
const PARALLEL_ENTRIES: usize = 1 << 20;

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

/// The diagonal D of a factor, in the order of elimination.
fn pivots(symbolic: &SymbolicCholesky<usize>, values: &[f64]) -> Result<Vec<f64>> {
    match symbolic.raw() {
        SymbolicCholeskyRaw::Simplicial(columns) => {
            memory::collect(columns.col_ptr()[..columns.ncols()].iter().map(|&first| values[first]))
        }
        SymbolicCholeskyRaw::Supernodal(supernodes) => {
            let factor = SupernodalLdltRef::new(supernodes, values);
            let blocks = (0..supernodes.n_supernodes()).map(|at| factor.supernode(at).val());
            memory::collect(blocks.flat_map(|block| (0..block.ncols()).map(move |j| block[(j, j)])))
        }
    }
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
        let order = postorder(plan.order(), coupled)?;
        let mut places = memory::filled(size, 0)?;
        order.iter().enumerate().for_each(|(place, &row)| places[row] = place);
        let order = SymmetricOrdering::Custom(PermRef::new_checked(&order, &places, size));
        let symbolic = factorize_symbolic_cholesky(pattern, Side::Upper, order, Default::default())
            .map_err(|_| out_of_memory("the structure of a sparse factor"))?;
        // faer has allocated that, and left no headroom.
        memory::keep_headroom(usize::MAX)?;
        let mut values = memory::filled(symbolic.len_val(), 0.0)?;
        let signs = memory::filled(size, 1)?;
        let stiffen = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_delta: STIFF,
            dynamic_regularization_epsilon: (LEAST_PIVOT * floor).max(f64::MIN_POSITIVE),
        };
        let threads =
            if symbolic.len_val() < PARALLEL_ENTRIES { 1 } else { parallel::usable(plan.threads) };
        parallel::in_pool(threads, || {
            let par = if threads > 1 { Par::rayon(threads) } else { Par::Seq };
            let mut buffer =
                scratch(symbolic.factorize_numeric_ldlt_scratch::<f64>(par, Default::default()))?;
            if threads > 1 {
                product_buffers::prepare_pool()?;
            }
            let stack = MemStack::new(&mut buffer);
            let upper = SparseColMatRef::new(pattern, upper.values());
            let done = symbolic.factorize_numeric_ldlt(
                &mut values,
                upper,
                Side::Upper,
                stiffen,
                par,
                stack,
                Default::default(),
            );
            done.map(drop).map_err(|_| breakdown())
        })?;
        let mut fixed = memory::collect(fixed.iter().copied())?;
        let order = symbolic.perm().map(|order| order.arrays().0);
        for (place, pivot) in pivots(&symbolic, &values)?.into_iter().enumerate() {
            fixed[order.map_or(place, |order| order[place])] |= pivot == STIFF;
        }
        Ok(Self { symbolic, values, fixed })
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
        let count = columns.ncols();
        match (self.symbolic.raw(), self.symbolic.perm()) {
            (SymbolicCholeskyRaw::Supernodal(supernodes), Some(order))
                if (2..=substitution::WIDTH).contains(&count) =>
            {
                let factor = SupernodalLdltRef::new(supernodes, &self.values);
                substitution::solve(factor, order.arrays().0, columns)?;
            }
            _ => {
                let request = self.symbolic.solve_in_place_scratch::<f64>(count, Par::Seq);
                LdltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(
                    Conj::No,
                    columns.as_mut(),
                    Par::Seq,
                    MemStack::new(&mut scratch(request)?),
                );
            }
        }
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
    use crate::linalg::dense;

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
        assert!(matches!(factor.symbolic.raw(), SymbolicCholeskyRaw::Supernodal(_)));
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
