//! The kernel of a gauged system whose discrete gradient is known, and projection along it.
//!
//! Most of it is gradients. The few other fields (round holes, between electrodes, at faults) are
//! found through the gauge, whose tree has one edge for each dimension of the kernel.

use super::cotree::Cotree;
use super::davidson::orthonormalised;
use super::lifted::{diagonal, lifted};
use super::projection::{PASSES, Projection};
use crate::linalg::congruence::congruence;
use crate::linalg::{Cholesky, EliminationPlan, Matrix, dense};
use crate::matrix::pin_kernel;
use crate::{Result, memory};
use faer::Mat;

/// A field whose weight is below this share of what its largest coefficient could have is taken
/// to vanish where the weight lives. It is some ten roundings.
const WEIGHTLESS: f64 = 1e-14;

/// The discrete gradient and its transpose.
pub(crate) struct Gradient {
    matrix: Matrix,
    pub divergence: Matrix,
    /// How to factorise the matrices of the scalar functions.
    plan: EliminationPlan,
    threads: usize,
}

impl Gradient {
    /// `plan` is that for the matrices of the space.
    pub fn new(matrix: Matrix, plan: &EliminationPlan, threads: usize) -> Result<Self> {
        let divergence = matrix.transposed()?;
        let plan = plan.for_nodes(&divergence)?;
        Ok(Self { matrix, divergence, plan, threads })
    }
}

/// A basis of the curl-free fields that vanish in a gauge's conductors, if it has any.
pub(crate) struct Kernel<'a> {
    pub gradient: &'a Gradient,
    /// The scalar functions whose gradients are left out.
    fixed: Vec<bool>,
    /// The fields that are no such gradients, and how many of them are still to be found.
    others: Mat<f64>,
    lacking: usize,
}

/// A projection by the Laplacian Gᵀ W G of the weight W.
pub(crate) struct ByGradient<'a> {
    weight: &'a Matrix,
    gradient: &'a Gradient,
    laplacian: Cholesky,
    /// Orthonormal in the weight, and orthogonal to the gradients.
    others: Mat<f64>,
}

impl<'a> Kernel<'a> {
    /// The gradients of a gauge's kernel, which are those of all but the `conducting` functions.
    pub fn new(gradient: &'a Gradient, in_tree: &[bool], conducting: &[bool]) -> Result<Self> {
        // Without a Dirichlet side, constants have no gradient. The tree alone shows that, and its
        // Laplacian costs next to nothing to factorise.
        let weight = |(row, &in_tree): (usize, &bool)| {
            let square: f64 = gradient.matrix.row(row).map(|(_, value)| value * value).sum();
            if in_tree && square > 0.0 { square.recip() } else { 0.0 }
        };
        let weights = diagonal(in_tree.iter().enumerate().map(weight))?;
        let on_tree = congruence(&weights, &gradient.matrix, gradient.threads)?;
        let is_left_out = |node: usize| conducting[node] || on_tree.get(node, node) == 0.0;
        let left_out = memory::collect((0..conducting.len()).map(is_left_out))?;
        let plan = EliminationPlan::new(&on_tree, 1)?;
        let fixed = pin_kernel(on_tree, &left_out, &plan)?;
        let dimension = in_tree.iter().filter(|&&in_tree| in_tree).count();
        let rank = fixed.iter().filter(|&&is_fixed| !is_fixed).count();
        ensure!(
            rank <= dimension,
            SolverFailed,
            "rounding hides the rank of the discrete gradient"
        );
        let others = dense::zeros(in_tree.len(), 0)?;
        Ok(Self { gradient, fixed, others, lacking: dimension - rank })
    }

    /// How many of its fields are no gradients, and still to be found.
    pub fn lacking(&self) -> usize {
        self.lacking
    }

    /// Finds the other fields from the matrix that the gauge is for. The projection in the mass
    /// matrix comes with that.
    pub fn find_curl_free(
        &mut self,
        mass: &'a Matrix,
        stiffness: &dyn Cotree,
    ) -> Result<ByGradient<'a>> {
        let size = mass.row_count();
        let random = dense::random(size, self.lacking, 4)?;
        let fields =
            dense::from_fn(size, self.lacking, |i, j| random[(i, j)] / mass.get(i, i).sqrt())?;
        self.find_others(mass, fields, |fields| stiffness.remove_curl(fields))
    }

    /// Finds the other fields of a gauge with conductors among all `curl_free` ones, such as that
    /// of a floating conductor's potential. `conductors` is their mass matrix. The projection in
    /// `weight` comes with that.
    #[cfg(feature = "reference")]
    pub fn find_outside(
        &mut self,
        weight: &'a Matrix,
        curl_free: &Kernel<'_>,
        conductors: impl FnOnce() -> Result<Matrix>,
    ) -> Result<ByGradient<'a>> {
        if self.lacking == 0 {
            return self.projection(weight);
        }
        let potentials = dense::random(self.fixed.len(), self.lacking, 6)?;
        let shares = dense::random(curl_free.others.ncols(), self.lacking, 7)?;
        let mut fields = self.gradient.matrix.times(&potentials)?;
        fields += dense::product(curl_free.others.as_ref(), shares.as_ref())?;
        let conductors = conductors()?;
        let inside = curl_free.projection(&conductors)?;
        self.find_others(weight, fields, |fields| inside.remove_from(fields))
    }

    /// `purify` brings fields into the kernel, up to rounding.
    fn find_others(
        &mut self,
        weight: &'a Matrix,
        mut fields: Mat<f64>,
        purify: impl Fn(&mut Mat<f64>) -> Result<()>,
    ) -> Result<ByGradient<'a>> {
        let mut projection = self.projection(weight)?;
        if self.lacking == 0 {
            return Ok(projection);
        }
        for _ in 0..PASSES {
            purify(&mut fields)?;
            projection.remove_from(&mut fields)?;
            fields = orthonormalised(&fields, &weight.times(&fields)?)?.0;
        }
        ensure!(
            fields.ncols() == self.lacking,
            SolverFailed,
            "rounding hides {} of the curl-free fields that are no gradients",
            self.lacking - fields.ncols()
        );
        // With like sizes, one threshold tells which of them another weight does not see.
        let sizes = memory::collect(fields.col_iter().map(|field| field.norm_max()))?;
        self.others =
            dense::from_fn(fields.nrows(), sizes.len(), |i, j| fields[(i, j)] / sizes[j])?;
        self.lacking = 0;
        projection.others = fields;
        Ok(projection)
    }

    /// Fields that have no weight play no part in it.
    pub fn projection<'w>(&self, weight: &'w Matrix) -> Result<ByGradient<'w>>
    where
        'a: 'w,
    {
        let Gradient { matrix, divergence, plan, threads } = self.gradient;
        let size = weight.row_count();
        let diagonal = memory::collect((0..size).map(|row| weight.get(row, row)))?;
        // The size of the terms of each diagonal entry of the Laplacian, which may cancel.
        let sizes: Vec<f64> = memory::collect((0..self.fixed.len()).map(|node| {
            divergence.row(node).map(|(edge, value)| value * value * diagonal[edge]).sum()
        }))?;
        let fixed = self.fixed.iter().zip(&sizes).map(|(&is_fixed, &size)| is_fixed || size == 0.0);
        let laplacian = congruence(weight, matrix, *threads)?;
        let mut projection = ByGradient {
            weight,
            gradient: self.gradient,
            laplacian: lifted(&laplacian, &memory::collect(fixed)?, &sizes, plan)?,
            others: dense::zeros(size, 0)?,
        };
        if self.others.ncols() > 0 {
            let mut fields = dense::copy(self.others.as_ref())?;
            projection.remove_from(&mut fields)?;
            let gram = dense::product(fields.transpose(), weight.times(&fields)?.as_ref())?;
            let (squares, axes) = dense::eigenpairs(&gram)?;
            let floor = WEIGHTLESS * diagonal.iter().sum::<f64>();
            let lost = squares.partition_point(|&square| square <= floor);
            fields = dense::product(fields.as_ref(), axes.subcols(lost, squares.len() - lost))?;
            projection.remove_from(&mut fields)?;
            projection.others = orthonormalised(&fields, &weight.times(&fields)?)?.0;
        }
        Ok(projection)
    }
}

impl Projection for ByGradient<'_> {
    fn weight(&self) -> &Matrix {
        self.weight
    }

    fn answer(&self, loads: &Mat<f64>) -> Result<Mat<f64>> {
        let mut potentials = self.gradient.divergence.times(loads)?;
        self.laplacian.solve(&mut potentials)?;
        let mut fields = self.gradient.matrix.times(&potentials)?;
        if self.others.ncols() > 0 {
            let shares = dense::product(self.others.transpose(), loads.as_ref())?;
            fields += dense::product(self.others.as_ref(), shares.as_ref())?;
        }
        Ok(fields)
    }
}
