//! A discrete gradient and the flags of its rows, as files.

use super::{matrix_market, text};
use crate::Result;
use crate::gauge::{ACTIVE, BOUNDARY, Gauge};
use crate::linalg::Matrix;
use crate::memory::{self, TryPush};
use std::path::Path;

/// A gauge of the gradient in a Matrix Market file, ready for [`Gauge::compute`]. It counts from 0.
///
/// `flags` is a text file with a flag for each row, as [`Gauge::set_gradient`] takes them; without
/// it, all rows are active. `dirichlet` is a Matrix Market file with further rows of the same
/// gradient, for a host whose matrices leave out its Dirichlet dofs.
pub fn register(gradient: &Path, flags: Option<&Path>, dirichlet: Option<&Path>) -> Result<Gauge> {
    let mut rows = read_real(gradient)?;
    let mut flags = match flags {
        Some(path) => parse_flags(&text::read(path)?, rows.row_count())
            .map_err(|error| error.at(path.display()))?,
        None => memory::filled(rows.row_count(), ACTIVE)?,
    };
    if let Some(path) = dirichlet {
        let further = read_real(path)?;
        let [first, width] = [rows.row_count(), rows.column_count()];
        ensure!(
            further.column_count() == width,
            InvalidFile,
            "{}: the Dirichlet rows have {} columns, but the gradient has {width}",
            path.display(),
            further.column_count()
        );
        let below = || further.entries().map(|(row, column, value)| (first + row, column, value));
        rows = Matrix::scattered([first + further.row_count(), width], || {
            rows.entries().chain(below())
        })?;
        memory::reserve(&mut flags, further.row_count())?;
        flags.resize(rows.row_count(), BOUNDARY);
    }
    let mut gauge = Gauge::new();
    let set = gauge.set_gradient(rows.row_offsets(), rows.columns(), rows.values(), &flags);
    set.map(|()| gauge).map_err(|error| error.at(gradient.display()))
}

/// A complex host writes its gradient with imaginary parts of zero.
fn read_real(path: &Path) -> Result<Matrix> {
    let (real, imaginary) = matrix_market::read_parts(path)?;
    let is_real = imaginary.is_none_or(|part| part.values().iter().all(|&value| value == 0.0));
    ensure!(is_real, InvalidFile, "{}: a gradient must be real", path.display());
    Ok(real)
}

/// Numbers between spaces, commas, semicolons, brackets or quotes, so that JSON or CSV will do.
fn parse_flags(content: &str, count: usize) -> Result<Vec<i8>> {
    let is_separator = |character: char| character.is_whitespace() || ",;[]\"".contains(character);
    let flag = |word: &str| {
        let flag = text::whole(word)?;
        i8::try_from(flag).map_err(|_| error!(InvalidFlag, "{flag} is no flag"))
    };
    let mut flags = Vec::new();
    for (number, line) in (1usize..).zip(content.lines()) {
        let data = line.split_once(['#', '%']).map_or(line, |(data, _)| data);
        for word in data.split(is_separator).filter(|word| !word.is_empty()) {
            flags.try_push(flag(word).map_err(|error| error.at(format!("line {number}")))?)?;
        }
    }
    ensure!(
        flags.len() == count,
        InvalidFile,
        "the gradient has {count} rows, but the file holds {} flags",
        flags.len()
    );
    Ok(flags)
}
