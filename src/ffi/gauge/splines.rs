//! Registering a level by its lists of splines.

use super::{cotree_gauge, exclusive};
use crate::ffi::library::cotree_status;
use crate::ffi::support::pointers::{count_up_to, counted, guard, input, optional, unsigned};
use crate::gauge::{MAX_SPLINES, PatchTable, Splines, cell_sizes, on_level};
use crate::{Index, Result};

/// Registers one level of curl-conforming hierarchical splines by its active and deactivated
/// functions, in place of set_level and set_faces. Time and memory follow those, apart from one pass
/// over the table that joins several patches. The functions are the level's first edges.
///
/// The patch functions are all functions of the level's tensor-product spaces, active or not. They
/// are numbered by patch, then component, then tensor index with the first direction fastest.
/// Component d has one function less than the scalar space in direction d.
///
/// dimension        in  2 or 3.
/// sizes            in  [dimension n_patches] The scalar B-splines in each direction of each patch.
/// walls            in  [2 dimension n_patches] A COTREE_WALL_* value for u = 0, u = 1, v = 0, ...
/// functions        in  [n_functions] In any order, those on Dirichlet sides too. They are numbers
///                      of the table, or without one patch functions.
/// flags            in  [n_functions] COTREE_EDGE_ACTIVE or COTREE_EDGE_DEACTIVATED, with
///                      COTREE_EDGE_CONDUCTING where the function overlaps a conductor.
/// dofs             in  [n_functions] Read only for active functions on no Dirichlet side.
/// n_rows           in  Of the table. 0 for none, which suits one patch only.
/// patch_functions  in  [n_rows] Every part of a listed function needs a row. NULL if there is a
///                      row for every patch function, in order.
/// numbers          in  [n_rows] The host's number of the function that each is a part of.
/// signs            in  [n_rows] 1 or -1: the host's function is this times the patch function.
pub unsafe fn cotree_gauge_set_splines<I: Index>(
    gauge: Option<&mut cotree_gauge>,
    level: i32,
    dimension: i32,
    n_patches: i64,
    sizes: *const I,
    walls: *const i8,
    n_functions: i64,
    functions: *const I,
    flags: *const i8,
    dofs: *const I,
    n_rows: i64,
    patch_functions: *const I,
    numbers: *const I,
    signs: *const i8,
) -> cotree_status {
    guard(|| {
        let gauge = exclusive(gauge)?;
        let level = unsigned(level, "level")?;
        let splines = || -> Result<_> {
            let dimension = unsigned(dimension, "dimension")?;
            let [_, sides, _] = cell_sizes(dimension)?;
            let patches = count_up_to(n_patches, MAX_SPLINES, "n_patches")?;
            let n = count_up_to(n_functions, MAX_SPLINES, "n_functions")?;
            let rows = counted(n_rows, "n_rows")?;
            // SAFETY: the host passes null or arrays of these lengths.
            unsafe {
                let table = PatchTable {
                    patch_functions: optional(patch_functions, rows, "patch_functions")?,
                    numbers: input(numbers, rows, "numbers")?,
                    signs: input(signs, rows, "signs")?,
                };
                Ok(Splines {
                    dimension,
                    sizes: input(sizes, dimension * patches, "sizes")?,
                    walls: input(walls, sides * patches, "walls")?,
                    functions: input(functions, n, "functions")?,
                    flags: input(flags, n, "flags")?,
                    dofs: input(dofs, n, "dofs")?,
                    table: (rows > 0).then_some(table),
                })
            }
        };
        gauge.set_splines(level, splines().map_err(on_level(level))?)
    })
}
