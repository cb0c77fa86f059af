//! The kernel of a gauged system, and projection along it.
//!
//! Most of it is gradients. The few other fields (round holes, between electrodes, at faults) are
//! found through the gauge, whose tree has one edge for each dimension of the kernel.

use super::assembly::congruence;
use super::davidson::orthonormalised;
use super::gauged::Gauged;
use super::{factor, gradient};
use crate::linalg::{Cholesky, EliminationPlan, Matrix, dense};
use crate::matrix::pin_kernel;
use crate::spline::Space;
use crate::{Result, memory};
use faer::Mat;

/// What a pass leaves is small, but so is what it removes the next time, with its rounding.
const PASSES: usize = 3;
/// A field whose weight is below this share of what its largest coefficient could have is taken
/// to vanish where the weight lives. It is some ten roundings.
const WEIGHTLESS: f64 = 1e-14;

/// The discrete gradient and its transpose.
pub(super) struct Gradient {
    matrix: Matrix,
    pub divergence: Matrix,
    /// How to factorise the matrices of the scalar functions.
    plan: EliminationPlan,
    threads: usize,
}

impl Gradient {
    /// `plan` is that for the matrices of the space.
    pub fn new(space: &Space, plan: &EliminationPlan) -> Result<Self> {
        let matrix = gradient(space)?;
        let divergence = matrix.transposed()?;
        let plan = plan.for_nodes(&divergence)?;
        Ok(Self { matrix, divergence, plan, threads: space.mesh().threads })
    }
}

/// A basis of the curl-free fields that vanish in a gauge's conductors, if it has any.
pub(super) struct Kernel<'a> {
    pub gradient: &'a Gradient,
    /// The scalar functions whose gradients are left out.
    fixed: Vec<bool>,
    /// The fields that are no such gradients, and how many of them are still to be found.
    others: Mat<f64>,
    lacking: usize,
}

/// The projection onto a kernel that is orthogonal in a semi-definite matrix, the *weight*.
pub(super) struct Projection<'a> {
    weight: &'a Matrix,
    gradient: &'a Gradient,
    laplacian: Cholesky,
    /// Orthonormal in the weight, and orthogonal to the gradients.
    others: Mat<f64>,
}

impl<'a> Kernel<'a> {
    /// The gradients of a gauge's kernel.
    pub fn new(gradient: &'a Gradient, gauged: &Gauged) -> Result<Self> {
        // Without a Dirichlet side, constants have no gradient. The tree alone shows that, and its
        // Laplacian costs next to nothing to factorise.
        let on_tree = congruence(&gauged.tree_weight()?, &gradient.matrix, gradient.threads)?;
        let plan = EliminationPlan::new(&on_tree, 1)?;
        let fixed = pin_kernel(on_tree, &gauged.conducting_nodes, &plan)?;
        let dimension = gauged.in_tree.iter().filter(|&&in_tree| in_tree).count();
        let rank = fixed.iter().filter(|&&is_fixed| !is_fixed).count();
        ensure!(
            rank <= dimension,
            SolverFailed,
            "rounding hides the rank of the discrete gradient"
        );
        let others = dense::zeros(gauged.in_tree.len(), 0)?;
        Ok(Self { gradient, fixed, others, lacking: dimension - rank })
    }

    /// Whether it has all its fields.
    pub fn is_whole(&self) -> bool {
        self.lacking == 0
    }

    /// Finds the other fields of a gauge without conductors, from the product with the curl-curl
    /// matrix and the factor of its cotree block. The projection in the mass matrix comes with that.
    pub fn find_curl_free(
        &mut self,
        mass: &'a Matrix,
        stiffness: impl Fn(&Mat<f64>) -> Result<Mat<f64>>,
        cotree: &Cholesky,
    ) -> Result<Projection<'a>> {
        let size = mass.row_count();
        let random = dense::random(size, self.lacking, 4)?;
        let fields =
            dense::from_fn(size, self.lacking, |i, j| random[(i, j)] / mass.get(i, i).sqrt())?;
        self.find_others(mass, fields, |fields| {
            let mut with_curl = stiffness(fields)?;
            cotree.solve(&mut with_curl)?;
            *fields -= with_curl;
            Ok(())
        })
    }

    /// Finds the other fields of a gauge with conductors among all `curl_free` ones, such as that
    /// of a floating conductor's potential. `conductors` is their mass matrix. The projection in
    /// `weight` comes with that.
    pub fn find_outside(
        &mut self,
        weight: &'a Matrix,
        curl_free: &Kernel<'_>,
        conductors: impl FnOnce() -> Result<Matrix>,
    ) -> Result<Projection<'a>> {
        if self.is_whole() {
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
    ) -> Result<Projection<'a>> {
        let mut projection = self.projection(weight)?;
        if self.is_whole() {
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
    pub fn projection<'w>(&self, weight: &'w Matrix) -> Result<Projection<'w>>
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
        let mut projection = Projection {
            weight,
            gradient: self.gradient,
            laplacian: factor::lifted(&laplacian, &memory::collect(fixed)?, &sizes, plan)?,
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

impl Projection<'_> {
    /// For each load, a field in the kernel whose weighted image acts on the kernel as it does.
    pub fn answer(&self, loads: &Mat<f64>) -> Result<Mat<f64>> {
        let mut potentials = self.gradient.divergence.times(loads)?;
        self.laplacian.solve(&mut potentials)?;
        let mut fields = self.gradient.matrix.times(&potentials)?;
        if self.others.ncols() > 0 {
            let shares = dense::product(self.others.transpose(), loads.as_ref())?;
            fields += dense::product(self.others.as_ref(), shares.as_ref())?;
        }
        Ok(fields)
    }

    /// Splits loads into a rest that does not act on the kernel, and the weighted image of fields
    /// in the kernel. Returns the rest and those fields.
    pub fn split(&self, loads: &Mat<f64>) -> Result<(Mat<f64>, Mat<f64>)> {
        let mut rest = dense::copy(loads.as_ref())?;
        let mut fields = dense::zeros(loads.nrows(), loads.ncols())?;
        for _ in 0..PASSES {
            let step = self.answer(&rest)?;
            rest -= self.weight.times(&step)?;
            fields += step;
        }
        Ok((rest, fields))
    }

    /// Makes fields orthogonal to the kernel, which keeps their curl. With the mass matrix for a
    /// weight, that is the Coulomb gauge.
    pub fn remove_from(&self, fields: &mut Mat<f64>) -> Result<()> {
        // The part removed can be far larger than the rest, and so can its rounding error.
        self.clean(fields)?;
        self.clean(fields)
    }

    /// One pass of that, which is enough for fields with only a small part in the kernel.
    pub fn clean(&self, fields: &mut Mat<f64>) -> Result<()> {
        *fields -= self.answer(&self.weight.times(fields)?)?;
        Ok(())
    }
}
