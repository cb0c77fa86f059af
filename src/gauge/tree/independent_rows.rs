//! The gauge of any edge element, from its discrete gradient G.
//!
//! The tree is a largest set of active rows of G that are independent of each other and of the
//! grounded rows: those of Dirichlet dofs and conductors. A gradient that vanishes on the tree and
//! on the grounded rows then vanishes everywhere. A graph is the case of two entries a row.

use super::row_reduction::{Doubt, Reduction};
use super::substitutes::Substitutes;
use super::{Order, row_order};
use crate::base::bits::Bits;
use crate::gauge::input::gradient::{Gradient, NOISE, largest};
use crate::memory::{self, TryPush};
use crate::{ErrorKind, Result};

/// Along chains of hanging nodes true entries are of any smallness, and those dropped at the noise
/// add up to more than it. Dropped at this floor they do not, but rounding errors stay as entries.
const FINE_FLOOR: f64 = 1e-15;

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
    let (grounded, active) = rows.split_at(gradient.classes.grounded.count());
    let attempt = |floor: f64| {
        let mut substitutes = Substitutes::new(gradient.column_count, floor)?;
        let mut taken = Bits::new(gradient.len())?;
        for rows in [grounded, active] {
            eliminate(gradient, rows, &mut substitutes, base, |row| taken.set(row))?;
        }
        Ok(taken)
    };
    first_clear(gradient, attempt)
}

impl KernelGradient {
    pub(in crate::gauge) fn new(gradient: &Gradient, base: usize) -> Result<Self> {
        let rows = row_order::rows(gradient, &gradient.classes.grounded, Order::Input, &[])?;
        let (grounded, active) = rows.split_at(gradient.classes.grounded.count());
        let attempt = |floor: f64| {
            let mut substitutes = Substitutes::new(gradient.column_count, floor)?;
            eliminate(gradient, grounded, &mut substitutes, base, |_| {})?;
            Ok(substitutes)
        };
        let mut substitutes = first_clear(gradient, attempt)?;
        let mut entries = memory::with_capacity(gradient.rows.items().len())?;
        for row in active.iter().map(|&row| row as usize) {
            let reduced = substitutes.reduce(gradient.entries(row, substitutes.floor))?;
            if largest(reduced) < NOISE {
                continue;
            }
            for &(column, value) in reduced {
                entries.try_push((row, column as usize, value * gradient.scales[row]))?;
            }
        }
        Ok(Self { entries, column_count: gradient.column_count })
    }
}

/// The attempt with the floor that suits the gradient, or with the other if that left a doubt.
fn first_clear<T>(gradient: &Gradient, attempt: impl Fn(f64) -> Result<T>) -> Result<T> {
    let [first, second] =
        if gradient.has_faint_entries() { [FINE_FLOOR, NOISE] } else { [NOISE, FINE_FLOOR] };
    match attempt(first) {
        Err(doubt) if doubt.kind() == ErrorKind::Inconclusive => attempt(second),
        outcome => outcome,
    }
}

/// Takes a largest set of `rows` that is independent of those in the `substitutes`.
fn eliminate(
    gradient: &Gradient,
    rows: &[u32],
    substitutes: &mut Substitutes,
    base: usize,
    mut take: impl FnMut(usize),
) -> Result<()> {
    let lengths = rows.iter().map(|&row| gradient.row(row as usize).len());
    let reduction = Reduction::new(gradient.column_count, lengths)?;
    let floor = substitutes.floor;
    let entries = |at: usize| gradient.entries(rows[at] as usize, floor);
    match reduction.eliminate(substitutes, entries, |at| take(rows[at] as usize))? {
        Some(Doubt { at, pivot }) => Err(unclear(rows[at] as usize + base, pivot)),
        None => Ok(()),
    }
}

fn unclear(row: usize, size: f64) -> crate::Error {
    error!(
        Inconclusive,
        "row {row} of the gradient differs from a combination of other rows by {size:.1e} of its size. That \
         pivot is too close to the noise to call: pass the gradient in full precision"
    )
}
