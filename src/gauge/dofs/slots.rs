//! The host's dofs on a level's active edges.
//!
//! Each dof gets a *slot*, a small number that ascends with it. Sets of dofs are then sets of bits,
//! which need no sorting and are compared 64 at a time.

use crate::base::bits::{Bits, ones};
use crate::{Index, Result, memory};

/// The host's number for each of ours.
#[derive(Clone, Debug)]
pub(in crate::gauge) enum Names {
    /// Ours plus this.
    Shifted(i64),
    Listed(Vec<i64>),
}

impl Names {
    #[inline]
    pub fn get(&self, ours: usize) -> i64 {
        match self {
            Self::Shifted(first) => first + ours as i64,
            Self::Listed(names) => names[ours],
        }
    }
}

#[derive(Clone, Debug)]
pub(in crate::gauge) struct Dofs {
    /// By edge; meaningless unless the edge is active.
    pub slots: Vec<u32>,
    /// The slots of active edges.
    pub used: Bits,
    /// The size of `used`.
    pub count: usize,
    pub names: Names,
    /// The host gave none, so they follow those of the coarser levels.
    pub automatic: bool,
}

impl Dofs {
    /// Numbers the active edges in order.
    pub fn automatic(edge_count: usize, active: &Bits) -> Result<Self> {
        let mut slots = memory::with_capacity(edge_count)?;
        let mut next = 0;
        slots.extend((0..edge_count).map(|edge| {
            let slot = next;
            next += u32::from(active.get(edge));
            slot
        }));
        let count = next as usize;
        let word = |at: usize| u64::MAX >> (64 * (at + 1)).saturating_sub(count);
        Ok(Self {
            slots,
            used: Bits::from_words((0..count.div_ceil(64)).map(word))?,
            count,
            names: Names::Shifted(0),
            automatic: true,
        })
    }

    /// Dofs that are on no edge, by their rows.
    pub fn of_rows(used: Bits, base: usize) -> Self {
        let names = Names::Shifted(base as i64);
        Self { slots: Vec::new(), count: used.count(), used, names, automatic: false }
    }

    pub fn given<I: Index>(dofs: &[I], active: &Bits, base: usize) -> Result<Self> {
        let mut slots = memory::with_capacity(dofs.len())?;
        let (mut least, mut most) = (i64::MAX, 0);
        // The low bits are all it takes to find a dense dof's slot, once the least is known.
        for (block, &word) in dofs.chunks(64).zip(&active.words) {
            slots.extend(block.iter().map(|dof| dof.to_i64() as u32));
            let dofs = ones(word).map(|bit| block[bit].to_i64());
            (least, most) =
                dofs.fold((least, most), |(least, most), dof| (least.min(dof), most.max(dof)));
        }
        if least < base as i64 {
            let edge = active.ones().find(|&edge| dofs[edge].to_i64() == least);
            let edge = edge.unwrap_or_default();
            return Err(error!(
                InvalidArgument,
                "edge {} is active and has the dof {}; dofs must be {base} to 2^63 - 1",
                edge + base,
                dofs[edge]
            ));
        }
        let least = if is_dense(0, most, dofs.len()) { 0 } else { least.min(most) };
        let (names, used) = if is_dense(least, most, dofs.len()) {
            let mut used = Bits::new((most - least) as usize + 1)?;
            if least > 0 {
                slots.iter_mut().for_each(|slot| *slot = slot.wrapping_sub(least as u32));
            }
            used.set_each(active, &slots);
            (Names::Shifted(least), used)
        } else {
            let mut sorted = memory::with_capacity(active.count())?;
            sorted.extend(active.ones().map(|edge| (dofs[edge].to_i64(), edge as u32)));
            sorted.sort_unstable_by_key(|&(dof, _)| dof);
            let mut names = memory::with_capacity(sorted.len())?;
            let mut used = Bits::new(sorted.len())?;
            for (dof, edge) in sorted {
                if names.last() != Some(&dof) {
                    used.set(names.len());
                    names.push(dof);
                }
                slots[edge as usize] = names.len() as u32 - 1;
            }
            (Names::Listed(names), used)
        };
        let count = used.count();
        Ok(Self { slots, used, count, names, automatic: false })
    }

    /// The dof of an active edge.
    pub fn of(&self, edge: usize) -> i64 {
        self.names.get(self.slots[edge] as usize)
    }

    /// The slot of a dof of this level.
    pub fn slot(&self, dof: i64) -> Option<usize> {
        let slot = match &self.names {
            Names::Shifted(first) => usize::try_from(dof.checked_sub(*first)?).ok()?,
            Names::Listed(names) => names.binary_search(&dof).ok()?,
        };
        (slot / 64 < self.used.words.len() && self.used.get(slot)).then_some(slot)
    }

    /// Bounds on the dofs, if there are any.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        (self.count > 0).then(|| match &self.names {
            Names::Shifted(first) => {
                (*first, first.saturating_add(64 * self.used.words.len() as i64 - 1))
            }
            Names::Listed(names) => (names[0], names[names.len() - 1]),
        })
    }

    /// A dof that both levels have.
    pub fn shared_with(&self, other: &Self) -> Option<i64> {
        let (ours, theirs) = (self.bounds()?, other.bounds()?);
        let (least, most) = (ours.0.max(theirs.0), ours.1.min(theirs.1));
        if least > most {
            return None;
        }
        if let (Names::Shifted(a), Names::Shifted(b)) = (&self.names, &other.names) {
            return (least..=most).step_by(64).find_map(|dof| {
                let both = self.used.window(dof - a) & other.used.window(dof - b);
                ones(both).next().map(|bit| dof + bit as i64)
            });
        }
        let (few, many) = if self.count < other.count { (self, other) } else { (other, self) };
        let mut dofs = few.used.ones().map(|slot| few.names.get(slot));
        dofs.find(|&dof| many.slot(dof).is_some())
    }
}

/// Whether a bit for each number in the range takes no more room than a list of `count` numbers.
pub(in crate::gauge) fn is_dense(least: i64, most: i64, count: usize) -> bool {
    ((most - least) as u64) < (64 * count as u64 + 4096).min(u32::MAX.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn all_active(dofs: &[i64]) -> Dofs {
        let mut active = Bits::new(dofs.len()).unwrap();
        (0..dofs.len()).for_each(|edge| active.set(edge));
        Dofs::given(dofs, &active, 0).unwrap()
    }

    #[test]
    fn slots_ascend_with_dense_shifted_and_sparse_dofs() {
        for (first, stride) in [(0, 1), (1 << 50, 3), (5, 1 << 40)] {
            let given = [4, 0, 9, 4, 2].map(|step| first + stride * step);
            let dofs = all_active(&given);
            assert_eq!([0, 1, 2, 3, 4].map(|edge| dofs.of(edge)), given);
            assert!([1, 4, 0, 2].map(|edge| dofs.slots[edge]).is_sorted());
            assert_eq!((dofs.count, dofs.slot(first + stride)), (4, None));
            assert_eq!(dofs.shared_with(&all_active(&[given[2], given[2] + 1])), Some(given[2]));
            assert_eq!(dofs.shared_with(&all_active(&[first + stride])), None);
        }
    }
}
