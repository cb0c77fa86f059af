//! Reordering an elimination so that columns of one pattern stand together.
//!
//! A column's *parent* is its first row below the diagonal in the factor. Any order that puts
//! children before parents gives the same factor, but faer forms its dense blocks only from
//! neighbouring columns, and takes a given order as it is.

use crate::{Result, memory};

/// An order with the fill of `order`, in which each subtree of parents is unbroken. `coupled` gives
/// a row's columns in a symmetric pattern.
pub(crate) fn postorder<Columns: Iterator<Item = usize>>(
    order: &[usize],
    coupled: impl Fn(usize) -> Columns,
) -> Result<Vec<usize>> {
    let size = order.len();
    let parents = parents(order, coupled)?;
    // Place `size` is the parent of all roots.
    let mut subtree_sizes = memory::filled(size + 1, 1)?;
    (0..size).for_each(|place| subtree_sizes[parents[place]] += subtree_sizes[place]);
    // From the roots down, each subtree takes the last places that are free before its parent.
    let mut free_ends = memory::filled(size + 1, size)?;
    let mut reordered = memory::filled(size, 0)?;
    for place in (0..size).rev() {
        let own = free_ends[parents[place]] - 1;
        reordered[own] = order[place];
        free_ends[place] = own;
        free_ends[parents[place]] -= subtree_sizes[place];
    }
    Ok(reordered)
}

/// The place of the parent of each place, by Liu's algorithm; the size for a root.
pub(super) fn parents<Columns: Iterator<Item = usize>>(
    order: &[usize],
    coupled: impl Fn(usize) -> Columns,
) -> Result<Vec<usize>> {
    let size = order.len();
    let mut places = memory::filled(size, size)?;
    let mut parents = memory::filled(size, size)?;
    // Short cuts towards the roots so far.
    let mut ancestors = memory::filled(size, size)?;
    for (place, &row) in order.iter().enumerate() {
        for column in coupled(row) {
            let mut earlier = places[column];
            while earlier < place {
                let next = std::mem::replace(&mut ancestors[earlier], place);
                if next == size {
                    parents[earlier] = place;
                }
                earlier = next;
            }
        }
        places[row] = place;
    }
    Ok(parents)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interleaved_chains_are_sorted_out_and_uncoupled_rows_break_none() {
        // The chains 0-2-4 and 1-5 meet in 6. Row 3 is coupled to none.
        let links = [(0, 2), (2, 4), (4, 6), (1, 5), (5, 6)];
        let coupled = |row: usize| {
            let entries = links.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
            entries.filter(move |entry| entry.0 == row).map(|entry| entry.1)
        };
        assert_eq!(postorder(&[0, 1, 2, 3, 4, 5, 6], coupled).unwrap(), [3, 0, 2, 4, 1, 5, 6]);
    }
}
