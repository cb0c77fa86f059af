//! Whether a solution on the cotree also solves the equations that the gauge removed.

use crate::gauge::Gauge;
use crate::matrix::host::dirichlet::{each_entry, each_load, marks};
use crate::matrix::host::symmetric_block::check_symmetry;
use crate::matrix::{Csr, Residual};
use crate::{Index, Result, memory};

/// The residual of a host's `solution`, of full length and with its Dirichlet values, for the
/// right-hand side as it was assembled. With a complex matrix both vectors are complex.
pub fn residual<I: Index>(
    gauge: &Gauge,
    matrix: Csr<'_, I>,
    rhs: &[f64],
    solution: &[f64],
) -> Result<Residual> {
    gauge.check_whole("a check against a matrix")?;
    let base = gauge.index_base();
    matrix.check(base)?;
    let unknowns = gauge.unknowns(matrix.size())?;
    let is_unknown = marks(&unknowns, matrix.size())?;
    check_symmetry(gauge, matrix)?;
    let rhs = ("right-hand side", rhs);
    let solution = ("solution", solution);
    matrix.check_vector(rhs)?;
    matrix.check_vector(solution)?;

    let mut residuals = memory::filled(matrix.size(), [0.0; 2])?;
    let mut source = 0.0f64;
    for unknown in &unknowns {
        matrix.finite_entry(base, solution, unknown.row)?;
        residuals[unknown.row] = matrix.finite_entry(base, rhs, unknown.row)?;
        source = source.hypot(magnitude(residuals[unknown.row]));
    }
    let mut subtract = |row: usize, term: [f64; 2]| {
        residuals[row] = [residuals[row][0] - term[0], residuals[row][1] - term[1]];
    };
    each_entry(
        matrix,
        base,
        &is_unknown,
        |column| is_unknown[column],
        |row, column, value| {
            subtract(row, matrix.term(base, (row, column, value), solution)?);
            Ok(())
        },
    )?;
    // Terms that cancel still leave their rounding, so each counts for the scale.
    let mut load = 0.0f64;
    each_load(matrix, base, &is_unknown, solution, |row, term| {
        subtract(row, term);
        load = load.hypot(magnitude(term));
    })?;

    let relative = |with_tree: bool| {
        let rows = unknowns.iter().filter(|unknown| with_tree || !unknown.in_tree);
        let norm =
            rows.fold(0.0, |norm: f64, unknown| norm.hypot(magnitude(residuals[unknown.row])));
        if norm == 0.0 { 0.0 } else { norm / source.max(load) }
    };
    Ok(Residual { cotree: relative(false), ungauged: relative(true) })
}

fn magnitude([real, imaginary]: [f64; 2]) -> f64 {
    real.hypot(imaginary)
}
