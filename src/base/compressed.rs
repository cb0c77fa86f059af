//! Compressed rows: checking a host's offsets, and building ours from entries in any order.
//!
//! That is a counting sort. The first pass counts each row's entries. The second asks where each
//! entry goes, and stores it there in arrays of the caller's own.

use crate::memory::{self, TryPush};
use crate::{Index, Result};
use std::ops::AddAssign;

/// The integer type of the offsets. The narrow one halves the memory traffic of a large graph.
pub(crate) trait Offset: Copy + AddAssign + From<u8> {
    fn index(self) -> usize;
    /// The caller knows that it fits.
    fn from_index(index: usize) -> Self;
}

impl Offset for u32 {
    #[inline]
    fn index(self) -> usize {
        self as usize
    }

    #[inline]
    fn from_index(index: usize) -> Self {
        index as u32
    }
}

impl Offset for usize {
    #[inline]
    fn index(self) -> usize {
        self
    }

    #[inline]
    fn from_index(index: usize) -> Self {
        index
    }
}

/// The first pass. Row `r` is counted at `r + 2`, so that the second pass, which moves each start
/// on to its row's end, leaves the offsets in place.
pub(crate) struct RowCounts<N>(Vec<N>);

/// The second pass. The next free place of row `r` is at `r + 1`.
pub(crate) struct RowPlaces<N>(Vec<N>);

impl<N: Offset> RowCounts<N> {
    pub fn new(row_count: usize) -> Result<Self> {
        memory::filled(row_count + 2, N::from(0)).map(Self)
    }

    /// Counts one entry of a row.
    #[inline]
    pub fn add(&mut self, row: usize) {
        self.0[row + 2] += N::from(1);
    }

    pub fn into_places(mut self) -> RowPlaces<N> {
        let mut total = N::from(0);
        for count in &mut self.0 {
            total += *count;
            *count = total;
        }
        RowPlaces(self.0)
    }
}

impl<N: Offset> RowPlaces<N> {
    /// The number of entries that were counted.
    pub fn total(&self) -> usize {
        self.0[self.0.len() - 1].index()
    }

    /// The place of a row's next entry.
    #[inline]
    pub fn take(&mut self, row: usize) -> usize {
        let next = &mut self.0[row + 1];
        let place = next.index();
        *next += N::from(1);
        place
    }

    /// For each row, the place that `take` would give. For prefetching.
    #[inline]
    pub fn upcoming(&self) -> &[N] {
        &self.0[1..]
    }

    /// Where each row starts and the last one ends, once every entry has its place.
    pub fn into_offsets(mut self) -> Vec<N> {
        self.0.pop();
        self.0
    }
}

/// A list of items for each row.
#[derive(Clone, Debug)]
pub(crate) struct Lists<T = u32, N = usize> {
    offsets: Vec<N>,
    items: Vec<T>,
}

impl<T: Copy, N: Offset> Lists<T, N> {
    /// No rows yet, with room for so many rows and items.
    pub fn with_capacity(rows: usize, items: usize) -> Result<Self> {
        let mut offsets = memory::with_capacity(rows + 1)?;
        offsets.push(N::from(0));
        Ok(Self { offsets, items: memory::with_capacity(items)? })
    }

    /// Adds an item to the row that is being written.
    #[inline]
    pub fn push(&mut self, item: T) -> Result<()> {
        self.items.try_push(item)
    }

    /// Ends that row, and returns its items.
    #[inline]
    pub fn end_row(&mut self) -> Result<&mut [T]> {
        let start = self.offsets[self.len()].index();
        self.offsets.try_push(N::from_index(self.items.len()))?;
        Ok(&mut self.items[start..])
    }

    pub fn len(&self) -> usize {
        self.offsets.len() - 1
    }

    #[inline]
    pub fn of(&self, row: usize) -> &[T] {
        &self.items[self.offsets[row].index()..self.offsets[row + 1].index()]
    }

    #[cfg(feature = "verify")]
    pub fn offsets(&self) -> &[N] {
        &self.offsets
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Lets `change` rewrite each row in place. It returns how many of the row's first items stay.
    pub fn shorten_rows(&mut self, mut change: impl FnMut(&mut [T]) -> usize) {
        let mut read = 0;
        let mut written = 0;
        for end in self.offsets.iter_mut().skip(1) {
            let kept = change(&mut self.items[read..end.index()]);
            if written < read {
                self.items.copy_within(read..read + kept, written);
            }
            read = end.index();
            written += kept;
            *end = N::from_index(written);
        }
        self.items.truncate(written);
    }
}

impl Lists {
    /// From rows and items that are walked twice. Each list keeps their order.
    pub fn from_pairs<Pairs: Iterator<Item = (usize, usize)>>(
        row_count: usize,
        pairs: impl Fn() -> Pairs,
    ) -> Result<Self> {
        let mut counts = RowCounts::new(row_count)?;
        pairs().for_each(|(row, _)| counts.add(row));
        let mut places = counts.into_places();
        let mut items = memory::zeros(places.total())?;
        pairs().for_each(|(row, item)| items[places.take(row)] = item as u32);
        Ok(Self { offsets: places.into_offsets(), items })
    }
}

/// The number of entries that `row_offsets` describes, if they start at `base` and never fall.
pub(crate) fn entry_count<I: Index>(row_offsets: &[I], base: usize) -> Result<usize> {
    let Some(first) = row_offsets.first() else {
        return Err(error!(
            InvalidCount,
            "row_offsets is empty, but a matrix of n rows has n + 1 offsets"
        ));
    };
    ensure!(
        first.to_i64() == base as i64,
        InvalidMatrix,
        "row_offsets must start at the index base {base}, got {first}"
    );
    for (row, pair) in row_offsets.windows(2).enumerate() {
        ensure!(
            pair[0].to_i64() <= pair[1].to_i64(),
            InvalidMatrix,
            "row_offsets falls from {} to {} at row {}",
            pair[0],
            pair[1],
            row + base
        );
    }
    let last = row_offsets[row_offsets.len() - 1];
    usize::try_from(last.to_i64() - base as i64)
        .map_err(|_| error!(InvalidCount, "row_offsets ends at {last}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_keep_their_order_within_a_row_and_empty_rows_stay() {
        let rows = [3, 0, 3, 1, 0, 3];
        let mut counts = RowCounts::<u32>::new(5).unwrap();
        rows.iter().for_each(|&row| counts.add(row));
        let mut places = counts.into_places();
        assert_eq!(places.total(), 6);
        assert_eq!(rows.map(|row| places.take(row)), [3, 0, 4, 2, 1, 5]);
        assert_eq!(places.into_offsets(), [0, 2, 3, 3, 6, 6]);
    }

    #[test]
    fn no_rows_have_one_offset() {
        assert_eq!(RowCounts::<usize>::new(0).unwrap().into_places().into_offsets(), [0]);
    }
}
