//! What the projections and the iteration need of a gauged matrix K.

use crate::Result;
use crate::linalg::Matrix;
use faer::Mat;

/// K with a valid tree and the factor of its cotree block. A field has a row for each unknown.
pub(crate) trait Cotree {
    fn in_tree(&self) -> &[bool];

    /// The product with each field.
    fn times(&self, fields: &Mat<f64>) -> Result<Mat<f64>>;

    /// Replaces each load by the field on the cotree that answers it there.
    fn solve(&self, loads: &mut Mat<f64>) -> Result<()>;

    /// All of K, assembled.
    fn matrix(&self) -> Result<Matrix>;

    /// Changes fields on the cotree so that they lie in the kernel.
    fn remove_curl(&self, fields: &mut Mat<f64>) -> Result<()> {
        let mut with_curl = self.times(fields)?;
        self.solve(&mut with_curl)?;
        *fields -= with_curl;
        Ok(())
    }
}
