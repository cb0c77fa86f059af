//! The breadth-first part of a forest.

use super::bits::Bits;
use super::nodes::Graph;
use super::sets::Sets;
use crate::{Result, memory};

/// Grows the forest along `active` edges, layer by layer from all nodes of `grounded` edges at
/// once, and from the middle of each piece that this does not reach. Returns the number of
/// connected pieces of the grounded edges, which `sets` must hold on entry.
pub(super) fn grow(
    graph: &Graph,
    grounded: &Bits,
    active: &Bits,
    sets: &mut Sets,
    forest: &mut Bits,
) -> Result<usize> {
    let mut search = Search::new(graph, active)?;
    for node in grounded.ones().flat_map(|edge| graph.ends[edge]) {
        search.seen.set(node as usize);
    }
    search.queue.extend(search.seen.ones().map(|node| node as u32));
    let is_root = |&&node: &&u32| sets.parents[node as usize] == node;
    let pieces = search.queue.iter().filter(is_root).count();
    // The nodes that do not yet have the edge to their parent.
    let mut orphans = Bits::from_words(search.seen.words.iter().map(|word| !word))?;
    search.spread(&mut sets.parents);
    for node in 0..graph.node_count {
        if !search.seen.get(node) && search.starts[node] != search.starts[node + 1] {
            let root = search.middle(node as u32, &mut sets.parents);
            search.spread_from(root, &mut sets.parents);
            orphans.clear(root as usize);
        }
    }
    active.ones().for_each(|edge| {
        let [a, b] = graph.ends[edge];
        for (child, parent) in [(a as usize, b), (b as usize, a)] {
            if sets.parents[child] == parent && a != b && orphans.get(child) {
                orphans.clear(child);
                forest.set(edge);
            }
        }
    });
    Ok(pieces)
}

struct Search {
    /// Where each node's neighbours start.
    starts: Vec<u32>,
    neighbours: Vec<u32>,
    seen: Bits,
    /// Has room for all nodes.
    queue: Vec<u32>,
}

impl Search {
    fn new(graph: &Graph, edges: &Bits) -> Result<Self> {
        let mut starts = memory::filled(graph.node_count + 2, 0u32)?;
        edges.ones().for_each(|edge| {
            for node in graph.ends[edge] {
                starts[node as usize + 2] += 1;
            }
        });
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut neighbours = memory::filled(total as usize, 0)?;
        edges.ones().for_each(|edge| {
            let [a, b] = graph.ends[edge];
            for (node, neighbour) in [(a, b), (b, a)] {
                let next = &mut starts[node as usize + 1];
                neighbours[*next as usize] = neighbour;
                *next += 1;
            }
        });
        Ok(Self {
            starts,
            neighbours,
            seen: Bits::new(graph.node_count)?,
            queue: memory::with_capacity(graph.node_count)?,
        })
    }

    /// Appends to the queue all unseen nodes that it leads to, nearest first.
    fn spread(&mut self, parents: &mut [u32]) {
        let mut head = 0;
        while let Some(&node) = self.queue.get(head) {
            head += 1;
            let range =
                self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize;
            for &neighbour in &self.neighbours[range] {
                if !self.seen.get(neighbour as usize) {
                    self.seen.set(neighbour as usize);
                    parents[neighbour as usize] = node;
                    self.queue.push(neighbour);
                }
            }
        }
    }

    fn spread_from(&mut self, root: u32, parents: &mut [u32]) {
        self.queue.clear();
        self.queue.push(root);
        self.seen.set(root as usize);
        parents[root as usize] = root;
        self.spread(parents);
    }

    /// A node near the middle of an unseen piece: the median of a search from one of its far ends.
    fn middle(&mut self, node: u32, parents: &mut [u32]) -> u32 {
        let mut root = node;
        for _ in 0..2 {
            self.spread_from(root, parents);
            self.queue.iter().for_each(|&node| self.seen.clear(node as usize));
            root = self.queue[self.queue.len() - 1];
        }
        self.queue[self.queue.len() / 2]
    }
}
