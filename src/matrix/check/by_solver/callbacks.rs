//! The host's product and solve, on the unknowns alone and scaled to a unit diagonal.

use super::diagonal;
use super::fields::Amplitudes;
use crate::gauge::{Gauge, Ranks, Unknown};
use crate::matrix::check::verdict;
use crate::matrix::host::layout::{Layout, random_entry};
use crate::matrix::host::precision::Precision;
use crate::{Error, Result, memory};

/// The energy that rounding gives a field without any: a few roundings in each of a row's terms.
const FLOOR: f64 = 16.0 * f64::EPSILON;

/// From an input vector to an output vector, which arrives filled with zeros. Both are in the
/// host's numbering, with the real and then the imaginary part of each entry if they are complex.
pub type VectorCallback<'a> = &'a mut dyn FnMut(&[f64], &mut [f64]) -> Result<()>;

/// A host's matrix K and its solver for the cotree block.
pub struct HostSolver<'a> {
    diagonal: &'a [f64],
    /// The doubles in one entry of a vector.
    parts: usize,
    multiply: VectorCallback<'a>,
    solve: VectorCallback<'a>,
}

impl<'a> HostSolver<'a> {
    /// `diagonal` has the magnitudes of K's diagonal, and `multiply` applies K. `solve` reads a
    /// right-hand side from the cotree's entries of its input, and writes the solution into those
    /// of its output. Inputs are zero at Dirichlet dofs, and outputs are not read there.
    pub fn real(
        diagonal: &'a [f64],
        multiply: VectorCallback<'a>,
        solve: VectorCallback<'a>,
    ) -> Self {
        Self { diagonal, parts: 1, multiply, solve }
    }

    /// As [`Self::real`], for complex vectors. The diagonal's magnitudes stay real.
    pub fn complex(
        diagonal: &'a [f64],
        multiply: VectorCallback<'a>,
        solve: VectorCallback<'a>,
    ) -> Self {
        Self { diagonal, parts: 2, multiply, solve }
    }
}

pub(super) struct Host<'a, 'b, 'c> {
    solver: HostSolver<'a>,
    pub layout: Layout<'b, 'c>,
    /// What each row and column is multiplied by; 0 for a row of zeros.
    scales: Vec<f64>,
    /// Energies below this cannot be told from zero.
    pub floor: f64,
    precision: Option<Precision>,
    /// The random fields so far.
    draws: u64,
    input: Vec<f64>,
    output: Vec<f64>,
}

impl<'a, 'b, 'c> Host<'a, 'b, 'c> {
    /// Also refuses a gauge's gradient that the matrix does not annihilate.
    pub fn new(gauge: &Gauge, ranks: &'b Ranks<'c>, solver: HostSolver<'a>) -> Result<Self> {
        let layout = Layout::new(gauge, ranks, solver.diagonal.len(), solver.parts)?;
        let numbers = 0..layout.unknowns.len();
        let sizes = memory::collect(numbers.map(|at| solver.diagonal[layout.place(at)].abs()))?;
        let length = solver.parts * solver.diagonal.len();
        let mut host = Self {
            scales: diagonal::scales(&layout, &sizes)?,
            floor: FLOOR,
            precision: diagonal::precision(ranks, &sizes)?,
            draws: 0,
            input: memory::filled(length, 0.0)?,
            output: memory::filled(length, 0.0)?,
            solver,
            layout,
        };
        host.check_gradient(gauge)?;
        Ok(host)
    }

    fn check_gradient(&mut self, gauge: &Gauge) -> Result<()> {
        let Some(field) = gauge.random_gradient(&self.layout.unknowns)? else { return Ok(()) };
        let scaled =
            |(entry, &scale): (f64, &f64)| [if scale > 0.0 { entry / scale } else { 0.0 }, 0.0];
        let field = Amplitudes(memory::collect(field.into_iter().zip(&self.scales).map(scaled))?);
        let forces = self.multiply(&field)?;
        let floor = self.floor.max(self.printed_error());
        let energy = field.energy(self.layout.ranks, &forces)?;
        let forces = self.layout.unknowns.iter().zip(forces.magnitudes());
        verdict::check_gradient(energy, floor, forces, gauge.index_base())
    }

    /// The relative error of the matrix's entries, if its diagonal looks printed.
    pub fn printed_error(&self) -> f64 {
        self.precision.map_or(0.0, |precision| precision.relative)
    }

    /// Whether an unknown's row is nothing but zeros.
    pub fn is_empty(&self, number: usize) -> bool {
        self.scales[number] == 0.0
    }

    /// Whether the host's solver is asked for an unknown.
    pub fn is_solved(&self, number: usize) -> bool {
        !self.layout.unknowns[number].in_tree && !self.is_empty(number)
    }

    /// A field's forces on the tree over those on the cotree, or over their rounding.
    pub fn amplification(&self, field: &Amplitudes, forces: &Amplitudes) -> Result<f64> {
        let ranks = self.layout.ranks;
        let on_tree = forces.norm_where(ranks, |number| !self.is_solved(number))?;
        let on_cotree = forces.norm_where(ranks, |number| self.is_solved(number))?;
        let rounding = f64::EPSILON * field.norm(ranks)?;
        Ok(if on_tree == 0.0 { 0.0 } else { on_tree / on_cotree.max(rounding) })
    }

    /// The largest diagonal entry of the cotree's edges over the least.
    pub fn diagonal_range(&self) -> Result<f64> {
        let is_edge = |&number: &usize| {
            self.is_solved(number) && self.layout.unknowns[number].level.is_some()
        };
        let scales = (0..self.scales.len()).filter(is_edge).map(|number| self.scales[number]);
        let own = [scales.clone().fold(0.0, f64::max), scales.map(f64::recip).fold(0.0, f64::max)];
        let [greatest, inverse_of_least] = self.layout.ranks.max(own)?;
        Ok((greatest * inverse_of_least).powi(2))
    }

    /// Real entries between -1 and 1 on some of the unknowns, which are the same in every run and
    /// on every partition.
    pub fn random(&mut self, is_used: impl Fn(&Unknown) -> bool) -> Result<Amplitudes> {
        self.draws += 1;
        let entry = |(unknown, &scale): (&Unknown, &f64)| match is_used(unknown) && scale > 0.0 {
            true => [random_entry(unknown.row, self.draws), 0.0],
            false => [0.0; 2],
        };
        memory::collect(self.layout.unknowns.iter().zip(&self.scales).map(entry)).map(Amplitudes)
    }

    pub fn multiply(&mut self, field: &Amplitudes) -> Result<Amplitudes> {
        let scales = memory::collect(self.scales.iter().copied())?;
        self.call("multiply", field, &scales, 1.0)
    }

    /// The field on the cotree that answers the forces there.
    pub fn solve(&mut self, forces: &Amplitudes) -> Result<Amplitudes> {
        let weight =
            |number: usize| if self.is_solved(number) { self.scales[number].recip() } else { 0.0 };
        let weights = memory::collect((0..self.scales.len()).map(weight))?;
        // An iterative solver may have an absolute tolerance, which a small load would meet at once.
        match forces.norm_where(self.layout.ranks, |number| self.is_solved(number))? {
            0.0 => memory::filled(weights.len(), [0.0; 2]).map(Amplitudes),
            size => self.call("solve", forces, &weights, size),
        }
    }

    /// Calls the host with the vector times the `weights` and over `size`, and weighs its answer.
    fn call(
        &mut self,
        name: &str,
        vector: &Amplitudes,
        weights: &[f64],
        size: f64,
    ) -> Result<Amplitudes> {
        for (number, (entry, weight)) in vector.0.iter().zip(weights).enumerate() {
            self.layout.write(&mut self.input, number, entry.map(|part| part / size * weight));
        }
        self.output.fill(0.0);
        let callback =
            if name == "solve" { &mut self.solver.solve } else { &mut self.solver.multiply };
        // The host's ranks wait for each other in there, so all must enter or none.
        self.layout.ranks.check_all()?;
        callback(&self.input, &mut self.output)?;
        let mut answer = memory::filled(weights.len(), [0.0; 2])?;
        for (number, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
            let given = self.layout.read(&self.output, number);
            for (entry, value) in answer[number].iter_mut().zip(given) {
                *entry = value * weight * size;
                // Its square must be finite too.
                ensure!(
                    (*entry * *entry).is_finite(),
                    SolverFailed,
                    "the {name} callback returned {value:e} at dof {}. If the factorisation broke down, \
                     complete the gauge against the matrix",
                    self.layout.dof(number)
                );
            }
        }
        Ok(Amplitudes(answer))
    }

    /// The error for a verdict that rounding hides.
    pub fn open(&self, cause: &str) -> Error {
        let digits = self.precision.map_or(String::new(), |precision| {
            format!(" The diagonal has only {precision}: use the matrix in full precision.")
        });
        error!(
            Inconclusive,
            "rounding leaves the verdict open: {cause}.{digits} This happens where materials differ by \
             more than 1e6, or on very many levels"
        )
    }

    /// The error for a solver that leaves this relative error after several passes.
    pub fn too_loose(&self, error: f64) -> Error {
        error!(
            Inconclusive,
            "the solver is too inexact for a verdict: several passes leave a relative error of {error:.1e}. \
             Tighten an iterative solver's tolerance to 1e-8, and check that `solve` is for the cotree \
             block of the matrix that `multiply` applies. A direct solver gets here on very many \
             levels, or where materials differ by more than 1e6"
        )
    }
}
