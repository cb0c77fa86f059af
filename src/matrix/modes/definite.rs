//! Cheap tests of definiteness. They find a host's usual mistakes, but prove nothing.

use super::cotree::Cotree;
use super::stiffness::Stiffness;
use crate::linalg::{Matrix, dense};
use crate::{Result, memory};
use faer::Mat;

/// Steps with a product, and with a solve. The extreme eigenvalues show first.
const PRODUCTS: usize = 32;
const SOLVES: usize = 12;
/// A direction and its image at a smaller cosine than this are at a right angle but for rounding.
const RIGHT_ANGLE: f64 = 1e-6;
/// A field with less than this share of the mass of its terms has none but their rounding.
const MASSLESS: f64 = 1e-12;

/// Whether conjugate gradients meet a direction of negative energy, with `weights` on both sides of
/// the operator.
fn finds_negative(
    weights: &[f64],
    steps: usize,
    operator: impl Fn(Mat<f64>) -> Result<Mat<f64>>,
) -> Result<bool> {
    let weighted =
        |field: &Mat<f64>| dense::from_fn(weights.len(), 1, |i, _| weights[i] * field[(i, 0)]);
    let random = dense::random(weights.len(), 1, 10)?;
    let mut residual =
        dense::from_fn(weights.len(), 1, |i, _| f64::from(weights[i] > 0.0) * random[(i, 0)])?;
    let mut direction = dense::copy(residual.as_ref())?;
    let first = residual.squared_norm_l2();
    for _ in 0..steps {
        let mut image = weighted(&operator(weighted(&direction)?)?)?;
        let energy = dense::dot(direction.col_as_slice(0), image.col_as_slice(0));
        let rounding = RIGHT_ANGLE * direction.norm_l2() * image.norm_l2();
        let square = residual.squared_norm_l2();
        if energy <= rounding || square <= f64::EPSILON * first {
            return Ok(energy < -rounding);
        }
        image *= square / energy;
        residual -= image;
        direction *= residual.squared_norm_l2() / square;
        direction += &residual;
    }
    Ok(false)
}

/// Refuses a mass matrix that is not positive definite.
pub(super) fn check_mass(stiffness: &Stiffness<'_>, mass: &Matrix, base: usize) -> Result<()> {
    let refusal = |cause: &str| {
        error!(InvalidMatrix, "the mass matrix is not positive definite on the free dofs: {cause}")
    };
    let size = mass.row_count();
    if let Some(number) = (0..size).find(|&number| mass.get(number, number) <= 0.0) {
        return Err(refusal(&format!(
            "its diagonal is {:e} at dof {}. It must be that of the whole domain, and of all unknowns",
            mass.get(number, number),
            stiffness.factored.unknowns[number].row + base
        )));
    }
    let weights = memory::collect((0..size).map(|row| mass.get(row, row).sqrt().recip()))?;
    if finds_negative(&weights, PRODUCTS, |field| mass.times(&field))? {
        return Err(refusal("it has a negative eigenvalue"));
    }
    if !stiffness.in_tree.contains(&true) {
        return Ok(());
    }
    let random = dense::random(size, 1, 11)?;
    let on_tree = |i: usize, _| f64::from(stiffness.in_tree[i]) * weights[i] * random[(i, 0)];
    let mut field = dense::from_fn(size, 1, on_tree)?;
    stiffness.remove_curl(&mut field)?;
    let terms: f64 = (0..size).map(|i| (field[(i, 0)] / weights[i]).powi(2)).sum();
    match dense::dot(field.col_as_slice(0), mass.times(&field)?.col_as_slice(0)) > MASSLESS * terms
    {
        true => Ok(()),
        false => Err(refusal("it gives a gradient no mass. Is it the curl-curl matrix?")),
    }
}

/// Refuses a matrix whose eigenvalues are not all real and either zero or positive.
pub(super) fn check_stiffness(stiffness: &Stiffness<'_>, mass: &Matrix) -> Result<()> {
    let matrix = &stiffness.factored.matrix;
    ensure!(
        matrix.is_real(),
        Unsupported,
        "eigen needs a real matrix, but the system's is complex: set the curl-curl matrix without its losses"
    );
    ensure!(
        matrix.is_symmetric,
        Unsupported,
        "eigen needs a symmetric matrix, and the system's is not"
    );
    let unknowns = &stiffness.factored.unknowns;
    let on_cotree = |weight: &dyn Fn(usize) -> f64| {
        memory::collect(
            (0..unknowns.len()).map(|i| if unknowns[i].in_tree { 0.0 } else { weight(i) }),
        )
    };
    let diagonal = |i: usize| matrix.diagonal(unknowns[i].row).re;
    let solve = |mut load: Mat<f64>| stiffness.solve(&mut load).map(|()| load);
    // Products show the negative eigenvalues that are far from zero, and solves those near it.
    let is_indefinite = (0..unknowns.len()).any(|i| !unknowns[i].in_tree && diagonal(i) <= 0.0)
        || finds_negative(&on_cotree(&|i| diagonal(i).sqrt().recip())?, PRODUCTS, |field| {
            stiffness.times(&field)
        })?
        || finds_negative(&on_cotree(&|i| mass.get(i, i).sqrt())?, SOLVES, solve)?;
    ensure!(
        !is_indefinite,
        InvalidMatrix,
        "eigen needs a positive semi-definite matrix, but the system's has a negative eigenvalue: set the \
         curl-curl matrix alone, without a shift or multipliers"
    );
    Ok(())
}
