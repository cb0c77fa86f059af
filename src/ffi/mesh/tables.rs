//! What a mesh handle holds, as arrays.

use super::refine::functions;
use super::{cotree_mesh, shared, space};
use crate::ffi::library::cotree_status;
use crate::ffi::support::pointers::{
    Out, fill, guard, narrowed, output, position, required, room, wants_list,
};
use crate::spline::{DofPlace, Element, Fault, LevelGraph};
use crate::{Index, Result, memory};
use std::mem::MaybeUninit;

fn element_row(element: &Element, base: usize) -> [i64; 5] {
    let [i, j, k] = element.index;
    [element.level, element.patch, i, j, k].map(|number| (number + base) as i64)
}

/// Returns a list of rows.
///
/// # Safety
/// `table` is null or has room for `capacity` rows.
unsafe fn give_rows<I: Index, const N: usize>(
    rows: impl ExactSizeIterator<Item = [i64; N]>,
    capacity: i64,
    table: *mut I,
    count: Out<'_, i64>,
) -> Result<()> {
    let len = rows.len();
    let numbers = narrowed(rows.filter(|_| !table.is_null()).flatten())?;
    wants_list(len, capacity, !table.is_null(), count)?;
    // SAFETY: the rows are within the capacity that the caller vouches for.
    fill(unsafe { room(table, N * len, "the table") }?, numbers);
    Ok(())
}

/// Returns a list of faults.
///
/// # Safety
/// `table` and `points` are null or have room for `capacity` faults.
unsafe fn give_faults<I: Index>(
    faults: &[Fault],
    base: usize,
    capacity: i64,
    table: *mut I,
    points: *mut f64,
    count: Out<'_, i64>,
) -> Result<()> {
    let listed = faults.iter().filter(|_| !table.is_null());
    let rows = narrowed(listed.flat_map(|fault| element_row(&fault.element, base)))?;
    wants_list(faults.len(), capacity, !(table.is_null() && points.is_null()), count)?;
    // SAFETY: the faults are within the capacity that the caller vouches for.
    let table = unsafe { room(table, 5 * faults.len(), "table") }?;
    // SAFETY: as above.
    let points = unsafe { room(points, 3 * faults.len(), "points") }?;
    fill(table, rows);
    fill(points, faults.iter().flat_map(|fault| fault.point));
    Ok(())
}

fn graph(mesh: Option<&cotree_mesh>, level: i32) -> Result<&LevelGraph> {
    let content = &required(mesh, "mesh")?.0;
    content.graph(position(level, content.mesh.base, "level")?)
}

/// The numbers for an array of the host's, or none if that is null.
fn narrowed_for<I: Index>(array: *mut I, numbers: &[i64]) -> Result<Vec<I>> {
    narrowed(if array.is_null() { &[] } else { numbers }.iter().copied())
}

/// The active elements. A list of rows: capacity and count are in rows.
///
/// table  out  [5 capacity] Level, patch, and three tensor indices; in 2D the third is index_base.
pub unsafe fn cotree_mesh_elements<I: Index>(
    mesh: Option<&cotree_mesh>,
    capacity: i64,
    table: *mut I,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let mesh = shared(mesh)?;
        // SAFETY: the host passes null or room for `capacity` rows.
        unsafe {
            give_rows(
                mesh.elements()?.iter().map(|element| element_row(element, mesh.base)),
                capacity,
                table,
                count,
            )
        }
    })
}

/// The exactness test: the places where refinement changes the cohomology. A list of rows.
///
/// table   out  [5 capacity] A refined element at each fault, as in cotree_mesh_elements. Its level is
///              the one whose refinement is at fault. May be NULL.
/// points  out  [3 capacity] A physical point at each fault. May be NULL.
pub unsafe fn cotree_mesh_faults<I: Index>(
    mesh: Option<&cotree_mesh>,
    capacity: i64,
    table: *mut I,
    points: *mut f64,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let space = space(mesh)?;
        // SAFETY: the host passes null or room for `capacity` faults.
        unsafe { give_faults(space.faults(), space.mesh().base, capacity, table, points, count) }
    })
}

/// The stability test, as a list like that of cotree_mesh_faults: those faults, then the places where
/// a refined region is too narrow or splits a support. The count is 0 if and only if the mesh is stable.
///
/// table   out  [5 capacity] May be NULL.
/// points  out  [3 capacity] May be NULL.
pub unsafe fn cotree_mesh_stability_faults<I: Index>(
    mesh: Option<&cotree_mesh>,
    capacity: i64,
    table: *mut I,
    points: *mut f64,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let space = space(mesh)?;
        let faults = space.stability_faults()?;
        // SAFETY: the host passes null or room for `capacity` faults.
        unsafe { give_faults(&faults, space.mesh().base, capacity, table, points, count) }
    })
}

/// A level's Greville graph, as cotree_gauge_set_level takes it. A list of edges; each array may be NULL.
///
/// edge_nodes  out  [2 capacity]
/// flags       out  [capacity]
/// dofs        out  [capacity] -1 where the edge is not active.
pub unsafe fn cotree_mesh_level_graph<I: Index>(
    mesh: Option<&cotree_mesh>,
    level: i32,
    capacity: i64,
    edge_nodes: *mut I,
    flags: *mut i8,
    dofs: *mut I,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let graph = graph(mesh, level)?;
        let nodes = narrowed_for(edge_nodes, &graph.edge_nodes)?;
        let numbers = narrowed_for(dofs, &graph.dofs)?;
        let n = graph.flags.len();
        wants_list(
            n,
            capacity,
            !(edge_nodes.is_null() && flags.is_null() && dofs.is_null()),
            count,
        )?;
        // SAFETY: the host passes null or room for `capacity` edges.
        let (edge_nodes, flags, dofs) = unsafe {
            (
                room(edge_nodes, 2 * n, "edge_nodes")?,
                room(flags, n, "flags")?,
                room(dofs, n, "dofs")?,
            )
        };
        fill(edge_nodes, nodes);
        fill(flags, graph.flags.iter().copied());
        fill(dofs, numbers);
        Ok(())
    })
}

/// The faces of cotree_mesh_level_graph, as cotree_gauge_set_faces takes them. A list of faces;
/// each array may be NULL.
///
/// face_offsets            out  [capacity + 1]
/// face_edges, face_signs  out  [4 capacity]
pub unsafe fn cotree_mesh_level_faces<I: Index>(
    mesh: Option<&cotree_mesh>,
    level: i32,
    capacity: i64,
    face_offsets: *mut I,
    face_edges: *mut I,
    face_signs: *mut i8,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let graph = graph(mesh, level)?;
        let offsets = narrowed_for(face_offsets, &graph.face_offsets)?;
        let edges = narrowed_for(face_edges, &graph.face_edges)?;
        let n = graph.face_signs.len() / 4;
        wants_list(
            n,
            capacity,
            !(face_offsets.is_null() && face_edges.is_null() && face_signs.is_null()),
            count,
        )?;
        // SAFETY: the host passes null or room for `capacity` faces.
        let rooms = unsafe {
            (
                room(face_offsets, n + 1, "face_offsets")?,
                room(face_edges, 4 * n, "face_edges")?,
                room(face_signs, 4 * n, "face_signs")?,
            )
        };
        fill(rooms.0, offsets);
        fill(rooms.1, edges);
        fill(rooms.2, graph.face_signs.iter().copied());
        Ok(())
    })
}

/// Which spline each dof is, by ascending dof. A list of rows: a dof on an interface has one for
/// each patch that it lives on.
///
/// table  out  [8 capacity] Dof, level, patch, direction, three tensor indices, and sign. The dof's
///             function is the sign times the patch's spline, which in its own direction is of one
///             degree less and has unit integral.
pub unsafe fn cotree_mesh_dof_table<I: Index>(
    mesh: Option<&cotree_mesh>,
    capacity: i64,
    table: *mut I,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let base = shared(mesh)?.base;
        let row = |DofPlace { dof, function, sign }: DofPlace| {
            let [i, j, k] = function.index;
            let numbers =
                [dof, function.level, function.patch, function.direction.unwrap_or(0), i, j, k];
            std::array::from_fn::<_, 8, _>(|column| {
                numbers.get(column).map_or(sign.into(), |number| (number + base) as i64)
            })
        };
        // SAFETY: the host passes null or room for `capacity` rows.
        unsafe {
            give_rows(space(mesh)?.dof_places()?.into_iter().map(row), capacity, table, count)
        }
    })
}

/// Which dof each spline of one level, patch and direction is.
///
/// direction  in   Or -1 for scalar B-splines, whose numbers are the gradient's columns.
/// indices    in   [dimension n_functions] The tensor index of each function.
/// dofs       out  [n_functions] -1 for one that is not active or lies on a Dirichlet side.
/// signs      out  [n_functions] As in cotree_mesh_dof_table, and 0 without a dof. May be NULL.
pub unsafe fn cotree_mesh_find_dofs<I: Index>(
    mesh: Option<&cotree_mesh>,
    level: i32,
    patch: i32,
    direction: i32,
    n_functions: i64,
    indices: *const I,
    dofs: *mut I,
    signs: *mut i8,
) -> cotree_status {
    guard(|| {
        let space = space(mesh)?;
        let base = shared(mesh)?.base;
        // SAFETY: the host passes null or the indices of that many functions.
        let functions =
            unsafe { functions(space.mesh(), [level, patch, direction], n_functions, indices) }?;
        let found = memory::try_collect(functions.iter().map(|function| space.dof(function)))?;
        let numbers =
            narrowed(found.iter().map(|found| found.map_or(-1, |(dof, _)| (dof + base) as i64)))?;
        // SAFETY: the host passes null or room for one entry a function.
        let (dofs, signs) =
            unsafe { (output(dofs, found.len(), "dofs")?, room(signs, found.len(), "signs")?) };
        fill(dofs, numbers);
        fill(signs, found.iter().map(|found| found.map_or(0, |(_, sign)| sign)));
        Ok(())
    })
}
