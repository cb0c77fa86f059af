//! The rim of a level's refined region, which the default forest spans before its other edges.
//!
//! A gauged field's coefficient on an edge is its flux through the loop that the edge closes with
//! the tree. If the tree joined neighbours on the rim by way of the level's boundary, a flux of the
//! coarse level would stand between them, and each finer level would inherit it on edges half as
//! long. That costs a factor of 4 a level in the condition number in 2D, and of 2 in 3D. With the
//! rim spanned first, the loops near the refined region stay near it.

use crate::base::bits::{Bits, ones};
use crate::base::sets::Sets;
use crate::gauge::input::flags::Classes;
use crate::gauge::input::graph::Graph;
use crate::{Result, memory};

/// The most nodes of an island: 5 x 5 x 5, which a level has if it halves 4 x 4 x 4 cubic elements.
const ISLAND_NODES: u32 = 125;
/// Islands are looked for on levels of at most so many active edges, since that takes a pass of its
/// own. It leaves room for some twenty points that are refined towards.
const ISLAND_SEARCH_EDGES: usize = 2048;

/// The nodes of the refined region and their neighbours, so that no faces are needed. Neighbours
/// carry the rim round the region's corners, and hold the coarse splines that reach into it.
pub(super) struct Rim {
    pub nodes: Bits,
    /// Those of them that lie on islands.
    ///
    /// An *island* is a piece of a finer level, less its grounded nodes, that is only a few elements
    /// wide. It is spanned before it is tied to the ground. That leaves the edge which carries the
    /// region's flux at the level's boundary, away from the point that the next levels close in on.
    pub on_islands: Bits,
    /// Whether it has a node of a grounded edge, so that it may join two trees of the search.
    pub is_grounded: bool,
}

impl Rim {
    /// None if the level shows no sign of a refined region.
    pub fn of(graph: &Graph, classes: &Classes, is_coarsest: bool) -> Result<Option<Self>> {
        let may_have_islands = !is_coarsest && classes.active.count() <= ISLAND_SEARCH_EDGES;
        if !may_have_islands && classes.deactivated.last().is_none() {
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
        let mut nodes = near.combine(&refined, |near, refined| near | refined)?;
        let is_grounded = nodes.combine(&grounded, |rim, ground| rim & ground)?.last().is_some();
        let on_islands = match may_have_islands {
            true => add_islands(graph, &classes.active, &grounded, &mut nodes)?,
            false => Bits::new(graph.node_count)?,
        };
        Ok(Some(Self { nodes, on_islands, is_grounded }))
    }
}

/// The nodes of the `rim` that lie on islands. A region that is narrower than a function's support
/// deactivates no edge, so an island without a rim is added to it whole.
fn add_islands(graph: &Graph, active: &Bits, grounded: &Bits, rim: &mut Bits) -> Result<Bits> {
    let inner = select(graph, active, grounded, |a, b| !(a | b))?;
    let mut pieces = Sets::new(graph.node_count)?;
    for [a, b] in inner.ones().map(|edge| graph.ends[edge]) {
        pieces.unite(a, b);
    }
    let nodes = nodes_of(graph, &inner)?;
    let mut sizes = memory::filled(graph.node_count, 0)?;
    let mut has_rim = Bits::new(graph.node_count)?;
    for node in nodes.ones() {
        let piece = pieces.find(node as u32) as usize;
        sizes[piece] += 1;
        if rim.get(node) {
            has_rim.set(piece);
        }
    }
    let mut on_islands = Bits::new(graph.node_count)?;
    for node in nodes.ones() {
        let piece = pieces.find(node as u32) as usize;
        if sizes[piece] <= ISLAND_NODES && (rim.get(node) || !has_rim.get(piece)) {
            on_islands.set(node);
            rim.set(node);
        }
    }
    Ok(on_islands)
}

/// Those of `edges` that join two of `nodes`.
pub(super) fn edges_among(graph: &Graph, edges: &Bits, nodes: &Bits) -> Result<Bits> {
    select(graph, edges, nodes, |a, b| a & b)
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
