//! A system's matrix and the factor of its cotree block, for real fields on its unknowns.

use super::cotree::Cotree;
use crate::gauge::Unknown;
use crate::linalg::{Matrix, Rows, dense};
use crate::matrix::Solver;
use crate::matrix::system::factor::Factored;
use crate::matrix::system::operator::Operator;
use crate::{Result, memory};
use faer::Mat;
use num_complex::Complex64;
use std::cell::RefCell;

/// One reading of the matrix serves this many columns.
const WIDTH: usize = 8;
/// The largest imaginary part, relative to the real one, that rounding leaves in a field of the
/// kernel of a system that can still be solved.
const IMAGINARY: f64 = 1e-2;

/// A field is a column with a row for each unknown. Inside, a complex one is two columns.
pub(crate) struct Stiffness<'a> {
    pub(super) factored: &'a Factored,
    solver: RefCell<&'a mut dyn Solver>,
    /// For each of the host's rows that is an unknown, its number among those.
    numbers: Vec<usize>,
    pub(super) in_tree: Vec<bool>,
}

impl<'a> Stiffness<'a> {
    #[cfg(feature = "reference")]
    pub fn new(system: &'a mut crate::matrix::System) -> Result<Self> {
        let (_, factored, solver) = system.parts()?;
        Self::of(factored, solver)
    }

    pub(super) fn of(factored: &'a Factored, solver: &'a mut dyn Solver) -> Result<Self> {
        let unknowns = &factored.unknowns;
        let mut numbers = memory::filled(factored.matrix.size(), 0)?;
        unknowns.iter().enumerate().for_each(|(number, unknown)| numbers[unknown.row] = number);
        let in_tree = memory::collect(unknowns.iter().map(|unknown| unknown.in_tree))?;
        Ok(Self { factored, solver: RefCell::new(solver), numbers, in_tree })
    }

    /// What is left of loads after a solve. On the tree, that is their work on the kernel's fields.
    pub(super) fn unanswered(&self, loads: &Mat<f64>) -> Result<Mat<f64>> {
        let mut fields = self.with_parts(loads)?;
        self.solve_parts(&mut fields)?;
        let mut left = dense::copy(loads.as_ref())?;
        left -= self.part(0, &self.times_parts(&fields)?)?;
        Ok(left)
    }

    /// The rows and columns of the unknowns in a matrix of the host's size.
    pub(super) fn on_unknowns(
        &self,
        matrix: &Operator,
        entry: impl Fn(Complex64) -> f64,
    ) -> Result<Matrix> {
        let mut rows = Rows::default();
        rows.reserve(matrix.pattern.columns.len())?;
        for &Unknown { row, .. } in &self.factored.unknowns {
            let slots = matrix.pattern.row(row).map(|slot| (matrix.pattern.column(slot), slot));
            let inner = slots.filter(|&(column, _)| matrix.is_unknown(column));
            let numbered = |(column, slot)| (self.number(column), entry(matrix.value(slot)));
            rows.push(inner.map(numbered))?;
        }
        rows.finish(self.in_tree.len())
    }

    /// The number of the unknown in one of the host's rows.
    pub(super) fn number(&self, row: usize) -> usize {
        self.numbers[row]
    }

    /// Real fields with as many columns each as the matrix has parts.
    fn with_parts(&self, fields: &Mat<f64>) -> Result<Mat<f64>> {
        let parts = self.factored.matrix.parts();
        dense::from_fn(fields.nrows(), parts * fields.ncols(), |i, j| match j % parts {
            0 => fields[(i, j / parts)],
            _ => 0.0,
        })
    }

    fn part(&self, part: usize, fields: &Mat<f64>) -> Result<Mat<f64>> {
        let parts = self.factored.matrix.parts();
        dense::from_fn(fields.nrows(), fields.ncols() / parts, |i, j| fields[(i, parts * j + part)])
    }

    fn times_parts(&self, fields: &Mat<f64>) -> Result<Mat<f64>> {
        let real = self.part_times(0, fields)?;
        if !self.factored.matrix.is_complex {
            return Ok(real);
        }
        let imaginary = self.part_times(1, fields)?;
        dense::from_fn(real.nrows(), real.ncols(), |i, j| {
            real[(i, j)] + [-1.0, 1.0][j % 2] * imaginary[(i, j ^ 1)]
        })
    }

    /// The product of the matrix's real or imaginary part with each column.
    fn part_times(&self, part: usize, columns: &Mat<f64>) -> Result<Mat<f64>> {
        let Factored { matrix, unknowns, .. } = self.factored;
        let parts = matrix.parts();
        let count = columns.ncols();
        let mut products = dense::zeros(unknowns.len(), count)?;
        let mut across = memory::filled(matrix.size(), [0.0; WIDTH])?;
        for first in (0..count).step_by(WIDTH) {
            for (i, unknown) in unknowns.iter().enumerate() {
                let entries = across[unknown.row].iter_mut().zip(first..count);
                entries.for_each(|(entry, j)| *entry = columns[(i, j)]);
            }
            for (i, unknown) in unknowns.iter().enumerate() {
                let sums = matrix.pattern.row(unknown.row).fold([0.0; WIDTH], |sums, slot| {
                    let value = matrix.values[parts * slot + part];
                    let entries = &across[matrix.pattern.column(slot)];
                    std::array::from_fn(|j| sums[j] + value * entries[j])
                });
                (first..count).zip(sums).for_each(|(j, sum)| products[(i, j)] = sum);
            }
        }
        Ok(products)
    }

    fn solve_parts(&self, columns: &mut Mat<f64>) -> Result<()> {
        let parts = self.factored.matrix.parts();
        let rows = self.factored.block_rows();
        let first = |j: usize| (j - j % parts) * rows.len() + j % parts;
        let places =
            |j: usize| rows.iter().map(|&row| self.number(row)).zip((first(j)..).step_by(parts));
        let mut packed = memory::filled(rows.len() * columns.ncols(), 0.0)?;
        for j in 0..columns.ncols() {
            let column = columns.col_as_slice_mut(j);
            places(j).for_each(|(i, place)| packed[place] = column[i]);
            column.fill(0.0);
        }
        if !packed.is_empty() {
            self.solver.borrow_mut().solve(&mut packed)?;
        }
        ensure!(
            packed.iter().all(|entry| entry.is_finite()),
            SolverFailed,
            "a solve with the cotree block gave a value that is not finite"
        );
        for j in 0..columns.ncols() {
            let column = columns.col_as_slice_mut(j);
            places(j).for_each(|(i, place)| column[i] = packed[place]);
        }
        Ok(())
    }
}

/// With a complex matrix, a product and a solve give their real parts.
impl Cotree for Stiffness<'_> {
    fn in_tree(&self) -> &[bool] {
        &self.in_tree
    }

    fn times(&self, fields: &Mat<f64>) -> Result<Mat<f64>> {
        self.part_times(0, fields)
    }

    fn solve(&self, loads: &mut Mat<f64>) -> Result<()> {
        if !self.factored.matrix.is_complex {
            return self.solve_parts(loads);
        }
        let mut fields = self.with_parts(loads)?;
        self.solve_parts(&mut fields)?;
        loads.copy_from(self.part(0, &fields)?);
        Ok(())
    }

    fn remove_curl(&self, fields: &mut Mat<f64>) -> Result<()> {
        let mut with_curl = self.times_parts(&self.with_parts(fields)?)?;
        self.solve_parts(&mut with_curl)?;
        *fields -= self.part(0, &with_curl)?;
        ensure!(
            !self.factored.matrix.is_complex
                || self.part(1, &with_curl)?.norm_max() <= IMAGINARY * fields.norm_max(),
            Unsupported,
            "the kernel of the complex matrix has fields that are not real, as where V is in volts"
        );
        Ok(())
    }

    /// The matrix, or if it is complex a real one with the same kernel: where both parts are
    /// semi-definite, any sum of them is that. Its sign makes its diagonal positive.
    fn matrix(&self) -> Result<Matrix> {
        let matrix = &self.factored.matrix;
        let edges = self.factored.unknowns.iter().filter(|unknown| unknown.level.is_some());
        let diagonal = edges.map(|unknown| matrix.diagonal(unknown.row));
        let sum: Complex64 = diagonal.clone().sum();
        let lossy: Complex64 = diagonal.filter(|entry| entry.im != 0.0).sum();
        // In the conductors the two parts get like sizes, whatever the frequency.
        let weight = Some((lossy.re / lossy.im).abs()).filter(|weight| weight.is_normal());
        let weights = [1f64.copysign(sum.re), weight.unwrap_or(1.0).copysign(sum.im)];
        self.on_unknowns(matrix, |value| weights[0] * value.re + weights[1] * value.im)
    }
}
