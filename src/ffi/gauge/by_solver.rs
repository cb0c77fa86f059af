//! Checking a gauge handle through the host's own solver.

use super::{cotree_gauge, exclusive, keep};
use crate::Result;
use crate::ffi::library::cotree_status;
use crate::ffi::support::floating_point::as_host;
use crate::ffi::support::pointers::{count_up_to, guard, input, put, release, required};
use crate::gauge::Ranks;
use crate::matrix::{self, HostSolver};
use std::ffi::c_void;
use std::mem::MaybeUninit;

/// Computes `output`, which arrives filled with zeros, from `input`. It returns 0, or any other
/// number to end the call with COTREE_ERROR_SOLVER_FAILED.
///
/// It may use calls that take the gauge as const, such as restrict and expand, and must leave the
/// diagonal alone. See also "Callbacks" at the top.
pub type cotree_vector_callback =
    Option<unsafe extern "C" fn(context: *mut c_void, input: *const f64, output: *mut f64) -> i32>;

/// A host's callback as a closure.
///
/// # Safety
/// The closure is given only vectors of the length that the callback takes.
pub(in crate::ffi) unsafe fn vector_callback(
    callback: cotree_vector_callback,
    context: *mut c_void,
    name: &'static str,
) -> Result<impl FnMut(&[f64], &mut [f64]) -> Result<()>> {
    let callback = required(callback, name)?;
    Ok(move |input: &[f64], output: &mut [f64]| {
        // SAFETY: both vectors have the length that the host was promised.
        let status =
            as_host(&mut || unsafe { callback(context, input.as_ptr(), output.as_mut_ptr()) });
        ensure!(status == 0, SolverFailed, "the {name} callback failed: it returned {status}");
        Ok(())
    })
}

/// Runs `check` on the solver that the arguments describe.
///
/// # Safety
/// `diagonal` is null or has `n` entries, and the callbacks take vectors of as many.
pub(in crate::ffi) unsafe fn with_solver<T>(
    n: i64,
    is_complex: i32,
    diagonal: *const f64,
    [multiply, solve]: [cotree_vector_callback; 2],
    context: *mut c_void,
    check: impl FnOnce(HostSolver<'_>) -> Result<T>,
) -> Result<T> {
    let n = count_up_to(n, i32::MAX as usize, "n")?;
    // SAFETY: the caller vouches for this length.
    let diagonal = unsafe { input(diagonal, n, "diagonal") }?;
    // SAFETY: the caller vouches for the callbacks.
    let mut multiply = unsafe { vector_callback(multiply, context, "multiply") }?;
    // SAFETY: as above.
    let mut solve = unsafe { vector_callback(solve, context, "solve") }?;
    check(match is_complex {
        0 => HostSolver::real(diagonal, &mut multiply, &mut solve),
        _ => HostSolver::complex(diagonal, &mut multiply, &mut solve),
    })
}

/// Checks a computed gauge through the host's own solver, direct or iterative, once that is set up
/// for the cotree block. K may be indefinite, unsymmetric or Hermitian. A valid gauge costs three
/// solves with a factor, and never more than ten, or one more beside a weak conductor.
///
/// COTREE_OK means that there is a verdict, good or bad: the gauge is valid if both counts are 0.
/// They are lower bounds that are 0 only if there is none. A solver that is too inexact to tell
/// gives COTREE_ERROR_INCONCLUSIVE, as does a conductor so weak that rounding spoils its field. If the
/// gauge is of a gradient G and K G is not 0, the status is COTREE_ERROR_EXCESS.
///
/// n           in   The vectors have n entries in the host's numbering. Inputs are 0 at Dirichlet
///                  dofs, and outputs are not read there.
/// is_complex  in   Not 0 if each entry is a real and an imaginary part.
/// diagonal    in   [n] The magnitudes of K's diagonal entries.
/// multiply    in   Applies K, as cotree_gauge_multiply does.
/// solve       in   Reads a right-hand side from the cotree's entries, and writes the solution there.
/// context     in   Passed to both.
/// missing     out  Zero modes left on the cotree. cotree_gauge_complete_solver removes them.
/// excess      out  Unknowns removed beyond the kernel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_gauge_verify_solver(
    gauge: *const cotree_gauge,
    n: i64,
    is_complex: i32,
    diagonal: *const f64,
    multiply: cotree_vector_callback,
    solve: cotree_vector_callback,
    context: *mut c_void,
    missing: Option<&mut MaybeUninit<i64>>,
    excess: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        // SAFETY: the host passes null or a gauge.
        let gauge = keep(unsafe { gauge.as_ref() })?;
        let missing = required(missing, "missing")?;
        let excess = required(excess, "excess")?;
        let check = |solver: HostSolver<'_>| matrix::verify_solver(&gauge, solver);
        // SAFETY: the host's promise is passed on.
        let verdict =
            unsafe { with_solver(n, is_complex, diagonal, [multiply, solve], context, check) }?;
        missing.write(verdict.missing as i64);
        excess.write(verdict.excess as i64);
        Ok(())
    })
}

/// As cotree_gauge_verify_solver, but adds a dof to the tree for each zero mode, at the cost of about
/// a solve each. If the factor of the singular block gives only rounding errors, an iteration with some
/// thousands of products takes its place. A tree that removes too much gives COTREE_ERROR_EXCESS, with
/// the dofs that carry it.
///
/// added  out  How many dofs were added. Unless it is 0, factorise the new cotree block. May be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_gauge_complete_solver(
    gauge: *mut cotree_gauge,
    n: i64,
    is_complex: i32,
    diagonal: *const f64,
    multiply: cotree_vector_callback,
    solve: cotree_vector_callback,
    context: *mut c_void,
    added: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        // SAFETY: the host passes null or a gauge.
        let kept = unsafe {
            exclusive(gauge.as_mut())?;
            keep(gauge.as_ref())?
        };
        let check = |solver: HostSolver<'_>| matrix::missing_dofs(&kept, &Ranks::serial(), solver);
        // SAFETY: the host's promise is passed on.
        let (dofs, _) =
            unsafe { with_solver(n, is_complex, diagonal, [multiply, solve], context, check) }?;
        release(kept, "gauge")?;
        // SAFETY: the callbacks have returned, and none has destroyed the handle.
        exclusive(unsafe { gauge.as_mut() })?.add_to_tree(&dofs)?;
        put(added, dofs.len() as i64);
        Ok(())
    })
}
