//! Orders of elimination for a host's matrix, found on the graph of its gauge's scalar functions.

use super::host::csr::column_of;
use crate::base::compressed::entry_count;
use crate::gauge::{Gauge, Unknown};
use crate::linalg::ordering::{Aim, order};
use crate::linalg::{EliminationPlan, Matrix};
use crate::{Index, Result, memory};

/// Finds an order of elimination from the pattern of the host's matrix, and sets it as
/// [`Gauge::set_elimination_order`] does. The levels or the gradient must be set before.
///
/// The pattern is in compressed rows, with each entry in one triangle or both. A further unknown
/// whose diagonal entry is not stored, such as a multiplier, comes after the rows that it is coupled
/// to. The host's solver gains only if it keeps the order, which [`Gauge::elimination_order`] returns.
pub fn dissect<I: Index>(gauge: &mut Gauge, row_offsets: &[I], columns: &[I]) -> Result<()> {
    let base = gauge.index_base();
    let count = entry_count(row_offsets, base)?;
    ensure!(
        columns.len() >= count,
        InvalidCount,
        "row_offsets describes {count} entries, got {} columns",
        columns.len()
    );
    let size = row_offsets.len() - 1;
    let row = |row: usize| {
        let [start, end] = [row, row + 1].map(|at| row_offsets[at].to_i64() as usize - base);
        columns[start..end].iter()
    };
    for at in 0..size {
        row(at).try_for_each(|&column| column_of(column, at, size, base).map(drop))?;
    }
    gauge.check_description()?;
    let (pairs, node_count) = gauge.scalar_functions()?;
    if let Some((dof, _)) = pairs.iter().find(|(dof, _)| (dof - base as i64) as u64 >= size as u64)
    {
        return Err(error!(
            InvalidCount,
            "dof {dof} is registered, but there are only {size} rows, counted from {base}"
        ));
    }
    let pairs = memory::collect(pairs.into_iter().map(|(dof, node)| (dof as usize - base, node)))?;
    let coupled = |at: usize| row(at).map(move |column| column.to_i64() as usize - base);
    let order = order(size, pairs, node_count, coupled, Aim::SmallFactor)?;
    let separators = (0..order.len()).flat_map(|at| order.of(at).iter().map(move |_| at as u32));
    let dofs = memory::collect(order.items().iter().map(|&row| row as usize + base))?;
    gauge.set_places(&dofs, Some(memory::collect(separators)?))
}

/// How to factorise a matrix whose rows are these unknowns of a computed gauge, on its threads.
pub(crate) fn elimination_plan(
    gauge: &Gauge,
    unknowns: &[Unknown],
    matrix: &Matrix,
) -> Result<EliminationPlan> {
    let base = gauge.index_base();
    let place = |unknown: &Unknown| gauge.dissected_place((unknown.row + base) as i64);
    let mut places = memory::collect(unknowns.iter().map(place).zip(0..unknowns.len()))?;
    if places.iter().all(|(place, _)| place.is_some()) {
        places.sort_unstable();
        let order = memory::collect(places.into_iter().map(|(_, number)| number))?;
        return Ok(EliminationPlan::given(order, gauge.threads()));
    }
    let (pairs, node_count) = gauge.scalar_functions()?;
    let number = |dof: i64| unknowns.partition_point(|unknown| unknown.row + base < dof as usize);
    let pairs = memory::collect(pairs.into_iter().map(|(dof, node)| (number(dof), node)))?;
    EliminationPlan::by_nodes(matrix, pairs, node_count, gauge.threads())
}
