//! The right-hand side for the cotree block, with the load of the Dirichlet data.

use crate::gauge::{Gauge, Ranks};
use crate::matrix::host::Complex;
use crate::matrix::host::csr::Csr;
use crate::matrix::host::layout::{Layout, VectorCallback};
use crate::matrix::host::product::HostMatrix;
use crate::{Index, Result, memory};

const DATA: &str = "vector of Dirichlet data";

/// The right-hand side for the cotree block: `rhs` - K `fixed` on the cotree, in ascending order
/// of dof.
///
/// `fixed` holds the Dirichlet data, and is read only at dofs that are in neither the tree nor the
/// cotree. The matrix needs its Dirichlet columns. Its Dirichlet rows may be penalised, or
/// overwritten if it is stored in full. With a complex matrix all three vectors are complex.
pub fn reduce_source<I: Index>(
    gauge: &Gauge,
    matrix: Csr<'_, I>,
    rhs: &[f64],
    fixed: &[f64],
) -> Result<Vec<f64>> {
    let whole = HostMatrix::new(gauge, matrix)?;
    matrix.check_vector(("right-hand side", rhs))?;
    let data = whole.relevant_part((DATA, fixed))?;
    whole.check_dirichlet_data(fixed)?;
    let ranks = Ranks::serial();
    let layout = whole.layout(&ranks)?;
    let loads = reduced(&layout, &mut |input, output| whole.multiply(input, output), rhs, &data)?;
    let cotree = layout.unknowns.iter().filter(|unknown| !unknown.in_tree);
    let parts = layout.parts;
    memory::collect(cotree.flat_map(|unknown| &loads[parts * unknown.place..][..parts]).copied())
}

/// `rhs` - K `fixed` at the cotree's dofs, and 0 at the rank's others.
pub(in crate::matrix) fn reduced(
    layout: &Layout<'_, '_>,
    multiply: VectorCallback<'_>,
    rhs: &[f64],
    fixed: &[f64],
) -> Result<Vec<f64>> {
    let loads = product(layout, multiply, (DATA, &dirichlet_part(layout, fixed)?))?;
    let mut reduced = memory::filled(rhs.len(), 0.0)?;
    for number in (0..layout.unknowns.len()).filter(|&at| !layout.unknowns[at].in_tree) {
        let source = source_at(layout, rhs, number)?;
        layout.write(&mut reduced, number, source - layout.read(&loads, number));
    }
    Ok(reduced)
}

/// An unknown's entry of the right-hand side, which must be finite.
pub(super) fn source_at(layout: &Layout<'_, '_>, rhs: &[f64], number: usize) -> Result<Complex> {
    let source = layout.read(rhs, number);
    ensure!(
        source.is_finite(),
        InvalidArgument,
        "the right-hand side is {} at dof {}",
        source.re + source.im,
        layout.dof(number)
    );
    Ok(source)
}

/// The vector with zeros at the unknowns.
pub(super) fn dirichlet_part(layout: &Layout<'_, '_>, vector: &[f64]) -> Result<Vec<f64>> {
    let mut part = memory::collect(vector.iter().copied())?;
    (0..layout.unknowns.len()).for_each(|number| layout.write(&mut part, number, Complex::ZERO));
    Ok(part)
}

/// K times a named vector.
pub(super) fn product(
    layout: &Layout<'_, '_>,
    multiply: VectorCallback<'_>,
    (name, vector): (&str, &[f64]),
) -> Result<Vec<f64>> {
    if let Some(at) = vector.iter().position(|value| !value.is_finite()) {
        let place = if layout.ranks.is_serial() { "dof" } else { "entry" };
        let entry = at / layout.parts + layout.base;
        return Err(error!(InvalidArgument, "the {name} is {} at {place} {entry}", vector[at]));
    }
    let mut product = memory::filled(vector.len(), 0.0)?;
    layout.multiply(multiply, vector, &mut product)?;
    Ok(product)
}
