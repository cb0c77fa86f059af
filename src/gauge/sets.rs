//! Disjoint sets of nodes.
//!
//! petgraph's cannot fail to allocate, and does not let a search write its parents into them.

use crate::{Result, memory};

pub(super) struct Sets {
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
