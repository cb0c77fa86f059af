//! Real matrices in the Matrix Market coordinate format.

use super::text;
use crate::matrix::Matrix;
use crate::{Result, memory};
use std::path::Path;

/// The most rows that a file may declare.
pub const MAX_ROWS: usize = 200_000_000;

/// Reads a square `general` or `symmetric` matrix into sorted rows, with duplicates summed.
///
/// A `symmetric` file holds either triangle, and comes back with both.
pub fn read(path: impl AsRef<Path>) -> Result<Matrix> {
    let path = path.as_ref();
    parse(&text::read(path)?).map_err(|error| error.at(path.display()))
}

/// Writes a matrix with digits enough to read it back exactly: the lower triangle if it is
/// symmetric up to rounding, else all of it.
pub fn write(path: impl AsRef<Path>, matrix: &Matrix) -> Result<()> {
    let (rows, columns) = (matrix.row_count(), matrix.column_count());
    let root =
        memory::collect((0..rows.min(columns)).map(|row| matrix.get(row, row).abs().sqrt()))?;
    let mirrored = |(row, column, value): (usize, usize, f64)| {
        (value - matrix.get(column, row)).abs() <= 1e-14 * root[row] * root[column]
    };
    let symmetric = rows == columns && matrix.entries().all(mirrored);
    let entries = || matrix.entries().filter(|(row, column, _)| !symmetric || column <= row);
    text::write(path.as_ref(), |file| {
        let shape = if symmetric { "symmetric" } else { "general" };
        writeln!(file, "%%MatrixMarket matrix coordinate real {shape}")?;
        writeln!(file, "{rows} {columns} {}", entries().count())?;
        entries().try_for_each(|(row, column, value)| {
            writeln!(file, "{} {} {value:e}", row + 1, column + 1)
        })
    })
}

fn parse(content: &str) -> Result<Matrix> {
    let mut lines =
        (1usize..).zip(content.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let (number, banner) = lines.next().unwrap_or((1, ""));
    let symmetric = is_symmetric(banner).map_err(|error| error.at(format!("line {number}")))?;
    let mut lines = lines.filter(|(_, line)| !line.starts_with('%'));
    let Some((number, line)) = lines.next() else {
        return Err(error!(InvalidFile, "the line with the sizes is missing"));
    };
    let (size, count) = sizes(line).map_err(|error| error.at(format!("line {number}")))?;
    let found = lines.clone().count();
    ensure!(
        count == found as i64,
        InvalidFile,
        "line {number} declares {count} entries, but the file holds {found}"
    );

    let mut entries = memory::with_capacity(if symmetric { 2 * found } else { found })?;
    let mut triangle = None;
    for (number, line) in lines {
        let (row, column, value) =
            entry(line, size).map_err(|error| error.at(format!("line {number}")))?;
        entries.push((row, column, value));
        if symmetric && row != column {
            ensure!(
                *triangle.get_or_insert(row < column) == (row < column),
                InvalidFile,
                "line {number}: a symmetric file holds one triangle, but this has entries in \
                 both: write \"general\" in the first line if it holds the whole matrix"
            );
            entries.push((column, row, value));
        }
    }
    Matrix::from_entries([size, size], entries)
}

/// Whether the banner says `symmetric` rather than `general`.
fn is_symmetric(banner: &str) -> Result<bool> {
    let mut words = banner.trim_start_matches('%').split_whitespace();
    let mut word = |allowed: &[&str]| -> Result<usize> {
        let word = words.next().unwrap_or("");
        let position = allowed.iter().position(|a| a.eq_ignore_ascii_case(word));
        position.ok_or_else(|| {
            error!(
                InvalidFile,
                "expected \"%%MatrixMarket matrix coordinate real symmetric\" (or general), but \
                 found {} in place of {:?}",
                text::quoted(word),
                allowed[0]
            )
        })
    };
    word(&["MatrixMarket"])?;
    word(&["matrix"])?;
    word(&["coordinate"])?;
    word(&["real", "double", "integer"])?;
    Ok(word(&["symmetric", "general"])? == 0)
}

fn three_words<'a>(line: &'a str, meaning: &str) -> Result<[&'a str; 3]> {
    let data = line.split_once('%').map_or(line, |(data, _)| data);
    let mut words = data.split_whitespace();
    match [words.next(), words.next(), words.next(), words.next()] {
        [Some(first), Some(second), Some(third), None] => Ok([first, second, third]),
        _ => Err(error!(
            InvalidFile,
            "expected {meaning} with spaces between them, got {}",
            text::quoted(line)
        )),
    }
}

fn sizes(line: &str) -> Result<(usize, i64)> {
    let [rows, columns, count] = three_words(line, "rows, columns and entries")?.map(text::whole);
    let (rows, columns) = (rows?, columns?);
    ensure!(
        rows == columns && rows >= 0,
        InvalidFile,
        "the matrix must be square, got {rows} by {columns}"
    );
    ensure!(
        rows <= MAX_ROWS as i64,
        LimitExceeded,
        "{rows} rows are more than the limit of {MAX_ROWS}"
    );
    Ok((rows as usize, count?))
}

fn entry(line: &str, size: usize) -> Result<(usize, usize, f64)> {
    let [row, column, value] = three_words(line, "a row, a column and a value")?;
    let index = |token: &str| -> Result<usize> {
        let index = text::whole(token)?;
        ensure!(
            (1..=size as i64).contains(&index),
            InvalidFile,
            "rows and columns count from 1 to {size}, got {index}"
        );
        Ok(index as usize - 1)
    };
    Ok((index(row)?, index(column)?, text::number(value)?))
}
