//! Finding the dofs that must not be gauged, from the forces of one random gradient.
//!
//! A curl-curl matrix annihilates the gradient. A force above the rounding shows a mass term, unless
//! a scalar potential V can cancel it. A force on a multiplier shows a constraint, as in a mortar gap.

use super::operator::Operator;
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

/// What the forces of a gradient show.
pub(super) struct Conductors {
    /// For each row, whether it must stay out of the tree.
    pub marks: Vec<bool>,
    /// Whether the gradients that vanish on those have no force at all, which rules out an excess.
    pub are_all: bool,
    /// The relative error of the matrix's entries.
    pub rounding: f64,
}

pub(super) fn find(
    matrix: &Operator,
    unknowns: &[Unknown],
    gradient: &[f64],
) -> Result<Conductors> {
    let mut field = memory::filled(matrix.size(), Complex64::ZERO)?;
    unknowns.iter().zip(gradient).for_each(|(unknown, &entry)| field[unknown.row] = entry.into());
    let forces = matrix.multiply(&field)?;
    let terms = matrix.terms(&field)?;
    let exceeds = |row: usize, share: f64| forces[row].l1_norm() > share * terms[row];
    let rows = || unknowns.iter().map(|unknown| unknown.row);

    // Short values are exact if the kernel shows in full precision.
    let pulled = rows().filter(|&row| exceeds(row, FAINT * f64::EPSILON)).count();
    let precision = matrix.precision().filter(|precision| {
        let beyond = rows().filter(|&row| exceeds(row, FAINT * precision.relative)).count();
        2 * (pulled - beyond.min(pulled)) > rows().filter(|&row| terms[row] > 0.0).count() - beyond
    });
    let rounding = precision.map_or(f64::EPSILON, |precision| precision.relative);

    let clear = (CLEAR * f64::EPSILON).max(FAINT * rounding);
    let faint = || rows().filter(|&row| exceeds(row, FAINT * rounding) && !exceeds(row, clear));
    let work = || faint().map(|row| forces[row] * field[row].re);
    let is_mass = faint().count() >= FEWEST
        && work().sum::<Complex64>().l1_norm()
            > COHERENT * work().map(|work| work.l1_norm()).sum::<f64>();
    let least = if is_mass { FAINT * rounding } else { clear };

    let mut marks = memory::filled(matrix.size(), false)?;
    let (edges, further) = (
        || unknowns.iter().filter(|row| row.level.is_some()),
        || unknowns.iter().filter(|row| row.level.is_none()),
    );
    edges().for_each(|edge| marks[edge.row] = exceeds(edge.row, least));
    let mut are_all = true;
    // Multipliers come second, since their constraint holds next to a V too.
    for is_multiplier in [false, true] {
        for &Unknown { row, .. } in further().filter(|unknown| exceeds(unknown.row, least)) {
            if (matrix.diagonal(row) == Complex64::ZERO) != is_multiplier {
                continue;
            }
            are_all = false;
            for (column, value, mirrored) in matrix.pairs(row) {
                if value != Complex64::ZERO || mirrored != Complex64::ZERO {
                    marks[column] = is_multiplier;
                }
            }
        }
    }
    unknowns.iter().for_each(|unknown| marks[unknown.row] |= unknown.conducting);
    Ok(Conductors { marks, are_all, rounding })
}
