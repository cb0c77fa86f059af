//! The exactness test and the repair.
//!
//! Refining a level trades its functions supported in the refined region for the next level's.
//! The trade keeps the cohomology if and only if the coarse complex's inclusion in the fine one is
//! an isomorphism on cohomology. Equal Betti numbers do not show that, for two faults can cancel.
//! So each coarse cell is matched with a stretch of the fine Greville grid (`Axis::fibre`), and the
//! fine cells left over, a band along the rim of the region, must have no homology at all.
//!
//! Modulo 2 an anti-periodic seam is a periodic one, so a sector passes if the whole machine does.

use super::greville::{Entry, spans};
use super::homology::Complex;
use super::{Cell, Element, Grid, Mesh};
use crate::Result;
use crate::gauge::DEACTIVATED;
use crate::memory::{self, TryPush};

/// A place where a mesh is not exact, or not stable.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    /// A refined element at the fault. Its level is the one whose refinement is at fault.
    pub element: Element,
    /// A physical point at the fault. In 2D the third coordinate is 0.
    pub point: [f64; 3],
    /// The degree of the forms whose cohomology changes, or whose support breaks a condition of
    /// stability. Only a change in degree 1 leaves zero modes of curl-curl, but the other faults
    /// can spoil the divergence or the non-zero spectrum.
    pub form: usize,
}

/// The generators of the band's homology. `shielded` holds conductors fixed like Dirichlet sides.
fn band_generators(
    mesh: &Mesh,
    level: usize,
    coarse: &Grid<Entry>,
    fine: &Grid<Entry>,
    shielded: bool,
) -> Result<Vec<Cell>> {
    let dimension = mesh.dimension();
    let free = |entry: Entry| entry.is_interior() && !(shielded && entry.is_conducting());
    let mut matched = Grid::<bool>::new(dimension);
    for cell in coarse.select(None, |entry| free(entry) && entry.class() == DEACTIVATED)? {
        for child in mesh.cells(cell.patch, |a, axis| axis.fibre(level, cell.at[a])) {
            *matched.entry(mesh.wrap(level + 1, child))? = true;
        }
    }
    let mut band = Complex::new(dimension)?;
    let mut copies = Vec::new();
    for span in (0..=dimension).flat_map(|form| spans(dimension, form)) {
        for cell in fine.select(Some(span), free)? {
            if !matched.get(cell) && !band.has(cell) {
                mesh.copies(level + 1, cell, &mut copies)?;
                band.add(cell, &copies, |side| mesh.wrap(level + 1, side))?;
            }
        }
    }
    band.generators()
}

/// The Greville cells of the next level at which the refinement of `level` is at fault.
fn cells_at_fault(
    mesh: &Mesh,
    level: usize,
    coarse: &Grid<Entry>,
    fine: &Grid<Entry>,
) -> Result<Vec<Cell>> {
    let cells = band_generators(mesh, level, coarse, fine, false)?;
    // The kernel with conductors is that of the space outside them, which has faults of its own.
    if cells.is_empty() && mesh.conducting().contains(&true) {
        return band_generators(mesh, level, coarse, fine, true);
    }
    Ok(cells)
}

/// The faults of the refinement of `level`, from its subgrid and the next level's.
pub(super) fn faults(
    mesh: &Mesh,
    level: usize,
    coarse: &Grid<Entry>,
    fine: &Grid<Entry>,
) -> Result<Vec<Fault>> {
    let cells = cells_at_fault(mesh, level, coarse, fine)?;
    memory::collect(cells.into_iter().map(|cell| {
        let at = mesh.per_axis(cell.patch, 0, |a, axis| {
            axis.wrap_element(level + 1, axis.greville(level + 1, cell.at[a]).0) / 2
        });
        Fault {
            element: Element::at(level, Cell { at, ..cell }),
            point: mesh.greville_point(level + 1, cell),
            form: cell.span().count_ones() as usize,
        }
    }))
}

/// Refines a little at each fault of a level. Returns whether there was one.
pub(super) fn mend_faults(mesh: &mut Mesh, level: usize) -> Result<bool> {
    let cells = cells_at_fault(mesh, level, &mesh.subgrid(level)?, &mesh.subgrid(level + 1)?)?;
    if cells.is_empty() {
        return Ok(false);
    }
    let mut elements = Vec::new();
    for cell in cells {
        for element in mesh.remedy(level, cell)? {
            elements.try_push((level, element))?;
        }
    }
    ensure!(mesh.refine(elements)? > 0, Internal, "the repair found nothing left to refine");
    Ok(true)
}

impl Mesh {
    /// Grows the refined regions until the mesh is exact, and returns how many elements it
    /// halved. An exact mesh is left alone. Eigenproblems need more: see [`Mesh::stabilise`].
    pub fn repair(&mut self) -> Result<usize> {
        self.mend(mend_faults)
    }

    /// Repeats `step` on each level until it finds nothing, and counts the elements halved.
    pub(super) fn mend(
        &mut self,
        mut step: impl FnMut(&mut Self, usize) -> Result<bool>,
    ) -> Result<usize> {
        let mut mesh = self.try_clone()?;
        // A level's faults depend on its own refined elements alone, and mending them can only
        // add refined elements to coarser levels: one sweep from fine to coarse is enough.
        for level in (0..mesh.level_count() - 1).rev() {
            while step(&mut mesh, level)? {}
        }
        let added = mesh.refined_count() - self.refined_count();
        *self = mesh;
        Ok(added)
    }

    /// What to refine at a fault: the rest of the support of the coarse cell that its fine cell
    /// stands for, or of the nearest one whose support is not yet refined.
    fn remedy(&self, level: usize, fine: Cell) -> Result<Vec<Cell>> {
        let parent = self.per_axis(fine.patch, 0, |a, axis| {
            let candidates = axis.on_element(level, axis.support(level + 1, fine.at[a]).start >> 1);
            let start = candidates.start;
            candidates
                .into_iter()
                .find(|&coarse| axis.fibre(level, coarse).contains(&fine.at[a]))
                .unwrap_or(start)
        });
        for reach in 0..=2 * super::MAX_DEGREE as i64 {
            let near = self.cells(fine.patch, |a, axis| {
                axis.clip(level, parent[a] - reach..parent[a] + reach + 1)
            });
            let mut best = Vec::new();
            for cell in near {
                let rest = self.unrefined_support(level, self.wrap(level, cell))?;
                if !rest.is_empty() && (best.is_empty() || rest.len() < best.len()) {
                    best = rest;
                }
            }
            if !best.is_empty() {
                return Ok(best);
            }
        }
        Ok(Vec::new())
    }
}
