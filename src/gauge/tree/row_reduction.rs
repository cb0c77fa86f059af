//! Sparse Gaussian elimination that finds independent rows and keeps no factor.
//!
//! It takes the row that the host gave shortest, and pivots on the least used of its large entries.
//! On a graph that is Kruskal's algorithm with the smaller piece renamed. At higher orders it
//! finishes edges before faces and cells, so that nothing fills in. Rows that have shrunk wait for
//! those that have not: a chain of small pivots, as along hanging nodes, makes the cotree block
//! hundreds of times worse conditioned.

use crate::Result;
use crate::gauge::input::gradient::{Entry, NOISE, largest};
use crate::memory::{self, MakeRoom, TryPush};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// A pivot between the noise and this may be the error of a gradient that was printed with six
/// digits. If it is true, it makes the cotree block singular to rounding.
const CLEAR_PIVOT: f64 = 1e-5;
/// A pivot is at least this share of its row's largest entry, which bounds the growth.
const PIVOT_SHARE: f64 = 0.5;

fn short_length(row: &[Entry]) -> u8 {
    row.len().try_into().unwrap_or(u8::MAX)
}

/// A row's place in the queue. One word is quicker to compare than a pair.
fn ticket(urgency: u32, at: u32) -> Reverse<u64> {
    Reverse(u64::from(urgency) << 32 | u64::from(at))
}

/// Rows from which pivots are being eliminated.
pub(super) struct Reduction {
    /// Each with its columns ascending. One that was taken is empty.
    rows: Vec<Vec<Entry>>,
    /// For each column, the rows that hold it and some that no longer do.
    holders: Vec<Vec<u32>>,
    /// For each column, the number of rows that hold it.
    counts: Vec<u32>,
    /// Each row's length before the elimination.
    first_lengths: Vec<u8>,
    scratch: Vec<Entry>,
}

impl Reduction {
    /// Ties go to the row that comes first in `rows`.
    pub fn new<'a>(
        column_count: usize,
        rows: impl Iterator<Item = &'a [Entry]> + Clone,
    ) -> Result<Self> {
        let mut counts = memory::filled(column_count, 0)?;
        rows.clone().flatten().for_each(|entry| counts[entry.0 as usize] += 1);
        let mut holders = memory::with_capacity(column_count)?;
        for &count in &counts {
            holders.push(memory::with_capacity(count as usize)?);
        }
        let mut copies = memory::with_capacity(rows.size_hint().0)?;
        for (at, row) in (0..).zip(rows) {
            row.iter().for_each(|entry| holders[entry.0 as usize].push(at));
            copies.push(memory::collect(row.iter().copied())?);
        }
        let first_lengths = memory::collect(copies.iter().map(|row| short_length(row)))?;
        Ok(Self { rows: copies, holders, counts, first_lengths, scratch: Vec::new() })
    }

    /// Lower comes first: how often a row has halved, then its first length, then its present one.
    fn urgency(&self, at: usize) -> u32 {
        const EXPONENT_OF_ONE: u64 = 1023;
        let row = &self.rows[at];
        // A row of exactly one half has not yet halved, even if it was rounded down.
        let exponent = (largest(row) * (1.0 + NOISE)).to_bits() >> (f64::MANTISSA_DIGITS - 1);
        let halvings = (EXPONENT_OF_ONE - 1).saturating_sub(exponent) as u8;
        u32::from_be_bytes([0, halvings, self.first_lengths[at], short_length(row)])
    }

    /// What is left of a row.
    pub fn row(&self, at: usize) -> &[Entry] {
        &self.rows[at]
    }

    /// Takes independent rows of `range` until none is left, and eliminates each from all rows. The
    /// inner error is a row whose pivot is neither noise nor clear, with that pivot.
    pub fn eliminate(
        &mut self,
        range: Range<usize>,
        mut take: impl FnMut(usize),
    ) -> Result<std::result::Result<(), (usize, f64)>> {
        // Each row's most urgent place in the queue. One that has become less urgent moves when
        // its turn comes.
        let mut queued = memory::collect((0..self.rows.len()).map(|at| self.urgency(at)))?;
        let live = range.clone().filter(|&at| !self.rows[at].is_empty());
        let mut queue =
            BinaryHeap::from(memory::collect(live.map(|at| ticket(queued[at], at as u32)))?);
        let mut left = queue.len();
        while left > 0
            && let Some(Reverse(first)) = queue.pop()
        {
            let turn = (first >> 32) as u32;
            let at = first as u32;
            if self.rows[at as usize].is_empty() || turn != queued[at as usize] {
                continue;
            }
            queued[at as usize] = self.urgency(at as usize);
            if queued[at as usize] > turn {
                queue.push(ticket(queued[at as usize], at));
                continue;
            }
            let row = std::mem::take(&mut self.rows[at as usize]);
            let size = largest(&row);
            if size < CLEAR_PIVOT {
                return Ok(Err((at as usize, size)));
            }
            take(at as usize);
            left -= 1;
            row.iter().for_each(|entry| self.counts[entry.0 as usize] -= 1);
            let large = row.iter().filter(|entry| entry.1.abs() >= PIVOT_SHARE * size);
            let Some(&pivot) = large.min_by_key(|entry| self.counts[entry.0 as usize]) else {
                continue;
            };
            for other in std::mem::take(&mut self.holders[pivot.0 as usize]) {
                if !self.substitute(other, &row, pivot)? || !range.contains(&(other as usize)) {
                    continue;
                }
                let urgency = self.urgency(other as usize);
                if self.rows[other as usize].is_empty() {
                    left -= 1;
                } else if urgency < queued[other as usize] {
                    queued[other as usize] = urgency;
                    queue.make_room(1)?;
                    queue.push(ticket(urgency, other));
                }
            }
        }
        Ok(Ok(()))
    }

    /// Cancels the pivot's column in row `at` with the pivot's `row`. False if it is not there.
    fn substitute(&mut self, at: u32, row: &[Entry], pivot: Entry) -> Result<bool> {
        let target = &mut self.rows[at as usize];
        let Ok(place) = target.binary_search_by_key(&pivot.0, |entry| entry.0) else {
            return Ok(false);
        };
        let factor = -target[place].1 / pivot.1;
        self.scratch.clear();
        memory::reserve(&mut self.scratch, target.len() + row.len())?;
        let mut next = 0;
        for &(column, value) in row {
            while next < target.len() && target[next].0 < column {
                self.scratch.push(target[next]);
                next += 1;
            }
            let was_held = next < target.len() && target[next].0 == column;
            let sum = factor * value + if was_held { target[next].1 } else { 0.0 };
            next += usize::from(was_held);
            let is_held = column != pivot.0 && sum.abs() >= NOISE;
            if is_held {
                self.scratch.push((column, sum));
            }
            if is_held && !was_held {
                self.holders[column as usize].try_push(at)?;
                self.counts[column as usize] += 1;
            }
            self.counts[column as usize] -= u32::from(was_held && !is_held);
        }
        self.scratch.extend_from_slice(&target[next..]);
        target.clear();
        memory::reserve(target, self.scratch.len())?;
        target.extend_from_slice(&self.scratch);
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn taken(rows: &[&[Entry]]) -> std::result::Result<Vec<usize>, usize> {
        let mut reduction = Reduction::new(3, rows.iter().copied()).unwrap();
        let mut taken = Vec::new();
        let done = reduction.eliminate(0..rows.len(), |at| taken.push(at)).unwrap();
        done.map(|()| taken).map_err(|(at, _)| at)
    }

    #[test]
    fn a_row_is_dependent_independent_or_too_close_to_call() {
        let with_offset = |offset: f64| {
            taken(&[
                &[(0, 1.0), (1, -0.5), (2, offset - 0.5)],
                &[(0, 1.0), (1, -1.0)],
                &[(1, 1.0), (2, -1.0)],
            ])
        };
        assert_eq!(with_offset(1e-14), Ok(vec![1, 2]));
        assert_eq!(with_offset(1e-2), Ok(vec![1, 2, 0]));
        assert_eq!(with_offset(1e-8), Err(0));
    }

    #[test]
    fn a_nearly_dependent_row_waits_for_a_better_one() {
        let rows: [&[Entry]; 3] =
            [&[(0, 1.0), (1, -1.0)], &[(0, 1.0), (1, -0.999)], &[(0, 1.0), (1, 0.5)]];
        assert_eq!(taken(&rows), Ok(vec![0, 2]));
    }
}
