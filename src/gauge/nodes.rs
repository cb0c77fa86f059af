//! From the host's node labels to small consecutive numbers.

use crate::memory::{self, TryPush};
use crate::{Index, Result};

/// The host's number for each of ours.
#[derive(Debug)]
pub(super) enum Names {
    /// Ours plus this.
    Shifted(i64),
    Listed(Vec<i64>),
}

impl Names {
    #[inline]
    pub fn get(&self, ours: usize) -> i64 {
        match self {
            Self::Shifted(first) => first + ours as i64,
            Self::Listed(names) => names[ours],
        }
    }
}

/// Edges between the nodes `0..node_count`, some of which may be on no edge.
#[derive(Debug)]
pub(super) struct Graph {
    pub ends: Vec<[u32; 2]>,
    pub node_count: usize,
    pub labels: Names,
}

impl Graph {
    pub fn new<I: Index>(edge_nodes: &[I], base: usize) -> Result<Self> {
        let (pairs, _) = edge_nodes.as_chunks::<2>();
        let mut ends = memory::with_capacity(pairs.len())?;
        // Up to here, gaps between labels cost less than hashing would.
        let limit = (edge_nodes.len() as u64 + 1024).min(i32::MAX as u64);
        if let Some(node_count) = shift(pairs, 0, limit, &mut ends) {
            let labels = Names::Shifted(0);
            return Ok(Self { ends, node_count, labels });
        }
        if let Some(first) = narrow_range(edge_nodes, limit)
            && let Some(node_count) = shift(pairs, first, limit, &mut ends)
        {
            let labels = Names::Shifted(first);
            return Ok(Self { ends, node_count, labels });
        }
        ends.clear();
        let mut table = Table::new(pairs.len() / 4)?;
        for (edge, pair) in pairs.iter().enumerate() {
            let [a, b] = pair.map(I::to_i64);
            ensure!(
                a | b >= 0,
                InvalidArgument,
                "edge {} has the node label {}; labels must be 0 to 2^63 - 1",
                edge + base,
                pair[usize::from(a >= 0)]
            );
            ends.push([table.number(a)?, table.number(b)?]);
        }
        let node_count = table.labels.len();
        let labels = Names::Listed(table.labels);
        Ok(Self { ends, node_count, labels })
    }

    /// The host's labels of an edge's ends.
    pub fn labels_of(&self, edge: usize) -> [i64; 2] {
        self.ends[edge].map(|node| self.labels.get(node as usize))
    }
}

/// Copies the labels less `first` and counts the nodes, unless one comes to `limit` or more.
fn shift<I: Index>(
    pairs: &[[I; 2]],
    first: i64,
    limit: u64,
    ends: &mut Vec<[u32; 2]>,
) -> Option<usize> {
    ends.clear();
    let mut largest = 0;
    for block in pairs.chunks(1024) {
        let start = ends.len();
        let mut all = 0;
        ends.extend(block.iter().map(|pair| {
            let [a, b] = pair.map(|label| label.to_i64().wrapping_sub(first));
            all |= a | b;
            [a as u32, b as u32]
        }));
        let copied = ends[start..].as_flattened().iter();
        largest = copied.fold(largest, |largest, &node| largest.max(node as i32));
        if all >> 31 != 0 || largest as u64 >= limit {
            return None;
        }
    }
    Some(largest as usize + 1)
}

/// The least label, if none is negative and all lie within `limit` of it.
fn narrow_range<I: Index>(labels: &[I], limit: u64) -> Option<i64> {
    let (mut least, mut most) = (i64::MAX, 0);
    for label in labels {
        (least, most) = (least.min(label.to_i64()), most.max(label.to_i64()));
        if least < 0 || (most - least) as u64 >= limit {
            return None;
        }
    }
    Some(least)
}

/// Numbers labels in the order of their first appearance.
pub(super) struct Table {
    /// Open addressing; at most half full.
    slots: Vec<u32>,
    pub labels: Vec<i64>,
}

impl Table {
    const EMPTY: u32 = u32::MAX;

    pub fn new(expected: usize) -> Result<Self> {
        Ok(Self {
            slots: memory::filled((2 * expected).next_power_of_two().max(16), Self::EMPTY)?,
            labels: memory::with_capacity(expected)?,
        })
    }

    #[inline]
    fn find(&self, label: i64) -> usize {
        let product = u128::from(label as u64) * 0x9E37_79B9_7F4A_7C15;
        let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mut at = (hash >> (64 - self.slots.len().trailing_zeros())) as usize;
        while self.slots[at] != Self::EMPTY && self.labels[self.slots[at] as usize] != label {
            at = (at + 1) & (self.slots.len() - 1);
        }
        at
    }

    #[inline]
    pub fn number(&mut self, label: i64) -> Result<u32> {
        let at = self.find(label);
        if self.slots[at] != Self::EMPTY {
            return Ok(self.slots[at]);
        }
        let number = self.labels.len() as u32;
        self.labels.try_push(label)?;
        self.slots[at] = number;
        if 2 * self.labels.len() > self.slots.len() {
            self.slots = memory::filled(2 * self.slots.len(), Self::EMPTY)?;
            for number in 0..self.labels.len() {
                let at = self.find(self.labels[number]);
                self.slots[at] = number as u32;
            }
        }
        Ok(number)
    }
}
