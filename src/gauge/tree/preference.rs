//! The order in which the host's direct solver eliminates its dofs.
//!
//! A factorisation spends its time on the dofs that it eliminates last, the separators. A tree
//! that takes those first removes as many of them as a valid gauge can.

use crate::gauge::input::edges::Functions;
use crate::{Index, Result, memory};

#[derive(Clone, Debug, Default)]
pub(in crate::gauge) struct EliminationOrder {
    /// Each listed dof with its place in the order, by dof.
    places: Vec<(i64, u32)>,
    /// Whether the library found it, so that its own factorisations can rely on it and the tree
    /// may depart from it.
    pub is_dissection: bool,
}

impl EliminationOrder {
    pub fn new<I: Index>(dofs: &[I], is_dissection: bool, base: usize) -> Result<Self> {
        ensure!(
            dofs.len() <= u32::MAX as usize,
            InvalidCount,
            "an elimination order has at most {} dofs, got {}",
            u32::MAX,
            dofs.len()
        );
        let mut places =
            memory::collect(dofs.iter().map(|dof| dof.to_i64()).zip(0..dofs.len() as u32))?;
        places.sort_unstable();
        if let Some((dof, _)) = places.first().filter(|first| first.0 < base as i64) {
            return Err(error!(
                InvalidArgument,
                "the elimination order has the dof {dof}; dofs count from {base}"
            ));
        }
        if let Some(pair) = places.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(error!(DuplicateDof, "the elimination order has dof {} twice", pair[0].0));
        }
        Ok(Self { places, is_dissection })
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// A dof that is not listed has none, which sorts first.
    pub fn place(&self, dof: i64) -> Option<u32> {
        let at = self.places.binary_search_by_key(&dof, |&(dof, _)| dof).ok()?;
        Some(self.places[at].1)
    }

    /// A level's listed edges that can be gauged, the last to be eliminated first.
    pub fn preferred_edges(&self, Functions { classes, dofs }: Functions<'_>) -> Result<Vec<u32>> {
        if self.places.is_empty() {
            return Ok(Vec::new());
        }
        let gaugeable = classes.insulating(&classes.active)?;
        let with_place = |edge: usize| Some((!self.place(dofs.of(edge))?, edge as u32));
        let mut edges = memory::collect(gaugeable.ones().filter_map(with_place))?;
        edges.sort_unstable();
        memory::collect(edges.into_iter().map(|(_, edge)| edge))
    }
}
