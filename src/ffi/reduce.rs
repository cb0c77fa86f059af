//! Applying a gauge handle to a host's matrix and vectors.

use super::boundary::{Out, counted, csr, fill, give, guard, input, output, wants_list};
use super::gauge::{cotree_gauge, shared};
use super::library::cotree_status;
use crate::{Index, matrix};
use std::mem::MaybeUninit;

/// Offsets, columns and values.
type Arrays<Indices, Values> = (Indices, Indices, Values);

unsafe fn cotree_block<I: Index>(
    gauge: Option<&cotree_gauge>,
    n: i64,
    full: Arrays<*const I, *const f64>,
    capacity: i64,
    (offsets, columns, values): Arrays<*mut I, *mut f64>,
    count: Out<'_, i64>,
) -> cotree_status {
    guard(|| {
        let gauge = shared(gauge)?;
        // SAFETY: the host passes null or a matrix of n rows.
        let block = matrix::cotree_block(gauge, unsafe {
            csr(gauge.index_base(), n, full.0, full.1, full.2)
        }?)?;
        let len = block.values.len();
        if wants_list(
            len,
            capacity,
            !(offsets.is_null() && columns.is_null() && values.is_null()),
            count,
        )? {
            // SAFETY: the host passes null or room for these offsets and for `capacity` entries.
            let (offsets, columns, values) = unsafe {
                (
                    output(offsets, block.row_offsets.len(), "block_offsets")?,
                    output(columns, len, "block_columns")?,
                    output(values, len, "block_values")?,
                )
            };
            fill(offsets, block.row_offsets);
            fill(columns, block.columns);
            fill(values, block.values);
        }
        Ok(())
    })
}

/// The cotree's rows and columns of a matrix, numbered in ascending order of dof. The block is
/// stored as the matrix is: full or the same triangle, with each row in the same order.
///
/// n, row_offsets, columns, values  in   The matrix; see above. Here it need not be symmetric.
/// capacity       in   The room in block_columns and block_values. The matrix's size suffices.
/// block_offsets  out  [cotree dofs + 1] With all three arrays NULL, only count is set.
/// count          out  The entries of the block.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_gauge_cotree_block(
    gauge: Option<&cotree_gauge>,
    n: i64,
    row_offsets: *const i64,
    columns: *const i64,
    values: *const f64,
    capacity: i64,
    block_offsets: *mut i64,
    block_columns: *mut i64,
    block_values: *mut f64,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    let block = (block_offsets, block_columns, block_values);
    // SAFETY: the host's promise is passed on.
    unsafe { cotree_block(gauge, n, (row_offsets, columns, values), capacity, block, count) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_gauge_cotree_block_i32(
    gauge: Option<&cotree_gauge>,
    n: i64,
    row_offsets: *const i32,
    columns: *const i32,
    values: *const f64,
    capacity: i64,
    block_offsets: *mut i32,
    block_columns: *mut i32,
    block_values: *mut f64,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    let block = (block_offsets, block_columns, block_values);
    // SAFETY: the host's promise is passed on.
    unsafe { cotree_block(gauge, n, (row_offsets, columns, values), capacity, block, count) }
}

/// The cotree's entries of a vector, such as the right-hand side, in ascending order of dof.
///
/// full     in   [n] In the host's numbering.
/// reduced  out  A list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_gauge_restrict(
    gauge: Option<&cotree_gauge>,
    n: i64,
    full: *const f64,
    capacity: i64,
    reduced: *mut f64,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let gauge = shared(gauge)?;
        // SAFETY: the host passes null or n values, and null or room for `capacity`.
        unsafe {
            give(
                &matrix::restrict(gauge, input(full, counted(n, "n")?, "full")?)?,
                capacity,
                reduced,
                count,
            )
        }
    })
}

/// Writes a solution on the cotree into a vector in the host's numbering, with zeros on the tree.
///
/// reduced  in      [n_cotree] One value for each cotree dof.
/// full     in/out  [n] Entries that are no registered dof, such as Dirichlet values, are kept.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_gauge_expand(
    gauge: Option<&cotree_gauge>,
    n_cotree: i64,
    reduced: *const f64,
    n: i64,
    full: *mut f64,
) -> cotree_status {
    guard(|| {
        let (gauge, n_cotree, n) =
            (shared(gauge)?, counted(n_cotree, "n_cotree")?, counted(n, "n")?);
        // SAFETY: the host passes null or arrays of these lengths.
        let (reduced, full) =
            unsafe { (input(reduced, n_cotree, "reduced")?, output(full, n, "full")?) };
        matrix::expanded(gauge, reduced, n, |row, value| full[row] = MaybeUninit::new(value))
    })
}
