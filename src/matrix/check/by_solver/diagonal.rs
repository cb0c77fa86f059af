//! What the diagonal of the host's matrix tells: its scaling, and whether it was rounded.

use crate::gauge::Ranks;
use crate::matrix::host::layout::Layout;
use crate::matrix::host::precision::Precision;
use crate::{Result, memory};

/// A diagonal entry this much below the cotree's median is the rounding of terms that cancelled.
const CANCELLED: f64 = 64.0 * f64::EPSILON;

/// One over the root of each unknown's diagonal entry, or 0 where that is zero up to rounding.
pub(super) fn scales(layout: &Layout<'_, '_>, diagonal: &[f64]) -> Result<Vec<f64>> {
    let rows = || layout.unknowns.iter().zip(diagonal.iter().copied());
    if let Some(number) = diagonal.iter().position(|value| !value.is_finite()) {
        let value = diagonal[number];
        return Err(error!(
            InvalidArgument,
            "the diagonal is {value} at dof {}",
            layout.dof(number)
        ));
    }
    let sizes = memory::collect(rows().filter(|(unknown, _)| !unknown.in_tree).map(|row| row.1))?;
    let typical = match median(layout.ranks, sizes)? {
        Some(median) => median,
        None => layout.ranks.max([diagonal.iter().copied().fold(0.0, f64::max)])?[0],
    };
    let mut scales = memory::with_capacity(diagonal.len())?;
    for (unknown, value) in rows() {
        // A function without curl has the square of a rounding error on the diagonal.
        let is_zero = value <= CANCELLED * typical * if unknown.in_tree { 1.0 } else { CANCELLED };
        ensure!(
            is_zero || value > CANCELLED * typical || unknown.level.is_none(),
            Inconclusive,
            "rounding leaves the verdict open: the diagonal at dof {} is no larger than the rounding \
             errors of most others",
            unknown.row + layout.base
        );
        scales.push(if is_zero { 0.0 } else { value.sqrt().recip() });
    }
    Ok(scales)
}

/// The median of all ranks' values, which are not negative. It is found byte by byte, from counts.
fn median(ranks: &Ranks<'_>, mut values: Vec<f64>) -> Result<Option<f64>> {
    let count = ranks.total(values.len())?;
    let mut below = (count / 2) as f64;
    let mut median = [0; 8];
    for (place, byte) in median.iter_mut().enumerate() {
        let mut counts = [0.0; 256];
        values.iter().for_each(|value| counts[usize::from(value.to_be_bytes()[place])] += 1.0);
        let counts = ranks.sum(counts)?;
        while *byte < u8::MAX && counts[usize::from(*byte)] <= below {
            below -= counts[usize::from(*byte)];
            *byte += 1;
        }
        values.retain(|value| value.to_be_bytes()[place] == *byte);
    }
    Ok((count > 0).then(|| f64::from_be_bytes(median)))
}

/// The precision that a sample of the diagonal shows. The sample goes by the values alone.
pub(super) fn precision(ranks: &Ranks<'_>, diagonal: &[f64]) -> Result<Option<Precision>> {
    let mut sample = [0.0f64; 256];
    for &value in diagonal {
        let slot = &mut sample[usize::from(fastrand::Rng::with_seed(value.to_bits()).u8(..))];
        *slot = slot.max(value);
    }
    Ok(Precision::of(ranks.max(sample)?.into_iter()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_is_the_middle_of_the_sorted_values() {
        let mut rng = fastrand::Rng::with_seed(0);
        for count in 0..40 {
            let value = |_| [0.0, 1.5, rng.f64(), 1e300 * rng.f64()][rng.usize(..4)];
            let mut values: Vec<_> = (0..count).map(value).collect();
            let found = median(&Ranks::serial(), values.clone()).unwrap();
            values.sort_by(f64::total_cmp);
            assert_eq!(found, values.get(count / 2).copied());
        }
    }
}
