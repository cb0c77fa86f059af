//! Orders of elimination that keep a sparse factor small.

mod bisection;
mod coarsening;
mod dissection;
mod node_graph;
mod node_order;
mod postorder;
mod refinement;
mod separators;

pub(crate) use dissection::order;
pub(crate) use node_order::Aim;
pub(super) use postorder::postorder;

use super::Matrix;
use crate::Result;

/// How to factorise the matrices of one pattern.
pub(crate) struct EliminationPlan {
    /// All rows, in the order to eliminate them.
    order: Vec<usize>,
    pub(super) threads: usize,
}

impl EliminationPlan {
    /// Orders the matrix's own graph.
    pub fn new(matrix: &Matrix, threads: usize) -> Result<Self> {
        Self::by_nodes(matrix, Vec::new(), 0, threads)
    }

    /// From all rows, in the order to eliminate them.
    pub fn given(order: Vec<usize>, threads: usize) -> Self {
        Self { order, threads }
    }

    /// Orders a smaller graph, for which `pairs` has each row with its nodes. That is several times
    /// quicker than [`Self::new`].
    pub fn by_nodes(
        matrix: &Matrix,
        pairs: Vec<(usize, usize)>,
        node_count: usize,
        threads: usize,
    ) -> Result<Self> {
        let coupled = |row: usize| matrix.row(row).map(|(column, _)| column);
        let size = matrix.row_count();
        let order = dissection::order(size, pairs, node_count, coupled, Aim::OneFactorisation)?;
        let order = crate::memory::collect(order.items().iter().map(|&row| row as usize))?;
        Ok(Self { order, threads })
    }

    /// The plan for the scalar functions, each of which goes with the last of its dofs. Row j of
    /// `divergence` has the dofs in the gradient of function j.
    pub fn for_nodes(&self, divergence: &Matrix) -> Result<Self> {
        use crate::memory;
        let mut places = memory::filled(self.order.len(), 0)?;
        self.order.iter().enumerate().for_each(|(place, &row)| places[row] = place);
        let last = |node: usize| divergence.row(node).map(|(dof, _)| places[dof]).max();
        let mut nodes =
            memory::collect((0..divergence.row_count()).map(|node| (last(node), node)))?;
        nodes.sort_unstable();
        let order = memory::collect(nodes.into_iter().map(|(_, node)| node))?;
        Ok(Self { order, threads: self.threads })
    }

    pub fn order(&self) -> &[usize] {
        &self.order
    }
}
