//! A basis of the zero modes found so far, in little more room than one of them takes.
//!
//! A zero mode vanishes on the tree, so it lives on a few cuts through the mesh, and all edges of one
//! cut move together. Rows that keep their ratios in every mode form a *bundle*, and a mode is stored
//! as one value for each bundle. There are about as many bundles as modes.

use super::fields::{Amplitudes, sum_each};
use crate::Result;
use crate::gauge::Ranks;
use crate::matrix::host::Complex;
use crate::memory::{self, MakeRoom, TryPush};
use std::collections::HashMap;

/// A mode whose peak is 1 is stored to this error. That is above a solver's, which would otherwise
/// split every bundle, and a further solve removes what it leaves.
pub(super) const RESOLUTION: f64 = 1e-6;
/// The bundle of the rows that no mode moves.
const AT_REST: usize = 0;

/// Each mode is 1 at its own pivot and 0 at the others'.
pub(super) struct Basis {
    /// For each unknown, its bundle and its entry where that bundle's value is 1.
    rows: Vec<(usize, Complex)>,
    bundle_count: usize,
    /// For each mode, the value of each bundle.
    modes: Vec<Vec<Complex>>,
    /// For each mode, its pivot if this rank owns it.
    pub pivots: Vec<Option<usize>>,
}

impl Basis {
    pub fn new(unknown_count: usize) -> Result<Self> {
        let rows = memory::filled(unknown_count, (AT_REST, Complex::ZERO))?;
        Ok(Self { rows, bundle_count: 1, modes: Vec::new(), pivots: Vec::new() })
    }

    /// The number of this rank's bundles that move.
    pub fn bundle_count(&self) -> usize {
        self.bundle_count - 1
    }

    /// Each unknown that moves, with its bundle counted from 0 and its entry there.
    pub fn moving_rows(&self) -> impl Iterator<Item = (usize, usize, Complex)> {
        let rows = self.rows.iter().enumerate().filter(|(_, row)| row.0 != AT_REST);
        rows.map(|(number, &(bundle, weight))| (number, bundle - 1, weight))
    }

    /// The values of each mode, in the bundles of [`Self::moving_rows`].
    pub fn modes(&self) -> impl Iterator<Item = &[Complex]> {
        self.modes.iter().map(|values| &values[1..])
    }

    /// Subtracts the modes that make a field vanish at their pivots.
    pub fn deflate(&self, ranks: &Ranks<'_>, field: &mut Amplitudes) -> Result<()> {
        let at_pivots =
            self.pivots.iter().map(|pivot| pivot.map_or(Complex::ZERO, |at| field.0[at]));
        let mut combined = memory::filled(self.bundle_count, Complex::ZERO)?;
        for (mode, share) in self.modes.iter().zip(sum_each(ranks, at_pivots)?) {
            combined.iter_mut().zip(mode).for_each(|(sum, value)| *sum += share * value);
        }
        for (entry, &(bundle, weight)) in field.0.iter_mut().zip(&self.rows) {
            *entry -= combined[bundle] * weight;
        }
        Ok(())
    }

    /// Adds a deflated mode whose largest entry has the size 1. It is clear of 0 at its `pivot`.
    pub fn add(
        &mut self,
        ranks: &Ranks<'_>,
        mode: &Amplitudes,
        pivot: Option<usize>,
    ) -> Result<()> {
        let values = self.compress(mode)?;
        self.modes.try_push(values)?;
        self.pivots.try_push(pivot)?;
        let entry = |values: &Vec<Complex>| {
            pivot.map_or(Complex::ZERO, |at| values[self.rows[at].0] * self.rows[at].1)
        };
        let at_pivot = sum_each(ranks, self.modes.iter().map(entry))?;
        let Some((new, earlier)) = self.modes.split_last_mut() else { return Ok(()) };
        new.iter_mut().for_each(|value| *value /= at_pivot[earlier.len()]);
        for (values, share) in earlier.iter_mut().zip(at_pivot) {
            values.iter_mut().zip(&*new).for_each(|(value, new)| *value -= share * new);
        }
        Ok(())
    }

    /// A mode's value in each bundle, after splitting those whose rows it does not move together.
    fn compress(&mut self, mode: &Amplitudes) -> Result<Vec<Complex>> {
        let mut values = memory::filled(self.bundle_count, None)?;
        values[AT_REST] = Some(Complex::ZERO);
        let mut offshoots = HashMap::new();
        for (&entry, (bundle, weight)) in mode.0.iter().zip(&mut self.rows) {
            let value = *values[*bundle].get_or_insert_with(|| entry / *weight);
            if (entry - value * *weight).l1_norm() <= RESOLUTION {
                continue;
            }
            if *bundle == AT_REST {
                *weight = entry;
            }
            let value = entry / *weight;
            let key =
                (*bundle, [value.re, value.im].map(|part| (part / RESOLUTION).round() as i64));
            offshoots.make_room(1)?;
            let offshoot = *offshoots.entry(key).or_insert(values.len());
            if offshoot == values.len() {
                values.try_push(Some(value))?;
                self.modes.iter_mut().try_for_each(|values| values.try_push(values[*bundle]))?;
            }
            *bundle = offshoot;
        }
        self.bundle_count = values.len();
        memory::collect(values.into_iter().map(Option::unwrap_or_default))
    }
}
