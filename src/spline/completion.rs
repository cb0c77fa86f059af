//! The zero modes that the forests leave, found without a matrix and without rounding.
//!
//! The curl of an active edge is its faces with signs, and a deactivated face is the sum of its
//! children. The active faces are independent, so a field has no curl exactly if its coefficient
//! in each of them is zero. Those are the equations; the unknowns are the cotree's edges. Going
//! from coarse to fine, a face with one unknown left settles it, which leaves only thin cuts
//! between the refined regions for elimination. The unknowns that stay free join the tree.
//!
//! The equations are those of the HB basis. A field's coefficients on the coarsest level where it
//! has any are the same in THB, and the free unknowns are taken from there, so they serve both.

use super::greville::spans;
use super::two_scale::TwoScale;
use super::{Cell, Grid, Space};
use crate::Result;
use crate::base::bits::Bits;
use crate::base::modular::Residue;
use crate::gauge::peel;
use crate::gauge::{ACTIVE, DEACTIVATED, Equations, Gauge, Order, Term};
use crate::memory::{self, TryPush};

/// What coarser unknowns add to the faces of a level.
struct Inherited {
    /// For each face, 1 plus its place in `terms`, or 0.
    places: Grid<usize>,
    terms: Vec<Vec<Term>>,
}

impl Inherited {
    fn new(dimension: usize) -> Self {
        Self { places: Grid::new(dimension), terms: Vec::new() }
    }

    fn has(&self, face: Cell) -> bool {
        !self.terms.is_empty() && self.places.get(face) > 0
    }

    fn add(&mut self, face: Cell, factor: Residue, terms: &[Term]) -> Result<()> {
        let place = self.places.entry(face)?;
        if *place == 0 {
            self.terms.try_push(Vec::new())?;
            *place = self.terms.len();
        }
        let sum = &mut self.terms[*place - 1];
        for &(column, value) in terms {
            match sum.iter_mut().find(|term| term.0 == column) {
                Some(term) => term.1 = term.1 + factor * value,
                None => sum.try_push((column, factor * value))?,
            }
        }
        Ok(())
    }

    fn take(&mut self, face: Cell) -> Vec<Term> {
        let place = self.places.get(face).checked_sub(1);
        place.map(|place| std::mem::take(&mut self.terms[place])).unwrap_or_default()
    }
}

/// The equations of the levels so far.
struct Curl<'a> {
    space: &'a Space,
    system: Equations,
    /// The dof of each column of the system.
    dofs: Vec<usize>,
    inherited: Inherited,
    two_scale: TwoScale<'a>,
}

impl Curl<'_> {
    /// A level's faces of one class. One on an interface comes once for each of its patches.
    fn faces(&self, level: usize, class: i8) -> Result<Vec<Cell>> {
        let mut faces = Vec::new();
        for span in spans(self.space.mesh().dimension(), 2) {
            let more = self.space.levels[level].grid.select(Some(span), |e| e.class() == class)?;
            memory::reserve(&mut faces, more.len())?;
            faces.extend(more);
        }
        Ok(faces)
    }

    /// The cotree's edges on a level, less those on conductors, where a zero mode vanishes.
    fn unknowns(&self, level: usize, in_tree: &[bool]) -> Result<Bits> {
        let level = &self.space.levels[level];
        let edges = &level.forms[1];
        let mut unknown = Bits::new(edges.cells.len())?;
        for (edge, &cell) in edges.cells[..edges.active].iter().enumerate() {
            if !in_tree[edge] && !level.grid.get(cell).is_conducting() {
                unknown.set(edge);
            }
        }
        Ok(unknown)
    }

    /// Settles the unknowns that the level's own faces show to be zero. Returns the active faces
    /// whose equations are left.
    fn settle(&self, level: usize, unknown: &mut Bits) -> Result<Vec<Cell>> {
        let mut own = self.faces(level, ACTIVE)?;
        let mut left = memory::collect(own.iter().copied().filter(|&f| self.inherited.has(f)))?;
        own.retain(|&face| !self.inherited.has(face));
        let rim = |&face: &Cell| self.space.rim(level, face).map(|(edge, _)| edge as u32);
        let rims = memory::collect(own.iter().map(rim))?;
        let edges_of = |face: usize| rims[face].into_iter().map(|edge| edge as usize);
        for face in peel(rims.len(), edges_of, unknown)? {
            left.try_push(own[face])?;
        }
        Ok(left)
    }

    fn add_level(&mut self, level: usize, in_tree: &[bool]) -> Result<()> {
        let space = self.space;
        let edges = &space.levels[level].forms[1];
        let mut unknown = self.unknowns(level, in_tree)?;
        let equations = self.settle(level, &mut unknown)?;
        if equations.is_empty() && unknown.count() == 0 && self.inherited.terms.is_empty() {
            return Ok(());
        }
        let mut columns = memory::filled(edges.active, 0)?;
        for edge in unknown.ones() {
            columns[edge] = self.system.add_column(level as u8)?;
            self.dofs.try_push(edges.first_dof + edge)?;
        }
        let next = Inherited::new(space.mesh().dimension());
        let mut inherited = std::mem::replace(&mut self.inherited, next);
        let mut coefficient = |face: Cell| -> Result<Vec<Term>> {
            let mut terms = inherited.take(face);
            for (edge, sign) in space.rim(level, face) {
                if unknown.get(edge) {
                    terms.try_push((columns[edge], sign.into()))?;
                }
            }
            Ok(terms)
        };
        for face in equations {
            self.system.add_equation(coefficient(face)?)?;
        }
        let mut handed_down = Vec::new();
        for face in self.faces(level, DEACTIVATED)? {
            let terms = coefficient(face)?;
            if !terms.is_empty() {
                handed_down.try_push((face, self.system.add_expression(terms)?))?;
            }
        }
        // A cut becomes one unknown, and cancels where it only passes by a refined region.
        self.system.simplify()?;
        for (face, expression) in handed_down {
            let terms = self.system.take_expression(expression);
            if !terms.is_empty() {
                for (child, share) in self.two_scale.children(level, face)? {
                    self.inherited.add(child, share, &terms)?;
                }
            }
        }
        Ok(())
    }
}

impl Space {
    /// A valid gauge of any mesh, exact or not, computed without a matrix and without rounding.
    ///
    /// It is the forests and belts of [`Space::unchecked_gauge`], and one more dof for each zero
    /// mode that they leave; [`Gauge::completed_dofs`] lists those. Finding them takes about as
    /// long as making the space and its forests.
    ///
    /// ```
    /// use cotree::gauge::Order;
    /// use cotree::spline::{Geometry, Mesh, Space};
    ///
    /// let mut mesh = Mesh::new(&Geometry::builtin("square")?, &[3], &[10])?;
    /// mesh.refine_box(0, &[0.2, 0.2], &[0.6, 0.6])?;
    /// mesh.refine_box(0, &[0.4, 0.4], &[0.8, 0.8])?;
    /// let space = Space::new(&mesh)?;
    /// assert!(!space.is_exact());
    /// assert_eq!(space.valid_gauge(Order::default())?.completed_dofs()?.len(), 1);
    /// # Ok::<(), cotree::Error>(())
    /// ```
    pub fn valid_gauge(&self, order: Order) -> Result<Gauge> {
        let mut gauge = self.unchecked_gauge(order)?;
        self.complete(&mut gauge)?;
        Ok(gauge)
    }

    /// Adds to this space's forests and belts the dofs that make them a valid gauge.
    pub(crate) fn complete(&self, gauge: &mut Gauge) -> Result<()> {
        let base = gauge.index_base();
        let mut curl = Curl {
            space: self,
            system: Equations::default(),
            dofs: Vec::new(),
            inherited: Inherited::new(self.mesh().dimension()),
            two_scale: TwoScale::new(self.mesh())?,
        };
        for level in 0..self.levels.len() {
            curl.add_level(level, &gauge.level_tree(level + base)?)?;
        }
        let free = curl.system.free_columns()?.map(|column| (curl.dofs[column] + base) as i64);
        gauge.add_to_tree(&memory::collect(free)?)
    }
}
