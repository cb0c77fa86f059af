//! The gauge as the host described it, and whether a matrix has its rows.

use super::operator::Operator;
use crate::Result;
use crate::gauge::{Gauge, Unknown};
use crate::matrix::{Csr, left_out};

/// What holds for every matrix, since it was found before any had changed the gauge.
pub(super) struct Space {
    /// With the host's own conducting flags, and none in the tree.
    pub unknowns: Vec<Unknown>,
    /// A random gradient on those, unless the gauge is of levels.
    pub gradient: Option<Vec<f64>>,
}

impl Space {
    /// For a first matrix of `size` rows.
    pub fn new(gauge: &mut Gauge, size: usize) -> Result<Self> {
        gauge.check_whole("a system")?;
        check_mask(gauge, size)?;
        let unknowns = gauge.unknowns_without_tree(size)?;
        Ok(Self { gradient: gauge.random_gradient(&unknowns)?, unknowns })
    }

    pub fn check_size(&self, gauge: &Gauge, size: usize) -> Result<()> {
        check_mask(gauge, size)?;
        let least = self.unknowns.last().map_or(0, |last| last.row + 1);
        ensure!(least <= size, InvalidCount, "the gauge needs {least} rows, the matrix has {size}");
        Ok(())
    }
}

fn check_mask(gauge: &Gauge, size: usize) -> Result<()> {
    let marks = gauge.mask_len().unwrap_or(size);
    ensure!(
        marks == size,
        InvalidCount,
        "the matrix has {size} rows, but is_free has {marks} marks: it needs one for each row, also for \
         unknowns that are no edge"
    );
    Ok(())
}

/// Refuses to take for Dirichlet rows what the boundary of a computed gauge cannot account for.
pub(super) fn check_left_out(gauge: &Gauge, matrix: &Operator) -> Result<()> {
    if gauge.mask_len().is_some() {
        return Ok(());
    }
    let [row_offsets, columns] = &matrix.pattern.counted_from(gauge.index_base())?;
    let &Operator { ref values, is_complex, .. } = matrix;
    let count = left_out(gauge, Csr { row_offsets, columns, values, is_complex })?.unexplained;
    ensure!(
        count == 0,
        InvalidArgument,
        "the matrix couples {count} more rows to the gauge's dofs than its boundary edges explain. Say with \
         set_free_dofs which rows are unknowns, such as higher orders or the V of an A-V formulation"
    );
    Ok(())
}
