//! A set of small numbers, one bit each.

use crate::{Result, memory};

/// A subset of `0..len`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bits {
    pub words: Vec<u64>,
}

impl Bits {
    pub fn new(len: usize) -> Result<Self> {
        let words = memory::filled(len.div_ceil(64), 0)?;
        Ok(Self { words })
    }

    pub fn from_words(words: impl Iterator<Item = u64>) -> Result<Self> {
        let words = memory::collect(words)?;
        Ok(Self { words })
    }

    #[inline]
    pub fn get(&self, index: usize) -> bool {
        self.words[index / 64] >> (index % 64) & 1 != 0
    }

    #[inline]
    pub fn set(&mut self, index: usize) {
        self.words[index / 64] |= 1 << (index % 64);
    }

    /// Sets a bit, and says whether it was clear.
    #[inline]
    pub fn insert(&mut self, index: usize) -> bool {
        let is_new = !self.get(index);
        self.set(index);
        is_new
    }

    /// Sets the bit `index[member]` for each of `members`.
    #[inline]
    pub fn set_each(&mut self, members: &Self, index: &[u32]) {
        for (indices, &word) in index.chunks(64).zip(&members.words) {
            // Gathered in a register, neighbouring bits do not wait for each other's stores.
            let mut at = 0;
            let mut bits = 0;
            ones(word).for_each(|bit| {
                let index = indices[bit] as usize;
                if index / 64 != at {
                    self.words[at] |= std::mem::take(&mut bits);
                    at = index / 64;
                }
                bits |= 1 << (index % 64);
            });
            if bits != 0 {
                self.words[at] |= bits;
            }
        }
    }

    #[inline]
    pub fn clear(&mut self, index: usize) {
        self.words[index / 64] &= !(1 << (index % 64));
    }

    pub fn count(&self) -> usize {
        self.words.iter().map(|w| w.count_ones() as usize).sum()
    }

    /// The greatest member.
    pub fn last(&self) -> Option<usize> {
        let at = self.words.iter().rposition(|&word| word != 0)?;
        Some(64 * at + self.words[at].ilog2() as usize)
    }

    /// The members, ascending.
    #[inline]
    pub fn ones(&self) -> impl Iterator<Item = usize> {
        let words = self.words.iter().enumerate();
        words.flat_map(|(at, &word)| ones(word).map(move |bit| 64 * at + bit))
    }

    /// `operation` on the two sets, word by word.
    pub fn combine(&self, other: &Self, operation: impl Fn(u64, u64) -> u64) -> Result<Self> {
        let pairs = self.words.iter().zip(&other.words);
        Self::from_words(pairs.map(|(&a, &b)| operation(a, b)))
    }

    /// The 64 bits from `start` on, which may lie outside the set.
    #[inline]
    pub fn window(&self, start: i64) -> u64 {
        let word = |at: i64| self.words.get(at as usize).map_or(0, |&w| u128::from(w));
        ((word(start >> 6) | word((start >> 6) + 1) << 64) >> (start & 63)) as u64
    }
}

/// The positions of a word's set bits, ascending.
#[inline]
pub(crate) fn ones(word: u64) -> impl Iterator<Item = usize> {
    Ones(word)
}

struct Ones(u64);

impl Iterator for Ones {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let bit = (self.0 != 0).then(|| self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        bit
    }

    /// Most words of a mesh's active edges are full, and a plain count is faster. So the hot
    /// loops use `fold` and `for_each`.
    #[inline(always)]
    fn fold<B, F: FnMut(B, usize) -> B>(self, mut result: B, mut step: F) -> B {
        if self.0 == u64::MAX {
            return (0..64).fold(result, step);
        }
        for bit in self {
            result = step(result, bit);
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A sparse word, a full one, an empty one and a part of one.
    fn members() -> Vec<usize> {
        [0, 5, 63].into_iter().chain(64..128).chain([192, 199]).collect()
    }

    fn set() -> Bits {
        let mut bits = Bits::new(200).unwrap();
        assert!(members().into_iter().all(|member| bits.insert(member)));
        bits
    }

    #[test]
    fn stepping_and_folding_give_the_same_members() {
        let bits = set();
        let mut folded = Vec::new();
        bits.ones().for_each(|member| folded.push(member));
        assert!(bits.ones().eq(members()));
        assert_eq!((folded, bits.count(), bits.last()), (members(), 69, Some(199)));
    }

    #[test]
    fn a_window_may_reach_past_either_end() {
        for start in -130..330 {
            let inside = members().into_iter().map(|member| member as i64 - start);
            let expected: u64 =
                inside.filter(|bit| (0..64).contains(bit)).map(|bit| 1 << bit).sum();
            assert_eq!(set().window(start), expected, "{start}");
        }
    }

    #[test]
    fn each_member_sets_the_bit_of_its_index() {
        let index: Vec<u32> = (0..200).map(|member| member * 37 % 200).collect();
        let mut image = Bits::new(200).unwrap();
        image.set_each(&set(), &index);
        let mut expected: Vec<_> =
            members().into_iter().map(|member| index[member] as usize).collect();
        expected.sort_unstable();
        assert!(image.ones().eq(expected));
    }
}
