//! A hash table from sparse node labels to consecutive numbers.
//!
//! The standard one cannot prefetch, and a table of millions of labels is all cache misses.

use crate::{Index, Result, memory};

/// The labels of one cache line, with their numbers.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Bucket {
    labels: [i64; 5],
    numbers: [u32; 5],
    len: u32,
}

/// Numbers non-negative labels in the order of their first appearance.
pub(crate) struct LabelTable {
    /// A label whose bucket is full goes to the next.
    buckets: Vec<Bucket>,
    pub labels: Vec<i64>,
}

impl LabelTable {
    pub fn new(expected: usize) -> Result<Self> {
        Ok(Self { buckets: Self::empty(expected)?, labels: memory::with_capacity(expected)? })
    }

    fn empty(room: usize) -> Result<Vec<Bucket>> {
        memory::collect((0..room / 4 + 128).map(|_| Bucket {
            labels: [-1; 5],
            numbers: [0; 5],
            len: 0,
        }))
    }

    #[inline]
    fn home(&self, label: i64) -> usize {
        let product = u128::from(label as u64) * 0x9E37_79B9_7F4A_7C15;
        let hash = (product as u64 ^ (product >> 64) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((u128::from(hash) * self.buckets.len() as u128) >> 64) as usize
    }

    /// The number of a label, which becomes `next` if it is new.
    #[inline]
    fn find_or_add(&mut self, mut at: usize, label: i64, next: u32) -> u32 {
        loop {
            let bucket = &mut self.buckets[at];
            // No branch on the place, nor on whether it is new: neither can be predicted.
            let place = (0..5).fold(bucket.len as usize, |place, i| {
                std::hint::select_unpredictable(bucket.labels[i] == label, i, place)
            });
            if place < 5 {
                let is_new = place == bucket.len as usize;
                let number = std::hint::select_unpredictable(is_new, next, bucket.numbers[place]);
                (bucket.labels[place], bucket.numbers[place]) = (label, number);
                bucket.len += u32::from(is_new);
                return number;
            }
            at = if at + 1 == self.buckets.len() { 0 } else { at + 1 };
        }
    }

    /// Makes room for a batch of new labels.
    fn grow(&mut self) -> Result<()> {
        if self.labels.len() > 4 * self.buckets.len() {
            self.buckets = Self::empty(2 * self.labels.len())?;
            for number in 0..self.labels.len() {
                self.find_or_add(
                    self.home(self.labels[number]),
                    self.labels[number],
                    number as u32,
                );
            }
        }
        memory::reserve(&mut self.labels, 64)
    }

    pub fn number(&mut self, label: i64) -> Result<u32> {
        self.grow()?;
        let number = self.find_or_add(self.home(label), label, self.labels.len() as u32);
        if number as usize == self.labels.len() {
            self.labels.push(label);
        }
        Ok(number)
    }

    /// The numbers of up to 64 labels. The buckets of the `next` ones are fetched meanwhile.
    #[inline]
    pub fn number_all(
        &mut self,
        labels: &[impl Index],
        next: &[impl Index],
        numbers: &mut [u32],
    ) -> Result<()> {
        self.grow()?;
        let first = self.labels.len() as u32;
        let mut fresh = [0; 65];
        let mut count = 0;
        for (at, (number, label)) in numbers.iter_mut().zip(labels).enumerate() {
            if let Some(next) = next.get(at) {
                memory::prefetch(&self.buckets, self.home(next.to_i64()));
            }
            *number = self.find_or_add(self.home(label.to_i64()), label.to_i64(), first + count);
            fresh[count as usize] = label.to_i64();
            count += u32::from(*number == first + count);
        }
        self.labels.extend_from_slice(&fresh[..count as usize]);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_keep_their_first_numbers_while_the_table_grows() {
        let labels: Vec<i64> = (0..20_000).map(|at| (at % 5000) << 40).collect();
        let mut table = LabelTable::new(0).unwrap();
        let mut numbers = vec![0; labels.len()];
        for (labels, numbers) in labels.chunks(64).zip(numbers.chunks_mut(64)) {
            table.number_all(labels, labels, numbers).unwrap();
        }
        assert!(numbers.into_iter().eq((0..20_000).map(|at| at % 5000)));
        assert_eq!((table.number(7 << 40), table.number(7)), (Ok(7), Ok(5000)));
    }
}
