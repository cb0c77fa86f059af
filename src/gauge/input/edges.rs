//! The edges of one level as the host gave them: their ends, classes and dofs.

use super::flags::Classes;
use super::graph::Graph;
use crate::base::bits::Bits;
use crate::gauge::dofs::Dofs;
use crate::memory::{self, TryPush};
use crate::{Index, Result};

/// The most edges on one level.
pub const MAX_EDGES: usize = i32::MAX as usize;

#[derive(Clone, Debug)]
pub(in crate::gauge) struct Edges {
    pub graph: Graph,
    pub classes: Classes,
    pub dofs: Dofs,
    /// Each later listing of an active edge with its first one, ascending.
    pub repeats: Vec<(u32, u32)>,
}

impl Edges {
    pub fn new<I: Index>(
        edge_nodes: &[I],
        flags: &[i8],
        dofs: Option<&[I]>,
        base: usize,
    ) -> Result<Self> {
        let count = flags.len();
        ensure!(
            count <= MAX_EDGES,
            InvalidCount,
            "{count} edges are more than the {MAX_EDGES} that a level can hold"
        );
        ensure!(
            edge_nodes.len() == 2 * count,
            InvalidCount,
            "{count} flags need {} node labels, got {}",
            2 * count,
            edge_nodes.len()
        );
        let given = dofs.map_or(count, <[I]>::len);
        ensure!(given == count, InvalidCount, "{count} flags need as many dofs, got {given}");
        let classes = Classes::new(flags, base)?;
        let graph = Graph::new(edge_nodes, base)?;
        let dofs = match dofs {
            Some(dofs) => Dofs::given(dofs, &classes.active, base)?,
            None => Dofs::automatic(count, &classes.active)?,
        };
        let mut edges = Self { graph, classes, dofs, repeats: Vec::new() };
        if edges.dofs.count < edges.classes.active.count() {
            edges.repeats = edges.find_repeats(base)?;
        }
        Ok(edges)
    }

    pub fn len(&self) -> usize {
        self.graph.ends.len()
    }

    /// Pairs the edges that share a dof, which must be listings of one edge.
    fn find_repeats(&self, base: usize) -> Result<Vec<(u32, u32)>> {
        let slot = |edge: usize| self.dofs.slots[edge] as usize;
        let slot_count = 64 * self.dofs.used.words.len();
        let mut once = Bits::new(slot_count)?;
        let mut twice = Bits::new(slot_count)?;
        for slot in self.classes.active.ones().map(slot) {
            if once.get(slot) {
                twice.set(slot);
            }
            once.set(slot);
        }
        let mut listings =
            memory::collect(self.classes.active.ones().filter(|&e| twice.get(slot(e))))?;
        listings.sort_unstable_by_key(|&edge| (slot(edge), edge));
        let mut repeats = Vec::new();
        for group in listings.chunk_by(|&a, &b| slot(a) == slot(b)) {
            let [a, b] = self.graph.labels_of(group[0]);
            for &edge in &group[1..] {
                let [c, d] = self.graph.labels_of(edge);
                ensure!(
                    [a, b] == [c, d] || [a, b] == [d, c],
                    DuplicateDof,
                    "dof {} is on edge {} (nodes {a}, {b}) and on edge {} (nodes {c}, {d})",
                    self.dofs.of(edge),
                    group[0] + base,
                    edge + base
                );
                ensure!(
                    self.classes.is_antiperiodic(edge) == self.classes.is_antiperiodic(group[0]),
                    DuplicateDof,
                    "dof {} is on edge {} and on edge {}, of which only one is anti-periodic",
                    self.dofs.of(edge),
                    group[0] + base,
                    edge + base
                );
                repeats.try_push((edge as u32, group[0] as u32))?;
            }
        }
        repeats.sort_unstable();
        Ok(repeats)
    }

    pub fn functions(&self) -> Functions<'_> {
        Functions { classes: &self.classes, dofs: &self.dofs }
    }
}

/// The curl-conforming functions of a level or of a gradient. Both call them edges.
#[derive(Clone, Copy)]
pub(in crate::gauge) struct Functions<'a> {
    pub classes: &'a Classes,
    pub dofs: &'a Dofs,
}

impl Functions<'_> {
    pub fn len(self) -> usize {
        self.dofs.slots.len()
    }

    /// The first edge with a dof of this level.
    pub fn edge_of(self, dof: i64) -> usize {
        self.classes.active.ones().find(|&edge| self.dofs.of(edge) == dof).unwrap_or_default()
    }
}
