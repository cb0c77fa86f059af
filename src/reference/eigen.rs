//! The lowest modes of the gauged Maxwell eigenproblem.

use super::gauged::Gauged;
use super::{Fields, Problem, gradient};
use crate::gauge::{Gauge, Order};
use crate::matrix::modes::kernel::Gradient;
use crate::matrix::modes::lowest::{Mode, is_dense, lowest_modes};
use crate::matrix::modes::pencil::check_size;
use crate::matrix::modes::stiffness::Stiffness;
use crate::matrix::{Matrix, System};
use crate::spline::Space;
use crate::{ErrorKind, Result};
use std::borrow::Cow;

/// Solutions of curl ν curl E = λ ε E with λ > 0.
#[derive(Debug)]
#[non_exhaustive]
pub struct Modes {
    /// Ascending, each as often as its multiplicity.
    pub eigenvalues: Vec<f64>,
    /// The coefficients of each mode, divergence-free and with ∫ ε E · E = 1.
    pub fields: Vec<Vec<f64>>,
    /// The space's valid gauge in the problem's order. The modes do not depend on the tree.
    pub gauge: Gauge,
    /// Whether it was proved valid. That is always so, by [`Space::valid_gauge`].
    pub verified: bool,
}

/// The `count` lowest modes, or all if there are fewer. Conductivities play no part.
pub fn eigen(space: &Space, problem: &Problem, count: usize) -> Result<Modes> {
    problem.check(space.mesh())?;
    let gauged = Gauged::without_conductors(space, problem.order)?;
    let gauge = gauged.gauge.try_clone()?;
    let modes = lowest(space, problem, gauged, count)
        .map_err(|error| problem.explain(space.mesh(), error))?;
    let (eigenvalues, fields) = modes.into_iter().unzip();
    Ok(Modes { eigenvalues, fields, gauge, verified: true })
}

fn lowest(space: &Space, problem: &Problem, gauged: Gauged, count: usize) -> Result<Vec<Mode>> {
    let rank = gauged.gauge.cotree_list()?.len();
    if count.min(rank) == 0 {
        return Ok(Vec::new());
    }
    if is_dense(count.min(rank), rank) {
        check_size(space.dof_count())?;
    }
    let fields = Fields::new(space)?;
    let mass = &fields.mass(fields.materials(&problem.permittivity))?;
    let with = |gauged: Gauged| {
        let stiffness = fields.curl_curl(fields.materials(&problem.reluctivity))?;
        on_cotree(space, gauged, stiffness, mass, count)
    };
    // In 3D the factor is most of the work, and a tree that follows its order halves that. Such a
    // tree takes longer detours, so where rounding defeats it the usual one gets its turn.
    if space.mesh().dimension() == 3 {
        match with(Gauged::dissected(space, mass)?) {
            Err(error) if error.kind() == ErrorKind::SolverFailed => {}
            modes => return modes,
        }
    }
    // Only the default tree keeps its digits on any number of levels.
    match problem.order == Order::default() {
        true => with(gauged),
        false => with(Gauged::without_conductors(space, Order::default())?),
    }
}

fn on_cotree(
    space: &Space,
    gauged: Gauged,
    stiffness: Matrix,
    mass: &Matrix,
    count: usize,
) -> Result<Vec<Mode>> {
    let plan = gauged.plan(mass)?;
    let gradient = Gradient::new(gradient(space)?, &plan, space.mesh().threads)?;
    let mut kernel = gauged.kernel(&gradient)?;
    let mut system = System::proved(gauged.gauge, Cow::Owned(stiffness), &plan)?;
    let stiffness = Stiffness::new(&mut system)?;
    lowest_modes(&stiffness, mass, count, || Ok(Box::new(kernel.find_curl_free(mass, &stiffness)?)))
}
