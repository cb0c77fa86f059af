//! An order in which to eliminate the nodes of a symmetric graph.

use super::bisection::{Effort, best_of, bisect};
use super::coarsening::Weighted;
use super::postorder::postorder;
use super::refinement::{BETWEEN, Cut};
use crate::base::compressed::Lists;
use crate::base::sets::Sets;
use crate::linalg::dense::scratch;
use crate::{Result, memory};
use faer::dyn_stack::MemStack;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;
use fastrand::Rng;

/// What an order is chosen for.
#[derive(Clone, Copy)]
pub(crate) enum Aim {
    /// A host may factorise many times, so it gets a nested dissection.
    SmallFactor,
    /// Finding the order counts too. In 2D a dissection takes longer than the factorisation.
    OneFactorisation,
}

/// The nodes as a postorder. `nodes` has those of each row of the matrix that the graph stands for.
pub(super) fn node_order(graph: &Lists, nodes: &Lists, aim: Aim) -> Result<Vec<usize>> {
    let links = graph.items().len();
    ensure!(links <= i32::MAX as usize, LimitExceeded, "{links} couplings are too many to dissect");
    if links == 0 {
        return Ok(Vec::new());
    }
    let mut rows_at = memory::filled(graph.len(), 0)?;
    (0..nodes.len())
        .filter_map(|row| nodes.of(row).first())
        .for_each(|&node| rows_at[node as usize] += 1);
    let quick = match aim {
        Aim::SmallFactor => None,
        Aim::OneFactorisation => cheap_minimum_degree(graph, rows_at.iter().sum())?,
    };
    let order = quick.map_or_else(|| Dissection::order(graph, &rows_at), Ok)?;
    let order = memory::collect(order.into_iter().map(|node| node as usize))?;
    postorder(&order, |node| graph.of(node).iter().map(|&other| other as usize))
}

/// A minimum-degree order, if the factorisation in it takes less time than a dissection would.
fn cheap_minimum_degree(graph: &Lists, row_count: usize) -> Result<Option<Vec<u32>>> {
    /// A dissection takes a quarter microsecond for each link, as do this many of a factor's products.
    const PRODUCTS_PER_LINK: f64 = 4e3;
    let (order, products) = minimum_degree(graph)?;
    // The tree takes one row for each node, and the work grows with the cube of the rest.
    let rows_per_node = (row_count as f64 / graph.len() as f64 - 1.0).max(1.0);
    let is_cheap =
        products * rows_per_node.powi(3) < PRODUCTS_PER_LINK * graph.items().len() as f64;
    Ok(is_cheap.then_some(order))
}

struct Dissection {
    node_count: usize,
    rows_per_node: f64,
    rng: Rng,
}

impl Dissection {
    /// Parts of up to this many rows go by minimum degree, which is as good there.
    const LEAF_ROWS: f64 = 500.0;
    /// Parts with more than a tenth of the nodes have the separators that matter.
    const LARGE: usize = 10;
    /// A separator of n rows costs a factorisation some n³ operations, of which another try may
    /// save a few percent. It gets one for each time that n³ is this many times the part's links.
    const WORTH_A_TRY: f64 = 2e5;
    const MOST_TRIES: f64 = 7.0;
    /// A part with less than a twentieth is no progress, as on a graph that is nearly complete.
    const SLIVER: usize = 20;

    /// Components that are no larger than a leaf go first. Among the others they would count
    /// towards each part's size, and so spoil the balance of its cut.
    fn order(graph: &Lists, rows_at: &[usize]) -> Result<Vec<u32>> {
        let sizes = rows_in_component(graph, rows_at)?;
        let group = |node: usize| usize::from(sizes[node] as f64 > Self::LEAF_ROWS);
        let groups = Lists::from_pairs(2, || (0..graph.len()).map(|node| (group(node), node)))?;
        let [small, large] = [groups.of(0), groups.of(1)];
        let mut order = memory::collect(groups.items().iter().copied())?;
        let (small_names, large_names) = order.split_at_mut(small.len());
        let mut rest = Weighted::new(graph)?;
        if !small.is_empty() {
            reorder(small_names, &minimum_degree(&rest.part(small)?.pattern()?)?.0)?;
            rest = rest.part(large)?;
        }
        if !large.is_empty() {
            let row_count: usize = large.iter().map(|&node| rows_at[node as usize]).sum();
            let rows_per_node = row_count as f64 / large.len() as f64;
            Self { node_count: large.len(), rows_per_node, rng: Rng::with_seed(0) }
                .arrange(rest, large_names)?;
        }
        Ok(order)
    }

    /// Reorders the `names` of a part's nodes.
    fn arrange(&mut self, part: Weighted, names: &mut [u32]) -> Result<()> {
        let Some(cut) = self.cut(&part)? else {
            return reorder(names, &minimum_degree(&part.pattern()?)?.0);
        };
        let sides =
            Lists::from_pairs(3, || cut.sides.iter().map(|&side| usize::from(side)).zip(0..))?;
        reorder(names, sides.items())?;
        let [first, second] = [part.part(sides.of(0))?, part.part(sides.of(1))?];
        drop(part);
        let (first_names, rest) = names.split_at_mut(first.len());
        let second_names = &mut rest[..second.len()];
        self.arrange(first, first_names)?;
        self.arrange(second, second_names)
    }

    fn cut(&mut self, part: &Weighted) -> Result<Option<Cut>> {
        let links = part.links.items().len();
        if part.len() as f64 * self.rows_per_node <= Self::LEAF_ROWS || links == 0 {
            return Ok(None);
        }
        let is_large = part.len() > self.node_count / Self::LARGE;
        let effort = if is_large { &Effort::THOROUGH } else { &Effort::QUICK };
        let first = bisect(part, effort, &mut self.rng)?;
        let rows = f64::from(first.weights[usize::from(BETWEEN)]) * self.rows_per_node;
        let tries = (rows.powi(3) / (Self::WORTH_A_TRY * links as f64)).min(Self::MOST_TRIES);
        let cut =
            best_of(first, tries as usize, || bisect(part, &Effort::THOROUGH, &mut self.rng))?;
        let smaller = cut.weights[0].min(cut.weights[1]) as usize;
        Ok((smaller > part.len() / Self::SLIVER).then_some(cut))
    }
}

/// For each node, the rows of the connected component that it is in.
fn rows_in_component(graph: &Lists, rows_at: &[usize]) -> Result<Vec<usize>> {
    let mut sets = Sets::new(graph.len())?;
    for node in 0..graph.len() as u32 {
        for &other in graph.of(node as usize).iter().take_while(|&&other| other < node) {
            sets.unite(node, other);
        }
    }
    let roots = memory::collect((0..graph.len() as u32).map(|node| sets.find(node) as usize))?;
    let mut totals = memory::filled(graph.len(), 0)?;
    roots.iter().zip(rows_at).for_each(|(&root, rows)| totals[root] += rows);
    memory::collect(roots.iter().map(|&root| totals[root]))
}

fn reorder(names: &mut [u32], order: &[u32]) -> Result<()> {
    let reordered = memory::collect(order.iter().map(|&node| names[node as usize]))?;
    names.copy_from_slice(&reordered);
    Ok(())
}

/// The order, and the products of a factorisation in it.
fn minimum_degree(graph: &Lists) -> Result<(Vec<u32>, f64)> {
    let size = graph.len();
    let starts = memory::collect(graph.offsets().iter().map(|&start| start as u32))?;
    let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, graph.items());
    let mut order = memory::filled(size, 0)?;
    let mut places = memory::filled(size, 0)?;
    let mut buffer = scratch(amd::order_scratch::<u32>(size, graph.items().len()))?;
    let stack = MemStack::new(&mut buffer);
    let work = amd::order(&mut order, &mut places, pattern, Default::default(), stack);
    let work = work.map_err(|cause| {
        error!(LimitExceeded, "the graph of the nodes cannot be ordered: {cause}")
    })?;
    Ok((order, work.n_mult_subs_ldl))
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
