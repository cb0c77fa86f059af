//! Scales for the rows and the columns of the host's matrix, which take out its units.
//!
//! An edge is scaled by its diagonal entry. Any other unknown may have none, as a multiplier, and its
//! equation may be in another unit than its value, as with V in volts. So those are measured against
//! the edges.

use crate::matrix::check::probe::{Probe, row_norms};
use crate::matrix::check::row_kinds::RowKind;
use crate::matrix::host::layout::{Layout, random_entry};
use crate::{Result, memory};

/// Sizes within this factor of each other count as equal, since they are estimates from a few draws.
const EVEN: f64 = 16.0;
/// A row of a semi-definite matrix with a unit diagonal has about this norm at most.
const DEFINITE_ROW: f64 = 4.0;
/// A column that differs from its row by more than this is taken for a coupling in one direction.
const MOST_UNEVEN: f64 = 1e12;
/// Each sweep halves the exponent of what is left, so these mend any scale that a double has.
const SWEEPS: usize = 8;

/// What each row and each column is multiplied by; 0 for one of noise.
pub(super) struct Scales {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
}

impl Scales {
    pub fn new(
        layout: &Layout<'_, '_>,
        probe: Probe<'_>,
        diagonal: &[f64],
        kinds: &[RowKind],
    ) -> Result<Self> {
        let mut of_edges = memory::filled(diagonal.len(), 0.0)?;
        let mut others = memory::with_capacity(diagonal.len())?;
        for (number, unknown) in layout.unknowns.iter().enumerate() {
            match (kinds[number], unknown.level) {
                (RowKind::Noise, _) => {}
                (RowKind::Faint, Some(_)) => {
                    ensure!(
                        unknown.in_tree,
                        Inconclusive,
                        "rounding leaves the verdict open: the diagonal at dof {} is no larger than the rounding \
                     errors of its neighbours",
                        layout.dof(number)
                    );
                }
                (_, Some(_)) if diagonal[number] > 0.0 => {
                    of_edges[number] = diagonal[number].sqrt().recip()
                }
                _ => others.push(number),
            }
        }
        let copy = || memory::collect(of_edges.iter().copied());
        let mut scales = Self { rows: copy()?, columns: copy()? };
        if layout.ranks.total(others.len())? > 0 {
            scales.lean_on_edges(layout, probe, diagonal, &of_edges, &others)?;
            scales.equilibrate(layout, probe, diagonal, &others)?;
        }
        Ok(scales)
    }

    /// Makes the couplings of the `others` with the edges the same in both directions, and no larger
    /// than those between edges.
    fn lean_on_edges(
        &mut self,
        layout: &Layout<'_, '_>,
        probe: Probe<'_>,
        diagonal: &[f64],
        of_edges: &[f64],
        others: &[usize],
    ) -> Result<()> {
        let couplings = row_norms(layout, probe, of_edges)?;
        let scale = |number: usize, tilt: f64| match diagonal[number]
            .sqrt()
            .max(couplings[number] * tilt / DEFINITE_ROW)
        {
            0.0 => 1.0,
            size => size.recip(),
        };
        // Products show the norm of each row, but that of columns only together. Unknowns of one
        // kind have like scales, so they are grouped by the leading bits of the exponent.
        let group = |number: usize| (scale(number, 1.0).to_bits() >> 55) as usize;
        let mut squares = [0.0; 256];
        for &number in others {
            squares[group(number)] += (couplings[number] * scale(number, 1.0)).powi(2);
        }
        let mut tilts = [1.0; 256];
        for (at, in_rows) in
            layout.ranks.sum(squares)?.into_iter().enumerate().filter(|entry| entry.1 > 0.0)
        {
            let mut field = memory::filled(diagonal.len(), 0.0)?;
            for &number in others.iter().filter(|&&number| group(number) == at) {
                field[number] =
                    scale(number, 1.0).copysign(random_entry(layout.unknowns[number].row, 0));
            }
            let forces = probe(&field)?.into_iter().zip(of_edges);
            let [in_columns] =
                layout.ranks.sum([forces.map(|(force, scale)| (force * scale).powi(2)).sum()])?;
            let ratio = (in_columns / in_rows).sqrt();
            if ratio > 0.0 && ratio.max(ratio.recip()) > EVEN {
                tilts[at] = ratio.clamp(MOST_UNEVEN.recip(), MOST_UNEVEN).sqrt();
            }
        }
        for &number in others {
            let tilt = tilts[group(number)];
            self.rows[number] = scale(number, tilt) * tilt;
            self.columns[number] = scale(number, tilt) / tilt;
        }
        Ok(())
    }

    /// Ruiz's iteration, for the `others` that are coupled to each other more than to the edges.
    fn equilibrate(
        &mut self,
        layout: &Layout<'_, '_>,
        probe: Probe<'_>,
        diagonal: &[f64],
        others: &[usize],
    ) -> Result<()> {
        for _ in 0..SWEEPS {
            let norms = row_norms(layout, probe, &self.columns)?;
            let mut changed = 0;
            for &number in others {
                let norm = self.rows[number] * norms[number];
                if norm > EVEN || diagonal[number] == 0.0 && norm > 0.0 && norm < EVEN.recip() {
                    self.rows[number] /= norm.sqrt();
                    self.columns[number] /= norm.sqrt();
                    changed += 1;
                }
            }
            if layout.ranks.total(changed)? == 0 {
                break;
            }
        }
        Ok(())
    }
}
