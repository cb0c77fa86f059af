//! The part of a host's matrix that belongs to the gauge's unknowns, checked and made whole.

use super::csr::Csr;
use super::precision::{CANCELLED, Precision};
use super::product::HostMatrix;
use super::storage::Storage;
use crate::gauge::{Gauge, Unknown};
use crate::linalg::{Matrix, Rows};
use crate::memory::{self, TryPush};
use crate::{Index, Result};

/// Mirror images may differ by this much of their diagonal entries, which no assembly reaches.
const ASYMMETRY: f64 = 1e-8;

/// What to do with a matrix that our own factorisation cannot take.
pub(in crate::matrix) const USE_SOLVER: &str = "If it is meant to be so, check the gauge with verify_solver or \
    complete_solver, which take any matrix";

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
        let whole = HostMatrix::new(gauge, given)?;
        let precision = whole.precision();
        let HostMatrix { unknowns, storage, .. } = whole;
        let base = gauge.index_base();
        let mut numbers = memory::filled(given.size(), None)?;
        for (number, unknown) in (0u32..).zip(&unknowns) {
            numbers[unknown.row] = Some(number);
        }
        let part = |part: usize| {
            let mut stored = Rows::default();
            let mut entries = Vec::new();
            stored.reserve(given.columns.len())?;
            for unknown in &unknowns {
                entries.clear();
                for entry in given.row(unknown.row, base) {
                    let (column, value) = entry?;
                    if let Some(number) = numbers[column] {
                        entries.try_push((number as usize, [value.re, value.im][part]))?;
                    }
                }
                stored.push_unsorted(&mut entries)?;
            }
            stored.finish(unknowns.len())
        };
        let real = part(0)?;
        let imaginary = given.is_complex.then(|| part(1)).transpose()?;
        let parts = || [Some(&real), imaginary.as_ref()].into_iter().flatten();
        let diagonal = |row: usize| parts().map(|part| part.get(row, row).abs()).sum();
        let diagonal = memory::collect((0..unknowns.len()).map(diagonal))?;
        let mirror = Mirror {
            is_full: storage == Storage::Full,
            asymmetries: asymmetries(&real, &diagonal)?,
            precision,
            dof: &|number| unknowns[number].row + base,
        };
        let real = mirror.symmetric(real)?;
        let imaginary = imaginary.map(|part| mirror.symmetric(part)).transpose();
        let imaginary = imaginary.map_err(|error| error.at("the imaginary part"))?;
        Ok(Self { real, imaginary, unknowns, precision })
    }
}

/// For each row, how far an assembly may leave an entry from its mirror image.
fn asymmetries(pattern: &Matrix, diagonal: &[f64]) -> Result<Vec<f64>> {
    let largest = diagonal.iter().copied().fold(0.0, f64::max);
    memory::collect((0..diagonal.len()).map(|row| {
        // The row of a function without curl holds only the rounding of its neighbours' terms.
        let neighbours = pattern.row(row).map(|(column, _)| diagonal[column]).fold(0.0, f64::max);
        let terms = if neighbours > CANCELLED * largest { neighbours } else { largest };
        ASYMMETRY * diagonal[row] + CANCELLED * terms
    }))
}

/// What it takes to make the stored entries symmetric.
struct Mirror<'a> {
    /// Both triangles, rather than one.
    is_full: bool,
    asymmetries: Vec<f64>,
    precision: Option<Precision>,
    dof: &'a dyn Fn(usize) -> usize,
}

impl Mirror<'_> {
    /// The symmetric matrix of which `stored` is one triangle or both.
    fn symmetric(&self, stored: Matrix) -> Result<Matrix> {
        let transposed = stored.transposed()?;
        if self.is_full && stored == transposed {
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
                let assembled = self.asymmetries[row].max(self.asymmetries[column]);
                ensure!(
                    (value - mirrored).abs() <= assembled + printed,
                    InvalidMatrix,
                    "the matrix is neither symmetric nor one triangle: entry ({0}, {1}) is {value:e}, entry ({1}, {0}) is {mirrored:e}. {USE_SOLVER}",
                    (self.dof)(row),
                    (self.dof)(column)
                );
            }
            transposed.row(row).for_each(|(column, _)| mirror_row[column] = 0.0);
        }
        Ok(())
    }
}
