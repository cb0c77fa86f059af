//! A symmetric matrix from its lower triangle, with each thread filling rows of its own.

use crate::base::compressed::RowCounts;
use crate::linalg::{Matrix, Rows};
use crate::{Result, memory, parallel};
use rayon::prelude::*;
use std::ops::Range;

/// Consecutive rows of a lower triangle.
pub(super) struct Strip {
    pub first: usize,
    pub rows: Rows,
}

/// The symmetric matrix whose lower triangle is these strips, one after the other.
pub(super) fn mirrored(strips: Vec<Strip>, threads: usize) -> Result<Matrix> {
    // Each job reads all later rows, so there are no more jobs than threads.
    let size: usize = strips.iter().map(|strip| strip.rows.ends.len()).sum();
    let share = size.div_ceil(threads).max(1);
    let ranges = (0..size).step_by(share).map(|first| first..size.min(first + share));
    let counted = parallel::map(threads, memory::collect(ranges)?, |range| {
        let mut counts = RowCounts::<usize>::new(range.len())?;
        visit_rows(&strips, &range, |row, _, _| counts.add(row));
        Ok((range, counts.into_places()))
    })?;
    let total = counted.iter().map(|(_, places)| places.total()).sum();
    let mut columns = zeros(total, threads)?;
    let mut values = zeros(total, threads)?;

    let mut jobs = memory::with_capacity(counted.len())?;
    let mut free_columns = &mut columns[..];
    let mut free_values = &mut values[..];
    for (range, places) in counted {
        let (own_columns, own_values);
        (own_columns, free_columns) = free_columns.split_at_mut(places.total());
        (own_values, free_values) = free_values.split_at_mut(places.total());
        jobs.push((range, places, own_columns, own_values));
    }
    let offsets = parallel::map(threads, jobs, |(range, mut places, columns, values)| {
        visit_rows(&strips, &range, |row, column, value| {
            let place = places.take(row);
            columns[place] = column;
            values[place] = value;
        });
        Ok(places.into_offsets())
    })?;

    let mut ends = memory::with_capacity(size + 1)?;
    for offsets in offsets {
        let start = ends.last().copied().unwrap_or(0);
        ends.extend(offsets[1..].iter().map(|end| start + end));
    }
    Rows { ends, columns, values }.finish(size)
}

/// Visits the entries of a range of whole rows, each row's by ascending column. Rows are counted
/// from the first of the range.
#[inline]
fn visit_rows(strips: &[Strip], range: &Range<usize>, mut visit: impl FnMut(usize, usize, f64)) {
    let Range { start: first, end } = *range;
    for strip in strips {
        let rows = (strip.first..).zip(strip.rows.slices());
        for (row, (columns, values)) in rows.filter(|&(row, _)| row >= first) {
            let entries = columns.iter().zip(values);
            if row < end {
                entries.clone().for_each(|(&column, &value)| visit(row - first, column, value));
            }
            let before = columns.partition_point(|&column| column < first);
            let above = entries.skip(before).take_while(|&(&column, _)| column < end.min(row));
            above.for_each(|(&column, &value)| visit(column - first, row, value));
        }
    }
}

/// Touching fresh pages takes as long as filling them, so the threads share that too.
fn zeros<T: Clone + Default + Send>(len: usize, threads: usize) -> Result<Vec<T>> {
    if threads <= 1 {
        return memory::filled(len, T::default());
    }
    let mut vector = memory::with_capacity(len)?;
    parallel::in_pool(threads, move || {
        vector.par_extend(rayon::iter::repeat_n(T::default(), len));
        Ok(vector)
    })
}
