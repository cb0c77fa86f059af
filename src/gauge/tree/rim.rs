//! The rim of a level's refined region, which the default forest spans before its other edges.
//!
//! A gauged field's coefficient on an edge is its flux through the loop that the edge closes with
//! the tree. If the tree joined neighbours on the rim by way of the level's boundary, a flux of the
//! coarse level would stand between them, and each finer level would inherit it on edges half as
//! long. That costs a factor of 4 a level in the condition number in 2D, and of 2 in 3D. With the
//! rim spanned first, the loops near the refined region stay near it.

use crate::Result;
use crate::base::bits::{Bits, ones};
use crate::gauge::input::flags::Classes;
use crate::gauge::input::graph::Graph;

/// The nodes of the refined region and their neighbours, so that no faces are needed. Neighbours
/// carry the rim round the region's corners, and hold the coarse splines that reach into it.
pub(super) struct Rim {
    pub nodes: Bits,
    /// Whether it has a node of a grounded edge, so that it may join two pieces of those.
    pub is_grounded: bool,
}

impl Rim {
    /// None if nothing is refined.
    pub fn of(graph: &Graph, classes: &Classes) -> Result<Option<Self>> {
        if classes.deactivated.last().is_none() {
            return Ok(None);
        }
        let refined = nodes_of(graph, &classes.deactivated)?;
        let grounded = nodes_of(graph, &classes.grounded)?;
        let next_to =
            |edges: &Bits| nodes_of(graph, &select(graph, edges, &refined, |a, b| a ^ b)?);
        // A grounded neighbour belongs to the rim where the region stands on a wall. Across an
        // active edge it would tie each side of the rim to the level's boundary.
        let free = next_to(&classes.active)?.combine(&grounded, |near, ground| near & !ground)?;
        let near = next_to(&classes.grounded)?.combine(&free, |feet, free| feet | free)?;
        let nodes = near.combine(&refined, |near, refined| near | refined)?;
        let is_grounded = nodes.combine(&grounded, |rim, ground| rim & ground)?.last().is_some();
        Ok(Some(Self { nodes, is_grounded }))
    }

    /// Those of `edges` that join two of its nodes.
    pub fn edges(&self, graph: &Graph, edges: &Bits) -> Result<Bits> {
        select(graph, edges, &self.nodes, |a, b| a & b)
    }
}

/// The `edges` that pass a test of which of their ends are among `nodes`.
fn select(
    graph: &Graph,
    edges: &Bits,
    nodes: &Bits,
    test: impl Fn(bool, bool) -> bool,
) -> Result<Bits> {
    Bits::from_words(graph.ends.chunks(64).zip(&edges.words).map(|(ends, &word)| {
        ones(word).fold(0, |passed, bit| {
            let [a, b] = ends[bit];
            passed | u64::from(test(nodes.get(a as usize), nodes.get(b as usize))) << bit
        })
    }))
}

/// The ends of `edges`.
pub(super) fn nodes_of(graph: &Graph, edges: &Bits) -> Result<Bits> {
    let mut nodes = Bits::new(graph.node_count)?;
    (0..edges.words.len()).for_each(|at| graph.each_end(edges, at, |node| nodes.set(node)));
    Ok(nodes)
}
