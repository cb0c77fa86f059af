//! Whether a solution on the cotree also solves the equations that the gauge removed.

use super::Csr;
use super::registered::Registered;
use crate::gauge::Gauge;
use crate::{Index, Result};

/// The residual b - K x on the registered rows, in the 2-norm and relative to b.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Residual {
    /// On the cotree's rows: the error of the host's solver.
    pub cotree: f64,
    /// On all rows. Far above `cotree`, it shows a source that is not discretely
    /// divergence-free, for which the answer depends on the tree.
    pub ungauged: f64,
}

impl Residual {
    /// Fails with `SolverFailed` if the cotree's residual exceeds `tolerance`, and else with
    /// `IncompatibleSource` if the ungauged one does.
    pub fn check(&self, tolerance: f64) -> Result<()> {
        ensure!(
            tolerance >= 0.0,
            InvalidArgument,
            "the tolerance must not be negative, got {tolerance}"
        );
        ensure!(
            self.cotree <= tolerance,
            SolverFailed,
            "the solution does not solve the cotree's equations: their relative residual is {:.1e}, above {tolerance:e}",
            self.cotree
        );
        ensure!(
            self.ungauged <= tolerance,
            IncompatibleSource,
            "the source is not discretely divergence-free, so the answer depends on the tree: the relative \
             residual is {:.1e} on the cotree but {:.1e} on all rows. Does a wire end in the air?",
            self.cotree,
            self.ungauged
        );
        Ok(())
    }
}

/// The residual of a host's `solution`, expanded to full length, for its right-hand side.
pub fn residual<I: Index>(
    gauge: &Gauge,
    matrix: Csr<'_, I>,
    rhs: &[f64],
    solution: &[f64],
) -> Result<Residual> {
    let size = matrix.size();
    let Registered { matrix, rows, in_tree } = Registered::new(gauge, matrix)?;
    for (name, vector) in [("right-hand side", rhs), ("solution", solution)] {
        ensure!(
            vector.len() == size,
            InvalidCount,
            "the matrix has {size} rows, the {name} {}",
            vector.len()
        );
        if let Some(&row) = rows.iter().find(|&&row| !vector[row].is_finite()) {
            let dof = row + gauge.index_base();
            return Err(error!(InvalidArgument, "the {name} is {} at dof {dof}", vector[row]));
        }
    }
    let (mut source, mut cotree, mut ungauged) = (0.0f64, 0.0f64, 0.0f64);
    for (number, &row) in rows.iter().enumerate() {
        let product: f64 =
            matrix.row(number).map(|(column, value)| value * solution[rows[column]]).sum();
        source = source.hypot(rhs[row]);
        ungauged = ungauged.hypot(rhs[row] - product);
        if !in_tree[number] {
            cotree = cotree.hypot(rhs[row] - product);
        }
    }
    let relative = |norm: f64| if norm == 0.0 { 0.0 } else { norm / source };
    Ok(Residual { cotree: relative(cotree), ungauged: relative(ungauged) })
}
