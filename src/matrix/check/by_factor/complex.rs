//! A real matrix with the kernel of a complex one.
//!
//! If K and M are semi-definite, K + iM annihilates just the vectors that both do, and so does
//! K + wM for any positive w. Choosing w makes the verdict the same at every frequency.

use crate::gauge::Unknown;
use crate::linalg::Matrix;
use crate::matrix::check::row_kinds::OVERSHOOT;
use crate::matrix::host::symmetric_block::USE_SOLVER;
use crate::{Result, memory};

pub(super) fn with_same_kernel(
    mut real: Matrix,
    mut imaginary: Matrix,
    unknowns: &[Unknown],
    base: usize,
) -> Result<Matrix> {
    let diagonal =
        |part: &Matrix| memory::collect((0..unknowns.len()).map(|row| part.get(row, row)));
    let parts = [diagonal(&real)?, diagonal(&imaginary)?];
    // The time convention, or a factor iω on the whole system, decides the sign of each part.
    let [real_sign, imaginary_sign] = parts.each_ref().map(|diagonal| {
        let edges = diagonal.iter().zip(unknowns).filter(|(_, unknown)| unknown.level.is_some());
        if edges.map(|(value, _)| value).sum::<f64>() < 0.0 { -1.0 } else { 1.0 }
    });
    // A host that solves for V rather than V/(iω) has those rows and columns turned by i.
    let is_turned =
        |row: usize| unknowns[row].level.is_none() && imaginary_sign * parts[1][row] < 0.0;
    if (0..unknowns.len()).any(is_turned) {
        let turns = |row, column| usize::from(is_turned(row)) + usize::from(is_turned(column));
        // Each part needs room for the other's entries.
        let both = real.combined(&imaginary, |a, b| a.abs() + b.abs())?;
        let given = [
            std::mem::replace(&mut real, both.try_clone()?),
            std::mem::replace(&mut imaginary, both),
        ];
        let turned = |part: usize, row, column| {
            let [a, b] = given.each_ref().map(|part| part.get(row, column));
            [[a, b], [-b, a], [-a, -b]][turns(row, column)][part]
        };
        real.update(|row, column, _| turned(0, row, column));
        imaginary.update(|row, column, _| turned(1, row, column));
    }
    let [stiffness, mass] = [diagonal(&real)?, diagonal(&imaginary)?];
    let mut largest_ratio = 0.0f64;
    for row in 0..unknowns.len() {
        // The neighbours count too, since a function without curl has no stiffness of its own.
        let nearby = |diagonal: &[f64]| {
            let entries = real.row(row).chain(imaginary.row(row));
            entries.fold(0.0, |most: f64, (column, _)| most.max(diagonal[column].abs()))
        };
        let scale = nearby(&stiffness);
        // Other unknowns may be in any unit.
        if scale > 0.0 && unknowns[row].level.is_some() {
            largest_ratio = largest_ratio.max(mass[row].abs() / scale);
        }
        let slack = f64::EPSILON * nearby(&mass);
        let root = |at: usize| ((imaginary_sign * mass[at]).max(0.0) + slack).sqrt();
        let is_too_large = |&(column, value): &(usize, f64)| {
            value.abs() > OVERSHOOT * root(row) * root(column) + slack
        };
        if let Some((column, _)) = imaginary.row(row).find(is_too_large) {
            return Err(error!(
                InvalidMatrix,
                "the imaginary part of the matrix is not semi-definite at entry ({}, {}). Pass a complex \
                 symmetric matrix such as K + iωM, and no Hermitian one. {USE_SOLVER}",
                unknowns[row].row + base,
                unknowns[column].row + base
            ));
        }
    }
    let ratio = if largest_ratio.is_normal() { largest_ratio } else { 1.0 };
    real.combined(&imaginary, |a, b| real_sign * a + imaginary_sign * b / ratio)
}
