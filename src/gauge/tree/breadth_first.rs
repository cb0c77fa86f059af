//! The breadth-first part of a forest.

use super::rim::{Rim, nodes_of};
use crate::base::bits::{Bits, ones};
use crate::base::compressed::RowCounts;
use crate::base::sets::Sets;
use crate::gauge::input::graph::Graph;
use crate::{Result, memory};

/// Grows the forest along `active` edges: within the `rim`, then layer by layer from that and from
/// all nodes of `grounded` edges at once, and from the middle of each piece that this does not
/// reach. `sets` must hold the pieces of the grounded edges. Returns how many trees have grown from
/// those and from the rim, which may have to be joined.
pub(super) fn grow(
    graph: &Graph,
    grounded: &Bits,
    active: &Bits,
    rim: Option<&Rim>,
    sets: &mut Sets,
    forest: &mut Bits,
) -> Result<usize> {
    // The roots, and later each node that has the edge to its parent.
    let mut reached = nodes_of(graph, grounded)?;
    let trees = Search::new(graph, active)?.run(rim, &mut reached, &mut sets.parents, |_| {})?;
    for (at, (ends, &word)) in graph.ends.chunks(64).zip(&active.words).enumerate() {
        if graph.is_scattered {
            graph.each_end(active, at + 1, |node| memory::prefetch(&sets.parents, node));
        }
        let is_child = |a: u32, b: u32| sets.parents[a as usize] == b;
        let leads_to_parent = |bit: usize| {
            is_child(ends[bit][0], ends[bit][1]) | is_child(ends[bit][1], ends[bit][0])
        };
        let mut taken = 0;
        for bit in
            ones(ones(word).fold(0, |found, bit| found | u64::from(leads_to_parent(bit)) << bit))
        {
            // Of parallel edges, the first is taken.
            let [a, b] = ends[bit];
            taken |= u64::from(
                reached.insert(std::hint::select_unpredictable(is_child(a, b), a, b) as usize),
            ) << bit;
        }
        forest.words[at] |= taken;
    }
    Ok(trees)
}

/// For each node, how many the search of [`grow`] reaches before it.
pub(super) fn arrivals(
    graph: &Graph,
    grounded: &Bits,
    active: &Bits,
    rim: Option<&Rim>,
) -> Result<Vec<u32>> {
    let mut arrivals = memory::filled(graph.node_count, u32::MAX)?;
    let mut count = 0;
    let record = |queue: &[[u32; 2]]| {
        for &[node, _] in queue {
            if arrivals[node as usize] == u32::MAX {
                arrivals[node as usize] = count;
                count += 1;
            }
        }
    };
    let mut parents = Sets::new(graph.node_count)?.parents;
    Search::new(graph, active)?.run(rim, &mut nodes_of(graph, grounded)?, &mut parents, record)?;
    Ok(arrivals)
}

struct Search {
    /// Where each node's neighbours start.
    starts: Vec<u32>,
    neighbours: Vec<u32>,
    seen: Bits,
    /// Nodes with their parents. It has room for all and one more; the first `len` are in use.
    queue: Vec<[u32; 2]>,
    len: usize,
    /// For `middle`: each node's latest and earliest place in a queue.
    lateness: Vec<[u32; 2]>,
}

impl Search {
    fn new(graph: &Graph, edges: &Bits) -> Result<Self> {
        let mut counts = RowCounts::<u32>::new(graph.node_count)?;
        for at in 0..edges.words.len() {
            graph.each_end(edges, at, |node| counts.add(node));
        }
        let mut places = counts.into_places();
        let mut neighbours = memory::zeros(places.total())?;
        for (at, (ends, &word)) in graph.ends.chunks(64).zip(&edges.words).enumerate() {
            if graph.is_scattered {
                let upcoming = places.upcoming();
                graph.each_end(edges, at + 2, |node| memory::prefetch(upcoming, node));
                graph.each_end(edges, at + 1, |node| {
                    memory::prefetch(&neighbours, upcoming[node] as usize)
                });
            }
            // As a closure of `for_each` this body is not inlined, and the forest takes a tenth longer.
            for bit in ones(word) {
                let [a, b] = ends[bit];
                neighbours[places.take(a as usize)] = b;
                neighbours[places.take(b as usize)] = a;
            }
        }
        let starts = places.into_offsets();
        let seen = Bits::default();
        let queue = memory::filled(graph.node_count + 1, [0; 2])?;
        Ok(Self { starts, neighbours, seen, queue, len: 0, lateness: Vec::new() })
    }

    /// Gives each node a parent or adds it to the grounded `roots`, and shows each finished queue to
    /// `record`. Counts the trees as [`grow`] does.
    fn run(
        &mut self,
        rim: Option<&Rim>,
        roots: &mut Bits,
        parents: &mut [u32],
        mut record: impl FnMut(&[[u32; 2]]),
    ) -> Result<usize> {
        let mut starts = Bits::from_words(roots.words.iter().copied())?;
        if let Some(Rim { nodes, on_islands, .. }) = rim {
            // What lies outside the rim passes for seen, so that the search stays within.
            self.seen = nodes.combine(roots, |inside, root| !inside | root)?;
            self.spread_from_each(on_islands, roots, parents, &mut record);
            self.start_at(&nodes.combine(&starts, |inside, root| inside & root)?, parents);
            self.spread(parents);
            record(&self.queue[..self.len]);
            self.spread_from_each(nodes, roots, parents, &mut record);
            starts = starts.combine(nodes, |root, inside| root | inside)?;
        }
        let trees = roots.ones().filter(|&node| parents[node] as usize == node).count();
        self.start_at(&starts, parents);
        self.seen = starts;
        self.spread(parents);
        record(&self.queue[..self.len]);
        for node in 0..parents.len() {
            if self.is_waiting(node) {
                let root = self.middle(node as u32, parents)?;
                self.spread_from(root, parents);
                record(&self.queue[..self.len]);
                roots.set(root as usize);
            }
        }
        Ok(trees)
    }

    /// Spreads from each of `nodes` that is still waiting, which becomes one of the `roots`.
    fn spread_from_each(
        &mut self,
        nodes: &Bits,
        roots: &mut Bits,
        parents: &mut [u32],
        record: &mut impl FnMut(&[[u32; 2]]),
    ) {
        for node in nodes.ones() {
            if self.is_waiting(node) {
                self.spread_from(node as u32, parents);
                record(&self.queue[..self.len]);
                roots.set(node);
            }
        }
    }

    /// Fills the queue with nodes that keep their parents. Those without neighbours lead nowhere.
    fn start_at(&mut self, nodes: &Bits, parents: &[u32]) {
        self.len = 0;
        nodes.ones().for_each(|node| {
            self.queue[self.len] = [node as u32, parents[node]];
            self.len += usize::from(self.starts[node] != self.starts[node + 1]);
        });
    }

    fn is_waiting(&self, node: usize) -> bool {
        !self.seen.get(node) && self.starts[node] != self.starts[node + 1]
    }

    /// Appends to the queue all unseen nodes that it leads to, nearest first.
    fn spread(&mut self, parents: &mut [u32]) {
        let starts = &self.starts[..];
        let neighbours = &self.neighbours[..];
        let queue = &mut self.queue[..];
        let mut head = 0;
        let mut len = self.len;
        while head < len {
            if head + 32 < len {
                let [far, near] = [32, 16].map(|ahead| queue[head + ahead][0] as usize);
                memory::prefetch(starts, far);
                memory::prefetch(parents, far);
                memory::prefetch(neighbours, starts[near] as usize);
                memory::prefetch(neighbours, starts[near + 1] as usize);
            }
            let [node, parent] = queue[head];
            parents[node as usize] = parent;
            for &neighbour in
                &neighbours[starts[node as usize] as usize..starts[node as usize + 1] as usize]
            {
                // No branch: whether a neighbour is new cannot be predicted.
                queue[len] = [neighbour, node];
                len += usize::from(self.seen.insert(neighbour as usize));
            }
            head += 1;
        }
        self.len = len;
    }

    fn spread_from(&mut self, root: u32, parents: &mut [u32]) {
        (self.queue[0], self.len) = ([root, root], 1);
        self.seen.set(root as usize);
        self.spread(parents);
    }

    /// A node near the middle of an unseen piece: the one that searches from several far corners
    /// all reach early. Each search starts from the node that is farthest from all earlier starts.
    fn middle(&mut self, node: u32, parents: &mut [u32]) -> Result<u32> {
        if self.lateness.is_empty() {
            self.lateness = memory::filled(parents.len(), [0, u32::MAX])?;
        }
        let mut root = node;
        for _ in 0..5 {
            self.spread_from(root, parents);
            let mut farthest = 0;
            for (rank, &[node, _]) in (0..).zip(&self.queue[..self.len]) {
                self.seen.clear(node as usize);
                let [latest, earliest] = &mut self.lateness[node as usize];
                (*latest, *earliest) = (rank.max(*latest), rank.min(*earliest));
                if *earliest >= farthest {
                    (farthest, root) = (*earliest, node);
                }
            }
        }
        let nodes = self.queue[..self.len].iter().map(|&[node, _]| node);
        Ok(nodes.min_by_key(|&node| self.lateness[node as usize][0]).unwrap_or(node))
    }
}
