//! A spanning forest that takes grounded, then active, then deactivated edges.
//!
//! It takes each edge whose gradient is independent of those taken before. With anti-periodic edges
//! that allows one loop in each piece.

use super::preference::EliminationOrder;
use super::rim::{Rim, edges_among};
use super::{Order, breadth_first};
use crate::base::bits::{Bits, ones};
use crate::base::sets::{Sets, SignedSets};
use crate::gauge::input::edges::Functions;
use crate::gauge::input::flags::Classes;
use crate::gauge::input::graph::Graph;
use crate::{Result, memory};

/// The forest's edges. Of the active ones that do not conduct, it takes first those that the host
/// prefers, then those of the rim, and then those that a dissection prefers.
pub(super) fn span(
    graph: &Graph,
    functions: Functions<'_>,
    order: Order,
    elimination: &EliminationOrder,
    is_coarsest: bool,
) -> Result<Bits> {
    let classes = functions.classes;
    let rim = match order {
        Order::BreadthFirst => Rim::of(graph, classes, is_coarsest)?,
        Order::Input => None,
    };
    let rim = rim.as_ref();
    if classes.antiperiodic.is_none() && elimination.is_empty() {
        return plain(graph, classes, order, rim);
    }
    let active = classes.insulating(&classes.active)?;
    let deactivated = classes.insulating(&classes.deactivated)?;
    // On finer levels the dofs of a separator differ in how many levels they couple, so there the
    // choice among them can cost fill.
    let preferred = if is_coarsest && elimination.is_dissection() && order == Order::BreadthFirst {
        // Sorted by their later end and then by the earlier, edges give the search's own forest.
        let arrivals = breadth_first::arrivals(graph, &classes.grounded, &active, rim)?;
        elimination.edges_by_separator(functions, |edge| {
            let [a, b] = graph.ends[edge].map(|node| arrivals[node as usize]);
            [a.max(b), a.min(b)]
        })?
    } else {
        elimination.preferred_edges(functions)?
    };
    let searched = match order {
        Order::BreadthFirst if preferred.len() < active.count() => {
            plain(graph, classes, order, rim)?
        }
        _ => Bits::default(),
    };
    let mut forest = Bits::new(graph.ends.len())?;
    let mut sets = SignedSets::new(graph.node_count)?;
    let mut take = |edge: usize| {
        if sets.unite(graph.ends[edge], classes.is_antiperiodic(edge)) {
            forest.set(edge);
        }
    };
    classes.grounded.ones().for_each(&mut take);
    let listed = preferred.iter().map(|&edge| edge as usize);
    if !elimination.is_dissection() {
        listed.clone().for_each(&mut take);
    }
    let mut take_all = |edges: &Bits| {
        let ordered = listed.clone().chain(searched.ones());
        ordered.filter(|&edge| edges.get(edge)).chain(edges.ones()).for_each(&mut take);
    };
    for nodes in rim.into_iter().flat_map(|rim| [&rim.on_islands, &rim.nodes]) {
        take_all(&edges_among(graph, &active, nodes)?);
    }
    take_all(&active);
    deactivated.ones().for_each(take);
    Ok(forest)
}

/// The forest of a graph whose signs are ignored.
fn plain(graph: &Graph, classes: &Classes, order: Order, rim: Option<&Rim>) -> Result<Bits> {
    let mut forest = Bits::new(graph.ends.len())?;
    let mut sets = Sets::new(graph.node_count)?;
    let grounded = &classes.grounded;
    kruskal(graph, grounded, ALL, &mut sets, &mut forest);
    let active = classes.insulating(&classes.active)?;
    let mut joins = match order {
        Order::Input => ALL,
        Order::BreadthFirst => {
            breadth_first::grow(graph, grounded, &active, rim, &mut sets, &mut forest)?
                .saturating_sub(1)
        }
    };
    if let Some(rim) = rim.filter(|rim| joins > 0 && rim.is_grounded) {
        let on_rim = edges_among(graph, &active, &rim.nodes)?;
        joins -= kruskal(graph, &on_rim, joins, &mut sets, &mut forest);
    }
    kruskal(graph, &active, joins, &mut sets, &mut forest);
    let deactivated = classes.insulating(&classes.deactivated)?;
    kruskal(graph, &deactivated, ALL, &mut sets, &mut forest);
    Ok(forest)
}

/// For [`kruskal`], where nothing is known of how many edges it can add.
const ALL: usize = usize::MAX;

/// Adds each of `edges` that closes no loop, in order, and counts them. There are at `most` so many.
fn kruskal(graph: &Graph, edges: &Bits, most: usize, sets: &mut Sets, forest: &mut Bits) -> usize {
    let mut count = 0;
    let blocks = graph.ends.chunks(64).zip(&edges.words).enumerate();
    for ((at, (ends, &word)), taken) in blocks.zip(&mut forest.words) {
        if count == most {
            break;
        }
        if graph.is_scattered {
            graph.each_end(edges, at + 2, |node| memory::prefetch(&sets.parents, node));
            graph.each_end(edges, at + 1, |node| {
                memory::prefetch(&sets.parents, sets.parents[node] as usize)
            });
        }
        let joins = ones(word)
            .fold(0, |joins, bit| joins | u64::from(sets.unite(ends[bit][0], ends[bit][1])) << bit);
        *taken |= joins;
        count += joins.count_ones() as usize;
    }
    count
}
