//! Sparse factors, also of matrices that are singular to rounding.

use crate::linalg::{Cholesky, EliminationPlan, Matrix, Rows};
use crate::{ErrorKind, Result};

/// The first is some hundred roundings of a diagonal entry. Long rows that all round the same way
/// can need more.
pub(super) const LIFTS: [f64; 3] = [1e-13, 1e-11, 1e-9];

/// The factor of a matrix that is definite without its `fixed` rows and columns.
pub(crate) fn definite(
    matrix: &Matrix,
    fixed: &[bool],
    plan: &EliminationPlan,
) -> Result<Cholesky> {
    Cholesky::new(matrix, fixed, plan).map_err(|error| match error.kind() {
        ErrorKind::SolverFailed => error!(SolverFailed, "a matrix is singular to rounding"),
        _ => error,
    })
}

/// The factor of a semi-definite matrix, whose diagonal is lifted by a tiny share of `sizes`.
///
/// Iterative refinement takes the lift out again. Along the kernel a solution is arbitrary, but
/// stays small if the load does not act there.
pub(crate) fn lifted(
    matrix: &Matrix,
    fixed: &[bool],
    sizes: &[f64],
    plan: &EliminationPlan,
) -> Result<Cholesky> {
    let sizes = diagonal(sizes.iter().copied())?;
    let attempt =
        |lift: f64| definite(&matrix.combined(&sizes, |a, size| a + lift * size)?, fixed, plan);
    LIFTS[1..].iter().fold(attempt(LIFTS[0]), |factor, &lift| match factor {
        Err(error) if error.kind() == ErrorKind::SolverFailed => attempt(lift),
        factor => factor,
    })
}

pub(crate) fn diagonal(entries: impl Iterator<Item = f64>) -> Result<Matrix> {
    let mut rows = Rows::default();
    for (row, value) in entries.enumerate() {
        rows.push((value != 0.0).then_some((row, value)))?;
    }
    let size = rows.ends.len();
    rows.finish(size)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dense;

    #[test]
    fn a_lift_solves_a_floating_chain_but_hides_no_negative_eigenvalue() {
        let chain = |coupling: f64| {
            let entries = vec![(0, 0, 1.0), (0, 1, coupling), (1, 0, coupling), (1, 1, 1.0)];
            Matrix::from_entries([2, 2], entries).unwrap()
        };
        let plan = &EliminationPlan::new(&chain(-1.0), 1).unwrap();
        assert!(definite(&chain(-1.0), &[false; 2], plan).is_err());
        for coupling in [-1.0, -1.0 - 1e-12] {
            let mut load = dense::from_fn(2, 1, |i, _| [3.0, -3.0][i]).unwrap();
            lifted(&chain(coupling), &[false; 2], &[1.0; 2], plan)
                .unwrap()
                .solve(&mut load)
                .unwrap();
            assert!((load[(0, 0)] - load[(1, 0)] - 3.0).abs() < 1e-10);
        }
        assert!(lifted(&chain(-1.000001), &[false; 2], &[1.0; 2], plan).is_err());
    }
}
