//! Graded meshes, and how accurate a gauge is on them. The benchmarks use this too.

use cotree::gauge::Gauge;
use cotree::matrix::{Matrix, dissect};
use cotree::reference::sample;
use cotree::spline::{Mesh, Space};
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Llt;
use faer::sparse::{SparseColMat, Triplet};
use faer::{Col, Side};
use fastrand::Rng;
use std::collections::BTreeSet;

/// The elements of the coarsest level along a unit of length.
pub const PARTS: usize = 4;

/// Halves the `width` elements a direction that are nearest to each point, level after level.
pub fn refine_towards(mesh: &mut Mesh, points: &[Vec<f64>], width: usize, levels: usize) {
    for level in 0..levels - 1 {
        let reach = width as f64 / ((2 * PARTS) << level) as f64;
        for point in points {
            let [low, high] =
                [-reach, reach].map(|step| point.iter().map(|x| x + step).collect::<Vec<_>>());
            mesh.refine_box(level, &low, &high).unwrap();
        }
    }
    mesh.repair().unwrap();
}

pub fn dissected(mut gauge: Gauge, matrix: &Matrix) -> Gauge {
    dissect(&mut gauge, matrix.row_offsets(), matrix.columns()).unwrap();
    gauge
}

/// The Jacobi-scaled cotree block, factorised by faer.
pub struct Block {
    cotree: Vec<usize>,
    scales: Vec<f64>,
    matrix: SparseColMat<usize, f64>,
    factor: Llt<usize, f64>,
}

impl Block {
    /// The `conducting` dofs get a mass term as large as their diagonal. None if a pivot fails.
    pub fn new(matrix: &Matrix, mut gauge: Gauge, conducting: &BTreeSet<usize>) -> Option<Self> {
        gauge.compute().unwrap();
        let cotree: Vec<_> = gauge.cotree_dofs().unwrap().iter().map(|&dof| dof as usize).collect();
        let scales: Vec<_> = cotree.iter().map(|&i| matrix.get(i, i).sqrt().recip()).collect();
        let block = matrix.block(&cotree).unwrap();
        let scaled = |(i, j, value): (usize, usize, f64)| {
            let mass = f64::from(i == j && conducting.contains(&cotree[i]));
            Triplet::new(i, j, value * scales[i] * scales[j] + mass)
        };
        let entries: Vec<_> = block.entries().map(scaled).collect();
        let matrix =
            SparseColMat::try_new_from_triplets(cotree.len(), cotree.len(), &entries).unwrap();
        let factor = matrix.sp_cholesky(Side::Lower).ok()?;
        Some(Self { cotree, scales, matrix, factor })
    }

    /// By power iteration on the block and on its inverse.
    pub fn condition(&self, rng: &mut Rng) -> f64 {
        let start = Col::from_fn(self.cotree.len(), |_| rng.f64() - 0.5);
        let largest = |apply: &dyn Fn(Col<f64>) -> Col<f64>| {
            (0..12).fold(start.clone(), |x, _| apply(&x / x.norm_l2())).norm_l2()
        };
        largest(&|x| &self.matrix * x) * largest(&|x| self.factor.solve(x))
    }

    /// The relative L² error of B for an ungauged field with the same energy on each dof.
    pub fn field_error(&self, space: &Space, matrix: &Matrix, rng: &mut Rng) -> f64 {
        let draw = |i: usize| (rng.f64() - 0.5) / matrix.get(i, i).sqrt();
        let field: Vec<_> = (0..space.dof_count()).map(draw).collect();
        let load = matrix.multiply(&field).unwrap();
        let scaled = Col::from_fn(self.cotree.len(), |i| load[self.cotree[i]] * self.scales[i]);
        let mut difference = field.clone();
        for (i, value) in self.factor.solve(scaled).iter().enumerate() {
            difference[self.cotree[i]] -= value * self.scales[i];
        }
        let samples = sample(space, &difference, 1).unwrap();
        let square = samples.iter().flat_map(|at| at.curl.map(|b| at.weight * b * b)).sum::<f64>();
        (square / field.iter().zip(&load).map(|(a, f)| a * f).sum::<f64>()).sqrt()
    }
}

/// Infinite if the block cannot be factorised.
pub fn condition(matrix: &Matrix, gauge: Gauge, conducting: &BTreeSet<usize>) -> f64 {
    let block = Block::new(matrix, gauge, conducting);
    block.map_or(f64::INFINITY, |block| block.condition(&mut Rng::with_seed(0)))
}
