//! What the checks of a gauge find, and how they say it.

use crate::gauge::Unknown;
use crate::{Error, Result};

/// How a gauge fits a matrix K.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// The zero modes that are left on the cotree. A check through the host's solver gives a lower
    /// bound, which is 0 only if there are none.
    pub missing: usize,
    /// A lower bound on the unknowns removed beyond K's kernel, which is 0 only if there are none.
    pub excess: usize,
}

impl Verdict {
    /// Whether the cotree block is non-singular and has the rank of K.
    pub fn is_valid(&self) -> bool {
        self.missing == 0 && self.excess == 0
    }
}

/// An energy this many times the floor of the rounding errors is none of them. Long sums of a
/// host's assembly reach a few times the floor.
pub(in crate::matrix) const CLEAR: f64 = 30.0;

/// A mode moves an unknown if that entry is at least this much of its largest, on a unit diagonal.
/// A contrast of 1e8 shrinks true entries to 1e-4, and rounding leaves less than 1e-6.
pub(in crate::matrix) const MOVED: f64 = 1e-5;

/// As many dofs as fit a line.
pub(in crate::matrix) const NAMED: usize = 5;

/// Rounding leaves less than this share of a field's largest force on an unknown that it is not
/// coupled to.
const COUPLED: f64 = 1e-12;

/// The error for a tree that removes too much. `forces` has the force on each unknown of the fields
/// that show it.
pub(in crate::matrix) fn excess<'a>(
    count: usize,
    forces: impl Iterator<Item = (&'a Unknown, f64)>,
    base: usize,
) -> Error {
    /// A tree dof with less than this share of the largest force only passes that one on.
    const SHARE: f64 = 0.1;
    let mut worst: Vec<(&Unknown, f64)> = Vec::with_capacity(NAMED + 1);
    for (unknown, force) in forces.filter(|(unknown, _)| unknown.in_tree) {
        worst.insert(worst.partition_point(|other| other.1 >= force), (unknown, force));
        worst.truncate(NAMED);
    }
    let carriers = worst.iter().filter(|other| other.1 >= SHARE * worst[0].1);
    let place = |(unknown, _): &(&Unknown, f64)| match unknown.level {
        Some(level) => format!("dof {} on level {level}", unknown.row + base),
        None => format!("dof {}", unknown.row + base),
    };
    error!(
        Excess,
        "the tree removes at least {count} unknowns beyond the matrix's kernel, which no added dof mends. \
         The excess is largest at {}. Check the dof numbers, the orientation signs where elements or \
         patches meet, the hanging-node constraints, the conducting flags, the flags of an anti-periodic \
         seam, and that unknowns which are no edge are declared as free dofs",
        carriers.map(place).collect::<Vec<_>>().join(", ")
    )
}

/// The error for a zero mode in a conductor. Pinning it would change the eddy currents.
pub(in crate::matrix) fn weak_conductor(dof: usize) -> Error {
    error!(
        Inconclusive,
        "dof {dof} is flagged as conducting, but has no visible mass term, so the verdict is open. If it \
         does not conduct, or the frequency is 0, remove the flag. If the mass term is lost in the \
         rounding of the curl-curl term, check the gauge with a larger conductivity, and solve in A-V form"
    )
}

/// Refuses a gradient whose random combination has this energy and these forces, on a unit diagonal.
/// One that pulls at unknowns on no edge proves nothing: in A-V form, the kernel moves those too.
pub(in crate::matrix) fn check_gradient<'a>(
    energy: f64,
    floor: f64,
    forces: impl Iterator<Item = (&'a Unknown, f64)> + Clone,
    base: usize,
) -> Result<()> {
    let Some((worst, peak)) = forces.clone().max_by(|a, b| a.1.total_cmp(&b.1)) else {
        return Ok(());
    };
    let mut further = forces.filter(|(unknown, _)| unknown.level.is_none());
    let dof = worst.row + base;
    ensure!(
        energy.abs() <= CLEAR * floor || further.any(|(_, force)| force > COUPLED * peak),
        Excess,
        "the gradient G does not fit the matrix K: K G is not 0, by {:.1e} of the diagonal and most of all at \
         dof {dof}. Flag the rows of conductors as conducting and Dirichlet rows as boundary, remove any \
         regularisation from K, and check that G is for the same basis, numbering and constraints",
        energy.abs()
    );
    Ok(())
}
