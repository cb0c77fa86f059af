//! Materials, sources and options.

use crate::Result;
use crate::gauge::Order;
use crate::spline::Mesh;
use std::sync::Arc;

/// A current density: from a subdomain and a point to the real and the imaginary part of J.
/// In 2D the third components are 0 and not read. It is called on the caller's thread only.
pub type Current = Arc<dyn Fn(usize, [f64; 3]) -> Result<[[f64; 3]; 2]> + Send + Sync>;

/// What is solved on a space. A list of materials has one value for each subdomain, or none.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Problem {
    /// ν = 1/μ; 1 if empty.
    pub reluctivity: Vec<f64>,
    /// ε, for eigenproblems; 1 if empty.
    pub permittivity: Vec<f64>,
    /// σ, for eddy currents; 0 if empty.
    pub conductivity: Vec<f64>,
    /// In cycles for a unit of time. 0 is magnetostatics.
    pub frequency: f64,
    /// The source. It must be divergence-free outside conductors.
    pub current: Option<Current>,
    /// Remove the part of the source that is not divergence-free, however large it is.
    pub project: bool,
    /// Return the Coulomb-gauged potential rather than the one that vanishes on the tree.
    pub coulomb: bool,
    /// The order of the forests.
    pub order: Order,
}

impl Problem {
    /// Refuses materials and frequencies that make no sense, or do not fit the mesh.
    pub(crate) fn check(&self, mesh: &Mesh) -> Result<()> {
        for (name, values) in [("reluctivity", &self.reluctivity), ("permittivity", &self.permittivity)] {
            Coefficient::new(mesh, name, values, 1.0)?;
            if let Some(subdomain) = values.iter().position(|&value| value == 0.0) {
                return Err(error!(InvalidArgument, "the {name} of subdomain {} must be positive, got 0", subdomain + mesh.base));
            }
        }
        Coefficient::new(mesh, "conductivity", &self.conductivity, 0.0)?;
        Self::check_value("the frequency", self.frequency)
    }

    /// The range keeps products and squares of materials from overflowing.
    pub(crate) fn check_value(name: impl std::fmt::Display, value: f64) -> Result<()> {
        ensure!(value == 0.0 || (1e-60..=1e60).contains(&value), InvalidArgument, "{name} must be 0, or 1e-60 to 1e60, got {value:?}");
        Ok(())
    }

    /// For each subdomain, ωσ.
    pub(super) fn admittance(&self, mesh: &Mesh) -> impl Iterator<Item = f64> {
        let omega = std::f64::consts::TAU * self.frequency;
        (0..mesh.subdomain_count()).map(move |subdomain| omega * self.conductivity.get(subdomain).unwrap_or(&0.0))
    }
}

/// One value for each subdomain.
#[derive(Clone, Copy)]
pub(super) struct Coefficient<'a> {
    values: &'a [f64],
    default: f64,
}

impl<'a> Coefficient<'a> {
    pub fn new(mesh: &Mesh, name: &str, values: &'a [f64], default: f64) -> Result<Self> {
        let (count, given) = (mesh.subdomain_count(), values.len());
        ensure!(given == 0 || given == count, InvalidCount, "the {name} needs one value for each of {count} subdomains, got {given}");
        for (subdomain, &value) in (mesh.base..).zip(values) {
            Problem::check_value(format_args!("the {name} of subdomain {subdomain}"), value)?;
        }
        Ok(Self { values, default })
    }

    pub fn on(&self, mesh: &Mesh, patch: usize) -> f64 {
        self.values.get(mesh.blocks[patch].subdomain).copied().unwrap_or(self.default)
    }
}
