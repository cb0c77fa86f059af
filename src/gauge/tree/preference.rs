//! The order in which the host's direct solver eliminates its dofs.
//!
//! A factorisation spends its time on the dofs that it eliminates last, the separators. A tree
//! that takes those first removes as many of them as a valid gauge can. Which of a separator's
//! dofs those are makes little difference to the factor, so that choice is left to the conditioning.

use crate::gauge::input::edges::Functions;
use crate::{Index, Result, memory};
use std::cmp::Reverse;

#[derive(Clone, Debug, Default)]
pub(in crate::gauge) struct EliminationOrder {
    /// Each listed dof with its place in the order, by dof.
    places: Vec<(i64, u32)>,
    /// If the library found the order: for each place, the number of its separator, ascending.
    separators: Option<Vec<u32>>,
}

impl EliminationOrder {
    pub fn new<I: Index>(dofs: &[I], separators: Option<Vec<u32>>, base: usize) -> Result<Self> {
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
        Ok(Self { places, separators })
    }

    /// Whether the library found it, so that its own factorisations can rely on it and the tree
    /// may depart from it.
    pub fn is_dissection(&self) -> bool {
        self.separators.is_some()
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
    pub fn preferred_edges(&self, functions: Functions<'_>) -> Result<Vec<u32>> {
        self.sorted_edges(functions, |place, _| Reverse(place))
    }

    /// The same for a dissection, but by ascending `key` within each separator.
    pub fn edges_by_separator(
        &self,
        functions: Functions<'_>,
        key: impl Fn(usize) -> [u32; 2],
    ) -> Result<Vec<u32>> {
        let separators = self.separators.as_deref().unwrap_or_default();
        self.sorted_edges(functions, |place, edge| (Reverse(separators[place as usize]), key(edge)))
    }

    fn sorted_edges<Key: Ord>(
        &self,
        Functions { classes, dofs }: Functions<'_>,
        key: impl Fn(u32, usize) -> Key,
    ) -> Result<Vec<u32>> {
        if self.places.is_empty() {
            return Ok(Vec::new());
        }
        let gaugeable = classes.insulating(&classes.active)?;
        let with_key = |edge: usize| Some((key(self.place(dofs.of(edge))?, edge), edge as u32));
        let mut edges = memory::collect(gaugeable.ones().filter_map(with_key))?;
        edges.sort_unstable();
        memory::collect(edges.into_iter().map(|(_, edge)| edge))
    }
}
