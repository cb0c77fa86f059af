//! A spanning forest that takes grounded, then active, then deactivated edges.

use super::bits::{Bits, ones};
use super::classes::Classes;
use super::nodes::Graph;
use super::sets::Sets;
use super::{Order, search};
use crate::{Result, memory};

/// The forest's edges.
pub(super) fn span(graph: &Graph, classes: &Classes, order: Order) -> Result<Bits> {
    let mut forest = Bits::new(graph.ends.len())?;
    let mut sets = Sets::new(graph.node_count)?;
    kruskal(graph, &classes.grounded, &mut sets, &mut forest);
    let active = classes.insulating(&classes.active)?;
    let spanned = match order {
        Order::Input => false,
        Order::BreadthFirst => {
            // The search leaves one tree on each piece of the boundary, and those must be joined.
            search::grow(graph, &classes.grounded, &active, &mut sets, &mut forest)? <= 1
        }
    };
    if !spanned {
        kruskal(graph, &active, &mut sets, &mut forest);
    }
    let deactivated = classes.insulating(&classes.deactivated)?;
    kruskal(graph, &deactivated, &mut sets, &mut forest);
    Ok(forest)
}

/// Adds each of `edges` that closes no loop, in order.
fn kruskal(graph: &Graph, edges: &Bits, sets: &mut Sets, forest: &mut Bits) {
    let blocks = graph.ends.chunks(64).zip(&edges.words).enumerate();
    for ((at, (ends, &word)), taken) in blocks.zip(&mut forest.words) {
        if graph.is_scattered {
            graph.each_end(edges, at + 2, |node| memory::prefetch(&sets.parents, node));
            graph.each_end(edges, at + 1, |node| {
                memory::prefetch(&sets.parents, sets.parents[node] as usize)
            });
        }
        *taken |= ones(word)
            .fold(0, |joins, bit| joins | u64::from(sets.unite(ends[bit][0], ends[bit][1])) << bit);
    }
}
