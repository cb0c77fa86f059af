//! Whether the tree removes more than the kernel.
//!
//! Any values on the tree extend to a field without forces on the cotree. Without excess, that field
//! has no forces on the tree either. For a symmetric matrix its energy shows that best, as the solver's
//! error enters it squared. For any other, the energy may vanish although the forces do not.

use super::callbacks::{FLOOR, Host, too_loose};
use super::fields::Amplitudes;
use crate::Result;
use crate::matrix::check::verdict::CLEAR;

/// A field has settled if the forces on its cotree are this small: a few roundings of a product
/// with a row of a hundred entries, which a direct solver reaches at once.
const SETTLED: f64 = 3e-14;
/// A singular block has no solution for the rounding errors in a load. An iteration diverges on a
/// residual below this, in which they are more than its tolerance.
const SOLVABLE: f64 = 1e-8;
/// Without excess, the forces on the tree are the solver's error, amplified by the root of the
/// block's condition number at most. More than this may be an excess with an energy below the floor.
pub(super) const AMPLIFICATION: f64 = 1e6;
/// Three solves of five digits each settle a field. Twice that and the search for a zero mode make
/// ten solves.
const SOLVES_TO_SETTLE: usize = 3;
/// Without excess, the work that the forces on the tree could do is about the solver's error. It may
/// be more than rounding from the first multiple of that on, and is from the second.
const DOUBTFUL_WORK: f64 = 1e3;
const CLEAR_WORK: f64 = 1e5;

/// The forces of a field that shows an excess, if there is one.
pub(super) fn forces(host: &mut Host<'_, '_, '_>, is_singular: bool) -> Result<Option<Amplitudes>> {
    let layout = host.layout;
    let ranks = layout.ranks;
    let in_tree = |number: usize| layout.unknowns[number].in_tree;
    if ranks.total(layout.unknowns.iter().filter(|unknown| unknown.in_tree).count())? == 0 {
        return Ok(None);
    }
    let mut field = host.random(|unknown| unknown.in_tree)?;
    let mut is_open = false;
    for is_second in [false, true] {
        let forces = settle(host, &mut field, is_singular)?;
        let [on_tree, on_cotree] = host.relative_forces(&field, &forces)?;
        let share_on_tree =
            field.norm_where(ranks, in_tree)? / field.norm(ranks)?.max(f64::MIN_POSITIVE);
        let work = on_tree * share_on_tree;
        let error = on_cotree.max(host.printed_floor());
        is_open |= work > DOUBTFUL_WORK * error;
        if is_second {
            let energy = field.energy(ranks, &forces)?;
            if energy > CLEAR * host.printed_floor() {
                return Ok(Some(forces));
            }
            is_open |= energy > FLOOR || on_tree > AMPLIFICATION * on_cotree.max(f64::EPSILON);
        }
        if work > CLEAR_WORK * error {
            return Ok(Some(forces));
        }
        // One excess among many dofs has a tiny share of a random field, but all of its forces on
        // the tree. So those are the values of the second field.
        field = forces.part(in_tree)?;
    }
    let cause = "the fields that the tree removes have an energy that is neither clearly zero nor clearly not";
    if is_open { Err(host.open(cause)) } else { Ok(None) }
}

/// Frees a field of its forces on the cotree, and returns those that are left.
fn settle(
    host: &mut Host<'_, '_, '_>,
    field: &mut Amplitudes,
    is_singular: bool,
) -> Result<Amplitudes> {
    let mut forces = host.multiply(field)?;
    let mut solves = 0;
    loop {
        let [_, residual] = host.relative_forces(field, &forces)?;
        let is_mode = is_singular && field.energy(host.layout.ranks, &forces)? <= FLOOR;
        if residual <= if is_mode { SOLVABLE } else { SETTLED } {
            return Ok(forces);
        }
        if solves == SOLVES_TO_SETTLE {
            return Err(too_loose(residual));
        }
        host.relax(field, &forces)?;
        forces = host.multiply(field)?;
        solves += 1;
    }
}
