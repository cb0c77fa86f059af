//! Finding the zero modes of the cotree block, and a good unknown to pin each one with.
//!
//! A factorisation pins a mode at whichever of its entries comes last, however small, which can
//! leave a nearly singular block. Such modes are sampled with a factor that is shifted to be
//! definite, and so is stable, and pinned where partial pivoting puts them.

use super::energy::field_sizes;
use super::scaling::{GAP, Scaled};
use crate::Result;
use crate::gauge::Unknown;
use crate::linalg::{Cholesky, EliminationPlan, dense};
use crate::memory::{self, TryPush};

/// How many modes, the worst pinned first, are looked at in one round. Each costs a solve.
const INSPECTED: usize = 512;
/// How many modes share one pass over the factor.
const BATCH: usize = 32;
/// A pivot is poor if its mode is this many times larger elsewhere, as in threshold pivoting.
const POOR: f64 = 20.0;
/// The rounding of a mode this many times its pivot can hide the energy of another field.
const SWAMPING: f64 = 1e4;
/// The entries of the modes that one round samples: 128 MB for each of a few copies.
const SAMPLE_ENTRIES: usize = 1 << 24;
/// Less than this in a mode of length 1 is rounding: the root of the machine's precision.
const NEGLIGIBLE: f64 = 1e-8;

/// The tree and one pivot for each zero mode, held at zero.
pub(super) struct Pinned {
    pub factor: Cholesky,
    /// Conducting edges are among them only for modes that move nothing else.
    pub pivots: Vec<usize>,
    /// Whether a mode spans so many scales that it might only seem to be one.
    pub blurred: bool,
}

pub(super) fn pin(scaled: &Scaled, plan: &EliminationPlan, unknowns: &[Unknown]) -> Result<Pinned> {
    let mut fixed = memory::collect(unknowns.iter().map(|unknown| unknown.in_tree))?;
    loop {
        let factor = Cholesky::above(&scaled.matrix, &fixed, plan, scaled.floor)?;
        let is_pivot = |&row: &usize| factor.fixed()[row] && !unknowns[row].in_tree;
        let pivots = memory::collect((0..fixed.len()).filter(is_pivot))?;
        let (mut poor, blurred) = inspect(scaled, &factor, &pivots)?;
        memory::reserve(&mut poor, pivots.len())?;
        poor.extend(pivots.iter().filter(|&&row| unknowns[row].conducting));
        poor.retain(|&row| !fixed[row]);
        fixed.copy_from_slice(factor.fixed());
        poor.iter().for_each(|&row| fixed[row] = false);
        let better = better_pivots(scaled, plan, unknowns, &fixed, poor.len())?;
        if better.is_empty() {
            return Ok(Pinned { factor, pivots, blurred });
        }
        better.into_iter().for_each(|row| fixed[row] = true);
    }
}

/// The pivots that are poor, and whether a mode is blurred.
fn inspect(scaled: &Scaled, factor: &Cholesky, pivots: &[usize]) -> Result<(Vec<usize>, bool)> {
    let mut poor = Vec::new();
    let mut blurred = false;
    if pivots.is_empty() {
        return Ok((poor, blurred));
    }
    let suspects = suspects(scaled, pivots, &field_sizes(&scaled.matrix, factor, pivots)?)?;
    let (inspected, others) = suspects.split_at(suspects.len().min(INSPECTED));
    for &(_, pivot) in others.iter().filter(|(norm, _)| *norm > SWAMPING) {
        poor.try_push(pivot)?;
    }
    for batch in inspected.chunks(BATCH) {
        let mut modes = dense::zeros(scaled.scales.len(), batch.len())?;
        for (j, &(_, pivot)) in batch.iter().enumerate() {
            scaled.matrix.row(pivot).for_each(|(row, value)| modes[(row, j)] = -value);
        }
        factor.solve(&mut modes)?;
        for (j, &(_, pivot)) in batch.iter().enumerate() {
            modes[(pivot, j)] = 1.0;
            blurred |= is_blurred(scaled, modes.col_as_slice(j));
            if modes.col(j).norm_max() > POOR {
                poor.try_push(pivot)?;
            }
        }
    }
    Ok((poor, blurred))
}

/// Pivots for up to `count` of the zero modes that the `fixed` unknowns leave, none of them on a
/// conducting edge.
fn better_pivots(
    scaled: &Scaled,
    plan: &EliminationPlan,
    unknowns: &[Unknown],
    fixed: &[bool],
    count: usize,
) -> Result<Vec<usize>> {
    /// Each step gains at least the gap between the floor and the lowest true eigenvalue, and the
    /// energy gains its square.
    const INVERSE_STEPS: usize = 2;
    if count == 0 {
        return Ok(Vec::new());
    }
    let size = fixed.len();
    let factor = Cholesky::above(&scaled.matrix, fixed, plan, -GAP * scaled.floor)?;
    let mut samples = dense::random(size, count.min(BATCH.max(SAMPLE_ENTRIES / size)), 6)?;
    for _ in 0..INVERSE_STEPS {
        factor.solve(&mut samples)?;
        samples = dense::orthonormal(&samples)?;
    }
    // The factorisation may have counted too many, so only combinations without energy are kept.
    let forces = scaled.matrix.times(&samples)?;
    let (energies, weights) =
        dense::eigenpairs(&dense::product(samples.transpose(), forces.as_ref())?)?;
    let found = energies.partition_point(|&energy| energy < scaled.floor);
    let mut modes = dense::product(samples.as_ref(), weights.subcols(0, found))?;
    for row in (0..size).filter(|&row| unknowns[row].conducting || fixed[row]) {
        modes.row_mut(row).fill(0.0);
    }
    dense::pivot_rows(modes, NEGLIGIBLE)
}

/// The pivots that may be poor or whose modes may be blurred, after the norms of those modes and
/// the largest first.
fn suspects(scaled: &Scaled, pivots: &[usize], norms: &[f64]) -> Result<Vec<(f64, usize)>> {
    /// The norms are estimates from a few samples, and this much too small hardly ever.
    const SAMPLING: f64 = 2.0;
    let softest = scaled.scales.iter().copied().fold(0.0, f64::max);
    let is_suspect = |&(norm, pivot): &(f64, usize)| {
        // No entry of the mode is larger than its norm, nor softer than the softest unknown.
        let softness = (softest / scaled.scales[pivot]).powi(2);
        let reach = dilution(scaled, softness) * (SAMPLING * norm / LEADING).powi(2);
        SAMPLING * norm > POOR || scaled.floor * reach > 1.0
    };
    let mut worst =
        memory::collect(norms.iter().copied().zip(pivots.iter().copied()).filter(is_suspect))?;
    worst.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    Ok(worst)
}

/// An unknown carries a mode's flux if its entry, before scaling, is this much of the largest.
const LEADING: f64 = 0.3;

/// By how much the energy of a flux can fall below what it has in one unknown of some `softness`.
/// It can spread over all unknowns, or lie in a soft layer whose unknowns are all stiff.
fn dilution(scaled: &Scaled, softness: f64) -> f64 {
    (scaled.scales.len() as f64 * softness).max(scaled.contrast.unwrap_or(1.0))
}

/// A field may carry flux through stiff unknowns without energy there, and have all its energy
/// in soft ones. If that is below the rounding of the stiff part, it passes for a zero mode.
fn is_blurred(scaled: &Scaled, mode: &[f64]) -> bool {
    let unscaled = || mode.iter().zip(&scaled.scales).map(|(value, scale)| (value * scale).abs());
    let flux = unscaled().fold(0.0, f64::max);
    let peak = mode.iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
    let carriers = unscaled().zip(mode).filter(|(entry, _)| *entry > LEADING * flux);
    let faintest = carriers.fold(peak, |least, (_, value)| least.min(value.abs()));
    let rounding = scaled.floor * dense::dot(mode, mode);
    rounding * dilution(scaled, (peak / faintest).powi(2)) > peak * peak
}
