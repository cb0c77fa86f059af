//! An order in which to eliminate the nodes of a symmetric graph.

use super::postorder::postorder;
use crate::base::compressed::Lists;
use crate::linalg::dense::scratch;
use crate::{Result, memory};
use faer::dyn_stack::MemStack;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

/// What an order is chosen for.
#[derive(Clone, Copy)]
pub(crate) enum Aim {
    /// A host may factorise many times, so it gets a nested dissection.
    SmallFactor,
    /// Finding the order counts too. In 2D a dissection takes longer than the factorisation.
    OneFactorisation,
}

/// The nodes as a postorder. The matrix that the graph stands for has `row_count` rows.
pub(super) fn node_order(graph: &Lists, row_count: usize, aim: Aim) -> Result<Vec<usize>> {
    let links = graph.items().len();
    ensure!(links <= i32::MAX as usize, LimitExceeded, "{links} couplings are too many to dissect");
    let quick = match aim {
        Aim::SmallFactor => None,
        Aim::OneFactorisation => cheap_minimum_degree(graph, row_count)?,
    };
    let order = quick.map_or_else(|| nested_dissection(graph), Ok)?;
    postorder(&order, |node| graph.of(node).iter().map(|&other| other as usize))
}

/// A minimum-degree order, if the factorisation in it takes less time than a dissection would.
fn cheap_minimum_degree(graph: &Lists, row_count: usize) -> Result<Option<Vec<usize>>> {
    /// The partitioner takes half a microsecond for each link, as do this many of a factor's products.
    const PRODUCTS_PER_LINK: f64 = 8e3;
    let size = graph.len();
    let links = graph.items().len();
    let starts = memory::collect(graph.offsets().iter().map(|&start| start as u32))?;
    let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, graph.items());
    let mut order = memory::filled(size, 0)?;
    let mut places = memory::filled(size, 0)?;
    let mut buffer = scratch(amd::order_scratch::<u32>(size, links))?;
    let stack = MemStack::new(&mut buffer);
    let Ok(work) = amd::order(&mut order, &mut places, pattern, Default::default(), stack) else {
        return Ok(None);
    };
    // The tree takes one row for each node, and the work grows with the cube of the rest.
    let rows_per_node = (row_count as f64 / size as f64 - 1.0).max(1.0);
    let is_cheap = work.n_mult_subs_ldl * rows_per_node.powi(3) < PRODUCTS_PER_LINK * links as f64;
    is_cheap.then(|| memory::collect(order.into_iter().map(|node| node as usize))).transpose()
}

fn nested_dissection(graph: &Lists) -> Result<Vec<usize>> {
    /// Half the partitioner's default, which gives a few percent fewer flops on tetrahedra.
    const IMBALANCE: f64 = 0.1;
    /// Its default of seven tries takes a tenth longer, and finds no better separators.
    const FIRST_CUTS: u32 = 3;
    // The partitioner aborts if it cannot allocate. For each node and link it was measured to take
    // up to 48 bytes on meshes. A random graph keeps its links as it is coarsened, so it takes more
    // with each halving: 82 bytes at 20,000 nodes.
    let room = 32 + 5 * graph.len().ilog2() as usize;
    let links = graph.items().len();
    let starts = memory::collect(graph.offsets().iter().map(|&start| start as i32))?;
    let others = memory::collect(graph.items().iter().map(|&node| node as i32))?;
    memory::probe(room * (graph.len() + links))?;
    let pattern = feral_metis::CscPattern::new(graph.len(), &starts, &others);
    let pattern = pattern.ok_or_else(|| error!(Internal, "the graph of the nodes is malformed"))?;
    let options = feral_metis::MetisOptions {
        max_imbalance: IMBALANCE,
        niparts: FIRST_CUTS,
        ..Default::default()
    };
    let order = feral_metis::metis_order_full(&pattern, &options);
    let (order, ..) = order.map_err(|cause| error!(Internal, "the partitioner failed: {cause}"))?;
    memory::collect(order.into_iter().map(|node| node as usize))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The nodes of a grid, each linked to those that share an element with it.
    fn grid(side: usize, dimension: u32) -> Lists {
        let size = side.pow(dimension);
        let neighbour = move |node: usize, choice: usize| {
            (0..dimension).try_fold(0, |other, axis| {
                let moved = node / side.pow(axis) % side + choice / 3usize.pow(axis) % 3;
                (1..=side).contains(&moved).then(|| other + (moved - 1) * side.pow(axis))
            })
        };
        let links = move |node: usize| {
            (0..3usize.pow(dimension)).filter_map(move |at| Some((node, neighbour(node, at)?)))
        };
        Lists::from_pairs(size, || (0..size).flat_map(links)).unwrap()
    }

    #[test]
    fn a_cube_is_worth_dissecting_and_a_square_of_as_many_nodes_is_not() {
        assert!(cheap_minimum_degree(&grid(125, 2), 2 * 15625).unwrap().is_some());
        assert!(cheap_minimum_degree(&grid(25, 3), 3 * 15625).unwrap().is_none());
    }
}
