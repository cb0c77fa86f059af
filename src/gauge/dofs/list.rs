//! Sets of dofs from several levels.

use super::slots::{Dofs, Names, is_dense};
use crate::base::bits::Bits;
use crate::{Result, memory};

/// Dofs of several levels, in ascending order.
pub(crate) struct DofList {
    /// Indexes `names`.
    members: Bits,
    names: Names,
    len: usize,
}

impl DofList {
    /// The union of one set of slots for each level.
    pub(in crate::gauge) fn union(parts: &[(&Dofs, Bits)]) -> Result<Self> {
        let len = parts.iter().map(|(_, slots)| slots.count()).sum();
        let bounds = parts.iter().filter_map(|(dofs, _)| dofs.bounds());
        let (least, most) = bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0, 0));
        if !is_dense(least, most, len) {
            let mut names = memory::with_capacity(len)?;
            for (dofs, slots) in parts {
                names.extend(slots.ones().map(|slot| dofs.names.get(slot)));
            }
            names.sort_unstable();
            let mut members = Bits::new(len)?;
            (0..len).for_each(|at| members.set(at));
            let names = Names::Listed(names);
            return Ok(Self { members, names, len });
        }
        let mut members = Bits::new((most - least) as usize + 1)?;
        for (dofs, slots) in parts.iter().filter(|(dofs, _)| dofs.count > 0) {
            if let Names::Shifted(first) = dofs.names {
                let shift = first - least;
                let words = members.words.iter_mut().enumerate();
                for (at, word) in words.skip(shift as usize / 64).take(slots.words.len() + 1) {
                    *word |= slots.window(64 * at as i64 - shift);
                }
            } else {
                let dofs = slots.ones().map(|slot| dofs.names.get(slot));
                dofs.for_each(|dof| members.set((dof - least) as usize));
            }
        }
        let names = Names::Shifted(least);
        Ok(Self { members, names, len })
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn last(&self) -> Option<i64> {
        self.members.last().map(|at| self.names.get(at))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = i64> {
        self.members.ones().map(|at| self.names.get(at))
    }

    /// Where the dofs stand in a matrix or a vector of `size` rows.
    pub(crate) fn rows(&self, base: usize, size: usize) -> Result<impl Iterator<Item = usize>> {
        if let Some(last) = self.last() {
            ensure!(
                ((last - base as i64) as u64) < size as u64,
                InvalidCount,
                "dof {last} is registered, but there are only {size} rows, counted from {base}: \
                 pass matrices and vectors in the numbering that the gauge was given"
            );
        }
        Ok(self.iter().map(move |dof| dof as usize - base))
    }

    pub(crate) fn to_vec(&self) -> Result<Vec<i64>> {
        let mut dofs = memory::with_capacity(self.len)?;
        self.iter().for_each(|dof| dofs.push(dof));
        Ok(dofs)
    }
}
