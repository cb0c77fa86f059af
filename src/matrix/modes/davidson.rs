//! The dominant eigenvectors of a compact operator, by a block Krylov method with thick restarts.
//!
//! The block is wider than the number of vectors wanted, so multiple eigenvalues are all found.

use crate::Result;
use crate::linalg::{Matrix, dense};
use faer::{Mat, MatRef};

/// On the relative residual. Eigenvalues are good to about its square.
pub(super) const TOLERANCE: f64 = 2e-7;
const MAX_STEPS: usize = 400;

/// The width of the block for `count` vectors, and the most vectors that the basis holds.
pub(super) fn sizes(count: usize) -> (usize, usize) {
    let block = count.saturating_add(3 + count / 4);
    (block, block.saturating_mul(4).max(40))
}

/// Combinations of `vectors` that are orthonormal in the mass matrix, less those that are lost to
/// rounding. `weighted` is the mass matrix times `vectors`, and the second result likewise.
pub(super) fn orthonormalised(
    vectors: &Mat<f64>,
    weighted: &Mat<f64>,
) -> Result<(Mat<f64>, Mat<f64>)> {
    let gram = dense::product(vectors.transpose(), weighted.as_ref())?;
    let size = vectors.ncols();
    let scale = |i: usize| if gram[(i, i)] > 0.0 { gram[(i, i)].sqrt().recip() } else { 0.0 };
    let (squares, axes) =
        dense::eigenpairs(&dense::from_fn(size, size, |i, j| gram[(i, j)] * scale(i) * scale(j))?)?;
    let lost = squares.partition_point(|&square| square < 1e-14);
    let change = dense::from_fn(size, size - lost, |i, j| {
        scale(i) * axes[(i, lost + j)] / squares[lost + j].sqrt()
    })?;
    Ok((
        dense::product(vectors.as_ref(), change.as_ref())?,
        dense::product(weighted.as_ref(), change.as_ref())?,
    ))
}

/// The dominant eigenvalues and `count` eigenvectors of x ↦ image(mass · x), which must be
/// self-adjoint in the mass matrix. Its range must have more dimensions than [`sizes`] gives.
/// `outside` takes mass · x to the part of x that is orthogonal to that range.
pub(super) fn dominant(
    mass: &Matrix,
    count: usize,
    image: impl Fn(&Mat<f64>) -> Result<Mat<f64>>,
    outside: impl Fn(&Mat<f64>) -> Result<Mat<f64>>,
) -> Result<(Vec<f64>, Mat<f64>)> {
    let size = mass.row_count();
    let (block, capacity) = sizes(count);
    // The first `len` columns of each: the basis, the mass matrix times it, and its image.
    let mut stores = [
        dense::zeros(size, capacity)?,
        dense::zeros(size, capacity)?,
        dense::zeros(size, capacity)?,
    ];
    let mut len = 0;
    let mut small = dense::zeros(capacity, capacity)?;
    let mut fresh = image(&mass.times(&dense::random(size, block, 5)?)?)?;
    let mut weighted = mass.times(&fresh)?;
    for _ in 0..MAX_STEPS {
        // Scaling up small differences scales up their rounding errors, which the second pass removes.
        for pass in 0..2 {
            if pass > 0 {
                fresh -= outside(&weighted)?;
                weighted = mass.times(&fresh)?;
            }
            let overlap = dense::product(stores[1].subcols(0, len).transpose(), fresh.as_ref())?;
            fresh -= dense::product(stores[0].subcols(0, len), overlap.as_ref())?;
            weighted -= dense::product(stores[1].subcols(0, len), overlap.as_ref())?;
            (fresh, weighted) = orthonormalised(&fresh, &weighted)?;
        }
        let width = fresh.ncols();
        let solved = image(&weighted)?;
        for (store, new) in stores.iter_mut().zip([&fresh, &weighted, &solved]) {
            store.subcols_mut(len, width).copy_from(new);
        }
        small
            .submatrix_mut(len, 0, width, len + width)
            .copy_from(dense::product(solved.transpose(), stores[1].subcols(0, len + width))?);
        len += width;
        ensure!(len >= count, SolverFailed, "rounding leaves only {len} of {count} modes");

        let (mut values, vectors) =
            dense::eigenpairs(&dense::copy(small.submatrix(0, 0, len, len))?)?;
        values.reverse();
        let ritz = |store: &Mat<f64>, count: usize| {
            dense::product(store.subcols(0, len), vectors.reverse_cols().subcols(0, count.min(len)))
        };
        // A Ritz vector's residual is the part of its image that the basis lacks.
        let mut residuals = ritz(&stores[2], block)?;
        let overlap = dense::product(stores[1].subcols(0, len).transpose(), residuals.as_ref())?;
        residuals -= dense::product(stores[0].subcols(0, len), overlap.as_ref())?;
        let forces = mass.times(&residuals)?;
        let is_open = |&j: &usize| {
            dense::dot(residuals.col_as_slice(j), forces.col_as_slice(j))
                > (TOLERANCE * values[j]).powi(2)
        };
        let open: Vec<usize> = (0..residuals.ncols()).filter(is_open).collect();
        if open.first().is_none_or(|&first| first >= count) {
            // Errors on tiny elements have no mass but much energy. One more solve smooths them out.
            return Ok((values, image(&ritz(&stores[1], count)?)?));
        }
        let chosen = |columns: MatRef<'_, f64>| {
            dense::from_fn(size, open.len(), |i, j| columns[(i, open[j])])
        };
        (fresh, weighted) = (chosen(residuals.as_ref())?, chosen(forces.as_ref())?);
        if len + open.len() > capacity {
            let kept = capacity / 2;
            for store in &mut stores {
                let best = ritz(store, kept)?;
                store.subcols_mut(0, kept).copy_from(best);
            }
            small.fill(0.0);
            (0..kept).for_each(|j| small[(j, j)] = values[j]);
            len = kept;
        }
    }
    Err(error!(SolverFailed, "the eigenvalue iteration did not converge in {MAX_STEPS} steps"))
}
