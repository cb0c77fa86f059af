//! What needs a mass matrix beside a system's own: the Coulomb gauge and the lowest eigenpairs.
//!
//! Both rest on the projection onto the kernel that is orthogonal in the mass matrix. It is found
//! from the discrete gradient where there is one, in `kernel`, and else `by_shifts`.

mod by_shifts;
pub(crate) mod cotree;
mod davidson;
mod decompositions;
mod definite;
mod host_mass;
pub(crate) mod kernel;
pub(crate) mod lifted;
pub(crate) mod lowest;
pub(crate) mod pencil;
pub(crate) mod projection;
pub(crate) mod stiffness;

use super::{Sparse, System};
use crate::{Index, Result, memory};
use host_mass::HostMass;
use num_complex::Complex64;

/// The lowest non-zero solutions of K x = λ M x.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Eigenpairs {
    /// Ascending, each as often as its multiplicity.
    pub values: Vec<f64>,
    /// For each, a field with an entry for each row of K. They are orthonormal in M, and zero on the
    /// Dirichlet dofs.
    pub fields: Vec<Vec<f64>>,
}

impl System {
    /// The `count` lowest non-zero eigenpairs of K x = λ M x, or all if there are fewer. K must be
    /// real, symmetric and positive semi-definite.
    ///
    /// `mass` has the size and the numbering of K, and is real, symmetric and positive definite on
    /// the free dofs. The call reuses the system's factor, and makes one more: a small one if the
    /// gauge is of a gradient, and else one of the size of K.
    ///
    /// ```
    /// use cotree::gauge::{ACTIVE, Gauge};
    /// use cotree::matrix::{Csr, System};
    ///
    /// // One triangle, whose flux is the sum of its three dofs.
    /// let mut gauge = Gauge::new();
    /// gauge.set_level(0, &[0, 1, 1, 2, 2, 0], &[ACTIVE; 3], None)?;
    /// let mut system = System::new(gauge);
    /// system.set_matrix(Csr::new(&[0, 3, 6, 9], &[0, 1, 2, 0, 1, 2, 0, 1, 2], &[1.0; 9]))?;
    ///
    /// let mass = Csr::new(&[0, 1, 2, 3], &[0, 1, 2], &[0.5; 3]);
    /// assert!((system.eigen(mass, 1)?.values[0] - 6.0).abs() < 1e-12);
    /// // The Coulomb gauge spreads a flux of 3 evenly.
    /// assert!(system.coulomb(mass, &[3.0, 0.0, 0.0])?.iter().all(|a| (a - 1.0).abs() < 1e-10));
    /// # Ok::<(), cotree::Error>(())
    /// ```
    pub fn eigen<'a, I: Index + 'a>(
        &mut self,
        mass: impl Into<Sparse<'a, I>>,
        count: usize,
    ) -> Result<Eigenpairs> {
        HostMass::new(self, &mass.into())?.eigen(count)
    }

    /// Removes from one field, or from several that follow each other, its part in the kernel of K.
    /// What is left has the same B and the same Dirichlet values, and is orthogonal in `mass` to the
    /// whole kernel, holes included.
    ///
    /// `mass` and the cost are as for [`Self::eigen`], but K may be complex.
    pub fn coulomb<'a, I: Index + 'a>(
        &mut self,
        mass: impl Into<Sparse<'a, I>>,
        fields: &[f64],
    ) -> Result<Vec<f64>> {
        HostMass::new(self, &mass.into())?.coulomb(fields, 1)
    }

    /// As [`Self::coulomb`], for complex fields.
    pub fn coulomb_complex<'a, I: Index + 'a>(
        &mut self,
        mass: impl Into<Sparse<'a, I>>,
        fields: &[Complex64],
    ) -> Result<Vec<Complex64>> {
        let parts = HostMass::new(self, &mass.into())?.coulomb(bytemuck::cast_slice(fields), 2)?;
        memory::collect(parts.chunks_exact(2).map(|parts| Complex64::new(parts[0], parts[1])))
    }
}
