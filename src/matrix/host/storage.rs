//! Whether a host stores its matrix in full, or folded into one triangle or a mix of both.

use super::Complex;
use super::csr::Csr;
use crate::gauge::Unknown;
use crate::memory::{self, TryPush};
use crate::{Index, Result};

/// A host stores all rows alike, so this many tell how.
const SAMPLED_ROWS: usize = 512;
/// The entries of each of those whose mirror image is looked for.
const SAMPLED_ENTRIES: usize = 8;
/// An entry below this share of the largest may be noise, whose mirror image rounded to zero.
const NOISE: f64 = 1e-12;
/// At least this share of a full matrix's entries has a mirror image. The others are of a term that
/// is not symmetric, such as v × B on a regular grid.
const FULL: f64 = 0.75;
/// At most this share of a folded matrix's entries has one. That takes two elements which put their
/// parts of an entry into different triangles, and it is a half on tetrahedra.
const FOLDED: f64 = 0.6;

/// How the entries between unknowns are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::matrix) enum Storage {
    /// Each in its place, so the matrix need not be symmetric.
    Full,
    /// The matrix is symmetric, and each entry is the sum of what is stored in its place and in
    /// that of its mirror image. One triangle is such a matrix.
    Folded,
}

impl Storage {
    /// The matrix has passed [`Csr::check`].
    pub fn of<I: Index>(matrix: Csr<'_, I>, base: usize, unknowns: &[Unknown]) -> Result<Self> {
        // Further unknowns may be coupled in one direction only, so the edges have the first word.
        let mut is_asked = memory::filled(matrix.size(), false)?;
        unknowns.iter().for_each(|unknown| is_asked[unknown.row] = unknown.level.is_some());
        let mut share = mirrored_share(matrix, base, |row| is_asked[row], |row| is_asked[row])?;
        if share.is_none() {
            unknowns.iter().for_each(|unknown| is_asked[unknown.row] = true);
            share = mirrored_share(matrix, base, |row| is_asked[row], |row| is_asked[row])?;
        }
        match share.unwrap_or(0.0) {
            FULL.. => Ok(Self::Full),
            ..=FOLDED => Ok(Self::Folded),
            share => Err(error!(
                InvalidMatrix,
                "the matrix is neither symmetric nor one triangle, and {:.0}% of its entries have no \
                 mirror image, which is too many for a full matrix. Store a symmetric matrix with \
                 all its entries in one triangle, or all in both",
                100.0 * (1.0 - share)
            )),
        }
    }
}

/// Whether the entries in the Dirichlet columns of the unknowns' rows have their mirror images.
pub(super) fn mirrors_dirichlet_columns<I: Index>(
    matrix: Csr<'_, I>,
    base: usize,
    is_unknown: &[bool],
) -> Result<bool> {
    // The Dirichlet rows are the fewer, so a sample of those meets more such entries.
    let share = mirrored_share(matrix, base, |row| !is_unknown[row], |row| is_unknown[row])?;
    Ok(share.is_some_and(|share| share >= FULL))
}

/// For each of `size` rows, whether it is an unknown.
pub(in crate::matrix) fn marks(unknowns: &[Unknown], size: usize) -> Result<Vec<bool>> {
    let mut is_unknown = memory::filled(size, false)?;
    unknowns.iter().for_each(|unknown| is_unknown[unknown.row] = true);
    Ok(is_unknown)
}

/// The share that has a mirror image, of a sample of the entries off the diagonal in some rows and
/// columns. None if the sample has no such entry.
fn mirrored_share<I: Index>(
    matrix: Csr<'_, I>,
    base: usize,
    has_row: impl Fn(usize) -> bool,
    has_column: impl Fn(usize) -> bool,
) -> Result<Option<f64>> {
    let rows = (0..matrix.size()).filter(|&row| has_row(row));
    let mut sample = Vec::new();
    let mut entries = Vec::new();
    for row in rows.clone().step_by(rows.count() / SAMPLED_ROWS + 1) {
        entries.clear();
        for entry in matrix.row(row, base) {
            let (column, value) = entry?;
            if column != row && has_column(column) && value != Complex::ZERO && value.is_finite() {
                entries.try_push((column, value.l1_norm()))?;
            }
        }
        for &(column, size) in entries.iter().step_by(entries.len() / SAMPLED_ENTRIES + 1) {
            let mut mirrors = matrix.row(column, base).flatten();
            let is_mirrored = mirrors.any(|(other, value)| other == row && value != Complex::ZERO);
            sample.try_push((size, is_mirrored))?;
        }
    }
    let largest = sample.iter().map(|entry| entry.0).fold(0.0, f64::max);
    sample.retain(|entry| entry.0 >= NOISE * largest);
    let mirrored = sample.iter().filter(|entry| entry.1).count();
    Ok((!sample.is_empty()).then(|| mirrored as f64 / sample.len() as f64))
}
