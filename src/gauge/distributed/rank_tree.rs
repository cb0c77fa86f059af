//! The binomial tree along which ranks talk. Each of its subtrees is a range of ranks.

use crate::{Error, Result};

/// One rank in that tree.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub rank: u32,
    pub ranks: u32,
}

impl Place {
    pub fn new(rank: usize, ranks: usize) -> Result<Self> {
        ensure!(
            rank < ranks && ranks <= i32::MAX as usize,
            InvalidArgument,
            "rank {rank} of {ranks}: ranks count from 0, and there are 1 to 2^31 - 1"
        );
        Ok(Self { rank: rank as u32, ranks: ranks as u32 })
    }

    pub fn parent(self) -> Option<u32> {
        (self.rank > 0).then(|| self.rank & (self.rank - 1))
    }

    /// Ascending.
    pub fn children(self) -> impl DoubleEndedIterator<Item = u32> + Clone {
        let bits = 0..self.rank.trailing_zeros().min(31);
        bits.map(move |bit| self.rank + (1 << bit)).filter(move |&child| child < self.ranks)
    }
}

/// Puts the rank in front of an error's message.
pub(super) fn on_rank(rank: u32) -> impl Fn(Error) -> Error {
    move |error| error.at(format_args!("rank {rank}"))
}
