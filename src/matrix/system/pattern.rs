//! Where a matrix has entries, and where each of the host's belongs among them.
//!
//! The sorting is done once. New values then only have to be added to their slots.

use super::sparse::{Sparse, Values};
use crate::base::compressed::RowCounts;
use crate::{Index, Result, memory};
use std::ops::Range;

/// The number of an entry that is stored although the host has none there.
const ADDED: u32 = u32::MAX;

/// Compressed rows from 0, with ascending columns, the diagonal, and each entry's mirror image.
pub(in crate::matrix) struct Pattern {
    pub offsets: Vec<i32>,
    pub columns: Vec<i32>,
    /// For each slot, that of the transposed entry.
    pub mirrors: Vec<u32>,
    /// For each row, the slot of its diagonal entry.
    pub diagonals: Vec<u32>,
    /// For each of the host's entries, its slot.
    slots: Vec<u32>,
}

impl Pattern {
    pub fn new<I: Index>(matrix: &Sparse<'_, I>, base: usize) -> Result<Self> {
        let count = matrix.entry_count(base)?;
        ensure!(
            (2 * count).saturating_add(matrix.size) <= i32::MAX as usize,
            LimitExceeded,
            "a system has at most 2^30 entries, got {count} in {} rows",
            matrix.size
        );
        match Self::sorted(matrix, base, count, false)?.with_mirrors()? {
            Some(pattern) => Ok(pattern),
            None => (Self::sorted(matrix, base, count, true)?.with_mirrors()?)
                .ok_or_else(|| error!(Internal, "a mirrored pattern is not symmetric")),
        }
    }

    fn sorted<I: Index>(
        matrix: &Sparse<'_, I>,
        base: usize,
        count: usize,
        is_mirrored: bool,
    ) -> Result<Self> {
        let size = matrix.size;
        let mut counts = RowCounts::<u32>::new(size)?;
        (0..size).for_each(|row| counts.add(row));
        matrix.each(base, |_, row, column| {
            counts.add(row);
            if is_mirrored {
                counts.add(column);
            }
        })?;
        let mut places = counts.into_places();
        // The column is the high half of a key, and the number of the host's entry the low one.
        let mut keys = memory::filled(places.total(), 0u64)?;
        let mut put = |row: usize, column: usize, number: u32| {
            keys[places.take(row)] = (column as u64) << 32 | u64::from(number);
        };
        matrix.each(base, |number, row, column| {
            put(row, column, number as u32);
            if is_mirrored {
                put(column, row, ADDED);
            }
        })?;
        (0..size).for_each(|row| put(row, row, ADDED));

        let mut offsets = memory::with_capacity(size + 1)?;
        let mut columns = memory::with_capacity(keys.len())?;
        let mut diagonals = memory::zeros(size)?;
        let mut slots = memory::zeros(count)?;
        offsets.push(0);
        for (row, range) in places.into_offsets().windows(2).enumerate() {
            let keys = &mut keys[range[0] as usize..range[1] as usize];
            // Most hosts' rows are sorted, but for the diagonal that was put at their end.
            let last = keys.len() - 1;
            keys[..last].sort_unstable();
            let place = keys[..last].partition_point(|&key| key < keys[last]);
            keys[place..].rotate_right(1);
            let mut previous = -1;
            for (at, &key) in keys.iter().enumerate() {
                let column = (key >> 32) as i32;
                if std::mem::replace(&mut previous, column) != column {
                    columns.push(column);
                }
                let slot = columns.len() as u32 - 1;
                if key as u32 != ADDED {
                    slots[key as u32 as usize] = slot;
                } else if at == place {
                    diagonals[row] = slot;
                }
            }
            offsets.push(columns.len() as i32);
        }
        Ok(Self { offsets, columns, mirrors: Vec::new(), diagonals, slots })
    }

    /// None if some entry has no mirror image.
    fn with_mirrors(mut self) -> Result<Option<Self>> {
        // The rows ascend, so they meet the entries of each other row in its order.
        let mut next = memory::collect(self.offsets.iter().copied())?;
        let mut mirrors = memory::with_capacity(self.columns.len())?;
        for row in 0..self.size() {
            for &column in &self.columns[self.row(row)] {
                let column = column as usize;
                let mirror = next[column];
                if mirror == self.offsets[column + 1] || self.column(mirror as usize) != row {
                    return Ok(None);
                }
                next[column] += 1;
                mirrors.push(mirror as u32);
            }
        }
        self.mirrors = mirrors;
        Ok(Some(self))
    }

    pub fn size(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The slots of a row.
    #[inline]
    pub fn row(&self, row: usize) -> Range<usize> {
        self.offsets[row] as usize..self.offsets[row + 1] as usize
    }

    #[inline]
    pub fn column(&self, slot: usize) -> usize {
        self.columns[slot] as usize
    }

    /// Whether the host's entries are the ones that this was made from, in the same order.
    pub fn fits<I: Index>(&self, matrix: &Sparse<'_, I>, base: usize) -> Result<bool> {
        if matrix.entry_count(base)? != self.slots.len() || matrix.size != self.size() {
            return Ok(false);
        }
        let mut fits = true;
        matrix.each(base, |number, row, column| {
            let slot = self.slots[number] as usize;
            fits &= self.column(slot) == column && self.row(row).contains(&slot);
        })?;
        Ok(fits)
    }

    /// The value in each slot, of a matrix that fits.
    pub fn values<I: Index>(&self, matrix: &Sparse<'_, I>) -> Result<Vec<f64>> {
        let mut sums = memory::filled(matrix.parts() * self.columns.len(), 0.0)?;
        let slots = self.slots.iter().map(|&slot| slot as usize);
        match matrix.values {
            Values::Real(values) => slots.zip(values).for_each(|(slot, value)| sums[slot] += value),
            Values::Complex(values) => slots.zip(values).for_each(|(slot, [real, imaginary])| {
                sums[2 * slot] += real;
                sums[2 * slot + 1] += imaginary;
            }),
        }
        Ok(sums)
    }

    /// The offsets and the columns as a gauge of this index base takes them.
    pub fn counted_from(&self, base: usize) -> Result<[std::borrow::Cow<'_, [i32]>; 2]> {
        if base == 0 {
            return Ok([self.offsets.as_slice().into(), self.columns.as_slice().into()]);
        }
        let shifted = |indices: &[i32]| memory::collect(indices.iter().map(|at| at + base as i32));
        Ok([shifted(&self.offsets)?.into(), shifted(&self.columns)?.into()])
    }
}
