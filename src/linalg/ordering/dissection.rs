//! A nested-dissection order of a matrix's rows, found on the graph of the scalar functions.
//!
//! That graph is several times smaller than the matrix's. Two *nodes* of it are neighbours if dofs
//! of theirs are coupled, and a dof is eliminated with the first of its nodes. So a separator of
//! nodes becomes the separator of the dofs that lie wholly in it, which is then thinned.

use super::node_order::{Aim, node_order};
use super::separators::Separators;
use crate::Result;
use crate::base::compressed::Lists;
use crate::memory::{self, TryPush};

/// The rows in the order to eliminate them. `pairs` has rows with their nodes, and `coupled` gives
/// the columns of a row, of one triangle or both.
pub(crate) fn order<Columns: Iterator<Item = usize>>(
    size: usize,
    mut pairs: Vec<(usize, usize)>,
    node_count: usize,
    coupled: impl Fn(usize) -> Columns,
    aim: Aim,
) -> Result<Vec<usize>> {
    ensure!(size <= i32::MAX as usize, LimitExceeded, "{size} rows are too many to dissect");
    if size == 0 {
        return Ok(Vec::new());
    }
    let mut node_count = keep_local_nodes(&mut pairs, node_count, size)?;
    let touched = touched_nodes(&Lists::from_pairs(size, || pairs.iter().copied())?, &coupled)?;
    // A row that has no node, and is coupled to none that has, is a node itself.
    let mut has_node = memory::filled(size, false)?;
    pairs.iter().for_each(|&(row, _)| has_node[row] = true);
    for row in (0..size).filter(|&row| !has_node[row] && touched.of(row).is_empty()) {
        pairs.try_push((row, node_count))?;
        node_count += 1;
    }
    let nodes = Lists::from_pairs(size, || pairs.iter().copied())?;
    let rows = Lists::from_pairs(node_count, || pairs.iter().map(|&(row, node)| (node, row)))?;
    let graph = neighbours(&nodes, &rows, &coupled)?;
    let node_order = node_order(&graph, size, aim)?;
    let mut places = memory::filled(graph.len(), 0)?;
    (0..).zip(&node_order).for_each(|(place, &node)| places[node] = place);

    let key = |row: usize| {
        let own = nodes.of(row).iter().map(|&node| places[node as usize]);
        match own.clone().min() {
            Some(first) => (first, own.max(), row),
            None => (place_among(touched.of(row), &graph, &places), None, row),
        }
    };
    let mut keys = memory::collect((0..size).map(key))?;
    keys.sort_unstable();
    let placed = memory::collect(keys.into_iter().map(|(place, _, row)| (place, row)))?;
    Separators::new(&graph, &node_order)?.thin(&placed, coupled)
}

/// Drops the nodes that separate nothing, and numbers the others without gaps. Those are the nodes
/// of just one row, and hubs, such as one label for a whole wall.
fn keep_local_nodes(
    pairs: &mut Vec<(usize, usize)>,
    node_count: usize,
    size: usize,
) -> Result<usize> {
    /// A hub has this many times the root of all rows, which is AMD's rule for a dense row.
    const HUB: usize = 10;
    let local = 2..=HUB * size.isqrt();
    pairs.dedup();
    let mut uses = memory::filled(node_count, 0usize)?;
    pairs.iter().for_each(|&(_, node)| uses[node] += 1);
    pairs.retain(|&(_, node)| local.contains(&uses[node]));
    let mut kept = 0;
    for number in &mut uses {
        let is_local = local.contains(number);
        *number = kept;
        kept += usize::from(is_local);
    }
    pairs.iter_mut().for_each(|(_, node)| *node = uses[*node]);
    Ok(kept)
}

/// For each row without nodes, the nodes of the rows that it is coupled to.
fn touched_nodes<Columns: Iterator<Item = usize>>(
    nodes: &Lists,
    coupled: impl Fn(usize) -> Columns,
) -> Result<Lists> {
    let has_nodes = memory::collect((0..nodes.len()).map(|row| !nodes.of(row).is_empty()))?;
    let mut couplings = Vec::new();
    for row in 0..nodes.len() {
        for column in coupled(row).filter(|&column| has_nodes[row] != has_nodes[column]) {
            let [bare, other] = if has_nodes[row] { [column, row] } else { [row, column] };
            couplings.try_push([bare as u32, other as u32])?;
        }
    }
    let pairs = || {
        couplings.iter().flat_map(|&[bare, other]| {
            nodes.of(other as usize).iter().map(move |&node| (bare as usize, node as usize))
        })
    };
    Ok(Lists::from_pairs(nodes.len(), pairs)?.sorted())
}

/// The graph of the nodes, symmetric and with each node among its own neighbours.
fn neighbours<Columns: Iterator<Item = usize>>(
    nodes: &Lists,
    rows: &Lists,
    coupled: impl Fn(usize) -> Columns,
) -> Result<Lists> {
    let mut row_seen_from = memory::filled(nodes.len(), usize::MAX)?;
    let mut node_seen_from = memory::filled(rows.len(), usize::MAX)?;
    let mut links = Vec::new();
    for node in 0..rows.len() {
        let own = rows.of(node).iter().map(|&row| row as usize);
        for row in own.clone().chain(own.flat_map(&coupled)) {
            if std::mem::replace(&mut row_seen_from[row], node) == node {
                continue;
            }
            for &other in nodes.of(row) {
                if std::mem::replace(&mut node_seen_from[other as usize], node) != node {
                    links.try_push([node as u32, other])?;
                }
            }
        }
    }
    let both_ways =
        || links.iter().flat_map(|&[a, b]| [(a as usize, b as usize), (b as usize, a as usize)]);
    Ok(Lists::from_pairs(rows.len(), both_ways)?.sorted())
}

/// The place of a row without nodes, such as a face's or a potential's. It causes no fill with the
/// first node that is a neighbour of all that it touches. Without one, as a circuit's current, it
/// goes with the last.
fn place_among(touched: &[u32], graph: &Lists, places: &[u32]) -> u32 {
    let place = |node: &u32| places[*node as usize];
    let covers = |node: &&u32| {
        let around = graph.of(**node as usize);
        touched.iter().all(|other| around.binary_search(other).is_ok())
    };
    let first = touched.iter().filter(covers).map(place).min();
    first.or(touched.iter().map(place).max()).unwrap_or(0)
}
