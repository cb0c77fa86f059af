//! Whole spectra by dense linear algebra, and the validation of any tree against them.

use super::{Problem, curl_curl, decompositions, mass};
use crate::linalg::{Matrix, dense};
use crate::spline::Space;
use crate::{Result, memory};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Mat, Par};

/// The most dofs for which a whole spectrum is computed.
pub const MAX_DENSE_DOFS: usize = 8000;

/// The gauged and the ungauged Maxwell spectrum, side by side.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Validation {
    /// The zero modes without a gauge.
    pub zero_modes_before: usize,
    /// The zero modes that are left on the cotree.
    pub zero_modes_after: usize,
    /// The non-zero eigenvalues without a gauge, ascending.
    pub ungauged: Vec<f64>,
    /// The non-zero eigenvalues with it, ascending.
    pub gauged: Vec<f64>,
    /// The largest relative difference between the two lists, as far as both go.
    pub difference: f64,
}

impl Validation {
    /// Whether no zero mode is left, and the other eigenvalues are all there and the same: to
    /// 1e-6, or to what rounding leaves of the lowest on a deep mesh.
    pub fn is_valid(&self) -> bool {
        let spread =
            self.gauged.last().zip(self.gauged.first()).map_or(0.0, |(last, first)| last / first);
        self.zero_modes_after == 0
            && self.gauged.len() == self.ungauged.len()
            && self.difference <= 1e-6 + 1e-13 * spread
    }
}

/// Compares the spectrum that is gauged with `tree`, dofs from anywhere, to the ungauged one.
pub fn validate(space: &Space, problem: &Problem, tree: &[i64]) -> Result<Validation> {
    let size = space.dof_count();
    problem.check(space.mesh())?;
    check_size(size)?;
    let mut in_tree = memory::filled(size, false)?;
    for (place, &dof) in tree.iter().enumerate() {
        let mark = usize::try_from(dof).ok().and_then(|dof| in_tree.get_mut(dof));
        let place = place + space.mesh().level_base;
        let name = dof.saturating_add(space.mesh().level_base as i64);
        let mark = mark.ok_or_else(|| {
            error!(
                InvalidArgument,
                "entry {place} of the tree is {name}, but there are {size} dofs"
            )
        })?;
        ensure!(!std::mem::replace(mark, true), DuplicateDof, "dof {name} is in the tree twice");
    }
    compare(space, problem, &in_tree).map_err(|error| problem.explain(space.mesh(), error))
}

fn compare(space: &Space, problem: &Problem, in_tree: &[bool]) -> Result<Validation> {
    let size = space.dof_count();
    let stiffness = curl_curl(space, &problem.reluctivity)?;
    let pencil = Pencil::new(&stiffness, &mass(space, &problem.permittivity)?)?;
    let rank = pencil.unit_energy_fields(&memory::filled(size, false)?)?.ncols();
    let ungauged = pencil.eigenvalues()?.split_off(size - rank);
    let roots = decompositions::singular_values(&pencil.gauged_root(in_tree)?, None)?;
    let gauged = memory::collect(roots.iter().rev().map(|root| root * root))?;
    let difference = gauged
        .iter()
        .zip(&ungauged)
        .map(|(ours, theirs)| (ours - theirs).abs() / ours)
        .fold(0.0, f64::max);
    Ok(Validation {
        zero_modes_before: size - rank,
        zero_modes_after: in_tree.iter().filter(|&&mark| !mark).count() - gauged.len(),
        ungauged,
        gauged,
        difference,
    })
}

pub(super) fn check_size(dofs: usize) -> Result<()> {
    ensure!(
        dofs <= MAX_DENSE_DOFS,
        LimitExceeded,
        "most or all of a spectrum is computed for up to {MAX_DENSE_DOFS} dofs, got {dofs}"
    );
    // Better to fail now than after minutes of work.
    memory::probe(12 * 8 * dofs * dofs)
}

/// The pair (K, M), with M = R Rᵀ.
pub(super) struct Pencil<'a> {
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

    /// Those of R⁻¹ K R⁻ᵀ, ascending.
    fn eigenvalues(&self) -> Result<Vec<f64>> {
        let mut reduced = to_dense(self.stiffness)?;
        solve_lower_triangular_in_place(self.root.as_ref(), reduced.as_mut(), Par::Seq);
        solve_lower_triangular_in_place(self.root.as_ref(), reduced.transpose_mut(), Par::Seq);
        decompositions::eigenvalues(&reduced)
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
