//! One level as the host gave it, and its part of the tree.

use super::bits::Bits;
use super::classes::Classes;
use super::distributed::Shared;
use super::dofs::Dofs;
use super::faces::Faces;
use super::nodes::Graph;
use super::{MAX_EDGES, Order, belts, forest};
use crate::memory::{self, TryPush};
use crate::{Index, Result};

#[derive(Debug)]
pub(super) struct Level {
    pub graph: Graph,
    pub classes: Classes,
    pub dofs: Dofs,
    /// Each later listing of an active edge with its first one, ascending.
    pub repeats: Vec<(u32, u32)>,
    pub faces: Option<Faces>,
    /// The nodes that other ranks have too, by label.
    pub shared: Vec<Shared>,
    /// Kept until the level or the order changes.
    pub tree: Option<Tree>,
}

/// What is computed for a level.
#[derive(Debug)]
pub(super) struct Tree {
    /// The forest's edges, of all classes.
    pub forest: Bits,
    /// Edges, ascending.
    pub belts: Vec<u32>,
    /// The slots of the gauged dofs: the belts, and the forest's active edges that do not conduct.
    pub slots: Bits,
}

impl Level {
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
        let mut level = Self {
            graph,
            classes,
            dofs,
            repeats: Vec::new(),
            faces: None,
            shared: Vec::new(),
            tree: None,
        };
        if level.dofs.count < level.classes.active.count() {
            level.repeats = level.find_repeats(base)?;
        }
        Ok(level)
    }

    pub fn edge_count(&self) -> usize {
        self.graph.ends.len()
    }

    /// Pairs the edges that share a dof, which must be listings of one edge.
    fn find_repeats(&self, base: usize) -> Result<Vec<(u32, u32)>> {
        let slot = |edge: usize| self.dofs.slots[edge] as usize;
        let slot_count = 64 * self.dofs.used.words.len();
        let (mut once, mut twice) = (Bits::new(slot_count)?, Bits::new(slot_count)?);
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
                repeats.try_push((edge as u32, group[0] as u32))?;
            }
        }
        repeats.sort_unstable();
        Ok(repeats)
    }

    /// The first edge with this dof.
    pub fn edge_of(&self, dof: i64) -> Option<usize> {
        self.classes.active.ones().find(|&edge| self.dofs.of(edge) == dof)
    }

    pub fn grow(&self, order: Order) -> Result<Tree> {
        self.tree_from(forest::span(&self.graph, &self.classes, order)?)
    }

    /// Adds the belts to a forest, and finds the gauged dofs.
    pub fn tree_from(&self, forest: Bits) -> Result<Tree> {
        let belts = match &self.faces {
            Some(faces) => belts::find(self, faces, &forest)?,
            None => Vec::new(),
        };
        let gauged = self.classes.insulating(&self.classes.active)?;
        let gauged = gauged.combine(&forest, |active, forest| active & forest)?;
        let mut slots = Bits::new(64 * self.dofs.used.words.len())?;
        slots.set_each(&gauged, &self.dofs.slots);
        belts.iter().for_each(|&edge| slots.set(self.dofs.slots[edge as usize] as usize));
        Ok(Tree { forest, belts, slots })
    }
}
