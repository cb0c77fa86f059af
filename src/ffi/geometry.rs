//! The geometry handle.

use super::library::cotree_status;
use super::support::pointers::{
    counted, destroy, give, guard, hand_over, input, optional, position, put, required, text,
    unsigned,
};
use crate::spline::{Geometry, Interface, Patch, Side};
use crate::{Result, io, memory};
use std::ffi::c_char;
use std::mem::MaybeUninit;

/// A domain of spline patches in 2D or 3D, from which meshes are made.
///
/// Patches, boundaries and subdomains are numbered as they are added. A patch's sides are, from
/// index_base on: u = 0, u = 1, v = 0, v = 1, w = 0, w = 1.
pub struct cotree_geometry(pub(super) Geometry);

pub(super) fn base_from(index_base: i32) -> Result<usize> {
    Ok(crate::gauge::Gauge::with_index_base(unsigned(index_base, "index_base")?)?.index_base())
}

fn exclusive(geometry: Option<&mut cotree_geometry>) -> Result<&mut Geometry> {
    Ok(&mut required(geometry, "geometry")?.0)
}

fn side(geometry: &Geometry, patch: i32, side: i32) -> Result<Side> {
    Ok(Side {
        patch: position(patch, geometry.base, "patch")?,
        side: position(side, geometry.base, "side")?,
    })
}

fn interface(sides: [Side; 2], marks: [i32; 3]) -> Result<Interface> {
    // GeoPDEs' files say 1 for "not reversed" and -1 for "reversed", which must not pass for true.
    ensure!(
        marks.iter().all(|mark| (0..=1).contains(mark)),
        InvalidArgument,
        "swapped and reversed must be 0 or 1, got {marks:?}"
    );
    let [swapped, reversed @ ..] = marks.map(|mark| mark == 1);
    Ok(Interface { sides, swapped, reversed })
}

fn based(index_base: i32, make: impl FnOnce() -> Result<Geometry>) -> Result<cotree_geometry> {
    let base = base_from(index_base)?;
    let mut geometry = make()?;
    geometry.base = base;
    Ok(cotree_geometry(geometry))
}

/// Makes a geometry without patches. Its meshes and their gauges have its index_base.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_geometry_create(
    index_base: i32,
    geometry: Option<&mut MaybeUninit<*mut cotree_geometry>>,
) -> cotree_status {
    guard(|| hand_over(geometry, "geometry", || based(index_base, || Ok(Geometry::new()))))
}

/// Reads a geometry.
///
/// path  in  A GeoPDEs file (format 2.1 or 0.7), or one of "square", "lshape", "disk", "annulus", "cube"
///           and "fichera".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_geometry_read(
    index_base: i32,
    path: *const c_char,
    geometry: Option<&mut MaybeUninit<*mut cotree_geometry>>,
) -> cotree_status {
    guard(|| {
        hand_over(geometry, "geometry", || {
            // SAFETY: the host passes null or a string.
            based(index_base, || io::read_geometry(unsafe { text(path, "path") }?))
        })
    })
}

/// Frees a geometry, which its meshes do not need. NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_geometry_destroy(geometry: Option<Box<cotree_geometry>>) {
    destroy(geometry);
}

/// Adds a patch. A folded one is refused. A side that is collapsed to a point or a line is always
/// Dirichlet, and a mesh refuses such a line unless it lies on a Dirichlet wall.
///
/// dimension    in  2 or 3.
/// degrees      in  [dimension]
/// knot_counts  in  [dimension]
/// knots        in  The open knot vectors, one after the other.
/// n_points     in  The product of knot_counts - degrees - 1; or 0, and the map is the identity.
///                  The gauge does not depend on the map.
/// points       in  [dimension n_points] Point after point, u fastest, not times the weights.
/// weights      in  [n_points] NULL for 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_geometry_add_patch(
    geometry: Option<&mut cotree_geometry>,
    dimension: i32,
    degrees: *const i32,
    knot_counts: *const i32,
    knots: *const f64,
    n_points: i64,
    points: *const f64,
    weights: *const f64,
) -> cotree_status {
    guard(|| {
        let geometry = exclusive(geometry)?;
        let n_points = counted(n_points, "n_points")?;
        ensure!(
            (2..=3).contains(&dimension),
            InvalidArgument,
            "the dimension must be 2 or 3, got {dimension}"
        );
        let dimension = dimension as usize;
        // SAFETY: the host passes null or arrays of these lengths.
        let (degrees, counts) = unsafe {
            (input(degrees, dimension, "degrees")?, input(knot_counts, dimension, "knot_counts")?)
        };
        let degrees = degrees
            .iter()
            .map(|&degree| unsigned(degree, "a degree"))
            .collect::<Result<Vec<_>>>()?;
        let counts = counts
            .iter()
            .map(|&count| counted(count.into(), "a knot count"))
            .collect::<Result<Vec<_>>>()?;
        // SAFETY: as above.
        let mut rest = unsafe { input(knots, counts.iter().sum(), "knots") }?;
        let knots: Vec<_> = counts.iter().filter_map(|&count| rest.split_off(..count)).collect();
        let mut patch = Patch::new(&degrees, &knots)?;
        if n_points > 0 {
            let wanted = patch.control_point_count();
            ensure!(
                n_points == wanted,
                InvalidCount,
                "the knots call for {wanted} control points, got {n_points}"
            );
            // SAFETY: as above.
            patch = unsafe {
                patch.with_control_points(
                    input(points, dimension * n_points, "points")?,
                    optional(weights, n_points, "weights")?,
                )
            }?;
        }
        geometry.add_patch(patch).map(drop)
    })
}

/// Joins two sides, whose knots must match. A side's parameters are its patch's, less the constant one.
///
/// swapped     in  3D: whether the first parameter of one side is the second of the other.
/// reversed_1  in  Whether the first side's first parameter runs against its partner.
/// reversed_2  in  3D: the same for its second parameter.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_geometry_add_interface(
    geometry: Option<&mut cotree_geometry>,
    patch_1: i32,
    side_1: i32,
    patch_2: i32,
    side_2: i32,
    swapped: i32,
    reversed_1: i32,
    reversed_2: i32,
) -> cotree_status {
    guard(|| {
        let geometry = exclusive(geometry)?;
        let sides = [side(geometry, patch_1, side_1)?, side(geometry, patch_2, side_2)?];
        geometry.add_interface(interface(sides, [swapped, reversed_1, reversed_2])?)
    })
}

/// As cotree_geometry_add_interface, for fields that change their sign from one side to the other,
/// as across one pole of a machine. The sides leave any boundary, and boundaries keep their numbers.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_geometry_add_antiperiodic_interface(
    geometry: Option<&mut cotree_geometry>,
    patch_1: i32,
    side_1: i32,
    patch_2: i32,
    side_2: i32,
    swapped: i32,
    reversed_1: i32,
    reversed_2: i32,
) -> cotree_status {
    guard(|| {
        let geometry = exclusive(geometry)?;
        let sides = [side(geometry, patch_1, side_1)?, side(geometry, patch_2, side_2)?];
        geometry.add_antiperiodic_interface(interface(sides, [swapped, reversed_1, reversed_2])?)
    })
}

/// Joins all pairs of sides that coincide in space and are on no interface or boundary yet.
///
/// joined  out  How many pairs. May be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_geometry_join_coincident_sides(
    geometry: Option<&mut cotree_geometry>,
    joined: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| exclusive(geometry)?.join_coincident_sides().map(|count| put(joined, count as i64)))
}

/// Closes a direction of a patch on itself, as smoothly as at a simple knot.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_geometry_set_periodic(
    geometry: Option<&mut cotree_geometry>,
    patch: i32,
    direction: i32,
) -> cotree_status {
    guard(|| {
        let geometry = exclusive(geometry)?;
        geometry.set_periodic(
            position(patch, geometry.base, "patch")?,
            position(direction, geometry.base, "direction")?,
        )
    })
}

/// As cotree_geometry_set_periodic, for fields that change their sign with each period.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_geometry_set_antiperiodic(
    geometry: Option<&mut cotree_geometry>,
    patch: i32,
    direction: i32,
) -> cotree_status {
    guard(|| {
        let geometry = exclusive(geometry)?;
        geometry.set_antiperiodic(
            position(patch, geometry.base, "patch")?,
            position(direction, geometry.base, "direction")?,
        )
    })
}

/// Names outer sides as the next boundary. In a geometry without any, each side that is on no
/// interface is a boundary, in order of patch and side.
///
/// patches, sides  in  [n_sides]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_geometry_add_boundary(
    geometry: Option<&mut cotree_geometry>,
    n_sides: i64,
    patches: *const i32,
    sides: *const i32,
) -> cotree_status {
    guard(|| {
        let geometry = exclusive(geometry)?;
        let n = counted(n_sides, "n_sides")?;
        // SAFETY: the host passes null or arrays of this length.
        let pairs = unsafe { input(patches, n, "patches")?.iter().zip(input(sides, n, "sides")?) };
        geometry
            .add_boundary(&memory::try_collect(
                pairs.map(|(&patch, &number)| side(geometry, patch, number)),
            )?)
            .map(drop)
    })
}

/// Names patches as the next subdomain. The patches that are in none form one more, after the others.
///
/// patches  in  [n_patches]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_geometry_add_subdomain(
    geometry: Option<&mut cotree_geometry>,
    n_patches: i64,
    patches: *const i32,
) -> cotree_status {
    guard(|| {
        let geometry = exclusive(geometry)?;
        // SAFETY: the host passes null or an array of this length.
        let patches = unsafe { input(patches, counted(n_patches, "n_patches")?, "patches") }?;
        geometry
            .add_subdomain(&memory::try_collect(
                patches.iter().map(|&patch| position(patch, geometry.base, "patch")),
            )?)
            .map(drop)
    })
}

/// 2 or 3; 0 before the first patch.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_geometry_dimension(
    geometry: Option<&cotree_geometry>,
    dimension: Option<&mut MaybeUninit<i32>>,
) -> cotree_status {
    guard(|| {
        required(dimension, "dimension")?
            .write(required(geometry, "geometry")?.0.dimension() as i32);
        Ok(())
    })
}

/// What is doubtful but was accepted, such as a gap across an interface, one warning a line. A
/// list of characters, the final zero among them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_geometry_warnings(
    geometry: Option<&cotree_geometry>,
    capacity: i64,
    warnings: *mut c_char,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let lines = required(geometry, "geometry")?
            .0
            .warnings()
            .iter()
            .flat_map(|line| line.bytes().chain([b'\n']));
        // SAFETY: the host passes null or room for `capacity` characters.
        unsafe { give(&memory::collect(lines.chain([0]))?, capacity, warnings.cast(), count) }
    })
}
