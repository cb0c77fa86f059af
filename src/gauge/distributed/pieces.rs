//! Kruskal's algorithm on a part of a graph, which can decide only some of its edges.

use crate::gauge::sets::Sets;
use crate::{Result, memory};

/// The number of a node that no rank outside the part has.
pub(super) const INNER: u32 = u32::MAX;

/// What the part can tell of an edge.
pub(super) enum Join {
    Loop,
    Forest,
    /// In the forest, unless earlier edges elsewhere connect these two shared nodes.
    Link([u32; 2]),
}

pub(super) struct Pieces {
    sets: Sets,
    /// By root: a shared node of its piece, or `INNER`. Any will do, since earlier edges connect
    /// them all.
    anchors: Vec<u32>,
}

impl Pieces {
    /// `numbers` has each node's place among the shared nodes, or `INNER`.
    pub fn new(numbers: &[u32]) -> Result<Self> {
        let anchors = memory::collect(numbers.iter().copied())?;
        Ok(Self { sets: Sets::new(numbers.len())?, anchors })
    }

    /// Takes the next edge.
    #[inline]
    pub fn join(&mut self, [a, b]: [u32; 2]) -> Join {
        let (a, b) = (self.sets.find(a), self.sets.find(b));
        if a == b {
            return Join::Loop;
        }
        self.sets.unite(a, b);
        let ends = [self.anchors[a as usize], self.anchors[b as usize]];
        self.anchors[self.sets.find(a) as usize] = ends[0].min(ends[1]);
        if ends.contains(&INNER) { Join::Forest } else { Join::Link(ends) }
    }
}
