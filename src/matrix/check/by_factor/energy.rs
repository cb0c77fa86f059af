//! The energy of the fields that take given values on fixed unknowns and least energy elsewhere.

use super::scaling::Scaled;
use crate::linalg::{Cholesky, Matrix, dense};
use crate::matrix::check::verdict::CLEAR;
use crate::{Result, memory};
use faer::Mat;

/// How many fields are tried at once, which is also the largest excess that can be shown.
const BLOCK: usize = 8;
/// Steps of inverse iteration. A random start has 1/√n of the lowest mode, and six steps bring out
/// one that lies a factor of 4 below the others among ten million unknowns.
const INVERSE_STEPS: usize = 6;
/// Steps of the power iteration. The first finds the forces, the second the field that has them,
/// and the third mends a start that was nearly orthogonal to it.
const POWER_STEPS: usize = 3;

/// Rayleigh quotients of such fields.
#[derive(Default)]
pub(super) struct Energies {
    pub least: f64,
    pub greatest: f64,
    /// How many independent fields have an energy clear of the floor.
    pub clear: usize,
    /// Whether one of them may be more than rounding.
    pub may_have_curl: bool,
    /// For each of the rows, the greatest mutual energy of its own field with those tried.
    pub couplings: Vec<f64>,
}

pub(super) struct Extension<'a> {
    scaled: &'a Scaled,
    factor: &'a Cholesky,
    /// An estimate of the lowest eigenvalue among the unknowns that are not fixed.
    pub lowest: f64,
}

impl<'a> Extension<'a> {
    pub fn new(scaled: &'a Scaled, factor: &'a Cholesky) -> Result<Self> {
        let mut vectors = dense::random(factor.fixed().len(), 2, 1)?;
        let mut growth = 0.0;
        for _ in 0..INVERSE_STEPS {
            factor.solve(&mut vectors)?;
            growth = normalise(&mut vectors);
        }
        Ok(Self { scaled, factor, lowest: scaled.floor + growth.recip() })
    }

    /// Gives fields the least energy that their values on the fixed unknowns allow, and length 1.
    pub fn relax(&self, fields: &mut Mat<f64>) -> Result<()> {
        // The factor is of a shifted matrix, so a pass leaves floor / lowest of the error, whose energy
        // is below the floor. The second pass mends the rounding of the first.
        for _ in 0..2 {
            let mut correction = self.scaled.matrix.times(fields)?;
            self.factor.solve(&mut correction)?;
            *fields -= correction;
            normalise(fields);
        }
        Ok(())
    }

    /// Looks for the field of most energy among those that vanish on the fixed unknowns outside
    /// `rows`: a power iteration on the Schur complement.
    pub fn energies(&self, rows: &[usize]) -> Result<Energies> {
        let Scaled { ref matrix, floor, .. } = *self.scaled;
        let mut energies = Energies::default();
        if rows.is_empty() {
            return Ok(energies);
        }
        // Without the weights, a small energy could hide in the rounding of far larger fields.
        let sizes = field_sizes(matrix, self.factor, rows)?;
        let width = BLOCK.min(rows.len());
        energies.couplings = memory::filled(rows.len(), 0.0)?;
        let mut values = dense::random(rows.len(), width, 2)?;
        for _ in 0..POWER_STEPS {
            values = dense::orthonormal(&values)?;
            let mut fields = dense::zeros(matrix.row_count(), width)?;
            for (i, &row) in rows.iter().enumerate() {
                (0..width).for_each(|j| fields[(row, j)] = values[(i, j)] / sizes[i]);
            }
            self.relax(&mut fields)?;
            let forces = matrix.times(&fields)?;
            let gram = dense::product(fields.transpose(), forces.as_ref())?;
            for &energy in gram.diagonal().column_vector().iter() {
                energies.least = energies.least.min(energy);
                energies.greatest = energies.greatest.max(energy);
            }
            let clear =
                dense::eigenpairs(&gram)?.0.into_iter().filter(|&energy| energy > CLEAR * floor);
            energies.clear = energies.clear.max(clear.count());
            values = dense::from_fn(rows.len(), width, |i, j| forces[(rows[i], j)] / sizes[i])?;
            for (coupling, row) in energies.couplings.iter_mut().zip(values.row_iter()) {
                *coupling = row.norm_max().max(*coupling);
            }
        }
        // A true energy can sink below the floor too, so rounding must be less than the faintest.
        let rounding = energies.greatest.max(-energies.least);
        energies.may_have_curl = energies.greatest > floor
            || self.scaled.contrast.is_some()
                && rounding > faintest(&self.scaled.scales, rows, &sizes);
        Ok(energies)
    }
}

/// The quotient of a flux that takes the stiffest path of any row's field, and then spreads over
/// all unknowns as over resistors in parallel.
fn faintest(scales: &[f64], rows: &[usize], sizes: &[f64]) -> f64 {
    let paths = rows.iter().zip(sizes).filter(|(row, _)| scales[**row] > 0.0);
    let stiffest = paths.map(|(&row, size)| size / scales[row]).fold(0.0, f64::max);
    (stiffest * dense::norm(scales)).powi(-2)
}

/// For each of the fixed `rows`, about the norm of the field that is 1 there and 0 on the others.
pub(super) fn field_sizes(matrix: &Matrix, factor: &Cholesky, rows: &[usize]) -> Result<Vec<f64>> {
    let mut samples = dense::random(matrix.row_count(), BLOCK, 3)?;
    factor.solve(&mut samples)?;
    memory::collect(rows.iter().map(|&row| {
        let along = |j: usize| {
            matrix.row(row).map(|(column, value)| value * samples[(column, j)]).sum::<f64>()
        };
        // The samples are uniform between -1 and 1, so their variance is a third.
        (1.0 + (0..BLOCK).map(|j| along(j).powi(2)).sum::<f64>() * 3.0 / BLOCK as f64).sqrt()
    }))
}

/// Scales each column to length 1, and returns the greatest length that one had.
fn normalise(columns: &mut Mat<f64>) -> f64 {
    (0..columns.ncols()).fold(0.0, |greatest, j| {
        let length = dense::norm(columns.col_as_slice(j));
        if length > 0.0 {
            columns.col_as_slice_mut(j).iter_mut().for_each(|entry| *entry /= length);
        }
        length.max(greatest)
    })
}
