//! The rows of a host's matrix that are no unknowns.

use super::csr::Csr;
use super::storage::marks;
use crate::gauge::Gauge;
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
