//! The lowest modes of the gauged Maxwell eigenproblem.

use super::gauged::Gauged;
use super::kernel::Kernel;
use super::spectrum::Pencil;
use super::{Problem, curl_curl, davidson, mass};
use crate::gauge::Gauge;
use crate::matrix::{Cholesky, dense};
use crate::spline::Space;
use crate::{Result, memory};

/// Solutions of curl ν curl E = λ ε E with λ > 0.
#[derive(Debug)]
#[non_exhaustive]
pub struct Modes {
    /// Ascending, each as often as its multiplicity.
    pub eigenvalues: Vec<f64>,
    /// The coefficients of each mode, divergence-free and with ∫ ε E · E = 1.
    pub fields: Vec<Vec<f64>>,
    /// The gauge that was used: verified, and completed if the mesh is not exact.
    pub gauge: Gauge,
}

/// The `count` lowest modes, or all if there are fewer. Conductivities play no part.
///
/// Deleting the tree's rows from both matrices would give wrong eigenvalues. With H the cotree's
/// rows of K, the gauged problem is (H M⁻¹ Hᵀ) y = λ K_CC y. Its inverse operator is a solve on
/// the cotree followed by the Coulomb gauge, and that is what the sparse iteration applies.
pub fn eigen(space: &Space, problem: &Problem, count: usize) -> Result<Modes> {
    problem.check(space.mesh())?;
    let gauged =
        Gauged::new(space, &memory::filled(space.mesh().subdomain_count(), false)?, problem.order)?;
    let (stiffness, mass) =
        (curl_curl(space, &problem.reluctivity)?, mass(space, &problem.permittivity)?);
    let rank = gauged.gauge.cotree_list()?.len();
    let count = count.min(rank);
    let fields = if count == 0 {
        dense::zeros(space.dof_count(), 0)?
    } else if 2 * davidson::sizes(count).1 > rank {
        Pencil::new(&stiffness, &mass)?.lowest_modes(&gauged.in_tree, count)?
    } else {
        let (kernel, cotree) =
            (Kernel::new(space, &gauged, &mass)?, Cholesky::new(&stiffness, &gauged.in_tree)?);
        davidson::dominant(
            &mass,
            count,
            |loads| cotree.solve(loads),
            |fields| kernel.remove_from(fields),
        )?
    };
    // Rayleigh quotients are free of the cotree block's condition number.
    let (forces, weighted) = (stiffness.times(&fields)?, mass.times(&fields)?);
    let mut modes = memory::with_capacity(count)?;
    for j in 0..count {
        let field = fields.col_as_slice(j);
        let square = dense::dot(field, weighted.col_as_slice(j));
        let normalised = memory::collect(field.iter().map(|entry| entry / square.sqrt()))?;
        modes.push((dense::dot(field, forces.col_as_slice(j)) / square, normalised));
    }
    modes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (eigenvalues, fields) = modes.into_iter().unzip();
    Ok(Modes { eigenvalues, fields, gauge: gauged.gauge })
}
