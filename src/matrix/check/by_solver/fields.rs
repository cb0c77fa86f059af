//! Vectors of complex numbers. A real system leaves their imaginary parts at zero.

use crate::gauge::Ranks;
use crate::{Result, memory};

/// A real and an imaginary part.
pub(in crate::matrix) type Complex = [f64; 2];

pub(super) fn times([a, b]: Complex, [c, d]: Complex) -> Complex {
    [a * c - b * d, a * d + b * c]
}

pub(super) fn reciprocal([a, b]: Complex) -> Complex {
    [a, -b].map(|part| part / square([a, b]))
}

fn square([a, b]: Complex) -> f64 {
    a * a + b * b
}

/// A value for each unknown of a rank, in the scaling that gives the matrix a unit diagonal.
pub(super) struct Amplitudes(pub Vec<Complex>);

impl Amplitudes {
    pub fn magnitudes(&self) -> impl Iterator<Item = f64> + Clone {
        self.0.iter().map(|&entry| square(entry).sqrt())
    }

    pub fn norm(&self, ranks: &Ranks<'_>) -> Result<f64> {
        self.norm_where(ranks, |_| true)
    }

    pub fn norm_where(&self, ranks: &Ranks<'_>, is_counted: impl Fn(usize) -> bool) -> Result<f64> {
        let counted = self.0.iter().enumerate().filter(|(number, _)| is_counted(*number));
        Ok(ranks.sum([counted.map(|(_, &entry)| square(entry)).sum()])?[0].sqrt())
    }

    /// The entry of an unknown, whose `number` only its owner has.
    pub fn at(&self, ranks: &Ranks<'_>, number: Option<usize>) -> Result<Complex> {
        ranks.sum(number.map_or([0.0; 2], |number| self.0[number]))
    }

    /// The complex conjugate, with zeros elsewhere.
    pub fn conjugate_where(&self, is_kept: impl Fn(usize) -> bool) -> Result<Self> {
        let entry =
            |(number, &[a, b]): (usize, &Complex)| if is_kept(number) { [a, -b] } else { [0.0; 2] };
        memory::collect(self.0.iter().enumerate().map(entry)).map(Self)
    }

    /// The size of the Rayleigh quotient of this field, whose product with the matrix is `forces`.
    pub fn energy(&self, ranks: &Ranks<'_>, forces: &Self) -> Result<f64> {
        let products = self.0.iter().zip(&forces.0).map(|(&[a, b], &force)| times([a, -b], force));
        let [real, imaginary] =
            ranks.sum(products.fold([0.0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]]))?;
        let work = real.hypot(imaginary);
        Ok(if work == 0.0 { 0.0 } else { work / self.norm(ranks)?.powi(2) })
    }

    pub fn subtract(&mut self, other: &Self, factor: Complex) {
        for (entry, &other) in self.0.iter_mut().zip(&other.0) {
            let term = times(factor, other);
            *entry = [entry[0] - term[0], entry[1] - term[1]];
        }
    }
}
