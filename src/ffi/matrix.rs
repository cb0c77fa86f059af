//! The matrix handle, which holds what the reference assembler makes.

use super::library::cotree_status;
use super::mesh::{cotree_mesh, space};
use super::support::pointers::{
    counted, destroy, fill, guard, hand_over, input, narrowed, put, required, room, text,
    wants_list,
};
use crate::io::matrix_market;
use crate::linalg::Matrix;
use crate::{Index, reference};
use std::ffi::c_char;
use std::mem::MaybeUninit;

/// A sparse matrix in a mesh's numbering.
pub struct cotree_matrix {
    matrix: Matrix,
    base: usize,
}

/// What cotree_mesh_assemble makes.
#[derive(Clone, Copy)]
#[repr(C)]
pub enum cotree_operator {
    /// The integrals of c curl u . curl v.
    CurlCurl = 0,
    /// The integrals of c u . v.
    Mass = 1,
    /// Dofs by nodes: each column is the gradient of an active scalar function.
    Gradient = 2,
}

/// Assembles a matrix with degree + 1 Gauss points a direction. Symmetric ones are stored in full.
///
/// what          in   A COTREE_OPERATOR_* value.
/// coefficients  in   [n_coefficients] c for each subdomain; none for 1.
/// matrix        out  A new handle, for cotree_matrix_destroy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_mesh_assemble(
    mesh: Option<&cotree_mesh>,
    what: i32,
    n_coefficients: i64,
    coefficients: *const f64,
    matrix: Option<&mut MaybeUninit<*mut cotree_matrix>>,
) -> cotree_status {
    guard(|| {
        let space = space(mesh)?;
        let n = counted(n_coefficients, "n_coefficients")?;
        // SAFETY: the host passes null or an array of this length.
        let coefficients = unsafe { input(coefficients, n, "coefficients") }?;
        hand_over(matrix, "matrix", || {
            let matrix = decode!(what as cotree_operator {
                CurlCurl => reference::curl_curl(space, coefficients)?,
                Mass => reference::mass(space, coefficients)?,
                Gradient => {
                    ensure!(n == 0, InvalidCount, "the gradient has no coefficients, got {n}");
                    reference::gradient(space)?
                },
            })?;
            Ok(cotree_matrix { matrix, base: space.mesh().base })
        })
    })
}

/// Frees a matrix. NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_matrix_destroy(matrix: Option<Box<cotree_matrix>>) {
    destroy(matrix);
}

/// The numbers of rows, columns and stored entries. Each output may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn cotree_matrix_shape(
    matrix: Option<&cotree_matrix>,
    n_rows: Option<&mut MaybeUninit<i64>>,
    n_columns: Option<&mut MaybeUninit<i64>>,
    n_entries: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let matrix = &required(matrix, "matrix")?.matrix;
        put(n_rows, matrix.row_count() as i64);
        put(n_columns, matrix.column_count() as i64);
        put(n_entries, matrix.values().len() as i64);
        Ok(())
    })
}

/// The matrix in compressed rows with ascending columns. A list of entries; each array may be NULL.
///
/// row_offsets      out  [rows + 1]
/// columns, values  out  [capacity]
pub unsafe fn cotree_matrix_arrays<I: Index>(
    matrix: Option<&cotree_matrix>,
    capacity: i64,
    row_offsets: *mut I,
    columns: *mut I,
    values: *mut f64,
    count: Option<&mut MaybeUninit<i64>>,
) -> cotree_status {
    guard(|| {
        let cotree_matrix { matrix, base } = required(matrix, "matrix")?;
        let based = |list: &[usize], wanted: *mut I| {
            narrowed(
                list.iter().take_while(|_| !wanted.is_null()).map(|index| (index + base) as i64),
            )
        };
        let offsets = based(matrix.row_offsets(), row_offsets)?;
        let indices = based(matrix.columns(), columns)?;
        let n = matrix.values().len();
        wants_list(
            n,
            capacity,
            !(row_offsets.is_null() && columns.is_null() && values.is_null()),
            count,
        )?;
        // SAFETY: the host passes null or room for the offsets and for `capacity` entries.
        let rooms = unsafe {
            (
                room(row_offsets, offsets.len(), "row_offsets")?,
                room(columns, n, "columns")?,
                room(values, n, "values")?,
            )
        };
        fill(rooms.0, offsets);
        fill(rooms.1, indices);
        fill(rooms.2, matrix.values().iter().copied());
        Ok(())
    })
}

/// Writes the matrix as a Matrix Market file, whole or not at all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cotree_matrix_write(
    matrix: Option<&cotree_matrix>,
    path: *const c_char,
) -> cotree_status {
    guard(|| {
        // SAFETY: the host passes null or a string.
        matrix_market::write(unsafe { text(path, "path") }?, &required(matrix, "matrix")?.matrix)
    })
}
