"""A host's matrices and vectors, in the form that the C interface takes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from ._header import ErrorKind, Form
from ._library import Bytes, Error, Indices, array, span

# Of float64 or of complex128.
Values = NDArray[Any]
Solve = Callable[[Values], ArrayLike]

_FORMS = {"csr": Form.ROWS, "csc": Form.COLUMNS, "coo": Form.TRIPLETS}


class Rows(NamedTuple):
    """The four arguments that stand for a matrix in C."""

    n: int
    offsets: Indices
    columns: Indices
    values: Values


class Sparse(NamedTuple):
    """The arguments that stand for a matrix in the calls of a system."""

    form: Form
    n: int
    entries: int
    rows: Indices
    columns: Indices
    values: Values


def value_type(*operands: Any) -> type[np.generic]:
    """Complex if any of these is, and else real."""
    return np.complex128 if any(map(np.iscomplexobj, operands)) else np.float64


def compressed(name: str, matrix: "csr_array[Any]", dtype: type[np.generic]) -> Rows:
    n = matrix.shape[0]
    offsets = array("indptr", matrix.indptr, np.int64, n + 1)
    entries = span("indptr", offsets)
    columns = array("indices", matrix.indices, np.int64, entries)
    return Rows(n, offsets, columns, array(name, matrix.data, dtype, entries))


def square(matrix: Any, *vectors: ArrayLike) -> Rows:
    """A square matrix, with complex values if it or one of the vectors has them."""
    rows = csr_array(matrix)
    if rows.shape != (rows.shape[0],) * 2:
        raise Error(ErrorKind.INVALID_MATRIX, f"the matrix must be square, got {rows.shape}")
    return compressed("the matrix", rows, value_type(rows.data, *vectors))


def sparse(name: str, given: Any) -> Sparse:
    """A square matrix in the form that it has, if C knows that, and else in compressed rows."""
    matrix: Any = given if getattr(given, "format", None) in _FORMS else csr_array(given)
    n = matrix.shape[0]
    if matrix.shape != (n, n):
        raise Error(ErrorKind.INVALID_MATRIX, f"{name} must be square, got {matrix.shape}")
    form, dtype = _FORMS[matrix.format], value_type(matrix.data)
    if form == Form.TRIPLETS:
        values = array(name, matrix.data, dtype)
        rows, columns = (array(name, at, np.int64, len(values)) for at in (matrix.row, matrix.col))
    else:
        _, offsets, indices, values = compressed(name, matrix, dtype)
        rows, columns = (offsets, indices) if form == Form.ROWS else (indices, offsets)
    return Sparse(form, n, len(values), rows, columns, values)


def real_sparse(name: str, given: Any) -> Sparse:
    """A real matrix, which a host with complex scalars may hold in a complex type."""
    matrix = sparse(name, given)
    if np.any(matrix.values.imag):
        raise Error(ErrorKind.INVALID_MATRIX, f"{name} must be real")
    return matrix._replace(values=np.ascontiguousarray(matrix.values.real))


def transposition(gradient: "csr_array[Any]") -> int:
    """The number of columns if more are in use than there are rows, and else 0. No mesh has more
    scalar dofs than edge-element ones, so that is the row count of the true gradient."""
    rows, columns = gradient.shape
    return int(columns) if rows < columns and rows < len(np.unique(gradient.indices)) else 0


def marks(name: str, given: ArrayLike, *n: int) -> Bytes:
    """Truth values. Flags and lists of dofs are refused, which `bool` would turn into such."""
    numbers = array(name, given, np.int64, *n)
    if np.any(others := (numbers != 0) & (numbers != 1)):
        raise Error(
            ErrorKind.INVALID_ARGUMENT,
            f"{name} must hold a truth value for each row, got {numbers[others][0]}: it takes "
            "neither the flags of `Edge` nor the numbers of dofs",
        )
    return numbers.astype(np.int8)
