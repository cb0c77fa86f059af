//! All zero modes from a few of them, with a product for each bundle in place of a solve.
//!
//! A few random modes already split the rows into the bundles of all modes. So the modes are the
//! kernel of a small matrix, Bᵀ K B, where each column of B is a bundle. Its LDLᵀ factorisation meets
//! one pivot without energy for each of them.

use super::basis::Basis;
use super::callbacks::{FLOOR, Host};
use super::fields::{Amplitudes, sum_each};
use crate::Result;
use crate::matrix::check::verdict::{CLEAR, MOVED};
use crate::matrix::host::Complex;
use crate::memory::{self, TryPush};

/// The first of these modes gives the rows that move and the second their bundles. The third parts
/// those that the second left together by chance.
pub(super) const SAMPLES: usize = 3;
/// The factor of so many bundles takes 5 GB if it is full, which it is only without holes to explain them.
const MOST_BUNDLES: usize = 20_000;
/// An energy above this is no rounding error, and a pivot of that size spoils no later one.
const CLEAR_PIVOT: f64 = 1e-9;

/// A column of L by its rows below the diagonal, or none for a bundle that is pinned.
type Column = Option<Vec<(usize, Complex)>>;

/// A pivot for each zero mode of a symmetric block, or none where another rank owns it. The result is
/// none if the bundles do not show the modes clearly.
pub(super) fn all_pivots(
    host: &mut Host<'_, '_, '_>,
    samples: &Basis,
) -> Result<Option<Vec<Option<usize>>>> {
    let layout = host.layout;
    let ranks = layout.ranks;
    let [first, count] = ranks.offset_and_total(samples.bundle_count())?;
    let rows = memory::collect(
        samples.moving_rows().map(|(number, bundle, weight)| (number, first + bundle, weight)),
    )?;
    let conducting = rows.iter().filter(|row| layout.unknowns[row.0].conducting);
    if count > MOST_BUNDLES || ranks.total(conducting.count())? > 0 {
        return Ok(None);
    }
    let mut squares = memory::filled(count, 0.0)?;
    rows.iter().for_each(|&(_, bundle, weight)| squares[bundle] += weight.norm_sqr());
    ranks.sum_each(&mut squares)?;

    let mut factor: Vec<Column> = memory::with_capacity(count)?;
    let mut pivots = Vec::new();
    let mut field = Amplitudes::zeros(layout.unknowns.len())?;
    for (at, square) in squares.iter().enumerate() {
        for &(number, bundle, weight) in &rows {
            field.0[number] = if bundle == at { weight } else { Complex::ZERO };
        }
        let forces = host.multiply(&field)?;
        let mut column = memory::filled(count, Complex::ZERO)?;
        rows.iter()
            .for_each(|&(number, bundle, weight)| column[bundle] += weight * forces.0[number]);
        let mut column = sum_each(ranks, column.into_iter())?;
        for (earlier, entries) in factor.iter().enumerate() {
            let share = column[earlier];
            for &(row, value) in entries.iter().filter(|_| share != Complex::ZERO).flatten() {
                column[row] -= share * value;
            }
        }
        let pivot = column[at];
        let below =
            column.into_iter().enumerate().skip(at + 1).filter(|entry| entry.1 != Complex::ZERO);
        let is_loose =
            |(row, value): (usize, Complex)| value.norm() <= MOVED * (square * squares[row]).sqrt();
        if pivot.norm() > CLEAR_PIVOT * square {
            factor.push(Some(memory::collect(below.map(|(row, value)| (row, value / pivot)))?));
        } else if pivot.norm() <= CLEAR * FLOOR * square && below.clone().all(is_loose) {
            let own = rows.iter().filter(|row| row.1 == at);
            pivots.try_push(
                own.max_by(|a, b| a.2.norm_sqr().total_cmp(&b.2.norm_sqr())).map(|row| row.0),
            )?;
            factor.push(None);
        } else {
            return Ok(None);
        }
    }
    for values in samples.modes() {
        let own = |at: usize| at.checked_sub(first).and_then(|at| values.get(at)).copied();
        let sample = sum_each(ranks, (0..count).map(|at| own(at).unwrap_or_default()))?;
        if !is_in_kernel(&factor, &squares, &sample) {
            return Ok(None);
        }
    }
    Ok(Some(pivots))
}

/// Whether Lᵀ annihilates a sample. It does not if the factorisation has missed a mode.
fn is_in_kernel(factor: &[Column], squares: &[f64], sample: &[Complex]) -> bool {
    let size: f64 =
        sample.iter().zip(squares).map(|(value, square)| value.norm_sqr() * square).sum();
    factor.iter().enumerate().all(|(at, entries)| {
        let Some(entries) = entries else { return true };
        let left =
            sample[at] + entries.iter().map(|&(row, value)| value * sample[row]).sum::<Complex>();
        left.norm_sqr() * squares[at] <= MOVED * MOVED * size
    })
}
