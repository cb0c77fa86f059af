//! The gauge of any edge element, from its discrete gradient G.
//!
//! The tree is a largest set of active rows of G that are independent of each other and of the
//! grounded rows: those of Dirichlet dofs and conductors. A gradient that vanishes on the tree and
//! on the grounded rows then vanishes everywhere. A graph is the case of two entries a row.

use super::row_reduction::Reduction;
use super::{Order, row_order};
use crate::Result;
use crate::base::bits::Bits;
use crate::gauge::input::gradient::Gradient;
use crate::memory::{self, TryPush};

/// Columns that span the gradients which vanish on the grounded rows.
pub(crate) struct KernelGradient {
    /// The host's row counted from 0, a column and the value.
    pub entries: Vec<(usize, usize, f64)>,
    pub column_count: usize,
}

/// A largest set of independent rows that takes the grounded ones first. Of active rows that are
/// equally short, it takes the `preferred` first.
pub(super) fn find(
    gradient: &Gradient,
    order: Order,
    preferred: &[u32],
    base: usize,
) -> Result<Bits> {
    let rows = row_order::rows(gradient, &gradient.classes.grounded, order, preferred)?;
    let grounded = gradient.classes.grounded.count();
    let mut reduction = reduction(gradient, &rows)?;
    let mut taken = Bits::new(gradient.len())?;
    for range in [0..grounded, grounded..rows.len()] {
        let done = reduction.eliminate(range, |at| taken.set(rows[at] as usize))?;
        done.map_err(|(at, size)| unclear(rows[at] as usize + base, size))?;
    }
    Ok(taken)
}

impl KernelGradient {
    pub(in crate::gauge) fn new(gradient: &Gradient, base: usize) -> Result<Self> {
        let rows = row_order::rows(gradient, &gradient.classes.grounded, Order::Input, &[])?;
        let grounded = gradient.classes.grounded.count();
        let mut reduction = reduction(gradient, &rows)?;
        let done = reduction.eliminate(0..grounded, |_| {})?;
        done.map_err(|(at, size)| unclear(rows[at] as usize + base, size))?;
        let mut entries = memory::with_capacity(gradient.rows.items().len())?;
        for (at, row) in rows.iter().map(|&row| row as usize).enumerate().skip(grounded) {
            for &(column, value) in reduction.row(at) {
                entries.try_push((row, column as usize, value * gradient.scales[row]))?;
            }
        }
        Ok(Self { entries, column_count: gradient.column_count })
    }
}

fn reduction(gradient: &Gradient, rows: &[u32]) -> Result<Reduction> {
    Reduction::new(gradient.column_count, rows.iter().map(|&row| gradient.row(row as usize)))
}

fn unclear(row: usize, size: f64) -> crate::Error {
    error!(
        Inconclusive,
        "row {row} of the gradient differs from a combination of other rows by {size:.1e} of its size. That \
         pivot is too close to the noise to call: pass the gradient in full precision"
    )
}
