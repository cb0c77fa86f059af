//! Finding the dofs that must not be gauged, from the forces of one random gradient.
//!
//! A curl-curl matrix annihilates the gradient. A force above the rounding shows a mass term, unless
//! a scalar potential V can cancel it. A force on a multiplier shows a constraint, as in a mortar gap.

use super::norms::root_of_work;
use super::operator::{Operator, Vector};
use crate::gauge::Unknown;
use crate::{Result, memory};
use num_complex::Complex64;

/// A force of this many roundings of its terms may be true. Assembly leaves one or two.
const FAINT: f64 = 16.0;
/// This many are no rounding, not even of a high order or of a gradient that was solved for.
const CLEAR: f64 = 5e4;
/// Faint forces are a mass term if there are this many, and they do work together.
const FEWEST: usize = 8;
/// The share of their work that must not cancel. Of rounding errors, nearly all does.
const COHERENT: f64 = 0.7;
/// Each on its own, the rows of a V take up all of the gradient's work or more. Higher orders and the
/// voltage of a massive coil take less than the square of this.
const ABSORBED: f64 = 0.3;
/// A mass term whose forces are this share of their terms gives no field an energy near the rounding.
const STRONG: f64 = 1e-8;
/// Where more than this share of the edges has a force, the gradient may simply be wrong.
const NEARLY_ALL: f64 = 0.9;

/// What the forces of a gradient show. Without one, they show nothing.
#[derive(Default)]
pub(super) struct Conductors {
    /// For each row, whether it must stay out of the tree.
    pub marks: Vec<bool>,
    /// Whether the gradients that vanish on those have no force at all, which rules out an excess.
    pub are_all: bool,
    /// Whether some forces were left for a V to cancel.
    pub has_potential: bool,
    /// Whether nearly all edges are marked, and not by the host.
    pub are_everywhere: bool,
    /// Whether the host has flagged none, and no mass term is weak. A zero mode that moves a marked edge is
    /// then a true one, as in a foil, or at a sector's axis whose nodes have kept their columns of G.
    pub are_strong: bool,
    /// The relative error of the matrix's entries, if they were printed or in single precision.
    pub rounding: f64,
}

/// A gradient with its product.
struct Forces<'a> {
    matrix: &'a Operator,
    unknowns: &'a [Unknown],
    field: Vector,
    forces: Vector,
    /// The size of each force's terms.
    terms: Vec<f64>,
}

/// Without `may_have_potential`, no unknown is taken for a V.
pub(super) fn find(
    matrix: &Operator,
    unknowns: &[Unknown],
    gradient: &[f64],
    may_have_potential: bool,
) -> Result<Conductors> {
    let mut field = memory::filled(matrix.size(), Complex64::ZERO)?;
    unknowns.iter().zip(gradient).for_each(|(unknown, &entry)| field[unknown.row] = entry.into());
    let (forces, terms) = matrix.multiply_with_terms(&field)?;
    let forces = Forces { matrix, unknowns, field, forces, terms };
    let rounding = forces.rounding();
    let least = forces.least_true(rounding);
    let pulled = |is_edge: bool| {
        let rows = forces.above(least).filter(move |unknown| unknown.level.is_some() == is_edge);
        rows.map(|unknown| unknown.row)
    };
    let is_multiplier = |row: &usize| matrix.diagonal(*row) == Complex64::ZERO;
    let potentials = pulled(false).filter(|row| !is_multiplier(row));
    let has_potential = may_have_potential && forces.can_cancel(potentials.clone(), pulled(true));

    let mut marks = memory::filled(matrix.size(), false)?;
    pulled(true).for_each(|row| marks[row] = true);
    let mut mark_neighbours = |row: usize, mark: bool| {
        let coupled = matrix.pairs(row).filter(|pair| pair.1.l1_norm() + pair.2.l1_norm() > 0.0);
        coupled.for_each(|(column, ..)| marks[column] = mark);
    };
    potentials.filter(|_| has_potential).for_each(|row| mark_neighbours(row, false));
    // A constraint holds next to a V too.
    pulled(false).filter(is_multiplier).for_each(|row| mark_neighbours(row, true));

    let edges = || unknowns.iter().filter(|unknown| unknown.level.is_some());
    let found = edges().filter(|edge| marks[edge.row] && !edge.conducting).count();
    let are_all = pulled(false).next().is_none();
    let are_everywhere = are_all && found as f64 > NEARLY_ALL * edges().count() as f64;
    let are_strong = found > 0
        && !unknowns.iter().any(|unknown| unknown.conducting)
        && forces.above(STRONG).count() == forces.above(least).count();
    unknowns.iter().for_each(|unknown| marks[unknown.row] |= unknown.conducting);
    Ok(Conductors { marks, are_all, has_potential, are_everywhere, are_strong, rounding })
}

impl Forces<'_> {
    /// The unknowns whose force is more than this share of its terms.
    fn above(&self, share: f64) -> impl Iterator<Item = &Unknown> + Clone {
        let exceeds = move |row: usize| self.forces[row].l1_norm() > share * self.terms[row];
        self.unknowns.iter().filter(move |unknown| exceeds(unknown.row))
    }

    /// The relative error of the entries. Short values are exact if the kernel shows in full precision.
    fn rounding(&self) -> f64 {
        let Some(precision) = self.matrix.precision() else { return f64::EPSILON };
        let reached = self.unknowns.iter().filter(|unknown| self.terms[unknown.row] > 0.0).count();
        let [quiet, quiet_if_rounded] = [f64::EPSILON, precision.relative.max(f64::EPSILON)]
            .map(|rounding| reached.saturating_sub(self.above(FAINT * rounding).count()));
        if 2 * quiet < quiet_if_rounded { precision.relative } else { f64::EPSILON }
    }

    /// The share of its terms above which a force is no rounding error.
    fn least_true(&self, rounding: f64) -> f64 {
        let clear = (CLEAR * f64::EPSILON).max(FAINT * rounding);
        let rows = self.above(FAINT * rounding).map(|unknown| unknown.row);
        let faint = rows.filter(|&row| self.forces[row].l1_norm() <= clear * self.terms[row]);
        let work = faint.map(|row| self.forces[row] * self.field[row].re);
        let net = work.clone().sum::<Complex64>().l1_norm();
        let gross: f64 = work.clone().map(|work| work.l1_norm()).sum();
        if work.count() >= FEWEST && net > COHERENT * gross { FAINT * rounding } else { clear }
    }

    /// Whether some further unknowns take up the work of the forces on some edges, as a V does.
    fn can_cancel(
        &self,
        further: impl Iterator<Item = usize> + Clone,
        edges: impl Iterator<Item = usize> + Clone,
    ) -> bool {
        // With the force on its column too, this does not depend on how a row is scaled.
        let taken = root_of_work(further.map(|row| {
            let terms = self.matrix.pairs(row).map(|(column, _, entry)| entry * self.field[column]);
            let answer = self.forces[row].norm() / self.matrix.diagonal(row).norm();
            [answer.into(), terms.sum::<Complex64>().norm().into()]
        }));
        taken > ABSORBED * root_of_work(edges.map(|row| [self.field[row], self.forces[row]]))
    }
}
