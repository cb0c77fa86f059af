//! The product of a host's matrix with a vector, whichever way the matrix is stored.

use super::Complex;
use super::csr::Csr;
use super::layout::Layout;
use super::precision::Precision;
use super::storage::{Storage, marks, mirrors_dirichlet_columns};
use crate::gauge::{Gauge, Ranks, Unknown};
use crate::{Index, Result, memory};

/// Writes K `input` into `output` at the dofs of the tree and the cotree, and 0 at the others.
///
/// It reads K as the other calls do, so it can be the `multiply` of a
/// [`HostSolver`](crate::matrix::HostSolver). With a complex matrix both vectors are complex.
pub fn multiply<I: Index>(
    gauge: &Gauge,
    matrix: Csr<'_, I>,
    input: &[f64],
    output: &mut [f64],
) -> Result<()> {
    HostMatrix::new(gauge, matrix)?.multiply(input, output)
}

/// A host's matrix, checked, with what is known of its storage.
pub(in crate::matrix) struct HostMatrix<'a, I> {
    matrix: Csr<'a, I>,
    base: usize,
    pub unknowns: Vec<Unknown>,
    pub storage: Storage,
    is_unknown: Vec<bool>,
    /// For each Dirichlet row, whether an unknown is coupled to it.
    is_coupled: Vec<bool>,
    /// Whether an entry of a Dirichlet row stands for its mirror image in an unknown's row.
    reads_dirichlet_rows: bool,
    /// Whether no Dirichlet row has an entry off the diagonal.
    has_bare_dirichlet_rows: bool,
}

impl<'a, I: Index> HostMatrix<'a, I> {
    pub fn new(gauge: &Gauge, matrix: Csr<'a, I>) -> Result<Self> {
        gauge.check_whole("a call with the matrix")?;
        let base = gauge.index_base();
        matrix.check(base)?;
        let unknowns = gauge.unknowns(matrix.size())?;
        let is_unknown = marks(&unknowns, matrix.size())?;
        let mut by_column = memory::filled(matrix.size(), false)?;
        let mut by_row = memory::filled(matrix.size(), false)?;
        let mut has_bare_dirichlet_rows = true;
        matrix.each_nonzero(base, |row, column, value| {
            if !is_unknown[row] {
                by_row[row] |= is_unknown[column];
                has_bare_dirichlet_rows &= row == column;
            } else if !is_unknown[column] {
                by_column[column] = true;
            }
            ensure!(
                value.is_finite() || !is_unknown[row] && !is_unknown[column],
                InvalidMatrix,
                "entry ({}, {}) is {}",
                row + base,
                column + base,
                value.re + value.im
            );
            Ok(())
        })?;
        let storage = Storage::of(matrix, base, &unknowns)?;
        let reads_dirichlet_rows = match storage {
            // These are compressed columns whose Dirichlet rows were overwritten.
            Storage::Full => !by_column.contains(&true),
            Storage::Folded => !mirrors_dirichlet_columns(matrix, base, &is_unknown)?,
        };
        let mut is_coupled = by_column;
        if reads_dirichlet_rows {
            is_coupled.iter_mut().zip(by_row).for_each(|(mark, by_row)| *mark |= by_row);
        }
        Ok(Self {
            matrix,
            base,
            unknowns,
            storage,
            is_unknown,
            is_coupled,
            reads_dirichlet_rows,
            has_bare_dirichlet_rows,
        })
    }

    /// The unknowns in the host's vectors, which the one rank of a serial call owns.
    pub fn layout<'b, 'c>(&self, ranks: &'b Ranks<'c>) -> Result<Layout<'b, 'c>> {
        let unknowns = memory::collect(self.unknowns.iter().copied())?;
        Ok(Layout { ranks, unknowns, parts: self.matrix.parts(), base: self.base })
    }

    /// False if the host has eliminated them, or has no Dirichlet dofs.
    pub fn has_dirichlet_columns(&self) -> bool {
        self.is_coupled.contains(&true)
    }

    /// How the values between unknowns were rounded, unless they are in full precision.
    pub fn precision(&self) -> Option<Precision> {
        let rows = self.unknowns.iter().flat_map(|unknown| self.matrix.row(unknown.row, self.base));
        let inner = rows.flatten().filter(|&(column, _)| self.is_unknown[column]);
        Precision::of(inner.flat_map(|(_, value)| [value.re, value.im]))
    }

    /// A named vector with zeros at the Dirichlet dofs that no unknown is coupled to, as a host
    /// need not have set those.
    pub fn relevant_part(&self, (name, vector): (&str, &[f64])) -> Result<Vec<f64>> {
        self.matrix.check_vector((name, vector))?;
        let mut part = memory::collect(vector.iter().copied())?;
        for (row, entry) in part.chunks_mut(self.matrix.parts()).enumerate() {
            if !self.is_unknown[row] && !self.is_coupled[row] {
                entry.fill(0.0);
            }
        }
        Ok(part)
    }

    /// Refuses data that a folded matrix cannot apply, because its Dirichlet rows were overwritten.
    /// They held the couplings to the unknowns on one side of the diagonal.
    pub fn check_dirichlet_data(&self, fixed: &[f64]) -> Result<()> {
        if self.storage == Storage::Full || !self.has_bare_dirichlet_rows {
            return Ok(());
        }
        // Whether there is an entry below the diagonal, and whether there is one above it.
        let mut holds = [false; 2];
        self.matrix.each_nonzero(self.base, |row, column, _| {
            holds[usize::from(column > row)] |= column != row;
            Ok(())
        })?;
        let mut edges = self.unknowns.iter().filter(|unknown| unknown.level.is_some());
        let Some(first) = edges.next().map(|edge| edge.row) else { return Ok(()) };
        let last = edges.next_back().map_or(first, |edge| edge.row);
        let has_data = |&row: &usize| {
            let value = self.matrix.entry(fixed, row);
            !self.is_unknown[row] && value.is_finite() && value != Complex::ZERO
        };
        let mut with_data = (0..self.matrix.size()).filter(has_data);
        let loses_some = |&row: &usize| holds[0] && first < row || holds[1] && row < last;
        let keeps_some = |row: usize| holds[0] && row < last || holds[1] && first < row;
        // If even the columns that would have stayed are gone, the host has eliminated them all.
        let is_eliminated = !self.has_dirichlet_columns() && with_data.clone().any(keeps_some);
        match with_data.find(loses_some).filter(|_| !is_eliminated) {
            None => Ok(()),
            Some(row) => Err(error!(
                InvalidMatrix,
                "the matrix is one triangle with unit Dirichlet rows, which have overwritten entries \
                 that the data at dof {} need. Pass it as assembled, with a penalty on the diagonal, or \
                 in full. If the right-hand side already holds the load of the data, use restrict",
                row + self.base
            )),
        }
    }

    /// See [`multiply`].
    pub fn multiply(&self, input: &[f64], output: &mut [f64]) -> Result<()> {
        self.matrix.check_vector(("input", input))?;
        self.matrix.check_vector(("output", output))?;
        output.fill(0.0);
        match self.matrix.is_complex {
            false => self.add_product::<1>(input, output, |[a], [b]| [a * b]),
            true => self.add_product::<2>(input, output, |[a, b], [c, d]| {
                let product = Complex::new(a, b) * Complex::new(c, d);
                [product.re, product.im]
            }),
        }
        Ok(())
    }

    fn add_product<const PARTS: usize>(
        &self,
        input: &[f64],
        output: &mut [f64],
        times: impl Fn([f64; PARTS], [f64; PARTS]) -> [f64; PARTS],
    ) {
        let add = |sum: &mut [f64; PARTS], term: [f64; PARTS]| {
            (0..PARTS).for_each(|part| sum[part] += term[part]);
        };
        let input = input.as_chunks().0;
        let output = output.as_chunks_mut().0;
        let values = self.matrix.values.as_chunks().0;
        for (row, &is_unknown) in self.is_unknown.iter().enumerate() {
            let range = self.matrix.range(row, self.base);
            let columns = self.matrix.columns[range.clone()].iter();
            let entries =
                columns.map(|column| column.to_i64() as usize - self.base).zip(&values[range]);
            if is_unknown {
                let mut sum = output[row];
                entries
                    .clone()
                    .for_each(|(column, &value)| add(&mut sum, times(value, input[column])));
                output[row] = sum;
            }
            let is_mirrored = match is_unknown {
                true => self.storage == Storage::Folded,
                false => self.reads_dirichlet_rows,
            };
            if is_mirrored {
                for (column, &value) in
                    entries.filter(|&(column, _)| column != row && self.is_unknown[column])
                {
                    add(&mut output[column], times(value, input[row]));
                }
            }
        }
    }
}
