//! Where elements and Greville cells lie in physical space.

use super::vector::Vector;
use super::{Axis, Cell, Frame, Mesh};

impl Mesh {
    /// The physical point at `fractions` of the way through an element.
    pub(crate) fn point(&self, level: usize, element: Cell, fractions: [f64; 3]) -> Vector {
        let at = self.per_axis(element.patch, 0.0, |a, axis| {
            axis.parameter(level, element.at[a], fractions[a])
        });
        self.blocks[element.patch].map.frame(at).point
    }

    /// The map on a tensor grid of `fractions` of an element, first direction fastest.
    pub(crate) fn frames(
        &self,
        level: usize,
        element: Cell,
        fractions: [&[f64]; 3],
        frames: &mut Vec<Frame>,
    ) {
        let parameter =
            |a: usize, axis: &Axis, fraction: f64| axis.parameter(level, element.at[a], fraction);
        let inside = self.per_axis(element.patch, 0.0, |a, axis| parameter(a, axis, 0.5));
        let grid = self.per_axis(element.patch, Vec::new(), |a, axis| {
            fractions[a].iter().map(|&x| parameter(a, axis, x)).collect()
        });
        let grid = grid.each_ref().map(|list| if list.is_empty() { &[0.0] } else { &list[..] });
        self.blocks[element.patch].map.frames(inside, grid, frames);
    }

    /// The length of an element in each parameter.
    pub(crate) fn widths(&self, level: usize, element: Cell) -> [f64; 3] {
        self.per_axis(element.patch, 1.0, |a, axis| axis.width(level, element.at[a]))
    }

    /// The physical centre of a Greville cell.
    pub(crate) fn greville_point(&self, level: usize, cell: Cell) -> Vector {
        self.point_at(level, cell.patch, self.greville_place(level, cell))
    }

    /// An edge of the Greville grid as one segment, or as two if it crosses a periodic seam.
    pub(crate) fn greville_segments(&self, level: usize, edge: Cell) -> Vec<[Vector; 2]> {
        let a = edge.span().trailing_zeros() as usize;
        let count = self.blocks[edge.patch].axes[a].elements(level);
        let [from, to] = [-1, 1].map(|step| self.greville_place(level, edge.moved(a, step)));
        let mut segments = vec![[from, to]];
        if from[a].0.div_euclid(count) != to[a].0.div_euclid(count) {
            let [mut end, mut start] = [from, to];
            (end[a], start[a]) = ((count - 1, 1.0), (0, 0.0));
            segments = vec![[from, end], [start, to]];
        }
        segments
            .into_iter()
            .map(|ends| ends.map(|place| self.point_at(level, edge.patch, place)))
            .collect()
    }

    /// For each direction, the element of a Greville cell's centre and the fraction of it.
    fn greville_place(&self, level: usize, cell: Cell) -> [(i64, f64); 3] {
        self.per_axis(cell.patch, (0, 0.0), |a, axis| axis.greville(level, cell.at[a]))
    }

    fn point_at(&self, level: usize, patch: usize, place: [(i64, f64); 3]) -> Vector {
        self.point(level, Cell { patch, at: place.map(|p| p.0) }, place.map(|p| p.1))
    }
}
