//! A spanning forest that takes grounded, then active, then deactivated edges.
//!
//! It takes each edge whose gradient is independent of those taken before. With anti-periodic edges
//! that allows one loop in each piece.

use super::{Order, breadth_first};
use crate::base::bits::{Bits, ones};
use crate::base::sets::{Sets, SignedSets};
use crate::gauge::input::flags::Classes;
use crate::gauge::input::graph::Graph;
use crate::{Result, memory};

/// The forest's edges. Of the active ones that do not conduct, it takes the `preferred` first.
pub(super) fn span(
    graph: &Graph,
    classes: &Classes,
    order: Order,
    preferred: &[u32],
) -> Result<Bits> {
    if classes.antiperiodic.is_none() && preferred.is_empty() {
        return plain(graph, classes, order);
    }
    let active = classes.insulating(&classes.active)?;
    let deactivated = classes.insulating(&classes.deactivated)?;
    let mut forest = Bits::new(graph.ends.len())?;
    let mut sets = SignedSets::new(graph.node_count)?;
    let mut take = |edge: usize| {
        if sets.unite(graph.ends[edge], classes.is_antiperiodic(edge)) {
            forest.set(edge);
        }
    };
    classes.grounded.ones().for_each(&mut take);
    preferred.iter().for_each(|&edge| take(edge as usize));
    if order == Order::BreadthFirst && preferred.len() < active.count() {
        let searched = plain(graph, classes, order)?;
        searched.ones().filter(|&edge| active.get(edge)).for_each(&mut take);
    }
    active.ones().chain(deactivated.ones()).for_each(take);
    Ok(forest)
}

/// The forest of a graph whose signs are ignored.
fn plain(graph: &Graph, classes: &Classes, order: Order) -> Result<Bits> {
    let mut forest = Bits::new(graph.ends.len())?;
    let mut sets = Sets::new(graph.node_count)?;
    kruskal(graph, &classes.grounded, &mut sets, &mut forest);
    let active = classes.insulating(&classes.active)?;
    let spanned = match order {
        Order::Input => false,
        Order::BreadthFirst => {
            // The search leaves one tree on each piece of the boundary, and those must be joined.
            breadth_first::grow(graph, &classes.grounded, &active, &mut sets, &mut forest)? <= 1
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
