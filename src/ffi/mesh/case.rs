//! A mesh handle and a problem handle from a case file.

use super::{cotree_mesh, shared};
use crate::ffi::geometry::base_from;
use crate::ffi::library::cotree_status;
use crate::ffi::problem::cotree_problem;
use crate::ffi::support::pointers::{guard, hand_over, text};
use crate::io::Case;
use std::ffi::c_char;
use std::mem::MaybeUninit;

/// Reads a case file (TOML).
///
/// mesh     out  Refined, and repaired if the file asks for that.
/// problem  out  The file's materials and sources. May be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_mesh_read_case(
    index_base: i32,
    path: *const c_char,
    mesh: Option<&mut MaybeUninit<*mut cotree_mesh>>,
    problem: Option<&mut MaybeUninit<*mut cotree_problem>>,
) -> cotree_status {
    guard(|| {
        hand_over(mesh, "mesh", || {
            let base = base_from(index_base)?;
            // SAFETY: the host passes null or a string.
            let case = Case::read(unsafe { text(path, "path") }?)?;
            let handle = cotree_mesh::new(case.mesh, base);
            if problem.is_some() {
                hand_over(problem, "problem", || {
                    cotree_problem::new(shared(Some(&handle))?, case.problem)
                })?;
            }
            Ok(handle)
        })
    })
}
