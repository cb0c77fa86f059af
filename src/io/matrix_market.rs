//! Real and complex matrices in the Matrix Market coordinate format.

use super::text;
use crate::linalg::Matrix;
use crate::{Result, memory};
use std::path::Path;

/// The most rows or columns that a file may declare.
pub const MAX_ROWS: usize = 200_000_000;

/// Reads a real square `general` or `symmetric` matrix into sorted rows, with duplicates summed.
///
/// A `symmetric` file holds either triangle, and comes back with both.
pub fn read(path: impl AsRef<Path>) -> Result<Matrix> {
    let path = path.as_ref();
    let (matrix, imaginary) = read_parts(path)?;
    let place = path.display();
    let [rows, columns] = [matrix.row_count(), matrix.column_count()];
    ensure!(
        rows == columns,
        InvalidFile,
        "{place}: the matrix must be square, got {rows} by {columns}"
    );
    ensure!(imaginary.is_none(), InvalidFile, "{place}: the matrix must be real, but is complex");
    Ok(matrix)
}

/// As [`read`], for a matrix of any shape that may be complex. Returns its real part and, if it is
/// complex, its imaginary part, which has the same entries.
pub fn read_parts(path: impl AsRef<Path>) -> Result<(Matrix, Option<Matrix>)> {
    let path = path.as_ref();
    parse(&text::read(path)?).map_err(|error| error.at(path.display()))
}

/// Writes a matrix with digits enough to read it back exactly: the lower triangle if it is
/// symmetric up to rounding, else all of it.
pub fn write(path: impl AsRef<Path>, matrix: &Matrix) -> Result<()> {
    write_parts(path, matrix, None)
}

/// As [`write()`], for a matrix that may have an imaginary part with the same entries.
pub fn write_parts(
    path: impl AsRef<Path>,
    real: &Matrix,
    imaginary: Option<&Matrix>,
) -> Result<()> {
    ensure!(
        imaginary.is_none_or(
            |part| part.row_offsets() == real.row_offsets() && part.columns() == real.columns()
        ),
        InvalidMatrix,
        "the real and the imaginary part must store the same entries"
    );
    let symmetric = is_symmetric(real)? && imaginary.map_or(Ok(true), is_symmetric)?;
    let entries =
        || real.entries().enumerate().filter(|(_, (row, column, _))| !symmetric || column <= row);
    text::write(path.as_ref(), |file| {
        let field = if imaginary.is_some() { "complex" } else { "real" };
        let shape = if symmetric { "symmetric" } else { "general" };
        writeln!(file, "%%MatrixMarket matrix coordinate {field} {shape}")?;
        writeln!(file, "{} {} {}", real.row_count(), real.column_count(), entries().count())?;
        entries().try_for_each(|(at, (row, column, value))| {
            write!(file, "{} {} {value:e}", row + 1, column + 1)?;
            imaginary.map_or(Ok(()), |part| write!(file, " {:e}", part.values()[at]))?;
            writeln!(file)
        })
    })
}

fn is_symmetric(matrix: &Matrix) -> Result<bool> {
    /// What the sums of an assembly leave between mirror images, relative to their diagonal.
    const ROUNDING: f64 = 1e-14;
    let size = matrix.row_count();
    if size != matrix.column_count() {
        return Ok(false);
    }
    let root = memory::collect((0..size).map(|row| matrix.get(row, row).abs().sqrt()))?;
    Ok(matrix.entries().all(|(row, column, value)| {
        (value - matrix.get(column, row)).abs() <= ROUNDING * root[row] * root[column]
    }))
}

/// What the first line of a file says.
#[derive(Clone, Copy)]
struct Banner {
    is_complex: bool,
    is_symmetric: bool,
}

fn parse(content: &str) -> Result<(Matrix, Option<Matrix>)> {
    let mut lines =
        (1usize..).zip(content.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let (number, banner) = lines.next().unwrap_or((1, ""));
    let Banner { is_complex, is_symmetric } =
        read_banner(banner).map_err(|error| error.at(format!("line {number}")))?;
    let mut lines = lines.filter(|(_, line)| !line.starts_with('%'));
    let Some((number, line)) = lines.next() else {
        return Err(error!(InvalidFile, "the line with the sizes is missing"));
    };
    let (shape, count) =
        sizes(line, is_symmetric).map_err(|error| error.at(format!("line {number}")))?;
    let found = lines.clone().count();
    ensure!(
        count == found as i64,
        InvalidFile,
        "line {number} declares {count} entries, but the file holds {found}"
    );

    let room = if is_symmetric { 2 * found } else { found };
    let mut real = memory::with_capacity(room)?;
    let mut imaginary = memory::with_capacity(if is_complex { room } else { 0 })?;
    let mut triangle = None;
    for (number, line) in lines {
        let ([row, column], value) =
            entry(line, shape, is_complex).map_err(|error| error.at(format!("line {number}")))?;
        let is_mirrored = is_symmetric && row != column;
        ensure!(
            !is_mirrored || *triangle.get_or_insert(row < column) == (row < column),
            InvalidFile,
            "line {number}: a symmetric file holds one triangle, but this has entries in \
             both: write \"general\" in the first line if it holds the whole matrix"
        );
        for (row, column) in [(row, column)].into_iter().chain(is_mirrored.then_some((column, row)))
        {
            real.push((row, column, value[0]));
            imaginary.extend(is_complex.then_some((row, column, value[1])));
        }
    }
    let imaginary = is_complex.then(|| Matrix::from_entries(shape, imaginary)).transpose()?;
    Ok((Matrix::from_entries(shape, real)?, imaginary))
}

fn read_banner(banner: &str) -> Result<Banner> {
    let mut words = banner.trim_start_matches('%').split_whitespace();
    let mut word = |allowed: &[&str]| -> Result<usize> {
        let word = words.next().unwrap_or("");
        let position = allowed.iter().position(|a| a.eq_ignore_ascii_case(word));
        position.ok_or_else(|| {
            error!(
                InvalidFile,
                "expected \"%%MatrixMarket matrix coordinate real symmetric\" (or complex, or general), but \
                 found {} in place of {:?}",
                text::quoted(word),
                allowed[0]
            )
        })
    };
    word(&["MatrixMarket"])?;
    word(&["matrix"])?;
    word(&["coordinate"])?;
    let is_complex = word(&["real", "complex", "double", "integer"])? == 1;
    Ok(Banner { is_complex, is_symmetric: word(&["symmetric", "general"])? == 0 })
}

/// The words of a line, which must be `N`.
fn words<'a, const N: usize>(line: &'a str, meaning: &str) -> Result<[&'a str; N]> {
    let data = line.split_once('%').map_or(line, |(data, _)| data);
    let mut words = data.split_whitespace();
    let found: [&str; N] = std::array::from_fn(|_| words.next().unwrap_or(""));
    ensure!(
        !found.contains(&"") && words.next().is_none(),
        InvalidFile,
        "expected {meaning} with spaces between them, got {}",
        text::quoted(line)
    );
    Ok(found)
}

fn sizes(line: &str, is_symmetric: bool) -> Result<([usize; 2], i64)> {
    let [rows, columns, count] = words(line, "rows, columns and entries")?.map(text::whole);
    let [rows, columns] = [rows?, columns?];
    ensure!(rows.min(columns) >= 0, InvalidFile, "a matrix cannot be {rows} by {columns}");
    ensure!(
        rows == columns || !is_symmetric,
        InvalidFile,
        "a symmetric matrix must be square, got {rows} by {columns}"
    );
    ensure!(
        rows.max(columns) <= MAX_ROWS as i64,
        LimitExceeded,
        "{} rows or columns are more than the limit of {MAX_ROWS}",
        rows.max(columns)
    );
    Ok(([rows as usize, columns as usize], count?))
}

/// The place of an entry counted from 0, and its real and imaginary part.
fn entry(line: &str, shape: [usize; 2], is_complex: bool) -> Result<([usize; 2], [f64; 2])> {
    let [row, column, real, imaginary] = match is_complex {
        true => words(line, "a row, a column, a real and an imaginary part")?,
        false => {
            let [row, column, value] = words(line, "a row, a column and a value")?;
            [row, column, value, "0"]
        }
    };
    let index = |token: &str, size: usize| -> Result<usize> {
        let index = text::whole(token)?;
        ensure!(
            (1..=size as i64).contains(&index),
            InvalidFile,
            "rows and columns count from 1 to {size}, got {index}"
        );
        Ok(index as usize - 1)
    };
    let place = [index(row, shape[0])?, index(column, shape[1])?];
    Ok((place, [text::number(real)?, text::number(imaginary)?]))
}
