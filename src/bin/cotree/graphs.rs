//! `cotree gauge`.

use crate::report::Report;
use cotree::gauge::{Gauge, Order};
use cotree::io::{graph::GraphFile, matrix_market};
use cotree::matrix::{self, Csr, Matrix};
use cotree::{ErrorKind, Result};
use serde_json::json;
use std::path::Path;

pub fn gauge(
    path: &Path,
    matrix: Option<&Path>,
    export: Option<&Path>,
    order: Order,
    threads: usize,
    report: &mut Report,
) -> Result<()> {
    report.stage(0, 3, "reading");
    let mut gauge = GraphFile::read(path)?.register().map_err(|error| error.at(path.display()))?;
    gauge.set_order(order);
    gauge.set_threads(threads)?;
    report.stage(1, 3, "gauging");
    gauge.compute().map_err(|error| error.at(path.display()))?;
    report.stage(2, 3, "verifying");
    let checked = match matrix {
        Some(matrix) => check(&mut gauge, &matrix_market::read(matrix)?, export, report)
            .map_err(|error| error.at(matrix.display())),
        None => Ok(()),
    };
    describe(&gauge, report)?;
    let is_open =
        matrix.is_none() || checked.as_ref().is_err_and(|error| error.kind() != ErrorKind::Excess);
    report.field("valid", (!is_open).then_some(checked.is_ok()));
    report.data("tree_dofs", gauge.tree_dofs()?);
    report.data("cotree_dofs", gauge.cotree_dofs()?);
    checked
}

fn check(
    gauge: &mut Gauge,
    matrix: &Matrix,
    export: Option<&Path>,
    report: &mut Report,
) -> Result<()> {
    let base = gauge.index_base();
    let [offsets, columns] = [matrix.row_offsets(), matrix.columns()]
        .map(|list| list.iter().map(|index| index + base).collect::<Vec<_>>());
    let csr = Csr::new(&offsets, &columns, matrix.values());
    let completed = matrix::complete(gauge, csr);
    let (missing, excess) = match &completed {
        Ok(added) => (*added, 0),
        Err(error) if error.kind() == ErrorKind::Excess => {
            matrix::verify(gauge, csr).map(|verdict| (verdict.missing, verdict.excess))?
        }
        Err(error) => return Err(error.clone()),
    };
    report.field("missing", missing);
    report.field("excess", excess);
    completed?;
    export.map_or(Ok(()), |path| {
        let rows: Vec<usize> =
            gauge.cotree_dofs()?.into_iter().map(|dof| dof as usize - base).collect();
        matrix_market::write(path, &matrix.block(&rows)?)
    })
}

/// Reports the sizes of a gauge, in all and by level.
pub fn describe(gauge: &Gauge, report: &mut Report) -> Result<()> {
    let (mut levels, mut totals) = (Vec::new(), [0; 5]);
    report.row(format!(
        "{:>5} {:>10} {:>11} {:>10} {:>10} {:>10}",
        "level", "boundary", "deactivated", "active", "tree", "cotree"
    ));
    for level in (gauge.index_base()..).take(gauge.level_count()) {
        let n = gauge.level_counts(level)?;
        report.row(format!(
            "{level:>5} {:>10} {:>11} {:>10} {:>10} {:>10}",
            n.boundary, n.deactivated, n.active, n.tree, n.cotree
        ));
        levels.push(json!({"boundary": n.boundary, "deactivated": n.deactivated, "active": n.active, "tree": n.tree, "cotree": n.cotree}));
        totals = std::array::from_fn(|i| {
            totals[i] + [n.active, n.tree, n.cotree, n.belts, n.completed][i]
        });
    }
    ["dofs", "tree", "cotree", "belts", "completed"]
        .into_iter()
        .zip(totals)
        .for_each(|(key, total)| report.field(key, total));
    report.data("levels", levels);
    Ok(())
}
