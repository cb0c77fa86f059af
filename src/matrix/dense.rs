//! faer's dense routines, on one thread and with every large allocation fallible.

use crate::{Error, Result, memory};
use faer::dyn_stack::{MemBuffer, StackReq};
use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par, Side};

pub(crate) fn zeros(rows: usize, columns: usize) -> Result<Mat<f64>> {
    from_fn(rows, columns, |_, _| 0.0)
}

pub(crate) fn from_fn(
    rows: usize,
    columns: usize,
    entry: impl FnMut(usize, usize) -> f64,
) -> Result<Mat<f64>> {
    let mut matrix = Mat::new();
    matrix
        .try_reserve(rows, columns)
        .map_err(|_| out_of_memory(&format!("a dense {rows} by {columns} matrix")))?;
    memory::keep_headroom(8 * rows * columns)?;
    matrix.resize_with(rows, columns, entry);
    Ok(matrix)
}

pub(crate) fn copy(matrix: MatRef<'_, f64>) -> Result<Mat<f64>> {
    from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
}

/// Entries between -1 and 1 that are the same in every run.
pub(crate) fn random(rows: usize, columns: usize, seed: u64) -> Result<Mat<f64>> {
    let mut generator = fastrand::Rng::with_seed(seed);
    from_fn(rows, columns, |_, _| 2.0 * generator.f64() - 1.0)
}

pub(crate) fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Result<Mat<f64>> {
    let mut product = zeros(left.nrows(), right.ncols())?;
    matmul(&mut product, Accum::Replace, left, right, 1.0, Par::Seq);
    Ok(product)
}

/// Orthonormal columns, the first few of which span what the first few of `matrix` do.
pub(crate) fn orthonormal(matrix: &Mat<f64>) -> Result<Mat<f64>> {
    memory::probe(4 * 8 * matrix.nrows() * matrix.ncols())?;
    Ok(matrix.qr().compute_thin_Q())
}

/// The ascending eigenvalues of a symmetric matrix, and its eigenvectors.
pub(crate) fn eigenpairs(matrix: &Mat<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    let size = matrix.nrows();
    if size == 0 {
        return Ok((Vec::new(), Mat::new()));
    }
    memory::probe(8 * 8 * size * size)?;
    let pairs = matrix.self_adjoint_eigen(Side::Lower).map_err(|_| no_convergence())?;
    Ok((memory::collect(pairs.S().column_vector().iter().copied())?, pairs.U().to_owned()))
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    faer::RowRef::from_slice(a) * faer::ColRef::from_slice(b)
}

pub(crate) fn norm(vector: &[f64]) -> f64 {
    faer::ColRef::from_slice(vector).norm_l2()
}

pub(crate) fn no_convergence() -> Error {
    error!(SolverFailed, "a dense eigenvalue iteration did not converge")
}

/// Workspace for one of faer's routines.
pub(super) fn scratch(request: StackReq) -> Result<MemBuffer> {
    let buffer =
        MemBuffer::try_new(request).map_err(|_| out_of_memory("a factorisation's workspace"))?;
    memory::keep_headroom(buffer.len())?;
    Ok(buffer)
}

pub(super) fn out_of_memory(what: &str) -> Error {
    error!(OutOfMemory, "out of memory: no room for {what}")
}
