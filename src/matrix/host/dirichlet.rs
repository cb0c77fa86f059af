//! The rows of a host's matrix that are no unknowns, and what they do to those that are.

use crate::gauge::{Gauge, Unknown};
use crate::matrix::Csr;
use crate::{Index, Result, memory};

/// The rows of a matrix that belong to neither the tree nor the cotree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// Those that are coupled to a registered dof. The gauge takes them for Dirichlet dofs.
    pub coupled: usize,
    /// How many of these are more than the boundary edges can account for. If there are any, the
    /// host has unknowns that are no edge, and needs [`Gauge::set_free_dofs`].
    pub unexplained: usize,
}

/// Counts the rows of a matrix that the gauge leaves out.
pub fn left_out<I: Index>(gauge: &Gauge, matrix: Csr<'_, I>) -> Result<LeftOut> {
    let base = gauge.index_base();
    matrix.check(base)?;
    let is_unknown = marks(&gauge.unknowns(matrix.size())?, matrix.size())?;
    let mut is_coupled = memory::filled(matrix.size(), false)?;
    let mut is_used = memory::filled(matrix.size(), false)?;
    matrix.each_nonzero(base, |row, column, _| {
        for (one, other) in [(row, column), (column, row)] {
            is_used[one] |= !is_unknown[one];
            is_coupled[one] |= !is_unknown[one] && is_unknown[other];
        }
        Ok(())
    })?;
    let [coupled, used] =
        [is_coupled, is_used].map(|rows| rows.iter().filter(|&&mark| mark).count());
    let mut boundary = 0;
    for level in (base..).take(gauge.level_count()) {
        boundary += gauge.level_counts(level)?.boundary;
    }
    let unexplained = match gauge.mask_len() {
        Some(_) => 0,
        None => coupled.min(used.saturating_sub(boundary)),
    };
    Ok(LeftOut { coupled, unexplained })
}

/// For each of `size` rows, whether it is an unknown.
pub(in crate::matrix) fn marks(unknowns: &[Unknown], size: usize) -> Result<Vec<bool>> {
    let mut is_unknown = memory::filled(size, false)?;
    unknowns.iter().for_each(|unknown| is_unknown[unknown.row] = true);
    Ok(is_unknown)
}

/// Visits the row, the column and the value of each non-zero entry in an unknown's row whose column
/// passes `is_wanted`, whichever way the matrix is stored.
///
/// Where the unknowns' rows hold no such entry on one side of the diagonal, the mirror images stand
/// in. That completes one triangle, and compressed columns whose Dirichlet rows were overwritten.
pub(in crate::matrix) fn each_entry<I: Index>(
    matrix: Csr<'_, I>,
    base: usize,
    is_unknown: &[bool],
    is_wanted: impl Fn(usize) -> bool,
    mut visit: impl FnMut(usize, usize, [f64; 2]) -> Result<()>,
) -> Result<()> {
    // Whether there is an entry below the diagonal, and whether there is one above it.
    let mut is_stored = [false; 2];
    matrix.each_nonzero(base, |row, column, value| {
        if !is_unknown[row] || !is_wanted(column) {
            return Ok(());
        }
        is_stored[usize::from(column > row)] |= column != row;
        visit(row, column, value)
    })?;
    if is_stored == [true; 2] {
        return Ok(());
    }
    matrix.each_nonzero(base, |column, row, value| {
        let stands_in = column != row && !is_stored[usize::from(column > row)];
        match stands_in && is_unknown[row] && is_wanted(column) {
            true => visit(row, column, value),
            false => Ok(()),
        }
    })
}

/// Visits the row and the value of each term of K `fixed` that an unknown's row has in a Dirichlet
/// column. `name` is the vector's, for a message.
pub(in crate::matrix) fn each_load<I: Index>(
    matrix: Csr<'_, I>,
    base: usize,
    is_unknown: &[bool],
    (name, fixed): (&str, &[f64]),
    mut visit: impl FnMut(usize, [f64; 2]),
) -> Result<()> {
    let is_dirichlet = |column: usize| !is_unknown[column];
    each_entry(matrix, base, is_unknown, is_dirichlet, |row, column, value| {
        visit(row, matrix.term(base, (row, column, value), (name, fixed))?);
        Ok(())
    })
}
