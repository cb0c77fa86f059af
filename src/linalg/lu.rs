//! The LU factor of a real or complex matrix whose pattern is symmetric, by the multifrontal method.
//!
//! faer's sparse LU orders the columns for AᵀA, which on meshes in 3D takes some ten times the work
//! and cannot use a dissection. Here each supernode of the Cholesky factor's structure is a dense
//! *front*. It eliminates the columns for which it has a good pivot, and leaves the rest to its parent.

use super::front::{Front, Scalar};
use super::{ldlt, product_buffers};
use crate::Result;
use crate::memory::{self, TryPush};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{SymbolicCholesky, SymbolicCholeskyRaw};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Accum, MatMut, MatRef, Par};

/// What a front has eliminated.
struct Step<T> {
    /// The front's rows and columns, with the pivots' first.
    rows: Vec<usize>,
    columns: Vec<usize>,
    pivots: usize,
    /// The pivots' columns, and then the rest of their rows, by columns.
    values: Vec<T>,
}

/// What a front leaves to its parent: a value for each of its rows and columns without a pivot.
struct Remainder<T> {
    step: usize,
    /// How many of those come first, and were its own to eliminate.
    delayed: usize,
    values: Vec<T>,
}

/// The structure of a factor, and once it is factorised its values.
pub(crate) struct Lu<T> {
    symbolic: SymbolicCholesky<usize>,
    steps: Vec<Step<T>>,
}

impl<T: Scalar> Lu<T> {
    /// For a pattern whose rows are numbered in the order to eliminate them.
    pub fn in_natural_order(pattern: SymbolicSparseColMatRef<'_, usize>) -> Result<Self> {
        let order = ldlt::natural_order(pattern)?;
        let symbolic = ldlt::structure(pattern, &order, SupernodalThreshold::FORCE_SUPERNODAL)?;
        Ok(Self { symbolic, steps: Vec::new() })
    }

    /// Factorises a matrix of the pattern whose rows and columns have a size of about 1. A pivot of
    /// zero becomes one of the size of rounding, so this never breaks down.
    pub fn factorise(
        &mut self,
        matrix: SparseColMatRef<'_, usize, T>,
        threads: usize,
    ) -> Result<()> {
        self.steps = Vec::new();
        let entries = 2 * self.symbolic.len_val();
        self.steps = product_buffers::factorising(entries, threads, |par| self.steps(matrix, par))?;
        Ok(())
    }

    fn steps(&self, matrix: SparseColMatRef<'_, usize, T>, par: Par) -> Result<Vec<Step<T>>> {
        let (SymbolicCholeskyRaw::Supernodal(tree), Some(order)) =
            (self.symbolic.raw(), self.symbolic.perm())
        else {
            return Err(error!(Internal, "the structure of an LU factor has no supernodes"));
        };
        let (order, places) = order.arrays();
        let count = tree.n_supernodes();
        let mirrored = mirrored_values(matrix)?;
        let mut steps: Vec<Step<T>> = memory::with_capacity(count)?;
        let mut waiting = memory::collect((0..count).map(|_| Vec::<Remainder<T>>::new()))?;
        let mut front = Front::new(order.len())?;
        product_buffers::prepare()?;
        for number in 0..count {
            let own = tree.supernode_begin()[number]..tree.supernode_end()[number];
            let below = tree.supernode(number).pattern();
            let children = std::mem::take(&mut waiting[number]);
            let indices = |of: fn(&Step<T>) -> &[usize]| {
                let delayed = children.iter().flat_map(|child| {
                    let step = &steps[child.step];
                    &of(step)[step.pivots..][..child.delayed]
                });
                let below = below.iter().map(|&place| &order[place]);
                memory::collect(order[own.clone()].iter().chain(delayed).chain(below).copied())
            };
            front.start(indices(|step| &step.rows)?, indices(|step| &step.columns)?)?;
            for &column in &order[own.clone()] {
                for at in matrix.col_range(column) {
                    let row = matrix.row_idx()[at];
                    if places[row] >= own.start {
                        front.add(row, column, matrix.val()[at]);
                    }
                    if places[row] >= own.end {
                        front.add(column, row, mirrored[at]);
                    }
                }
            }
            for Remainder { step, values, .. } in children {
                let Step { rows, columns, pivots, .. } = &steps[step];
                front.add_block(&rows[*pivots..], &columns[*pivots..], &values)?;
            }
            let complete = front.size() - below.len();
            let pivots = front.eliminate(complete, par);
            if let Some(&first) = below.iter().min() {
                let parent = tree.supernode_end().partition_point(|&end| end <= first);
                let values = front.remainder(pivots)?;
                waiting[parent].try_push(Remainder {
                    step: number,
                    delayed: complete - pivots,
                    values,
                })?;
            }
            let values = front.factors(pivots)?;
            let [rows, columns] = front.take_indices();
            steps.push(Step { rows, columns, pivots, values });
        }
        Ok(steps)
    }

    /// Replaces each column by the solution for it.
    pub fn solve(&self, mut vectors: MatMut<'_, T>) -> Result<()> {
        let (size, width) = vectors.shape();
        let largest = self.steps.iter().map(|step| step.rows.len()).max().unwrap_or(0);
        let mut room = memory::filled(largest * width, T::default())?;
        let mut loads = memory::filled(size * width, T::default())?;
        let mut loads = MatMut::from_column_major_slice_mut(&mut loads, size, width);
        loads.copy_from(&vectors);
        product_buffers::prepare()?;
        let minus = T::from(-1.0);
        for step in &self.steps {
            let (square, below, _) = step.blocks();
            let (mut solved, mut rest) = step.split(&mut room, width);
            let (first, later) = step.rows.split_at(step.pivots);
            gather(solved.as_mut(), loads.as_ref(), first);
            gather(rest.as_mut(), loads.as_ref(), later);
            solve_unit_lower_triangular_in_place(square, solved.as_mut(), Par::Seq);
            matmul(rest.as_mut(), Accum::Add, below, solved.as_ref(), minus, Par::Seq);
            scatter(solved.as_ref(), loads.as_mut(), first);
            scatter(rest.as_ref(), loads.as_mut(), later);
        }
        for step in self.steps.iter().rev() {
            let (square, _, right) = step.blocks();
            let (mut solved, mut rest) = step.split(&mut room, width);
            gather(solved.as_mut(), loads.as_ref(), &step.rows[..step.pivots]);
            gather(rest.as_mut(), vectors.as_ref(), &step.columns[step.pivots..]);
            matmul(solved.as_mut(), Accum::Add, right, rest.as_ref(), minus, Par::Seq);
            solve_upper_triangular_in_place(square, solved.as_mut(), Par::Seq);
            scatter(solved.as_ref(), vectors.as_mut(), &step.columns[..step.pivots]);
        }
        Ok(())
    }
}

impl<T> Step<T> {
    /// The pivots' square with both L and U, what is below it, and what is to its right.
    fn blocks(&self) -> (MatRef<'_, T>, MatRef<'_, T>, MatRef<'_, T>) {
        let size = self.rows.len();
        let (left, right) = self.values.split_at(size * self.pivots);
        let (square, below) =
            MatRef::from_column_major_slice(left, size, self.pivots).split_at_row(self.pivots);
        (square, below, MatRef::from_column_major_slice(right, self.pivots, size - self.pivots))
    }

    /// Room for some vectors at the pivots, and at the rest of the front.
    fn split<'a>(&self, room: &'a mut [T], width: usize) -> (MatMut<'a, T>, MatMut<'a, T>) {
        let size = self.rows.len();
        MatMut::from_column_major_slice_mut(&mut room[..size * width], size, width)
            .split_at_row_mut(self.pivots)
    }
}

fn gather<T: Copy>(mut part: MatMut<'_, T>, whole: MatRef<'_, T>, rows: &[usize]) {
    for j in 0..whole.ncols() {
        rows.iter().enumerate().for_each(|(i, &row)| part[(i, j)] = whole[(row, j)]);
    }
}

fn scatter<T: Copy>(part: MatRef<'_, T>, mut whole: MatMut<'_, T>, rows: &[usize]) {
    for j in 0..whole.ncols() {
        rows.iter().enumerate().for_each(|(i, &row)| whole[(row, j)] = part[(i, j)]);
    }
}

/// For each entry, the value of its mirror image. The columns meet the entries of each row in order.
fn mirrored_values<T: Copy>(matrix: SparseColMatRef<'_, usize, T>) -> Result<Vec<T>> {
    let mut next = memory::collect(matrix.col_ptr().iter().copied())?;
    memory::collect(matrix.row_idx().iter().map(|&row| {
        next[row] += 1;
        matrix.val()[next[row] - 1]
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use faer::Mat;
    use faer::sparse::{SparseColMat, Triplet};
    use num_complex::Complex64;

    /// On a grid, with random couplings. Without a diagonal, most fronts have columns to leave.
    fn backward_error<T: Scalar>(diagonal: f64, draw: impl Fn(&mut fastrand::Rng) -> T) -> f64 {
        const SIDE: usize = 8;
        let size = SIDE.pow(3);
        let mut rng = fastrand::Rng::with_seed(1);
        let place = |row: usize| [row % SIDE, row / SIDE % SIDE, row / SIDE / SIDE];
        let distance =
            |i, j| place(i).iter().zip(place(j)).map(|(a, b)| a.abs_diff(b)).sum::<usize>();
        let pairs = (0..size).flat_map(|i| (0..size).map(move |j| (i, j)));
        // Every other node of the grid comes first, so the first fronts have just one column.
        let mut order: Vec<_> = (0..size).collect();
        order.sort_by_key(|&row| distance(row, 0) % 2);
        let entries: Vec<_> = (pairs.filter(|&(i, j)| distance(order[i], order[j]) <= 1))
            .map(|(i, j)| Triplet::new(i, j, if i == j { diagonal.into() } else { draw(&mut rng) }))
            .collect();
        let matrix = SparseColMat::<usize, T>::try_new_from_triplets(size, size, &entries).unwrap();
        let mut factor = Lu::in_natural_order(matrix.symbolic()).unwrap();
        factor.factorise(matrix.as_ref(), 1).unwrap();
        let is_delayed = factor.steps.iter().any(|step| step.pivots == 0);
        assert_eq!(is_delayed, diagonal == 0.0);
        let loads = Mat::from_fn(size, 3, |_, _| draw(&mut rng));
        let mut solved = loads.clone();
        factor.solve(solved.as_mut()).unwrap();
        (matrix.to_dense() * &solved - loads).norm_l2() / solved.norm_l2()
    }

    #[test]
    fn unsymmetric_matrices_are_solved_with_and_without_a_diagonal() {
        for diagonal in [4.0, 0.0] {
            let real = backward_error(diagonal, |rng| rng.f64() - 0.5);
            let complex =
                backward_error(diagonal, |rng| Complex64::new(rng.f64() - 0.5, rng.f64() - 0.5));
            assert!(real < 1e-12 && complex < 1e-12, "{real:e} {complex:e}");
        }
    }
}
