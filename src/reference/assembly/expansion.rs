//! Hierarchical functions as sums of one level's B-splines, by the two-scale relation.

use crate::gauge::DEACTIVATED;
use crate::linalg::Rows;
use crate::linalg::congruence::Sum;
use crate::memory::MakeRoom;
use crate::spline::{Basis, Cell, Grid, Space, boxed};
use crate::{Result, memory};
use rustc_hash::FxHashMap;

/// The functions that are expanded.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    /// The active scalar functions, in scalar B-splines.
    Nodes,
    /// The active curl-conforming functions, in curl-conforming B-splines.
    Edges,
    /// The gradients of the active scalar HB-splines, in active and deactivated edges.
    Gradients,
}

/// Univariate functions, by coordinate, each with a factor.
type Shares = Vec<(i64, f64)>;

/// For a B-spline of any level, its coefficient in each of the functions. Rows are made on demand.
pub(super) struct Expansion<'a> {
    space: &'a Space,
    target: Target,
    /// For each level and cell, 1 plus the number of its row.
    known: Vec<Grid<usize>>,
    rows: Rows,
    sum: Sum,
    /// By level, patch, direction and coordinate.
    parents: FxHashMap<(usize, usize, usize, i64), Shares>,
}

impl<'a> Expansion<'a> {
    pub fn new(space: &'a Space, target: Target) -> Result<Self> {
        let known =
            memory::collect(space.levels.iter().map(|_| Grid::new(space.mesh().dimension())))?;
        let sum = Sum::new(space.size(usize::from(target == Target::Edges)))?;
        Ok(Self { space, target, known, rows: Rows::default(), sum, parents: FxHashMap::default() })
    }

    /// Appends a signed sum of the rows of up to four cells.
    pub fn append(&mut self, level: usize, cells: &[(Cell, i8)], rows: &mut Rows) -> Result<()> {
        let mut terms = [(0, 0.0); 4];
        for (term, &(cell, sign)) in terms.iter_mut().zip(cells) {
            let mesh = self.space.mesh();
            let sign = sign * mesh.seam_sign(level, cell);
            *term = (self.row(level, mesh.wrap(level, cell))?, sign.into());
        }
        self.add(&terms[..cells.len()]);
        self.sum.drain_to(rows)
    }

    /// A function without curl must get a row of zeros, not one of rounding errors.
    fn add(&mut self, terms: &[(usize, f64)]) {
        for &(row, factor) in terms {
            let (columns, values) = self.rows.slice(row);
            columns
                .iter()
                .zip(values)
                .for_each(|(&column, value)| self.sum.add_or_cancel(column, factor * value));
        }
    }

    /// Recurses once for each coarser level.
    fn row(&mut self, level: usize, cell: Cell) -> Result<usize> {
        if let Some(row) = self.known[level].entry(cell)?.checked_sub(1) {
            return Ok(row);
        }
        let space = self.space;
        let entry = |level: usize, cell: Cell| space.levels[level].grid.get(cell);
        // Truncation takes every B-spline that is supported in the finer region out of coarser functions.
        let truncated = space.mesh().basis == Basis::Thb && entry(level, cell).is_interior();
        let mut terms = Vec::new();
        if level > 0 && !truncated {
            for (parent, share) in self.parents_of(level, cell)? {
                if self.target != Target::Gradients
                    || entry(level - 1, parent).class() == DEACTIVATED
                {
                    terms.push((self.row(level - 1, parent)?, share));
                }
            }
        }
        self.add(&terms);
        let mut own = |cell: Cell, factor: i8| {
            if let Some((dof, sign)) = space.dof_at(level, cell, entry(level, cell)) {
                self.sum.add(dof, (factor * sign).into());
            }
        };
        match self.target {
            Target::Gradients => {
                space.ends(level, cell).into_iter().for_each(|(node, sign)| own(node, sign))
            }
            _ => own(cell, 1),
        }
        self.sum.drain_to(&mut self.rows)?;
        *self.known[level].entry(cell)? = self.rows.ends.len();
        Ok(self.rows.ends.len() - 1)
    }

    fn parents_of(&mut self, level: usize, cell: Cell) -> Result<Vec<(Cell, f64)>> {
        let mesh = self.space.mesh();
        let key = |a: usize| (level, cell.patch, a, cell.at[a]);
        self.parents.make_room(3)?;
        for (a, axis) in mesh.blocks[cell.patch].axes.iter().enumerate() {
            self.parents.entry(key(a)).or_insert_with(|| axis.parents(level, cell.at[a]));
        }
        let lists = mesh.per_axis(cell.patch, &[(0, 1.0)][..], |a, _| &self.parents[&key(a)]);
        let parent = |choice: Cell| {
            let [u, v, w] = std::array::from_fn(|a| lists[a][choice.at[a] as usize]);
            let parent = Cell { at: [u.0, v.0, w.0], ..cell };
            let sign = f64::from(mesh.seam_sign(level - 1, parent));
            (mesh.wrap(level - 1, parent), sign * u.1 * v.1 * w.1)
        };
        let mut parents = Vec::with_capacity(lists.iter().map(|list| list.len()).product());
        parents.extend(boxed(0, lists.map(|list| 0..list.len() as i64)).map(parent));
        Ok(parents)
    }
}
