//! The part of a host's matrix that belongs to the gauge's unknowns, checked and made whole.

use super::precision::Precision;
use crate::gauge::{Gauge, Unknown};
use crate::linalg::{Matrix, Rows};
use crate::matrix::Csr;
use crate::memory::{self, TryPush};
use crate::{Index, Result};

/// Mirror images may differ by this much of their diagonal entries, which no assembly reaches.
const ASYMMETRY: f64 = 1e-8;

pub(in crate::matrix) struct SymmetricBlock {
    /// Symmetric, with both triangles, and a row for each unknown.
    pub real: Matrix,
    /// Likewise, if the matrix is complex.
    pub imaginary: Option<Matrix>,
    pub unknowns: Vec<Unknown>,
    /// Unless the values are in full precision.
    pub precision: Option<Precision>,
}

impl SymmetricBlock {
    pub fn new<I: Index>(gauge: &Gauge, given: Csr<'_, I>) -> Result<Self> {
        gauge.check_whole("a check against a matrix")?;
        let base = gauge.index_base();
        let unknowns = gauge.unknowns(given.size())?;
        given.check(base)?;
        let mut numbers = memory::filled(given.size(), None)?;
        for (number, unknown) in (0u32..).zip(&unknowns) {
            numbers[unknown.row] = Some(number);
        }
        let rows = unknowns.iter().flat_map(|unknown| given.row(unknown.row, base).flatten());
        let inner = rows.filter(|(column, _)| numbers[*column].is_some());
        let precision = Precision::of(inner.flat_map(|(_, value)| value));

        let part = |part: usize| {
            let mut stored = Rows::default();
            let mut entries = Vec::new();
            stored.reserve(given.columns.len())?;
            for unknown in &unknowns {
                entries.clear();
                for entry in given.row(unknown.row, base) {
                    let (column, value) = entry?;
                    if let Some(number) = numbers[column] {
                        entries.try_push((number as usize, value[part]))?;
                    }
                }
                stored.push_unsorted(&mut entries)?;
            }
            stored.finish(unknowns.len())
        };
        let real = part(0)?;
        let imaginary = given.is_complex.then(|| part(1)).transpose()?;
        let parts = || [Some(&real), imaginary.as_ref()].into_iter().flatten();
        let holds = |upper: bool| {
            let mut entries = parts().flat_map(Matrix::entries);
            entries.any(|(row, column, value)| {
                value != 0.0 && row != column && (row < column) == upper
            })
        };
        let diagonal = |row: usize| parts().map(|part| part.get(row, row).abs()).sum();
        let storage = Storage {
            is_full: holds(true) && holds(false),
            diagonal: memory::collect((0..unknowns.len()).map(diagonal))?,
            precision,
            dof: &|number| unknowns[number].row + base,
        };
        let real = storage.symmetric(real)?;
        let imaginary = imaginary.map(|part| storage.symmetric(part)).transpose();
        let imaginary = imaginary.map_err(|error| error.at("the imaginary part"))?;
        Ok(Self { real, imaginary, unknowns, precision })
    }
}

/// Refuses a matrix whose part on the unknowns is not finite, or neither symmetric nor one triangle.
pub(in crate::matrix) fn check_symmetry<I: Index>(gauge: &Gauge, matrix: Csr<'_, I>) -> Result<()> {
    SymmetricBlock::new(gauge, matrix).map(drop)
}

/// How the host stores its matrix.
struct Storage<'a> {
    /// Both triangles, rather than one.
    is_full: bool,
    /// The size of each diagonal entry.
    diagonal: Vec<f64>,
    precision: Option<Precision>,
    dof: &'a dyn Fn(usize) -> usize,
}

impl Storage<'_> {
    /// The symmetric matrix of which `stored` is one triangle or both.
    fn symmetric(&self, stored: Matrix) -> Result<Matrix> {
        if let Some((row, column, value)) = stored.entries().find(|entry| !entry.2.is_finite()) {
            let [row, column] = [row, column].map(self.dof);
            return Err(error!(InvalidMatrix, "entry ({row}, {column}) is {value}"));
        }
        let transposed = stored.transposed()?;
        if stored == transposed {
            return Ok(stored);
        }
        if self.is_full {
            self.compare(&stored, &transposed)?;
        }
        let mut sum = stored.combined(&transposed, |a, b| a / 2.0 + b / 2.0)?;
        sum.update(
            |row, column, value| if self.is_full || row == column { value } else { 2.0 * value },
        );
        Ok(sum)
    }

    fn compare(&self, stored: &Matrix, transposed: &Matrix) -> Result<()> {
        let mut mirror_row = memory::filled(stored.row_count(), 0.0)?;
        for row in 0..stored.row_count() {
            transposed.row(row).for_each(|(column, value)| mirror_row[column] = value);
            for (column, value) in stored.row(row) {
                let mirrored = mirror_row[column];
                // Two values that differ in their last bit can be printed a whole digit apart.
                let printed = self.precision.map_or(0.0, |precision| 2.5 * precision.error(value));
                let assembled = ASYMMETRY * self.diagonal[row].max(self.diagonal[column]);
                ensure!(
                    (value - mirrored).abs() <= assembled + printed,
                    InvalidMatrix,
                    "the matrix is neither symmetric nor one triangle: entry ({0}, {1}) is {value:e}, entry ({1}, {0}) is {mirrored:e}",
                    (self.dof)(row),
                    (self.dof)(column)
                );
            }
            transposed.row(row).for_each(|(column, _)| mirror_row[column] = 0.0);
        }
        Ok(())
    }
}
