//! Disjoint sets of nodes.
//!
//! petgraph's cannot fail to allocate, and does not let a search write its parents into them.

use crate::{Result, memory};

pub(crate) struct Sets {
    /// A root is its own parent.
    pub parents: Vec<u32>,
}

impl Sets {
    pub fn new(count: usize) -> Result<Self> {
        let mut parents = memory::with_capacity(count)?;
        parents.extend(0..count as u32);
        Ok(Self { parents })
    }

    /// The root of a node's set. Halves the path to it.
    #[inline]
    pub fn find(&mut self, mut node: u32) -> u32 {
        loop {
            let parent = self.parents[node as usize];
            let grandparent = self.parents[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.parents[node as usize] = grandparent;
            node = grandparent;
        }
    }

    /// Unites two nodes' sets under the lesser root. False if they were one already.
    #[inline]
    pub fn unite(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b) as usize] = a.min(b);
        a != b
    }
}

/// Sets of nodes whose potentials are equal up to a sign, for graphs with anti-periodic edges.
///
/// Each node has two copies, which stand for its potential and for the negative of that. A loop
/// with an odd number of anti-periodic edges unites the two, which *pins* its piece at zero. All
/// pinned pieces are one set.
pub(crate) struct SignedSets {
    copies: Sets,
}

impl SignedSets {
    /// The root of the pinned set.
    pub const PINNED: u32 = 0;

    pub fn new(count: usize) -> Result<Self> {
        const LIMIT: usize = (u32::MAX / 2 - 1) as usize;
        ensure!(count <= LIMIT, LimitExceeded, "{count} nodes are more than the limit of {LIMIT}");
        Ok(Self { copies: Sets::new(2 * count + 2)? })
    }

    /// The number of a node's copy. Those below 2 belong to no node.
    pub fn copy(node: u32, negated: bool) -> u32 {
        2 * node + 2 + u32::from(negated)
    }

    /// The roots of the two potentials that an edge compares. They are the same if its gradient
    /// follows from those of earlier edges.
    pub fn find(&mut self, [a, b]: [u32; 2], antiperiodic: bool) -> [u32; 2] {
        [Self::copy(a, false), Self::copy(b, antiperiodic)].map(|copy| self.copies.find(copy))
    }

    /// The least node of a node's set and whether it has the opposite sign, unless it is pinned.
    pub fn root(&mut self, node: u32) -> Option<(u32, bool)> {
        let root = self.copies.find(Self::copy(node, false));
        (root != Self::PINNED).then(|| (root / 2 - 1, root % 2 == 1))
    }

    /// Takes an edge. False if its gradient follows from those of earlier edges.
    pub fn unite(&mut self, [a, b]: [u32; 2], antiperiodic: bool) -> bool {
        let first = Self::copy(a, false);
        let second = Self::copy(b, antiperiodic);
        if !self.copies.unite(first, second) {
            return false;
        }
        self.copies.unite(first ^ 1, second ^ 1);
        if self.copies.find(first) == self.copies.find(first ^ 1) {
            self.copies.unite(first, Self::PINNED);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lesser_root_stays() {
        let mut sets = Sets::new(5).unwrap();
        let joins = [(4, 3), (2, 1), (3, 2), (1, 4)].map(|(a, b)| sets.unite(a, b));
        assert_eq!(joins, [true, true, true, false]);
        assert_eq!([0, 1, 2, 3, 4].map(|node| sets.find(node)), [0, 1, 1, 1, 1]);
    }

    #[test]
    fn an_odd_loop_pins_its_piece_once() {
        let mut sets = SignedSets::new(4).unwrap();
        for (ends, antiperiodic, is_taken) in [
            ([0, 1], true, true),
            ([1, 0], true, false),
            ([0, 1], false, true),
            ([1, 1], true, false),
            ([2, 2], false, false),
            ([2, 2], true, true),
            ([1, 2], false, false),
            ([3, 2], true, true),
            ([3, 0], false, false),
        ] {
            assert_eq!(sets.unite(ends, antiperiodic), is_taken, "{ends:?}, {antiperiodic}");
        }
    }
}
