//! From the host's node labels to small consecutive numbers.

use crate::base::bits::{Bits, ones};
use crate::base::labels::LabelTable;
use crate::gauge::dofs::Names;
use crate::{Index, Result, memory};

/// Edges between the nodes `0..node_count`, some of which may be on no edge.
#[derive(Clone, Debug)]
pub(in crate::gauge) struct Graph {
    pub ends: Vec<[u32; 2]>,
    pub node_count: usize,
    pub labels: Names,
    /// Whether edges that follow each other lie so far apart that their nodes should be prefetched.
    pub is_scattered: bool,
}

impl Graph {
    pub fn new<I: Index>(edge_nodes: &[I], base: usize) -> Result<Self> {
        let (pairs, _) = edge_nodes.as_chunks::<2>();
        let mut ends = memory::with_capacity(pairs.len())?;
        // Up to here, gaps between labels cost less than hashing would.
        let limit = (edge_nodes.len() as u64 + 1024).min(i32::MAX as u64);
        if let Some(node_count) = shift(pairs, 0, limit, &mut ends) {
            let labels = Names::Shifted(0);
            return Ok(Self::of(ends, node_count, labels));
        }
        if let Some(first) = narrow_range(edge_nodes, limit)
            && let Some(node_count) = shift(pairs, first, limit, &mut ends)
        {
            let labels = Names::Shifted(first);
            return Ok(Self::of(ends, node_count, labels));
        }
        ends.clear();
        let mut table = LabelTable::new(pairs.len() / 2)?;
        for (start, block) in (0..).step_by(64).zip(edge_nodes.chunks(64)) {
            if let Some(at) = block.iter().position(|label| label.to_i64() < 0) {
                let edge = (start + at) / 2 + base;
                let label = block[at];
                return Err(error!(
                    InvalidArgument,
                    "edge {edge} has the node label {label}; labels must be 0 to 2^63 - 1"
                ));
            }
            ends.resize((start + block.len()) / 2, [0; 2]);
            table.number_all(
                block,
                &edge_nodes[start + block.len()..],
                ends[start / 2..].as_flattened_mut(),
            )?;
        }
        Ok(Self::of(ends, table.labels.len(), Names::Listed(table.labels)))
    }

    fn of(ends: Vec<[u32; 2]>, node_count: usize, labels: Names) -> Self {
        let samples = ends.windows(2).step_by(ends.len() / 61 + 1);
        let is_far = |pair: &&[[u32; 2]]| pair[0][0].abs_diff(pair[1][0]) > 1 << 12;
        let is_scattered = node_count > 1 << 17 && samples.filter(is_far).count() > 15;
        Self { ends, node_count, labels, is_scattered }
    }

    /// Visits both ends of those `edges` that are in word `at` of the set, if it has one.
    #[inline]
    pub fn each_end(&self, edges: &Bits, at: usize, mut visit: impl FnMut(usize)) {
        ones(edges.words.get(at).copied().unwrap_or(0)).for_each(|bit| {
            let [a, b] = self.ends[64 * at + bit];
            visit(a as usize);
            visit(b as usize);
        });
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
