//! The calls of a system that take a mass matrix.

use super::{as_complex, cotree_system, sparse, with_system};
use crate::Index;
use crate::ffi::library::cotree_status;
use crate::ffi::support::pointers::{counted, fill, guard, input, output, parts, put, room};
use crate::matrix::System;
use std::mem::MaybeUninit;

/// Finds the lowest non-zero eigenvalues of K x = lambda M x, for the system's matrix K and a mass
/// matrix M. K must be real, symmetric and positive semi-definite. Holes need nothing more.
///
/// It reuses the system's factor, and makes one more with the bundled solver: a small one if the
/// gauge is of a gradient, and else one of the size of K.
///
/// form, n, entries, rows, columns, values
///              in   M, as a real matrix is given to cotree_system_set_matrix. It has the size and the
///                   numbering of K, and is symmetric and positive definite on the free dofs.
/// count        in   How many eigenvalues are wanted.
/// eigenvalues  out  [count] Ascending, each as often as its multiplicity.
/// fields       out  [count * n] One after the other, orthonormal in M, and zero on the Dirichlet dofs.
///                   May be NULL.
/// found        out  How many were written: count, or all that K has. With NULL, fewer are an error.
pub unsafe fn cotree_system_eigen<I: Index>(
    system: *mut cotree_system,
    form: i32,
    n: i64,
    entries: i64,
    rows: *const I,
    columns: *const I,
    values: *const f64,
    count: i64,
    eigenvalues: *mut f64,
    fields: *mut f64,
    found: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    let work = |system: &mut System| {
        let wanted = counted(count, "count")?;
        // SAFETY: the host passes null or arrays of the lengths that it names.
        let mass = unsafe {
            output(eigenvalues, wanted.min(1), "eigenvalues")?;
            sparse(form, 0, n, counted(entries, "entries")? as i64, rows, columns, values)?
        };
        let pairs = system.eigen(mass, wanted)?;
        let count = pairs.values.len();
        ensure!(
            count == wanted || found.is_some(),
            InvalidCount,
            "{wanted} eigenvalues are wanted, but only {count} are not zero, and found is NULL"
        );
        // SAFETY: the host passes null or room for at least this many.
        let (eigenvalues, fields) = unsafe {
            (
                output(eigenvalues, count, "eigenvalues")?,
                room(fields, count * n as usize, "fields")?,
            )
        };
        fill(eigenvalues, pairs.values);
        fill(fields, pairs.fields.into_iter().flatten());
        put(found, count as i64);
        Ok(())
    };
    // SAFETY: the host passes null or a handle.
    guard(|| unsafe { with_system(system, work) })
}

/// Turns potentials into the Coulomb gauge: each keeps its B and its Dirichlet values, and becomes
/// orthogonal in a mass matrix M to the whole kernel of the system's matrix, holes included. That
/// matrix may be complex. The further factor is as for cotree_system_eigen.
///
/// form, n, entries, rows, columns, values
///             in      M, as for cotree_system_eigen. Its Dirichlet columns act on Dirichlet values.
/// is_complex  in      Not 0 if each entry of the fields is a real and an imaginary part.
/// count       in      The number of fields.
/// fields      in/out  [count * n] One after the other. After a failure they are as they were.
pub unsafe fn cotree_system_coulomb<I: Index>(
    system: *mut cotree_system,
    form: i32,
    n: i64,
    entries: i64,
    rows: *const I,
    columns: *const I,
    values: *const f64,
    is_complex: i32,
    count: i64,
    fields: *mut f64,
) -> cotree_status {
    let work = |system: &mut System| {
        // SAFETY: the host passes null or arrays of the lengths that it names. The fields are written
        // only once they are no longer borrowed.
        unsafe {
            let entries = counted(entries, "entries")? as i64;
            let mass = sparse(form, 0, n, entries, rows, columns, values)?;
            let size = n.saturating_mul(counted(count, "count")? as i64);
            let len = parts(is_complex != 0) * counted(size, "count * n")?;
            let given = input(fields, len, "fields")?;
            if is_complex == 0 {
                let gauged = system.coulomb(mass, given)?;
                fill(output(fields, len, "fields")?, gauged);
            } else {
                let gauged = system.coulomb_complex(mass, as_complex(given))?;
                fill(output(fields, len, "fields")?, gauged.iter().flat_map(|z| [z.re, z.im]));
            }
        }
        Ok(())
    };
    // SAFETY: the host passes null or a handle.
    guard(|| unsafe { with_system(system, work) })
}
