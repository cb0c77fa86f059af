//! The dense decompositions that whole spectra need. faer's shorthands would start threads.

use crate::linalg::dense;
use crate::{Result, memory};
use faer::dyn_stack::MemStack;
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::{ColMut, Mat, MatMut, Par};

/// Replaces a symmetric matrix's lower triangle by its Cholesky factor. False if it has none.
pub(super) fn factorise(matrix: &mut Mat<f64>) -> Result<bool> {
    let size = matrix.nrows();
    let request = llt::cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
    let factor = llt::cholesky_in_place(
        matrix.as_mut(),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut dense::scratch(request)?),
        Default::default(),
    );
    Ok(factor.is_ok())
}

/// The eigenvalues of a symmetric matrix, ascending.
#[cfg(feature = "reference")]
pub(super) fn eigenvalues(matrix: &Mat<f64>) -> Result<Vec<f64>> {
    use faer::linalg::evd::{self, ComputeEigenvectors};
    let size = matrix.nrows();
    let mut values = memory::filled(size, 0.0)?;
    if size > 0 {
        let none = ComputeEigenvectors::No;
        let request =
            evd::self_adjoint_evd_scratch::<f64>(size, none, Par::Seq, Default::default());
        evd::self_adjoint_evd(
            matrix.as_ref(),
            ColMut::from_slice_mut(&mut values).as_diagonal_mut(),
            None,
            Par::Seq,
            MemStack::new(&mut dense::scratch(request)?),
            Default::default(),
        )
        .map_err(|_| dense::no_convergence())?;
    }
    Ok(values)
}

/// The singular values of a tall matrix, descending. `left` has its shape, and gets the vectors.
pub(super) fn singular_values(
    matrix: &Mat<f64>,
    left: Option<MatMut<'_, f64>>,
) -> Result<Vec<f64>> {
    let (rows, columns) = matrix.shape();
    let mut values = memory::filled(columns, 0.0)?;
    if columns > 0 {
        let none = ComputeSvdVectors::No;
        let wanted = if left.is_some() { ComputeSvdVectors::Thin } else { none };
        let request =
            svd::svd_scratch::<f64>(rows, columns, wanted, none, Par::Seq, Default::default());
        svd::svd(
            matrix.as_ref(),
            ColMut::from_slice_mut(&mut values).as_diagonal_mut(),
            left,
            None,
            Par::Seq,
            MemStack::new(&mut dense::scratch(request)?),
            Default::default(),
        )
        .map_err(|_| dense::no_convergence())?;
    }
    Ok(values)
}
