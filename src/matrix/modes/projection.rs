//! Projection onto a kernel, however that is known.

use crate::Result;
use crate::linalg::{Matrix, dense};
use faer::Mat;

/// What a pass leaves is small, but so is what it removes the next time, with its rounding.
pub(super) const PASSES: usize = 3;

/// The projection onto a kernel that is orthogonal in a semi-definite matrix, the *weight*.
pub(crate) trait Projection {
    fn weight(&self) -> &Matrix;

    /// For each load, a field in the kernel whose weighted image acts on the kernel as it does.
    fn answer(&self, loads: &Mat<f64>) -> Result<Mat<f64>>;

    /// Splits loads into a rest that does not act on the kernel, and the weighted image of fields
    /// in the kernel. Returns the rest and those fields.
    fn split(&self, loads: &Mat<f64>) -> Result<(Mat<f64>, Mat<f64>)> {
        let mut rest = dense::copy(loads.as_ref())?;
        let mut fields = dense::zeros(loads.nrows(), loads.ncols())?;
        for _ in 0..PASSES {
            let step = self.answer(&rest)?;
            rest -= self.weight().times(&step)?;
            fields += step;
        }
        Ok((rest, fields))
    }

    /// Makes fields orthogonal to the kernel, which keeps their curl. With the mass matrix for a
    /// weight, that is the Coulomb gauge.
    fn remove_from(&self, fields: &mut Mat<f64>) -> Result<()> {
        // The part removed can be far larger than the rest, and so can its rounding error.
        self.clean(fields)?;
        self.clean(fields)
    }

    /// One pass of that, which is enough for fields with only a small part in the kernel.
    fn clean(&self, fields: &mut Mat<f64>) -> Result<()> {
        *fields -= self.answer(&self.weight().times(fields)?)?;
        Ok(())
    }
}
