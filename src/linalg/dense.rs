//! faer's dense routines, on one thread and with every large allocation fallible.

use super::product_buffers;
use crate::{Error, Result, memory};
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::lu::partial_pivoting::factor as lu;
use faer::linalg::matmul::{dot::inner_prod, matmul};
use faer::linalg::qr::no_pivoting::factor as qr;
use faer::linalg::{evd, householder};
use faer::{Accum, Conj, Mat, MatRef, Par};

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
    memory::keep_headroom(8 * matrix.col_stride() as usize * columns)?;
    product_buffers::prepare()?;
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
    let (rows, columns) = matrix.shape();
    let rank = rows.min(columns);
    let block = qr::recommended_block_size::<f64>(rows, columns);
    let mut reflectors = copy(matrix.as_ref())?;
    let mut factors = zeros(block, rank)?;
    let request =
        qr::qr_in_place_scratch::<f64>(rows, columns, block, Par::Seq, Default::default());
    let apply = householder::apply_block_householder_sequence_on_the_left_in_place_scratch::<f64>;
    let mut buffer = scratch(request.or(apply(rows, block, rank)))?;
    let stack = MemStack::new(&mut buffer);
    qr::qr_in_place(reflectors.as_mut(), factors.as_mut(), Par::Seq, stack, Default::default());
    let mut basis = from_fn(rows, rank, |i, j| f64::from(i == j))?;
    householder::apply_block_householder_sequence_on_the_left_in_place_with_conj(
        reflectors.subcols(0, rank),
        factors.as_ref(),
        Conj::No,
        basis.as_mut(),
        Par::Seq,
        stack,
    );
    Ok(basis)
}

/// The rows that elimination with partial pivoting takes, until a pivot is below `least`.
pub(crate) fn pivot_rows(mut matrix: Mat<f64>, least: f64) -> Result<Vec<usize>> {
    let (rows, columns) = matrix.shape();
    let mut order = memory::filled(rows, 0usize)?;
    let mut places = memory::filled(rows, 0usize)?;
    let request =
        lu::lu_in_place_scratch::<usize, f64>(rows, columns, Par::Seq, Default::default());
    let mut buffer = scratch(request)?;
    let stack = MemStack::new(&mut buffer);
    lu::lu_in_place(matrix.as_mut(), &mut order, &mut places, Par::Seq, stack, Default::default());
    order.truncate(
        matrix.diagonal().column_vector().iter().take_while(|pivot| pivot.abs() >= least).count(),
    );
    Ok(order)
}

/// The ascending eigenvalues of a symmetric matrix, and its eigenvectors.
pub(crate) fn eigenpairs(matrix: &Mat<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    let size = matrix.nrows();
    if size == 0 {
        return Ok((Vec::new(), Mat::new()));
    }
    let mut values = memory::filled(size, 0.0)?;
    let mut vectors = zeros(size, size)?;
    let wanted = evd::ComputeEigenvectors::Yes;
    let mut buffer =
        scratch(evd::self_adjoint_evd_scratch::<f64>(size, wanted, Par::Seq, Default::default()))?;
    evd::self_adjoint_evd(
        matrix.as_ref(),
        faer::ColMut::from_slice_mut(&mut values).as_diagonal_mut(),
        Some(vectors.as_mut()),
        Par::Seq,
        MemStack::new(&mut buffer),
        Default::default(),
    )
    .map_err(|_| no_convergence())?;
    Ok((values, vectors))
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    inner_prod(faer::RowRef::from_slice(a), Conj::No, faer::ColRef::from_slice(b), Conj::No)
}

/// The dot product of each pair of columns.
pub(crate) fn column_dots(left: &Mat<f64>, right: &Mat<f64>) -> Result<Vec<f64>> {
    memory::collect((0..left.ncols()).map(|j| dot(left.col_as_slice(j), right.col_as_slice(j))))
}

pub(crate) fn norm(vector: &[f64]) -> f64 {
    faer::ColRef::from_slice(vector).norm_l2()
}

pub(crate) fn no_convergence() -> Error {
    error!(SolverFailed, "a dense eigenvalue iteration did not converge")
}

/// Workspace for one of faer's routines.
pub(crate) fn scratch(request: StackReq) -> Result<MemBuffer> {
    let buffer =
        MemBuffer::try_new(request).map_err(|_| out_of_memory("a factorisation's workspace"))?;
    memory::keep_headroom(buffer.len())?;
    product_buffers::prepare()?;
    Ok(buffer)
}

pub(super) fn out_of_memory(what: &str) -> Error {
    error!(OutOfMemory, "out of memory: no room for {what}")
}
