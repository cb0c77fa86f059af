//! Whether a solution on the cotree also solves the equations that the gauge removed.

use super::diagnosis::{Norms, Residual};
use super::load::{dirichlet_part, product, source_at};
use crate::gauge::{Gauge, Ranks};
use crate::matrix::host::Complex;
use crate::matrix::host::csr::Csr;
use crate::matrix::host::layout::{Layout, VectorCallback, random_entry};
use crate::matrix::host::precision::Precision;
use crate::matrix::host::product::HostMatrix;
use crate::{Index, Result, memory};

/// The residual of a host's `solution`, of full length and with its Dirichlet values, for the
/// right-hand side as it was assembled. The matrix need not be symmetric if it is stored in full.
/// With a complex matrix both vectors are complex.
pub fn residual<I: Index>(
    gauge: &Gauge,
    matrix: Csr<'_, I>,
    rhs: &[f64],
    solution: &[f64],
) -> Result<Residual> {
    let whole = HostMatrix::new(gauge, matrix)?;
    matrix.check_vector(("right-hand side", rhs))?;
    let relevant = whole.relevant_part(("solution", solution))?;
    if whole.has_dirichlet_columns() {
        whole.check_dirichlet_data(solution)?;
    }
    let ranks = Ranks::serial();
    let layout = whole.layout(&ranks)?;
    let multiply = &mut |input: &[f64], output: &mut [f64]| whole.multiply(input, output);
    measure(&layout, multiply, whole.precision(), rhs, &relevant)
}

/// The residual from three products with K, whose values have this `precision` if that is known.
pub(in crate::matrix) fn measure(
    layout: &Layout<'_, '_>,
    multiply: VectorCallback<'_>,
    precision: Option<Precision>,
    rhs: &[f64],
    solution: &[f64],
) -> Result<Residual> {
    let forces = product(layout, multiply, ("solution", solution))?;
    // Terms that cancel still leave their rounding. With random weights they all count.
    let weights = (0..solution.len()).map(|at| random_entry(at / layout.parts, 0) * 3f64.sqrt());
    let shaken =
        memory::collect(solution.iter().zip(weights).map(|(value, weight)| value * weight))?;
    let terms = product(layout, multiply, ("solution", &shaken))?;
    let loads = product(layout, multiply, ("solution", &dirichlet_part(layout, &shaken)?))?;

    let entries = |number: usize| -> Result<[Complex; 5]> {
        let source = source_at(layout, rhs, number)?;
        let left = source - layout.read(&forces, number);
        let [on_tree, on_cotree] = match layout.unknowns[number].in_tree {
            true => [left, Complex::ZERO],
            false => [Complex::ZERO, left],
        };
        Ok([on_tree, on_cotree, source, layout.read(&loads, number), layout.read(&terms, number)])
    };
    let [tree, cotree, source, load, terms] =
        layout.ranks.norms(norms(layout.unknowns.len(), entries)?)?;
    let coarsest = [precision, Precision::of(solution.iter().copied())].into_iter().flatten();
    let [printed] = layout.ranks.max([coarsest.map(|found| found.relative).fold(0.0, f64::max)])?;
    Ok(Residual::new(Norms { tree, cotree, source, load, terms }, printed))
}

/// The 2-norms of some vectors, without overflow and without a root for each entry.
fn norms<const N: usize>(
    len: usize,
    entries: impl Fn(usize) -> Result<[Complex; N]>,
) -> Result<[f64; N]> {
    let mut peaks = [f64::MIN_POSITIVE; N];
    for at in 0..len {
        for (peak, entry) in peaks.iter_mut().zip(entries(at)?) {
            *peak = peak.max(entry.l1_norm());
        }
    }
    let mut sums = [0.0; N];
    for at in 0..len {
        for ((sum, peak), entry) in sums.iter_mut().zip(peaks).zip(entries(at)?) {
            *sum += (entry / peak).norm_sqr();
        }
    }
    Ok(std::array::from_fn(|at| peaks[at] * sums[at].sqrt()))
}
