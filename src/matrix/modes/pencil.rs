//! Most or all of a spectrum, by dense linear algebra.

use super::decompositions;
use crate::linalg::{Matrix, dense};
use crate::{Result, memory};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Mat, Par};

/// The most dofs for which a whole spectrum is computed.
pub const MAX_DENSE_DOFS: usize = 8000;

pub(crate) fn check_size(dofs: usize) -> Result<()> {
    ensure!(
        dofs <= MAX_DENSE_DOFS,
        LimitExceeded,
        "most or all of a spectrum is computed for up to {MAX_DENSE_DOFS} dofs, got {dofs}"
    );
    // Better to fail now than after minutes of work.
    memory::probe(12 * 8 * dofs * dofs)
}

/// The pair (K, M), with M = R Rᵀ.
pub(crate) struct Pencil<'a> {
    stiffness: &'a Matrix,
    /// R, in the lower triangle.
    root: Mat<f64>,
}

fn to_dense(matrix: &Matrix) -> Result<Mat<f64>> {
    let mut full = dense::zeros(matrix.row_count(), matrix.column_count())?;
    matrix.entries().for_each(|(row, column, value)| full[(row, column)] = value);
    Ok(full)
}

impl<'a> Pencil<'a> {
    pub fn new(stiffness: &'a Matrix, mass: &Matrix) -> Result<Self> {
        let mut root = to_dense(mass)?;
        let is_definite = decompositions::factorise(&mut root)?;
        ensure!(is_definite, SolverFailed, "the mass matrix is singular to rounding");
        Ok(Self { stiffness, root })
    }

    /// The non-zero eigenvalues of R⁻¹ K R⁻ᵀ, ascending.
    #[cfg(feature = "reference")]
    pub fn ungauged_spectrum(&self) -> Result<Vec<f64>> {
        let size = self.root.nrows();
        let rank = self.unit_energy_fields(&memory::filled(size, false)?)?.ncols();
        let mut reduced = to_dense(self.stiffness)?;
        solve_lower_triangular_in_place(self.root.as_ref(), reduced.as_mut(), Par::Seq);
        solve_lower_triangular_in_place(self.root.as_ref(), reduced.transpose_mut(), Par::Seq);
        Ok(decompositions::eigenvalues(&reduced)?.split_off(size - rank))
    }

    /// The non-zero eigenvalues under any tree, ascending.
    #[cfg(feature = "reference")]
    pub fn gauged_spectrum(&self, in_tree: &[bool]) -> Result<Vec<f64>> {
        let roots = decompositions::singular_values(&self.gauged_root(in_tree)?, None)?;
        memory::collect(roots.iter().rev().map(|root| root * root))
    }

    /// Fields W on the cotree with Wᵀ K W = 1 that span all but its zero modes.
    fn unit_energy_fields(&self, in_tree: &[bool]) -> Result<Mat<f64>> {
        let diagonal = |row: usize| self.stiffness.get(row, row);
        let rows = memory::collect(
            (0..in_tree.len()).filter(|&row| !in_tree[row] && diagonal(row) > 0.0),
        )?;
        let scales = memory::collect(rows.iter().map(|&row| diagonal(row).sqrt().recip()))?;
        let block = dense::from_fn(rows.len(), rows.len(), |i, j| {
            self.stiffness.get(rows[i], rows[j]) * scales[i] * scales[j]
        })?;
        let (energies, vectors) = dense::eigenpairs(&block)?;
        let floor = 50.0 * f64::EPSILON * energies.last().unwrap_or(&0.0);
        let zeros = energies.partition_point(|&energy| energy < floor);
        ensure!(
            energies.get(zeros).is_none_or(|&least| least > 4.0 * floor),
            Inconclusive,
            "rounding leaves open which eigenvalues are zero"
        );
        let mut fields = dense::zeros(in_tree.len(), rows.len() - zeros)?;
        for (j, energy) in energies[zeros..].iter().enumerate() {
            rows.iter().enumerate().for_each(|(i, &row)| {
                fields[(row, j)] = scales[i] * vectors[(i, zeros + j)] / energy.sqrt()
            });
        }
        Ok(fields)
    }

    /// R⁻¹ Hᵀ W. Its singular values are the roots of the gauged eigenvalues, and they keep twice
    /// the digits that H M⁻¹ Hᵀ would.
    fn gauged_root(&self, in_tree: &[bool]) -> Result<Mat<f64>> {
        let mut product = self.stiffness.times(&self.unit_energy_fields(in_tree)?)?;
        solve_lower_triangular_in_place(self.root.as_ref(), product.as_mut(), Par::Seq);
        Ok(product)
    }

    /// The fields M⁻¹ Hᵀ y of the lowest eigenvalues of a valid gauge.
    pub fn lowest_modes(&self, in_tree: &[bool], count: usize) -> Result<Mat<f64>> {
        let root = self.gauged_root(in_tree)?;
        let rank = in_tree.iter().filter(|&&mark| !mark).count();
        ensure!(root.ncols() == rank, SolverFailed, "the cotree block is singular to rounding");
        let mut left = dense::zeros(root.nrows(), rank)?;
        decompositions::singular_values(&root, Some(left.as_mut()))?;
        let mut fields = dense::copy(left.reverse_cols().subcols(0, count))?;
        solve_upper_triangular_in_place(self.root.transpose(), fields.as_mut(), Par::Seq);
        Ok(fields)
    }
}
