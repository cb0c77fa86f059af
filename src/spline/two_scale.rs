//! The two-scale relation without rounding, in the integers modulo a prime.
//!
//! Its coefficients are rational in the widths of the elements. Those were rounded, and exact
//! arithmetic would take the rounding at its word: even elements would be uneven, and two patches
//! would disagree along their interface. So each width becomes the simplest fraction near it.

use super::interface::along;
use super::{Axis, Cell, Mesh, Wall, boxed};
use crate::Result;
use crate::base::modular::Residue;
use crate::memory::{self, MakeRoom, TryPush};
use rustc_hash::FxHashMap;

/// How far a width may move, in units of its rounding error: a knot is the result of a few
/// operations, here and in the program that made it.
const ROUNDINGS: f64 = 16.0;
/// The share of itself that a width moves at most, so that a tiny one keeps its size.
const LARGEST_MOVE: f64 = 1e-6;

/// Univariate functions, by coordinate, each with a factor.
type Terms = Vec<(i64, Residue)>;

pub(super) struct TwoScale<'a> {
    mesh: &'a Mesh,
    /// For each patch and direction, the widths of the coarsest elements.
    widths: Vec<[Vec<Residue>; 3]>,
    /// By level, patch, direction and coordinate.
    parents: FxHashMap<(usize, usize, usize, i64), Terms>,
}

/// The first convergent of the continued fraction of `x`, in (0, 1], that is within `tolerance`.
fn simplest_fraction(x: f64, tolerance: f64) -> [u64; 2] {
    let mut before = [1.0, 0.0];
    let mut fraction = [0.0, 1.0];
    let mut rest = x;
    // Past 2⁵³, the denominator is itself rounded.
    let limit = 2f64.powi(53);
    while (x - fraction[0] / fraction[1]).abs() > tolerance && fraction[1] < limit {
        let whole = rest.recip().floor().min(limit);
        rest = rest.recip() - whole;
        let next = [0, 1].map(|i| whole * fraction[i] + before[i]);
        before = std::mem::replace(&mut fraction, next);
    }
    fraction.map(|whole| whole as u64)
}

/// The widths of an axis's coarsest elements, as shares of its length.
fn exact_widths(axis: &Axis) -> Result<Vec<Residue>> {
    let count = axis.elements(0);
    let [start, end] = [axis.parameter(0, 0, 0.0), axis.parameter(0, count - 1, 1.0)];
    let rounding = f64::EPSILON * start.abs().max(end.abs()) / (end - start);
    memory::collect((0..count).map(|element| {
        let share = axis.width(0, element) / (end - start);
        let tolerance = (ROUNDINGS * rounding).min(LARGEST_MOVE * share);
        let [numerator, denominator] = simplest_fraction(share, tolerance).map(Residue::new);
        numerator / denominator
    }))
}

impl<'a> TwoScale<'a> {
    pub fn new(mesh: &'a Mesh) -> Result<Self> {
        let mut widths = memory::filled(mesh.blocks.len(), <[Vec<Residue>; 3]>::default())?;
        for (block, widths) in mesh.blocks.iter().zip(&mut widths) {
            for (axis, widths) in block.axes.iter().zip(widths) {
                *widths = exact_widths(axis)?;
            }
        }
        let mut two_scale = Self { mesh, widths, parents: FxHashMap::default() };
        two_scale.match_interfaces()?;
        Ok(two_scale)
    }

    /// Gives elements that meet along an interface one width. Which of theirs does not matter.
    fn match_interfaces(&mut self) -> Result<()> {
        let mut changed = memory::collect(0..self.widths.len())?;
        while let Some(patch) = changed.pop() {
            for (side, wall) in self.mesh.blocks[patch].walls.iter().enumerate() {
                let Wall::Interface(link) = wall else { continue };
                let mut is_changed = false;
                for a in along(side, self.mesh.dimension()) {
                    let count = self.widths[patch][a].len();
                    for element in 0..count {
                        let ours = self.widths[patch][a][element];
                        let partner = if link.reversed[a] { count - 1 - element } else { element };
                        let theirs = &mut self.widths[link.to.patch][link.axes[a]][partner];
                        is_changed |= ours < *theirs;
                        *theirs = ours.min(*theirs);
                    }
                }
                if is_changed {
                    changed.try_push(link.to.patch)?;
                }
            }
        }
        Ok(())
    }

    /// The functions of the next level, in the same patch, that sum to a Greville cell's function.
    pub fn children(
        &mut self,
        level: usize,
        cell: Cell,
    ) -> Result<impl Iterator<Item = (Cell, Residue)> + use<'a>> {
        let mesh = self.mesh;
        let mut lists = [(); 3].map(|()| vec![(0, Residue::from(1))]);
        for (a, list) in lists.iter_mut().enumerate().take(mesh.dimension()) {
            *list = self.children_along(level, cell, a)?;
        }
        let choices = boxed(0, lists.each_ref().map(|list| 0..list.len() as i64));
        Ok(choices.map(move |choice| {
            let [u, v, w] = std::array::from_fn(|a| lists[a][choice.at[a] as usize]);
            let child = Cell { at: [u.0, v.0, w.0], ..cell };
            let sign = Residue::from(mesh.seam_sign(level + 1, child));
            (mesh.wrap(level + 1, child), sign * u.1 * v.1 * w.1)
        }))
    }

    fn children_along(&mut self, level: usize, cell: Cell, a: usize) -> Result<Terms> {
        let axis = &self.mesh.blocks[cell.patch].axes[a];
        let widths = &self.widths[cell.patch][a];
        // Only ratios matter, so the unit of length is that of the children's level.
        let width = |of_level: usize, element: i64| {
            let coarsest = axis.wrap_element(of_level, element) >> of_level;
            widths[coarsest as usize] * Residue::from(if of_level == level { 2 } else { 1 })
        };
        let mut children = Vec::new();
        for child in axis.children(level, cell.at[a]) {
            self.parents.make_room(1)?;
            let parents = self.parents.entry((level, cell.patch, a, child));
            let parents = parents.or_insert_with(|| axis.parents_with(level + 1, child, width));
            let share = parents.iter().find(|parent| parent.0 == cell.at[a]);
            children.extend(share.map(|&(_, share)| (child, share)));
        }
        Ok(children)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spline::{Geometry, Interface, Patch, Side};

    #[test]
    fn rounded_widths_become_the_fractions_that_they_stand_for() {
        assert_eq!(simplest_fraction(0.7 - 0.4, 1e-15), [3, 10]);
        assert_eq!(simplest_fraction(1.0, 1e-15), [1, 1]);
        assert_eq!(simplest_fraction(1.0 - 699.0 / 700.0, 1e-15), [1, 700]);
        assert_eq!(simplest_fraction(0.3333333, 1e-16), [3333333, 10000000]);
        assert!(simplest_fraction(1e-320, 0.0).iter().all(|&whole| whole > 0));
    }

    #[test]
    fn patches_whose_knots_were_rounded_apart_agree_on_their_widths() {
        let mut geometry = Geometry::new();
        for knot in [0.333333, 0.6666667] {
            let knots = [&[0.0, 0.0, 1.0, 1.0][..], &[0.0, 0.0, knot, 1.0, 1.0]];
            geometry.add_patch(Patch::new(&[1, 1], &knots).unwrap()).unwrap();
        }
        let sides = [0, 1].map(|patch| Side { patch, side: 1 });
        geometry.add_interface(Interface { sides, swapped: false, reversed: [true; 2] }).unwrap();
        let mesh = Mesh::new(&geometry, &[2], &[1]).unwrap();
        let widths = TwoScale::new(&mesh).unwrap().widths;
        assert!(widths[0][1].iter().eq(widths[1][1].iter().rev()));
        assert_ne!(widths[0][1][0], widths[0][1][1]);
    }
}
