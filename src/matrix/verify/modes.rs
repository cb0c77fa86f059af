//! Finding the zero modes of the cotree block, and a good unknown to pin each one with.

use super::Scaled;
use super::energy::field_sizes;
use crate::Result;
use crate::matrix::{Cholesky, dense};
use crate::memory::{self, TryPush};

/// How many modes, the worst pinned first, are looked at in one round.
const INSPECTED: usize = 512;
/// A pivot stays if it is at least this fraction of its mode's largest entry.
const THRESHOLD: f64 = 0.05;
/// The rounding of a mode this many times its pivot can hide the energy of another field.
const SWAMPING: f64 = 1e4;

/// The factor with the tree and one pivot for each zero mode fixed, those pivots, and whether a
/// mode spans so many scales that it might only seem to be one.
pub(super) fn pin(scaled: &Scaled, in_tree: &[bool]) -> Result<(Cholesky, Vec<usize>, bool)> {
    let mut fixed = memory::collect(in_tree.iter().copied())?;
    let (mut rounds, mut blurred) = (0, false);
    loop {
        let factor = Cholesky::above(&scaled.matrix, &fixed, scaled.floor)?;
        let pivots =
            memory::collect((0..fixed.len()).filter(|&row| factor.fixed()[row] && !in_tree[row]))?;
        if fixed == factor.fixed() {
            return Ok((factor, pivots, blurred));
        }
        fixed.copy_from_slice(factor.fixed());
        let norms = field_sizes(&scaled.matrix, &factor, &pivots)?;
        let modes = memory::collect(norms.iter().copied().zip(pivots.iter().copied()))?;
        blurred |= repivot(scaled, &factor, modes, &mut fixed)?;
        rounds += 1;
        // Each round costs a factorisation, which only very poor pivots are worth for long.
        let limit = if norms.iter().any(|&norm| norm > SWAMPING) { 12 } else { 3 };
        if rounds >= limit || fixed == factor.fixed() {
            return Ok((factor, pivots, blurred));
        }
    }
}

/// The factorisation pins a mode at whichever of its entries comes last, however small, which
/// leaves a nearly singular block. This moves such pivots, by elimination with partial pivoting.
/// `worst` holds each pivot after the norm of its mode.
fn repivot(
    scaled: &Scaled,
    factor: &Cholesky,
    mut worst: Vec<(f64, usize)>,
    fixed: &mut [bool],
) -> Result<bool> {
    let (matrix, size) = (&scaled.matrix, fixed.len());
    // Each mode costs a solve. One of small norm needs none, unless `is_blurred` could hold for it.
    let softest = scaled.scales.iter().copied().fold(0.0, f64::max);
    worst.retain(|&(norm, pivot)| {
        let range = size as f64 * (softest / scaled.scales[pivot]).powi(2);
        let hidden = scaled.floor * norm * norm * range.max(scaled.contrast.unwrap_or(1.0));
        THRESHOLD * norm > 0.5 || hidden > 0.01
    });
    worst.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    worst.truncate(INSPECTED);
    // Each new pivot with its mode, which is 1 there.
    let mut moved: Vec<(usize, Vec<(usize, f64)>)> = Vec::new();
    let (mut blurred, mut stored) = (false, 0);
    for block in worst.chunks(32) {
        let mut modes = dense::zeros(size, block.len())?;
        for (j, &(_, pivot)) in block.iter().enumerate() {
            matrix.row(pivot).for_each(|(row, value)| modes[(row, j)] = -value);
        }
        factor.solve(&mut modes)?;
        for (j, &(_, pivot)) in block.iter().enumerate() {
            let mode = modes.col_as_slice_mut(j);
            mode[pivot] = 1.0;
            blurred |= is_blurred(scaled, mode);
            let before = dense::norm(mode);
            for (row, earlier) in &moved {
                let share = mode[*row];
                if share.abs() > 1e-12 * before {
                    earlier.iter().for_each(|&(row, value)| mode[row] -= share * value);
                }
            }
            let row = largest(mode);
            let peak = mode[row];
            let is_own = peak.abs() > 1e-8 * before;
            if is_own && THRESHOLD * peak.abs() > 1.0 && stored <= matrix.values().len() {
                let entries = mode.iter().map(|value| value / peak).enumerate();
                let entries = memory::collect(entries.filter(|(_, value)| value.abs() > 1e-9))?;
                stored += entries.len();
                moved.try_push((row, entries))?;
                (fixed[pivot], fixed[row]) = (false, true);
            } else if before > SWAMPING {
                // One mode was met twice. If not, the next factorisation meets this one again.
                fixed[pivot] = false;
            }
        }
    }
    Ok(blurred)
}

fn largest(vector: &[f64]) -> usize {
    let larger = |best: (usize, f64), (row, value): (usize, &f64)| {
        if value.abs() > best.1 { (row, value.abs()) } else { best }
    };
    vector.iter().enumerate().fold((0, 0.0), larger).0
}

/// A field may carry flux through stiff unknowns without energy there, and have all its energy
/// in soft ones. If that is below the rounding of the stiff part, it passes for a zero mode.
fn is_blurred(scaled: &Scaled, mode: &[f64]) -> bool {
    let unscaled = || mode.iter().zip(&scaled.scales).map(|(value, scale)| (value * scale).abs());
    let peak = unscaled().fold(0.0, |peak, entry| if entry > peak { entry } else { peak });
    let rounding = scaled.floor * dense::dot(mode, mode);
    // Spread over all unknowns, a flux has that many times less energy than in one.
    let visible = rounding * mode.len() as f64;
    // In a soft layer one element thick, it has its energy on unknowns that are all stiff.
    scaled.contrast.is_some_and(|contrast| mode[largest(mode)].powi(2) < rounding * contrast)
        || unscaled().zip(mode).any(|(entry, value)| entry > 0.3 * peak && value * value < visible)
}
