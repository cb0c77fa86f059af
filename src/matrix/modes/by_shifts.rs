//! Projection onto the kernel of K from K and its tree alone, as levels give no gradient.
//!
//! Any values y on the tree extend to one field N y of the kernel, by a solve on the cotree. The
//! projection solves Nᵀ M N y = Nᵀ b by conjugate gradients. For a small shift σ, the tree's part of
//! σ (K + σM)⁻¹ is nearly the inverse of that matrix. It only preconditions, so neither the shift
//! nor the rounding of its factor is in the result.
//!
//! On the finest levels of a deep mesh σM is below the rounding of K. Those rows get further
//! factors of their own, with larger shifts.

use super::cotree::Cotree;
use super::lifted::{LIFTS, lifted};
use super::projection::Projection;
use super::stiffness::Stiffness;
use crate::linalg::dense::column_dots;
use crate::linalg::{Cholesky, EliminationPlan, Matrix, dense};
use crate::memory::{self, TryPush};
use crate::{Error, ErrorKind, Result};
use faer::Mat;

/// On the error of a field in the kernel, relative to the field whose load it answers.
const TOLERANCE: f64 = 1e-11;
/// One factor takes about 4 steps, and several take 10 to 40.
const MAX_STEPS: usize = 500;
/// From one shift to the next: about the root of the range that one factor resolves.
const GROWTH: f64 = 3e6;
/// A further factor takes the rows whose K/M is this many times its shift. The one before it still
/// resolves those that are a thousand times stiffer, so the two overlap.
const STIFFER: f64 = 1e-3 / (LIFTS[0] * GROWTH);

pub(super) struct ByShifts<'a, 'b> {
    stiffness: &'a Stiffness<'b>,
    mass: &'a Matrix,
    mass_diagonal: Vec<f64>,
    /// Each shift σ with the factor of K + σM on its rows.
    factors: Vec<(f64, Cholesky)>,
}

/// Adds to each column of `sums` a multiple of that of `terms`.
fn add_multiples(sums: &mut Mat<f64>, factor: impl Fn(usize) -> f64, terms: &Mat<f64>) {
    for j in 0..sums.ncols() {
        let factor = factor(j);
        let pairs = sums.col_as_slice_mut(j).iter_mut().zip(terms.col_as_slice(j));
        pairs.for_each(|(sum, term)| *sum += factor * term);
    }
}

/// About the lowest eigenvalue of the cotree's blocks of K and M. A shift spoils the preconditioner
/// by its ratio to that.
fn lowest_on_cotree(stiffness: &Stiffness<'_>, mass: &Matrix) -> Result<f64> {
    let mut field = dense::random(mass.row_count(), 1, 9)?;
    let mut growth = 1.0;
    for _ in 0..3 {
        field = mass.times(&field)?;
        stiffness.solve(&mut field)?;
        growth = column_dots(&field, &mass.times(&field)?)?[0].sqrt();
        field /= growth;
    }
    Ok(growth.recip())
}

fn indefinite(error: Error) -> Error {
    if error.kind() != ErrorKind::SolverFailed {
        return error;
    }
    error!(
        Unsupported,
        "without a gradient that the system's matrix annihilates, that matrix must be semi-definite (in both \
         parts, if it is complex) and the mass matrix definite, and one of them is not"
    )
}

impl<'a, 'b> ByShifts<'a, 'b> {
    pub fn new(
        stiffness: &'a Stiffness<'b>,
        mass: &'a Matrix,
        plan: &EliminationPlan,
    ) -> Result<Self> {
        let matrix = stiffness.matrix()?;
        let rows = 0..mass.row_count();
        let sizes = memory::collect(rows.clone().map(|row| matrix.get(row, row).abs()))?;
        let mass_diagonal = memory::collect(rows.clone().map(|row| mass.get(row, row)))?;
        let ratio = |row: usize| sizes[row] / mass_diagonal[row];
        let cotree = rows.clone().filter(|&row| !stiffness.in_tree[row]);
        // A cotree without dofs has no eigenvalue, and any shift will do.
        let lowest = cotree.map(ratio).fold(lowest_on_cotree(stiffness, mass)?, f64::min);
        let lowest = if lowest.is_normal() { lowest } else { 1.0 };
        // The first shift lies midway between the stiffest row's rounding and that eigenvalue.
        let rounding = LIFTS[0] * rows.clone().map(ratio).fold(lowest, f64::max);
        let mut shift = (rounding.sqrt() * lowest.sqrt()).min(lowest);
        let mut fixed = memory::filled(rows.len(), false)?;
        let mut factors = Vec::new();
        loop {
            let shifted = matrix.combined(mass, |k, m| k + shift * m)?;
            factors
                .try_push((shift, lifted(&shifted, &fixed, &sizes, plan).map_err(indefinite)?))?;
            if rounding <= shift {
                return Ok(Self { stiffness, mass, mass_diagonal, factors });
            }
            shift *= GROWTH;
            rows.clone().for_each(|row| fixed[row] = ratio(row) < STIFFER * shift);
        }
    }

    /// Nᵀ times loads, which is zero on the cotree.
    fn on_kernel(&self, loads: &Mat<f64>) -> Result<Mat<f64>> {
        self.on_tree(&self.stiffness.unanswered(loads)?)
    }

    fn on_tree(&self, columns: &Mat<f64>) -> Result<Mat<f64>> {
        let in_tree = &self.stiffness.in_tree;
        dense::from_fn(in_tree.len(), columns.ncols(), |i, j| {
            f64::from(in_tree[i]) * columns[(i, j)]
        })
    }

    fn precondition(&self, residuals: &Mat<f64>) -> Result<Mat<f64>> {
        let mut sums = dense::zeros(residuals.nrows(), residuals.ncols())?;
        for (shift, factor) in &self.factors {
            let mut solved = dense::copy(residuals.as_ref())?;
            factor.solve(&mut solved)?;
            add_multiples(&mut sums, |_| *shift, &solved);
        }
        self.on_tree(&sums)
    }
}

impl Projection for ByShifts<'_, '_> {
    fn weight(&self) -> &Matrix {
        self.mass
    }

    fn answer(&self, loads: &Mat<f64>) -> Result<Mat<f64>> {
        let (size, count) = loads.shape();
        let lumped = dense::from_fn(size, count, |i, j| loads[(i, j)] / self.mass_diagonal[i])?;
        let wholes = column_dots(loads, &lumped)?;
        let mut fields = dense::zeros(size, count)?;
        let mut residuals = self.on_kernel(loads)?;
        let mut directions = self.precondition(&residuals)?;
        let mut errors = column_dots(&residuals, &directions)?;
        for _ in 0..MAX_STEPS {
            let is_done = |j: usize| errors[j] <= TOLERANCE * TOLERANCE * wholes[j];
            if (0..count).all(is_done) {
                return Ok(fields);
            }
            let mut steps = dense::copy(directions.as_ref())?;
            self.stiffness.remove_curl(&mut steps)?;
            let weighted = self.mass.times(&steps)?;
            let masses = column_dots(&steps, &weighted)?;
            let length = |j: usize| if is_done(j) { 0.0 } else { errors[j] / masses[j] };
            add_multiples(&mut fields, length, &steps);
            add_multiples(&mut residuals, |j| -length(j), &self.on_kernel(&weighted)?);
            let mut next = self.precondition(&residuals)?;
            let left = column_dots(&residuals, &next)?;
            let share = |j: usize| if is_done(j) { 0.0 } else { left[j] / errors[j] };
            add_multiples(&mut next, share, &directions);
            (directions, errors) = (next, left);
        }
        Err(error!(SolverFailed, "rounding keeps the Coulomb gauge from converging"))
    }
}
