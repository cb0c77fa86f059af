//! Which rows of the host's system are unknowns, and which of them a rank owns.

use super::Dofs;
use crate::base::bits::Bits;
use crate::memory::{self, TryPush};
use crate::{Index, Result};

#[derive(Clone, Debug)]
pub(in crate::gauge) enum HostRows {
    /// The free ones among `len` rows. A row is the dof less the index base.
    All { mask: Bits, len: usize },
    /// The rows of one rank, by dof.
    Own(Vec<OwnDof>),
}

/// A row of a distributed system.
#[derive(Clone, Copy, Debug)]
pub(in crate::gauge) struct OwnDof {
    pub dof: i64,
    /// Its place in the rank's vectors.
    pub place: u32,
    /// None if it is free just if it is on an active edge.
    is_free: Option<bool>,
}

impl HostRows {
    pub fn all(is_free: &[bool]) -> Result<Self> {
        let mut mask = Bits::new(is_free.len())?;
        (0..is_free.len()).filter(|&row| is_free[row]).for_each(|row| mask.set(row));
        Ok(Self::All { mask, len: is_free.len() })
    }

    pub fn own<I: Index>(dofs: &[I], is_free: Option<&[bool]>, base: usize) -> Result<Self> {
        const MOST: usize = i32::MAX as usize;
        let count = dofs.len();
        let given = is_free.map_or(count, <[bool]>::len);
        ensure!(given == count, InvalidCount, "{count} dofs need as many marks, got {given}");
        ensure!(count <= MOST, InvalidCount, "a rank owns at most {MOST} dofs, got {count}");
        let mut own = memory::collect(dofs.iter().enumerate().map(|(place, dof)| OwnDof {
            dof: dof.to_i64(),
            place: place as u32,
            is_free: is_free.map(|marks| marks[place]),
        }))?;
        own.sort_unstable_by_key(|row| row.dof);
        if let Some(OwnDof { dof, .. }) = own.first().filter(|row| row.dof < base as i64) {
            return Err(error!(InvalidArgument, "dofs count from {base}, got {dof}"));
        }
        if let Some(pair) = own.windows(2).find(|pair| pair[0].dof == pair[1].dof) {
            return Err(error!(DuplicateDof, "dof {} is twice among the own dofs", pair[0].dof));
        }
        Ok(Self::Own(own))
    }

    /// The free dofs that are on none of the `levels`. Fails if a dof of those is not free, and
    /// names the edge that `edge_of` gives for the level's position and the dof.
    pub fn further_dofs<'a>(
        &self,
        levels: impl Iterator<Item = &'a Dofs> + Clone,
        edge_of: impl Fn(usize, i64) -> usize,
        base: usize,
    ) -> Result<Dofs> {
        let (mask, len) = match self {
            Self::All { mask, len } => (mask, *len),
            Self::Own(own) => return further_own_dofs(own, levels, base),
        };
        let mut further = Bits::from_words(mask.words.iter().copied())?;
        for (at, dofs) in levels.enumerate() {
            for dof in dofs.used.ones().map(|slot| dofs.names.get(slot)) {
                let row = usize::try_from(dof).map_or(usize::MAX, |dof| dof - base);
                if row < len && mask.get(row) {
                    further.clear(row);
                    continue;
                }
                let number = at + base;
                let edge = edge_of(at, dof) + base;
                let cause = match row < len {
                    true => "is not free: flag the edges of Dirichlet dofs as boundary".into(),
                    false => format!("is beyond the {len} marks of free dofs"),
                };
                return Err(error!(
                    InvalidArgument,
                    "level {number}: edge {edge} is active, but its dof {dof} {cause}"
                ));
            }
        }
        Ok(Dofs::of_rows(further, base))
    }
}

fn further_own_dofs<'a>(
    own: &[OwnDof],
    levels: impl Iterator<Item = &'a Dofs> + Clone,
    base: usize,
) -> Result<Dofs> {
    let mut further = Vec::new();
    for &OwnDof { dof, is_free, .. } in own {
        let Some(is_free) = is_free else { continue };
        let on_edge = levels.clone().any(|dofs| dofs.slot(dof).is_some());
        ensure!(
            is_free || !on_edge,
            InvalidArgument,
            "dof {dof} is on an active edge but is not free: flag the edges of Dirichlet dofs as \
             boundary"
        );
        if is_free && !on_edge {
            further.try_push(dof)?;
        }
    }
    let mut all = Bits::new(further.len())?;
    (0..further.len()).for_each(|at| all.set(at));
    Dofs::given(&further, &all, base)
}
