//! A gauge that is known to be valid, on any mesh.

use crate::gauge::{Gauge, Order};
use crate::linalg::{EliminationPlan, Matrix};
use crate::matrix::modes::kernel::{Gradient, Kernel};
use crate::matrix::{dissect, elimination_plan};
use crate::spline::Space;
use crate::{Result, memory};

pub(super) struct Gauged {
    pub gauge: Gauge,
    pub in_tree: Vec<bool>,
    /// For each scalar function, whether it overlaps a conductor.
    pub conducting_nodes: Vec<bool>,
}

/// Gauges the space with `conducting` in place of the mesh's own marks. They do not change the
/// numbering.
fn with_conductors(
    space: &Space,
    conducting: &[bool],
    gauge: impl FnOnce(&Space) -> Result<Gauged>,
) -> Result<Gauged> {
    if space.mesh().conducting() == conducting {
        return gauge(space);
    }
    let mut mesh = space.mesh().try_clone()?;
    mesh.set_conductors(conducting);
    gauge(&Space::new(&mesh)?)
}

impl Gauged {
    pub fn new(space: &Space, conducting: &[bool], order: Order) -> Result<Self> {
        with_conductors(space, conducting, |space| Self::of(space, space.valid_gauge(order)?))
    }

    pub fn without_conductors(space: &Space, order: Order) -> Result<Self> {
        Self::new(space, &memory::filled(space.mesh().subdomain_count(), false)?, order)
    }

    /// Without conductors, and with a tree that follows a dissection of this matrix's pattern.
    pub fn dissected(space: &Space, matrix: &Matrix) -> Result<Self> {
        with_conductors(space, &memory::filled(space.mesh().subdomain_count(), false)?, |space| {
            let mut gauge = space.unchecked_gauge(Order::default())?;
            dissect(&mut gauge, matrix.row_offsets(), matrix.columns())?;
            gauge.compute()?;
            space.complete(&mut gauge)?;
            Self::of(space, gauge)
        })
    }

    fn of(space: &Space, gauge: Gauge) -> Result<Self> {
        let mut in_tree = memory::filled(space.dof_count(), false)?;
        gauge.tree_list()?.iter().for_each(|dof| in_tree[dof as usize] = true);
        let nodes = space.levels.iter().flat_map(|level| {
            level.forms[0].cells[..level.forms[0].active]
                .iter()
                .map(|&node| level.grid.get(node).is_conducting())
        });
        let conducting_nodes = memory::collect(nodes)?;
        Ok(Self { gauge, in_tree, conducting_nodes })
    }

    /// How to factorise a matrix of the space.
    pub fn plan(&self, matrix: &Matrix) -> Result<EliminationPlan> {
        let unknowns = self.gauge.unknowns(matrix.row_count())?;
        elimination_plan(&self.gauge, &unknowns, matrix)
    }

    /// The gradients that the gauge removes.
    pub fn kernel<'a>(&self, gradient: &'a Gradient) -> Result<Kernel<'a>> {
        Kernel::new(gradient, &self.in_tree, &self.conducting_nodes)
    }
}
