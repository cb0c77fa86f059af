//! The system K + iωM on the cotree, at any frequency.
//!
//! K is zero on a conductor's curl-free fields only up to rounding, and at low frequencies that
//! rounding outweighs ωM, so a [`System`] of their sum would have to refuse. Here those fields are
//! never multiplied by K. They are unknowns of their own, which M alone determines, and the
//! iteration runs on what is orthogonal to them in M.

use super::source::{dual_norm, share};
use crate::linalg::{EliminationPlan, Matrix, dense};
use crate::matrix::System;
use crate::matrix::modes::cotree::Cotree;
use crate::matrix::modes::lifted::lifted;
use crate::matrix::modes::projection::Projection;
use crate::matrix::modes::stiffness::Stiffness;
use crate::{ErrorKind, Result, memory};
use faer::Mat;
use std::f64::consts::SQRT_2;

/// A larger relative residual, or error in the energy's norm, is refused.
pub(super) const TOLERANCE: f64 = 1e-3;
/// At √2 + 1 a step, these gain 17 digits.
const STEPS: usize = 44;
/// The best weight of a step for eigenvalues on the segment from 1 - i to 1 + i.
const WEIGHT: f64 = 2.0 / (1.0 + SQRT_2);

/// Below this sum over the conductors of ωM/K, which is about ωσμ times their size squared, the
/// eddy currents hardly change the field even next to iron.
const NEARLY_STATIC: f64 = 1e-5;

/// Complex vectors are matrices of two columns.
pub(super) struct EddySystem<'a> {
    pub stiffness: &'a Matrix,
    /// The projection onto the curl-free fields whose weight is ωM.
    pub conduction: &'a dyn Projection,
}

/// A potential, and what it leaves of its load.
type Answer = (Mat<f64>, Mat<f64>);

/// The real and definite matrices whose factor can stand in for K + iωM, which is neither.
#[derive(Clone, Copy, PartialEq)]
enum Preconditioner {
    /// K, gauged through the conductors too. It serves at low frequencies, on any mesh.
    Static,
    /// K + ωM, with the diagonal lifted in the conductors in case one of them is weak.
    Shifted,
    /// The same lifted everywhere, for a weak conductor beside a strong one on a deep mesh.
    Lifted,
}

/// The real part of xᴴ y.
pub(super) fn inner(x: &Mat<f64>, y: &Mat<f64>) -> f64 {
    (0..2).map(|part| dense::dot(x.col_as_slice(part), y.col_as_slice(part))).sum()
}

impl EddySystem<'_> {
    /// Solves with each preconditioner in turn, until rounding lets one converge. `in_tree` is the
    /// gauge that keeps out of the conductors, and `through` makes the system of K.
    pub fn solve(
        &self,
        load: &Mat<f64>,
        in_tree: &[bool],
        plan: &EliminationPlan,
        through: impl FnOnce() -> Result<System>,
    ) -> Result<Answer> {
        use Preconditioner::{Lifted, Shifted, Static};
        let eddy = self.conduction.weight();
        let rows = 0..eddy.row_count();
        let ratios = rows.clone().map(|row| eddy.get(row, row) / self.stiffness.get(row, row));
        let [first, rest @ ..] =
            match ratios.filter(|ratio| ratio.is_finite()).sum::<f64>() < NEARLY_STATIC {
                true => [Static, Shifted, Lifted],
                false => [Shifted, Lifted, Static],
            };
        let mut through = Some(through);
        let mut attempt = |kind: Preconditioner| {
            if let Some(through) = through.take_if(|_| kind == Static) {
                let mut system = through()?;
                let stiffness = Stiffness::new(&mut system)?;
                return self.iterate(load, |loads| stiffness.solve(loads));
            }
            // A function without curl, as in a period of one element, goes by its neighbours.
            let size = |row: usize| match self.stiffness.get(row, row) {
                _ if kind == Shifted && eddy.get(row, row) == 0.0 => 0.0,
                0.0 => eddy.row(row).map(|(j, _)| self.stiffness.get(j, j)).fold(0.0, f64::max),
                diagonal => diagonal,
            };
            let sizes = memory::collect(rows.clone().map(size))?;
            let sum = self.stiffness.combined(eddy, |a, b| a + b)?;
            let factor = lifted(&sum, in_tree, &sizes, plan)?;
            self.iterate(load, |loads| factor.solve(loads))
        };
        rest.into_iter().fold(attempt(first), |answer, kind| match answer {
            Err(error) if error.kind() == ErrorKind::SolverFailed => attempt(kind),
            answer => answer,
        })
    }

    /// The load must act on no curl-free field.
    ///
    /// Preconditioned with the factor and multiplied by 1 - i, the system has its eigenvalues on
    /// the segment from 1 - i to 1 + i. There the two-step Richardson iteration gains √2 + 1 a
    /// step, on any mesh.
    fn iterate(
        &self,
        load: &Mat<f64>,
        solve: impl Fn(&mut Mat<f64>) -> Result<()>,
    ) -> Result<Answer> {
        let precondition = |residual: &Mat<f64>| -> Result<Mat<f64>> {
            let mut step = dense::copy(residual.as_ref())?;
            solve(&mut step).map_err(|error| match error.kind() {
                ErrorKind::SolverFailed => error!(SolverFailed, "rounding makes the solve diverge"),
                _ => error,
            })?;
            self.conduction.clean(&mut step)?;
            Ok(step)
        };
        let size = load.nrows();
        let mut previous = dense::zeros(size, 2)?;
        let mut potential = dense::zeros(size, 2)?;
        for _ in 0..STEPS {
            let step = precondition(&self.residual(load, &potential)?)?;
            let next = dense::from_fn(size, 2, |i, part| {
                let turned = step[(i, part)] + [1.0, -1.0][part] * step[(i, 1 - part)];
                previous[(i, part)] + WEIGHT * (potential[(i, part)] - previous[(i, part)] + turned)
            })?;
            previous = std::mem::replace(&mut potential, next);
        }
        self.conduction.remove_from(&mut potential)?;

        // A small residual can hide a large error in iron, which its energy shows.
        let residual = self.residual(load, &potential)?;
        let energy = inner(load, &precondition(load)?).abs();
        let error = share(inner(&residual, &precondition(&residual)?).abs(), energy).sqrt();
        ensure!(error < TOLERANCE, SolverFailed, "rounding leaves a relative error of {error:.1e}");
        Ok((potential, residual))
    }

    fn residual(&self, load: &Mat<f64>, potential: &Mat<f64>) -> Result<Mat<f64>> {
        let real = self.stiffness.times(potential)?;
        let imaginary = self.conduction.weight().times(potential)?;
        dense::from_fn(load.nrows(), 2, |i, part| {
            load[(i, part)] - real[(i, part)] + [1.0, -1.0][part] * imaginary[(i, 1 - part)]
        })
    }

    /// ∫ ν |B|² of the solution for a load, which is also the real part of the load's work.
    ///
    /// The work loses digits where the eddy currents take most of it. The product with K does where
    /// a floating conductor's potential drops across the finest elements.
    pub fn magnetic(&self, potential: &Mat<f64>, load: &Mat<f64>) -> Result<f64> {
        /// Up to this ratio of the two sums' terms, the product keeps ten digits of the work.
        const CANCELLATION: f64 = 1e6;
        let [mut of_product, mut of_work] = [0.0; 2];
        for row in 0..potential.nrows() {
            let size = potential.row(row).norm_l2();
            of_product += self.stiffness.get(row, row) * size * size;
            of_work += size * load.row(row).norm_l2();
        }
        match of_product > CANCELLATION * of_work {
            true => Ok(inner(potential, load)),
            false => Ok(inner(potential, &self.stiffness.times(potential)?)),
        }
    }

    /// About the norm of B for a field whose curl is rounding, and so rough.
    pub fn rough_curl(&self, field: &Mat<f64>) -> Result<f64> {
        dual_norm(&self.stiffness.times(field)?, self.stiffness)
    }
}
