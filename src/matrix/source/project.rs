//! Making a source compatible, without letting its current leave the coil.
//!
//! A source b is compatible if Gᵀ b = 0 for the gradients G in the matrix's kernel. That holds for
//! b − W G φ with Gᵀ W G φ = Gᵀ b, and the correction is zero wherever W is.

use crate::gauge::Gauge;
use crate::linalg::{Cholesky, EliminationPlan, Matrix, Rows, dense};
use crate::matrix::Csr;
use crate::matrix::host::symmetric_block::SymmetricBlock;
use crate::matrix::pin_kernel;
use crate::memory::{self, TryPush};
use crate::{Index, Result};

/// The first pass leaves the rounding of an ill-conditioned solve, and the second removes it.
const PASSES: usize = 2;
/// A projection leaves rounding errors only. More divergence than this, relative to the terms that
/// it is summed from, lies where W cannot reach it.
const LEFT_OVER: f64 = 1e-8;

/// Removes from `rhs` what is not discretely divergence-free, and returns the share that went, in
/// the 2-norm. The gauge must be [of a gradient](Gauge::set_gradient), and computed.
///
/// `weight` is the mass matrix of the coil alone, so that the current stays in the coil, or that of
/// the whole domain. Only its real part is read. `rhs` has one number for each row, or two if it is
/// complex. Its Dirichlet entries stay, and on failure all of it does.
pub fn project_source<I: Index>(gauge: &Gauge, weight: Csr<'_, I>, rhs: &mut [f64]) -> Result<f64> {
    let base = gauge.index_base();
    let SymmetricBlock { real: mass, unknowns, .. } = SymmetricBlock::new(gauge, weight)?;
    let Some(kernel) = gauge.kernel_gradient()? else {
        return Err(error!(
            Unsupported,
            "projecting a source needs the discrete gradient, whose signs and scales level graphs do not \
             give: use set_gradient, with -1 and 1 in each row at lowest order"
        ));
    };
    let vector = Csr { is_complex: rhs.len() > weight.size(), ..weight };
    let parts = vector.parts();
    vector.check_vector(("right-hand side", rhs))?;
    for (number, unknown) in unknowns.iter().enumerate() {
        let source = vector.entry(rhs, unknown.row);
        ensure!(
            source.is_finite(),
            InvalidArgument,
            "the right-hand side is {} at dof {}",
            source.re + source.im,
            unknown.row + base
        );
        ensure!(
            mass.get(number, number) >= 0.0,
            InvalidMatrix,
            "the weight must be a mass matrix, but its diagonal is negative at dof {}",
            unknown.row + base
        );
    }
    let number = |row: usize| unknowns.partition_point(|unknown| unknown.row < row);
    let entries =
        kernel.entries.into_iter().map(|(row, column, value)| (number(row), column, value));
    let gradient =
        Matrix::from_entries([unknowns.len(), kernel.column_count], memory::collect(entries)?)?;
    let divergence = gradient.transposed()?;

    let given =
        dense::from_fn(unknowns.len(), parts, |i, part| rhs[parts * unknowns[i].row + part])?;
    let mut source = dense::copy(given.as_ref())?;
    let (reached, laplacian) = laplacian(&divergence, &mass, &gradient)?;
    let plan = EliminationPlan::new(&laplacian, gauge.threads())?;
    // The potential has a free constant on each coil.
    let pinned = pin_kernel(laplacian.try_clone()?, &memory::filled(reached.len(), false)?, &plan)?;
    let factor = Cholesky::new(&laplacian, &pinned, &plan)?;
    for _ in 0..PASSES {
        let charges = divergence.times(&source)?;
        let mut solved =
            dense::from_fn(reached.len(), parts, |i, part| charges[(reached[i], part)])?;
        factor.solve(&mut solved)?;
        let mut potential = dense::zeros(kernel.column_count, parts)?;
        for (i, &column) in reached.iter().enumerate() {
            potential.row_mut(column).copy_from(solved.row(i));
        }
        source -= mass.times(&gradient.times(&potential)?)?;
    }

    let terms = gradient.entries().map(|(row, _, value)| value * given.row(row).norm_l2());
    let left = divergence.times(&source)?.norm_l2();
    let scale = terms.fold(0.0, f64::hypot);
    ensure!(
        left <= LEFT_OVER * scale,
        IncompatibleSource,
        "the source cannot be made divergence-free inside the weight's support, where {:.1e} of it stays. \
         The weight must be the mass matrix of all elements that carry a current",
        left / scale
    );
    let mut removed = 0.0f64;
    for (i, unknown) in unknowns.iter().enumerate() {
        for part in 0..parts {
            removed = removed.hypot(given[(i, part)] - source[(i, part)]);
            rhs[parts * unknown.row + part] = source[(i, part)];
        }
    }
    Ok(if removed == 0.0 { 0.0 } else { removed / given.norm_l2() })
}

/// The columns of G that W reaches, and Gᵀ W G on those.
fn laplacian(
    divergence: &Matrix,
    mass: &Matrix,
    gradient: &Matrix,
) -> Result<(Vec<usize>, Matrix)> {
    let is_weighted = |(row, _): (usize, f64)| mass.get(row, row) > 0.0;
    let columns = 0..divergence.row_count();
    let reached =
        memory::collect(columns.filter(|&column| divergence.row(column).any(is_weighted)))?;
    let mut numbers = memory::filled(divergence.row_count(), None)?;
    reached.iter().enumerate().for_each(|(number, &column)| numbers[column] = Some(number));
    let mut product = Rows::default();
    let mut sums = memory::filled(reached.len(), None)?;
    let mut used = Vec::new();
    for &column in &reached {
        for (row, left) in divergence.row(column) {
            for (inner, weight) in mass.row(row).filter(|entry| entry.1 != 0.0) {
                for (other, right) in gradient.row(inner) {
                    let Some(other) = numbers[other] else { continue };
                    if sums[other].is_none() {
                        used.try_push(other)?;
                    }
                    *sums[other].get_or_insert(0.0) += left * weight * right;
                }
            }
        }
        used.sort_unstable();
        product.push(used.drain(..).map(|other| (other, sums[other].take().unwrap_or(0.0))))?;
    }
    let laplacian = product.finish(reached.len())?;
    Ok((reached, laplacian))
}
