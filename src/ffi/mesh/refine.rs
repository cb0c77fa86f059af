//! Refining and repairing a mesh handle.

use super::{change, cotree_mesh};
use crate::ffi::library::cotree_status;
use crate::ffi::support::pointers::{counted, input, position, put};
use crate::spline::{Element, Function, Mesh};
use crate::{Index, Result, memory};
use std::mem::MaybeUninit;

/// The functions of one level, patch and direction that a host lists by tensor index.
///
/// # Safety
/// `indices` is null or has one index for each direction of `n` functions.
pub(super) unsafe fn functions<I: Index>(
    mesh: &Mesh,
    [level, patch, direction]: [i32; 3],
    n: i64,
    indices: *const I,
) -> Result<Vec<Function>> {
    let base = mesh.base;
    let dimension = mesh.dimension();
    let level = position(level, base, "level")?;
    let patch = position(patch, base, "patch")?;
    let direction =
        (direction != -1).then(|| position(direction, base, "direction")).transpose()?;
    // SAFETY: the caller vouches for this length.
    let indices = unsafe { input(indices, dimension * counted(n, "the count")?, "indices") }?;
    memory::try_collect(indices.chunks(dimension).map(|given| {
        let mut index = [0; 3];
        for (index, given) in index.iter_mut().zip(given) {
            *index = position(given.to_i64(), base, "an index")?;
        }
        Ok(Function { level, patch, direction, index })
    }))
}

/// Halves elements of one level and patch, whose parents must be refined. One that is already
/// refined stays so.
///
/// indices  in  [dimension n_elements] The tensor index of each element.
pub unsafe fn cotree_mesh_refine_elements<I: Index>(
    mesh: Option<&mut cotree_mesh>,
    level: i32,
    patch: i32,
    n_elements: i64,
    indices: *const I,
) -> cotree_status {
    change(mesh, |mesh| {
        // SAFETY: the host passes null or the indices of that many elements.
        let places = unsafe { functions(mesh, [level, patch, -1], n_elements, indices) }?;
        mesh.refine_elements(&memory::collect(
            places.into_iter().map(|Function { level, patch, index, .. }| Element {
                level,
                patch,
                index,
            }),
        )?)
    })
}

/// Halves the whole support of functions of one level, in every patch that they live on. Coarser
/// levels grow where a support reaches past its level's region.
///
/// direction  in  That of curl-conforming functions, or -1 for scalar B-splines.
/// indices    in  [dimension n_functions] The tensor index of each function.
pub unsafe fn cotree_mesh_refine_supports<I: Index>(
    mesh: Option<&mut cotree_mesh>,
    level: i32,
    patch: i32,
    direction: i32,
    n_functions: i64,
    indices: *const I,
) -> cotree_status {
    change(mesh, |mesh| {
        // SAFETY: the host passes null or the indices of that many functions.
        mesh.refine_supports(&unsafe {
            functions(mesh, [level, patch, direction], n_functions, indices)
        }?)
    })
}

/// Halves the elements of a level whose centre lies in a physical box. None is an error.
///
/// corner, opposite  in  [dimension]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_mesh_refine_box(
    mesh: Option<&mut cotree_mesh>,
    level: i32,
    corner: *const f64,
    opposite: *const f64,
) -> cotree_status {
    change(mesh, |mesh| {
        // SAFETY: the host passes null or one coordinate for each direction.
        let (corner, opposite) = unsafe {
            (
                input(corner, mesh.dimension(), "corner")?,
                input(opposite, mesh.dimension(), "opposite")?,
            )
        };
        mesh.refine_box(position(level, mesh.base, "level")?, corner, opposite).map(drop)
    })
}

/// Halves the elements of a level whose centre lies in a disk or ball. None is an error.
///
/// centre  in  [dimension]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_mesh_refine_ball(
    mesh: Option<&mut cotree_mesh>,
    level: i32,
    centre: *const f64,
    radius: f64,
) -> cotree_status {
    change(mesh, |mesh| {
        // SAFETY: the host passes null or one coordinate for each direction.
        let centre = unsafe { input(centre, mesh.dimension(), "centre") }?;
        mesh.refine_ball(position(level, mesh.base, "level")?, centre, radius).map(drop)
    })
}

/// Grows the refined regions until the mesh is exact; an exact mesh is left alone. Set boundaries
/// and conductors first. A host then takes over the mesh from cotree_mesh_elements. An exact mesh
/// can still have spurious eigenvalues: see cotree_mesh_stabilise.
///
/// added  out  How many elements were halved. May be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_mesh_repair(
    mesh: Option<&mut cotree_mesh>,
    added: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    change(mesh, |mesh| mesh.repair().map(|count| put(added, count as i64)))
}

/// As cotree_mesh_repair, until the mesh is stable: exact, and without the narrow regions and split
/// supports that cause spurious eigenvalues.
///
/// added  out  How many elements were halved. May be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_mesh_stabilise(
    mesh: Option<&mut cotree_mesh>,
    added: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    change(mesh, |mesh| mesh.stabilise().map(|count| put(added, count as i64)))
}
