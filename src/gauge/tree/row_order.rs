//! The order in which equally short rows of a gradient are taken.

use super::Order;
use crate::base::bits::Bits;
use crate::base::compressed::Lists;
use crate::gauge::input::gradient::Gradient;
use crate::{Result, memory};

/// All rows: the grounded ones, the `preferred` ones, and the others in the given order.
pub(super) fn rows(
    gradient: &Gradient,
    grounded: &Bits,
    order: Order,
    preferred: &[u32],
) -> Result<Vec<u32>> {
    let searched = match order {
        Order::BreadthFirst if grounded.count() + preferred.len() < gradient.len() => {
            breadth_first(gradient, grounded)?
        }
        _ => Vec::new(),
    };
    let mut is_listed = Bits::new(gradient.len())?;
    let first = grounded.ones().map(|row| row as u32).chain(preferred.iter().copied());
    let all = first.chain(searched).chain(0..gradient.len() as u32);
    let mut rows = memory::with_capacity(gradient.len())?;
    rows.extend(all.filter(|&row| is_listed.insert(row as usize)));
    Ok(rows)
}

/// The rows by their distance from the grounded ones, where rows that share a column are
/// neighbours. Short paths keep the cotree block well conditioned.
fn breadth_first(gradient: &Gradient, grounded: &Bits) -> Result<Vec<u32>> {
    let row_entries =
        |row: usize| gradient.row(row).iter().map(move |entry| (entry.0 as usize, row));
    let holders =
        Lists::from_pairs(gradient.column_count, || (0..gradient.len()).flat_map(row_entries))?;
    let mut seen_rows = Bits::new(gradient.len())?;
    let mut seen_columns = Bits::new(gradient.column_count)?;
    let mut queue = memory::with_capacity(gradient.len())?;
    queue.extend(grounded.ones().filter(|&row| seen_rows.insert(row)).map(|row| row as u32));
    let mut roots = 0..gradient.len();
    for head in 0..gradient.len() {
        if head == queue.len() {
            queue.extend(roots.find(|&row| seen_rows.insert(row)).map(|row| row as u32));
        }
        for &(column, _) in gradient.row(queue[head] as usize) {
            let column = column as usize;
            if seen_columns.insert(column) {
                let rows = holders.of(column).iter();
                queue.extend(rows.filter(|&&row| seen_rows.insert(row as usize)));
            }
        }
    }
    Ok(queue)
}
