//! The unknowns in a rank's vectors. A serial check is one rank that owns them all.

use super::Complex;
use crate::Result;
use crate::gauge::{Gauge, Ranks, Unknown};
use crate::memory::{self, TryPush};

/// From an input vector to an output vector, which arrives filled with zeros. Both are in the
/// host's numbering, with the real and then the imaginary part of each entry if they are complex.
pub type VectorCallback<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]) -> Result<()>;

pub(in crate::matrix) struct Layout<'a, 'b> {
    pub ranks: &'a Ranks<'b>,
    /// Ascending.
    pub unknowns: Vec<Unknown>,
    /// The doubles in one entry of the host's vectors.
    pub parts: usize,
    pub base: usize,
}

/// The largest entry of a vector on all ranks.
#[derive(Clone, Copy)]
pub(in crate::matrix) struct Peak {
    pub size: f64,
    pub unknown: Unknown,
    /// Its number on the rank that owns it.
    pub number: Option<usize>,
}

impl<'a, 'b> Layout<'a, 'b> {
    /// For vectors of `size` entries.
    pub fn new(gauge: &Gauge, ranks: &'a Ranks<'b>, size: usize, parts: usize) -> Result<Self> {
        let unknowns = gauge.own_unknowns(ranks, size)?;
        ensure!(
            ranks.total(parts)? == parts * ranks.count() as usize,
            RankMismatch,
            "the vectors are complex on some ranks and real on others"
        );
        Ok(Self { ranks, unknowns, parts, base: gauge.index_base() })
    }

    pub fn dof(&self, number: usize) -> usize {
        self.unknowns[number].row + self.base
    }

    pub fn place(&self, number: usize) -> usize {
        self.unknowns[number].place
    }

    /// An unknown's entry in a vector of the host.
    pub fn read(&self, vector: &[f64], number: usize) -> Complex {
        let at = self.parts * self.place(number);
        Complex::new(vector[at], if self.parts == 2 { vector[at + 1] } else { 0.0 })
    }

    pub fn write(&self, vector: &mut [f64], number: usize, entry: Complex) {
        let at = self.parts * self.place(number);
        vector[at] = entry.re;
        if self.parts == 2 {
            vector[at + 1] = entry.im;
        }
    }

    /// The first dof among the unknowns at which a vector is not finite, with that value.
    pub fn first_not_finite(&self, vector: &[f64]) -> Option<(usize, f64)> {
        let number =
            (0..self.unknowns.len()).find(|&number| !self.read(vector, number).is_finite())?;
        let value = self.read(vector, number);
        Some((self.dof(number), value.re + value.im))
    }

    /// K times a finite vector, by the host's callback.
    pub fn multiply(
        &self,
        callback: VectorCallback<'_>,
        input: &[f64],
        output: &mut [f64],
    ) -> Result<()> {
        output.fill(0.0);
        // The host's ranks wait for each other in there, so all must enter or none.
        self.ranks.check_all()?;
        callback(input, output)?;
        match self.first_not_finite(output) {
            None => Ok(()),
            Some((dof, value)) => Err(error!(
                SolverFailed,
                "the multiply callback returned {value} at dof {dof}: that row of K has an entry \
                 that is NaN or infinite"
            )),
        }
    }

    /// The largest of some unknowns' sizes, unless no rank has any. Ties go by dof.
    pub(in crate::matrix) fn peak(
        &self,
        sizes: impl Iterator<Item = (usize, f64)>,
    ) -> Result<Option<Peak>> {
        const NONE: i64 = -1;
        let own = sizes.max_by(|a, b| a.1.total_cmp(&b.1));
        let words = own.map_or([NONE; 5], |(number, size)| {
            let Unknown { row, level, in_tree, conducting, .. } = self.unknowns[number];
            // The bits of numbers that are not negative ascend with them.
            [
                size.to_bits() as i64,
                row as i64,
                level.map_or(NONE, i64::from),
                in_tree.into(),
                conducting.into(),
            ]
        });
        let greatest @ [size, row, level, in_tree, conducting] = self.ranks.greatest(words)?;
        Ok((size != NONE).then(|| Peak {
            size: f64::from_bits(size as u64),
            unknown: Unknown {
                row: row as usize,
                place: 0,
                level: level.try_into().ok(),
                in_tree: in_tree != 0,
                conducting: conducting != 0,
            },
            number: own.filter(|_| words == greatest).map(|own| own.0),
        }))
    }

    /// The dofs of some unknowns, ascending, with those of other ranks that are on edges. A rank
    /// may list an edge that it does not own.
    pub(in crate::matrix) fn announce(&self, numbers: &[usize]) -> Result<Vec<i64>> {
        let is_on_edge = |&number: &usize| self.unknowns[number].level.is_some();
        let dof = |number: usize| self.dof(number) as i64;
        let mut waiting = memory::collect(numbers.iter().copied().filter(is_on_edge).map(dof))?;
        waiting.sort_unstable();
        let mut dofs =
            memory::collect(numbers.iter().copied().filter(|at| !is_on_edge(at)).map(dof))?;
        while let [next @ 0..=i64::MAX] =
            self.ranks.greatest([waiting.last().copied().unwrap_or(-1)])?
        {
            waiting.pop_if(|last| *last == next);
            dofs.try_push(next)?;
        }
        dofs.sort_unstable();
        Ok(dofs)
    }
}

/// A number between -1 and 1 for each dof and each draw, whichever rank asks.
pub(in crate::matrix) fn random_entry(row: usize, draw: u64) -> f64 {
    // The generator is counter-based, so the seeds must not be in step.
    let seed =
        fastrand::Rng::with_seed(row as u64).u64(..) ^ fastrand::Rng::with_seed(!draw).u64(..);
    2.0 * fastrand::Rng::with_seed(seed).f64() - 1.0
}
