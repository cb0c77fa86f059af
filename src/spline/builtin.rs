//! The geometries that go by name.

use super::vector::{Vector, norm};
use super::{Geometry, Patch, boxed};
use crate::{Result, memory};
use std::f64::consts::FRAC_1_SQRT_2;

const LINEAR: &[f64] = &[0.0, 0.0, 1.0, 1.0];
const QUADRATIC: &[f64] = &[0.0, 0.0, 0.0, 1.0, 1.0, 1.0];

/// A quadratic NURBS curve, as points with their weights.
type Arc = [([f64; 2], f64); 3];

/// Chooses sides by their centre.
type Selector = fn(Vector) -> bool;

/// The unit square or cube with its first corner at `corner`.
fn block(dimension: usize, corner: [i64; 3]) -> Result<Patch> {
    let ranges = std::array::from_fn(|a| corner[a]..corner[a] + if a < dimension { 2 } else { 1 });
    let points: Vec<f64> =
        boxed(0, ranges).flat_map(|p| p.at.into_iter().take(dimension)).map(|x| x as f64).collect();
    Patch::new(&[1; 3][..dimension], &[LINEAR; 3][..dimension])?.with_control_points(&points, None)
}

/// (-1, 1)^dimension without the block at `missing`.
fn notched(dimension: usize, missing: [i64; 3]) -> Result<Vec<Patch>> {
    let corners = boxed(0, std::array::from_fn(|a| if a < dimension { -1..1 } else { 0..1 }));
    corners
        .filter(|corner| corner.at != missing)
        .map(|corner| block(dimension, corner.at))
        .collect()
}

/// The quarter of a circle that the positive x-axis halves.
fn quarter(radius: f64) -> Arc {
    let side = radius * FRAC_1_SQRT_2;
    [([side, -side], 1.0), ([2.0 * side, 0.0], FRAC_1_SQRT_2), ([side, side], 1.0)]
}

fn segment(x: f64, half_length: f64) -> Arc {
    [-half_length, 0.0, half_length].map(|y| ([x, y], 1.0))
}

/// The ruled patch from one curve to another, turned by some quarter turns.
fn ruled(inner: Arc, outer: Arc, turns: usize) -> Result<Patch> {
    let net = inner.into_iter().zip(outer).flat_map(<[_; 2]>::from);
    let (points, weights): (Vec<_>, Vec<_>) = net.unzip();
    let turn = |point: [f64; 2]| (0..turns).fold(point, |[x, y], _| [-y, x]);
    let points: Vec<f64> = points.into_iter().flat_map(turn).collect();
    Patch::new(&[1, 2], &[LINEAR, QUADRATIC])?.with_control_points(&points, Some(&weights))
}

impl Geometry {
    /// The names that [`Geometry::builtin`] knows.
    pub const BUILTIN: &[&str] = &["square", "lshape", "disk", "annulus", "cube", "fichera"];

    /// A geometry by name. Each patch is a subdomain of its own.
    ///
    /// | Name | Domain | Patches | Boundaries |
    /// |---|---|---|---|
    /// | `square`, `cube` | (0, 1)², (0, 1)³ | 1 | one a side |
    /// | `lshape` | (-1, 1)² less the quadrant x > 0, y < 0 | 3 | re-entrant sides, the rest |
    /// | `fichera` | (-1, 1)³ less the octant x, y, z < 0 | 7 | re-entrant sides, the rest |
    /// | `disk` | radius 1, round the square (-0.4, 0.4)² | 5 | the circle |
    /// | `annulus` | radii 1 and 2 | 4 | inner circle, outer circle |
    pub fn builtin(name: &str) -> Result<Self> {
        let ring = |inner, outer| (0..4).map(move |turns| ruled(inner, outer, turns));
        let on_notch: Selector = |centre| centre.iter().all(|x| x.abs() < 0.9);
        let (patches, on_first_boundary): (Vec<Patch>, Option<Selector>) = match name {
            "square" => (vec![block(2, [0; 3])?], None),
            "cube" => (vec![block(3, [0; 3])?], None),
            "lshape" => (notched(2, [0, -1, 0])?, Some(on_notch)),
            "fichera" => (notched(3, [-1; 3])?, Some(on_notch)),
            "disk" => {
                let core = ruled(segment(-0.4, 0.4), segment(0.4, 0.4), 0);
                let patches = [core].into_iter().chain(ring(segment(0.4, 0.4), quarter(1.0)));
                (patches.collect::<Result<_>>()?, Some(|_| true))
            }
            "annulus" => (
                ring(quarter(1.0), quarter(2.0)).collect::<Result<_>>()?,
                Some(|centre| norm(centre) < 1.5),
            ),
            _ => {
                let names = Self::BUILTIN.join(", ");
                return Err(error!(
                    InvalidArgument,
                    "no built-in geometry is called `{name}`; there are {names}"
                ));
            }
        };
        let mut geometry = Self::new();
        for patch in patches {
            let number = geometry.add_patch(patch)?;
            geometry.add_subdomain(&[number])?;
        }
        geometry.join_coincident_sides()?;
        if let Some(on_first) = on_first_boundary {
            let sides = memory::collect(geometry.outer_sides())?;
            let (first, second): (Vec<_>, Vec<_>) =
                sides.iter().partition(|side| on_first(side.centre(&geometry.patches)));
            for boundary in [first, second].iter().filter(|sides| !sides.is_empty()) {
                geometry.add_boundary(boundary)?;
            }
        }
        Ok(geometry)
    }
}
