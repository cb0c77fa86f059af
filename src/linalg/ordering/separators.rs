//! Thinning the separators that a dissection of the nodes gives the rows.
//!
//! A separator of nodes on tetrahedra is rough: many edges have both ends in it, and yet are coupled
//! to one of its sides only. Such a row separates nothing, and is eliminated with that side.

use super::postorder::parents;
use crate::base::compressed::Lists;
use crate::{Result, memory};

/// The tree of the separators. Each is named by the place of its last node, and its *domain* is the
/// unbroken range of places that it and all below it have.
pub(super) struct Separators {
    /// For each place, the separator that has it. One more place lies above all roots.
    holders: Vec<u32>,
    /// For each place, that of its parent, which is past the end for a root.
    parents: Vec<usize>,
    /// For each separator, the first place of its domain.
    starts: Vec<u32>,
}

/// What a row has to reach: the lowest of the separators that hold the rows coupled to it, and the
/// latest start of their domains.
#[derive(Clone, Copy)]
struct Reach {
    lowest: u32,
    latest_start: u32,
}

impl Reach {
    fn include(&mut self, other: Self) {
        self.lowest = self.lowest.min(other.lowest);
        self.latest_start = self.latest_start.max(other.latest_start);
    }
}

impl Separators {
    /// `order` is a postorder of the graph's nodes.
    pub fn new(graph: &Lists, order: &[usize]) -> Result<Self> {
        let size = order.len();
        let parents = parents(order, |node| graph.of(node).iter().map(|&other| other as usize))?;
        let mut starts = memory::collect(0..=size as u32)?;
        for (place, &parent) in parents.iter().enumerate() {
            starts[parent] = starts[parent].min(starts[place]);
        }
        // An only child shares its parent's separator.
        let mut holders = memory::collect(0..=size as u32)?;
        for next in (1..size).rev() {
            if parents[next - 1] == next && starts[next - 1] == starts[next] {
                holders[next - 1] = holders[next];
            }
        }
        Ok(Self { holders, parents, starts })
    }

    fn reach_of(&self, separator: u32) -> Reach {
        Reach { lowest: separator, latest_start: self.starts[separator as usize] }
    }

    /// The lowest separator under `home` that lies above or below each one in reach.
    fn below(&self, home: u32, reach: Reach) -> Option<u32> {
        let mut separator = reach.lowest;
        while separator < reach.latest_start {
            separator = *self.holders.get(self.parents[separator as usize])?;
        }
        (separator < home).then_some(separator)
    }

    /// Reorders rows, which come with the places of their nodes, so that each is in the lowest
    /// separator that it can be in. `coupled` gives a row's columns, of one triangle or both.
    pub fn thin<Columns: Iterator<Item = usize>>(
        &self,
        rows: &[(u32, usize)],
        coupled: impl Fn(usize) -> Columns,
    ) -> Result<Lists> {
        let mut homes = memory::filled(rows.len(), self.reach_of(0))?;
        for &(place, row) in rows {
            homes[row] = self.reach_of(self.holders[place as usize]);
        }
        let mut reaches = memory::collect(homes.iter().copied())?;
        // Of two coupled rows only one may list the other, so each both asks and tells.
        let exchange = |row: usize, homes: &[Reach], reaches: &mut [Reach]| {
            let mut reach = reaches[row];
            for column in coupled(row) {
                reach.include(homes[column]);
                reaches[column].include(homes[row]);
            }
            reaches[row] = reach;
        };
        (0..rows.len()).for_each(|row| exchange(row, &homes, &mut reaches));
        // These are chosen before any row moves, so that the triangle makes no difference.
        let may_move = |&row: &usize| self.below(homes[row].lowest, reaches[row]).is_some();
        for row in memory::collect(rows.iter().map(|&(_, row)| row).filter(may_move))? {
            // A row that it is coupled to may have gone to the other side meanwhile.
            exchange(row, &homes, &mut reaches);
            if let Some(separator) = self.below(homes[row].lowest, reaches[row]) {
                homes[row] = self.reach_of(separator);
                exchange(row, &homes, &mut reaches);
            }
        }
        let by_home = || rows.iter().map(|&(_, row)| (homes[row].lowest as usize, row));
        Lists::from_pairs(self.holders.len(), by_home)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_goes_to_its_only_side_unless_a_coupled_row_went_to_the_other() {
        // Node 2 separates the nodes 0 and 1, which hold the rows 0 and 1. It holds all other rows.
        let links = [(0, 2), (2, 0), (1, 2), (2, 1)];
        let graph = Lists::from_pairs(3, || links.into_iter()).unwrap();
        let separators = Separators::new(&graph, &[0, 1, 2]).unwrap();
        let rows = [(0, 0), (1, 1), (2, 2), (2, 3), (2, 4), (2, 5)];
        let lower = [(2, 0), (2, 1), (3, 0), (4, 1), (4, 3), (5, 1), (5, 2)];
        let upper = lower.map(|(row, column)| (column, row));
        for entries in [lower.to_vec(), upper.to_vec(), [lower, upper].concat()] {
            let pattern = Lists::from_pairs(6, || entries.iter().copied()).unwrap();
            let coupled = |row: usize| pattern.of(row).iter().map(|&column| column as usize);
            assert_eq!(separators.thin(&rows, coupled).unwrap().items(), [0, 3, 1, 5, 2, 4]);
        }
    }
}
