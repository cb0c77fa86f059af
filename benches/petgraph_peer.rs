//! petgraph's Kruskal behind a C function, for `forest.cpp`.

use petgraph::algo::min_spanning_tree;
use petgraph::data::Element;
use petgraph::graph::UnGraph;

/// The number of active edges in a minimum spanning forest with the flags as weights.
///
/// # Safety
/// `nodes` has `2 * n_edges` labels and `flags` has `n_edges` entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn petgraph_tree(
    n_edges: usize,
    nodes: *const [i64; 2],
    flags: *const i8,
) -> i64 {
    // SAFETY: the caller vouches for these lengths.
    let (nodes, flags) = unsafe {
        (std::slice::from_raw_parts(nodes, n_edges), std::slice::from_raw_parts(flags, n_edges))
    };
    let graph = UnGraph::<(), i8>::from_edges(
        nodes.iter().zip(flags).map(|(&[a, b], &flag)| (a as u32, b as u32, flag)),
    );
    min_spanning_tree(&graph)
        .filter(|element| matches!(element, Element::Edge { weight: 2, .. }))
        .count() as i64
}
