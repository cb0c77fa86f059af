//! Vectors of complex numbers. A real system leaves their imaginary parts at zero.

use crate::gauge::Ranks;
use crate::matrix::host::Complex;
use crate::{Result, memory};

/// A value for each unknown of a rank, in the scaling that gives the matrix a unit diagonal.
pub(super) struct Amplitudes(pub Vec<Complex>);

impl Amplitudes {
    pub fn zeros(len: usize) -> Result<Self> {
        memory::filled(len, Complex::ZERO).map(Self)
    }

    pub fn real(values: impl Iterator<Item = f64>) -> Result<Self> {
        memory::collect(values.map(Complex::from)).map(Self)
    }

    pub fn magnitudes(&self) -> impl Iterator<Item = f64> + Clone {
        self.0.iter().map(|entry| entry.norm_sqr().sqrt())
    }

    pub fn norm(&self, ranks: &Ranks<'_>) -> Result<f64> {
        self.norm_where(ranks, |_| true)
    }

    pub fn norm_where(&self, ranks: &Ranks<'_>, is_counted: impl Fn(usize) -> bool) -> Result<f64> {
        let counted = self.0.iter().enumerate().filter(|(number, _)| is_counted(*number));
        Ok(ranks.sum([counted.map(|(_, entry)| entry.norm_sqr()).sum()])?[0].sqrt())
    }

    /// A copy with zeros elsewhere.
    pub fn part(&self, is_kept: impl Fn(usize) -> bool) -> Result<Self> {
        let entry = |(number, &entry)| if is_kept(number) { entry } else { Complex::ZERO };
        memory::collect(self.0.iter().enumerate().map(entry)).map(Self)
    }

    /// The sum of the entries' products, of which neither is conjugated.
    pub fn dot(&self, ranks: &Ranks<'_>, other: &Self) -> Result<Complex> {
        sum(ranks, self.0.iter().zip(&other.0).map(|(a, b)| a * b).sum())
    }

    /// The size of the Rayleigh quotient of this field, whose product with the matrix is `forces`.
    pub fn energy(&self, ranks: &Ranks<'_>, forces: &Self) -> Result<f64> {
        let products = self.0.iter().zip(&forces.0).map(|(entry, force)| entry.conj() * force);
        let work = sum(ranks, products.sum())?.norm();
        Ok(if work == 0.0 { 0.0 } else { work / self.norm(ranks)?.powi(2) })
    }

    /// Adds a multiple of another field.
    pub fn add(&mut self, factor: Complex, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(entry, other)| *entry += factor * other);
    }
}

/// The sum of each rank's value.
pub(super) fn sum(ranks: &Ranks<'_>, value: Complex) -> Result<Complex> {
    ranks.sum([value.re, value.im]).map(|[re, im]| Complex::new(re, im))
}

/// The same for a list of values.
pub(super) fn sum_each(
    ranks: &Ranks<'_>,
    values: impl Iterator<Item = Complex>,
) -> Result<Vec<Complex>> {
    let mut parts = memory::collect(values.map(|value| [value.re, value.im]))?;
    ranks.sum_each(parts.as_flattened_mut())?;
    memory::collect(parts.into_iter().map(|[re, im]| Complex::new(re, im)))
}
