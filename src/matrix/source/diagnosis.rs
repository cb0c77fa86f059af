//! What is left of a source after a solve, and what that says.

use crate::Result;

/// Up to this residual, a source is off by no more than the quadrature of a closed coil on a mesh
/// that does not follow it. A wire that ends in the air leaves a residual of order 1.
const QUADRATURE_ERROR: f64 = 1e-2;

/// The residual b - K x on the rows of the tree and the cotree, in the 2-norm. It is relative to b,
/// or to the load of the Dirichlet data where that is larger.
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
            "the solution does not solve the cotree's equations: their relative residual is {:.1e}, above {tolerance:e}. \
             If there are Dirichlet data, the solution must hold them, and the right-hand side of the solve must come from reduce_source. \
             This check takes the source from before that call, and from after project_source",
            self.cotree
        );
        let cause = match self.ungauged <= QUADRATURE_ERROR {
            true => {
                "That is the size of a quadrature error: project the source, or integrate it more exactly"
            }
            false => {
                "Does a wire end in the air, or at a natural wall? If the coil is closed, project the source"
            }
        };
        ensure!(
            self.ungauged <= tolerance,
            IncompatibleSource,
            "the source is not discretely divergence-free, so the answer depends on the tree: the relative \
             residual is {:.1e} on the cotree but {:.1e} on all rows. {cause}",
            self.cotree,
            self.ungauged
        );
        Ok(())
    }
}
