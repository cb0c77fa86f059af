"""The system handle."""

import ctypes
import operator
from collections.abc import Callable
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csc_array, csr_array

from ._callbacks import borrowed, callback
from ._gauge import Gauge
from ._header import Block, Edge, ErrorKind, Form
from ._library import Error, Handle, Reals, array
from ._matrices import Solve, Values, marks, real_sparse, sparse, transposition, value_type

Factorise = Callable[[Any], Solve]

# The C types of the two callbacks' arguments after their context.
_FACTORISE = *2 * [ctypes.c_int32], *2 * [ctypes.c_int64], *3 * [ctypes.c_void_p]
_SOLVE = ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p


class _HostSolver:
    """The user's `factorise`, and the function that it last returned."""

    def __init__(self, factorise: Factorise) -> None:
        self._factorise = factorise
        self._solve: Solve | None = None
        self._dtype: type[np.generic] = np.float64
        # What the last factorisation raised. The library takes it for a breakdown and tries again.
        self.failure: Exception | None = None

    def factorise(self, form: int, properties: int, n: int, count: int, *arrays: int) -> None:
        # The old factor makes room for the new one.
        self._solve = self.failure = None
        self._dtype = np.complex128 if properties & Block.COMPLEX else np.float64
        # SciPy's solvers take 32-bit indices.
        index: Any = np.int32 if count <= np.iinfo(np.int32).max else np.int64
        rows, columns = (
            borrowed(address, np.int64, n + 1 if form == compressed else count).astype(index)
            for address, compressed in [(arrays[0], Form.ROWS), (arrays[1], Form.COLUMNS)]
        )
        values = borrowed(arrays[2], self._dtype, count).copy()
        block: Any
        if form == Form.ROWS:
            block = csr_array((values, columns, rows), (n, n))
        elif form == Form.COLUMNS:
            block = csc_array((values, rows, columns), (n, n))
        else:
            block = coo_array((values, (rows, columns)), (n, n))
        try:
            self._solve = self._factorise(block)
        except Exception as error:
            self.failure = error
            raise

    def solve(self, n: int, count: int, address: int) -> None:
        if not callable(self._solve):
            raise TypeError(f"factorise must return a function that solves, got {self._solve!r}")
        for vector in borrowed(address, self._dtype, n * count).reshape(count, n):
            vector[:] = array("the result of solve", self._solve(vector.copy()), self._dtype, n)


def _of_gradient(
    n: int,
    G: Any,
    is_free: ArrayLike,
    conducting: ArrayLike | None = None,
    factorise: Factorise | None = None,
    threads: int = 1,
) -> tuple[Gauge, Factorise | None]:
    gradient = csr_array(G)
    rows = gradient.shape[0]
    if rows > n or transposition(gradient) in range(1, n + 1):
        hint = "; is it transposed?" if rows < n else ""
        raise Error(
            ErrorKind.INVALID_COUNT,
            f"G needs a row for each edge-element dof among K's {n} rows, and a column for each "
            f"scalar dof, got the shape {gradient.shape}{hint}",
        )
    mask = marks("is_free", is_free, n)
    flags = np.where(mask[:rows], Edge.ACTIVE, Edge.BOUNDARY)
    if conducting is not None:
        length = n if np.size(conducting) == n else rows
        flags |= int(Edge.CONDUCTING) * marks("conducting", conducting, length)[:rows]
    gauge = Gauge()
    gauge.set_gradient(gradient, flags)
    gauge.set_free_dofs(mask)
    gauge.set_threads(threads)
    return gauge, factorise


def _of_gauge(
    _n: int, gauge: Gauge, factorise: Factorise | None = None, threads: int = 1
) -> tuple[Gauge, Factorise | None]:
    # The threads are a gauge's, and the user's gauge must stay as it is.
    copy = System._made("cotree_system_create", gauge).gauge
    copy.set_threads(threads)
    return copy, factorise


class System(Handle):
    """A singular curl-curl system K a = rhs, which is gauged, factorised and checked.

        a = cotree.System(K, G, is_free).solve(rhs, fixed)

    `K` is a real or complex matrix in your own numbering: a full one, or a symmetric one with each
    entry in either triangle. `G` is the discrete gradient, with a row for each edge-element dof and
    a column for each scalar dof, Dirichlet ones included in both. Further unknowns of K may follow
    G's rows. `is_free` has a truth value for each row of K, false at the Dirichlet dofs. Conductors
    are found from K, and `conducting`, with a truth value for each row of G, adds to them.

    `System(K, gauge)` takes a `Gauge` that is described in any way, and works on a copy of it.

    `factorise(block)` is your own solver in place of the bundled one. It gets the cotree block,
    numbered in the order to eliminate it, and returns a function from a right-hand side to the
    solution, such as `splu(block.tocsc()).solve`. The block is a `csc_array` or a `coo_array` if K
    has that format, and else a `csr_array`; it is one triangle unless K is full. An exception
    counts as a breakdown, and reaches you if no other block can be factorised either.
    """

    _prefix = "cotree_system"
    _solver: _HostSolver | None = None
    _error: float | None = None

    @overload
    def __init__(
        self, K: Any, gauge: Gauge, factorise: Factorise | None = None, threads: int = 1
    ) -> None: ...

    @overload
    def __init__(
        self,
        K: Any,
        G: Any,
        is_free: ArrayLike,
        conducting: ArrayLike | None = None,
        factorise: Factorise | None = None,
        threads: int = 1,
    ) -> None: ...

    def __init__(self, K: Any, *arguments: Any, **named: Any) -> None:
        matrix = sparse("K", K)
        has_gauge = "gauge" in named or any(isinstance(first, Gauge) for first in arguments[:1])
        describe: Any = _of_gauge if has_gauge else _of_gradient
        gauge, factorise = describe(matrix.n, *arguments, **named)
        self._open("cotree_system_create", gauge)
        if factorise is not None:
            self._solver = _HostSolver(factorise)
            self._kept.append(callback(_FACTORISE, self._solver.factorise, escapes=False))
            self._kept.append(callback(_SOLVE, self._solver.solve))
            self._call("set_solver", *self._kept, None)
        self._set_matrix(*matrix)

    def _set_matrix(self, form: Form, n: int, *entries: Any) -> None:
        is_complex = np.iscomplexobj(entries[-1])
        with self._lock:
            self._n = n
            self._is_complex = is_complex
            try:
                self._call("set_matrix", form, is_complex, n, *entries)
            except Error as error:
                if error.kind == ErrorKind.SOLVER_FAILED and self._solver and self._solver.failure:
                    raise self._solver.failure from None
                raise

    def _vectors(self, name: str, given: ArrayLike, dtype: type[np.generic]) -> Values:
        """One vector or the columns of a table, each as a row."""
        shape = np.shape(given)
        if len(shape) not in (1, 2) or shape[0] != self._n:
            message = f"{name} needs the shape ({self._n},) or ({self._n}, m), got {shape}"
            raise Error(ErrorKind.INVALID_COUNT, message)
        table = np.atleast_2d(np.transpose(given))
        return array(name, table, dtype, *table.shape)

    def solve(self, rhs: ArrayLike, fixed: ArrayLike | None = None) -> Values:
        """The solution that is zero on the tree. It raises an `Error` unless that can be trusted.

        `rhs` has the shape (n,), or (n, m) for m sources, and so has the result. `fixed` is read at
        the Dirichlet dofs only, and one vector of it serves all sources. If K's Dirichlet columns
        are already eliminated, as in FEniCSx, leave it out: `rhs` then holds those values.
        """
        with self._lock:
            dtype = np.complex128 if self._is_complex else value_type(rhs, fixed)
            sources = self._vectors("rhs", rhs, dtype)
            walls = None if fixed is None else self._vectors("fixed", fixed, dtype)
            if walls is not None:
                if len(walls) == 1:
                    walls = np.repeat(walls, len(sources), axis=0)
                if len(walls) != len(sources):
                    message = f"fixed has {len(walls)} columns, but rhs has {len(sources)}"
                    raise Error(ErrorKind.INVALID_COUNT, message)
            solution = np.empty_like(sources)
            sizes = dtype is np.complex128, self._n, len(sources)
            self._error = None
            self._error = self._result("solve", np.float64, *sizes, sources, walls, solution)
        return solution.T if np.ndim(rhs) == 2 else solution[0]

    def update(self, K: Any) -> None:
        """Takes the matrix of the next Newton or time step. With the same pattern it costs little
        more than the factorisation. If the library refuses it, the system is left without one."""
        self._set_matrix(*sparse("K", K))

    @property
    def error(self) -> float | None:
        """The last solve's estimated relative error in B; None if there was none or it failed."""
        return self._error

    @property
    def gauge(self) -> Gauge:
        """A copy of the gauge in use, for `tree_dofs`, `project_source` and the other queries."""
        gauge = Gauge._made("cotree_system_gauge", self)
        # The system has judged the unknowns, so the copy has nothing to warn of.
        gauge._has_mask = True
        return gauge

    def coulomb(self, M: Any, a: ArrayLike) -> Values:
        """The potential with the same B as `a` that is orthogonal to K's kernel in the real mass
        matrix `M`. `a` has the shape (n,) or (n, m), and its Dirichlet values stay."""
        with self._lock:
            fields = self._vectors("a", a, value_type(a)).copy()
            is_complex = np.iscomplexobj(fields)
            self._call("coulomb", *real_sparse("M", M), is_complex, len(fields), fields)
        return fields.T if np.ndim(a) == 2 else fields[0]

    def eigen(self, M: Any, count: int) -> tuple[Reals, Reals]:
        """The lowest non-zero eigenvalues of K x = λ M x, and their M-orthonormal fields as
        columns. There are fewer than `count` only if the system has no more."""
        mass = real_sparse("M", M)
        wanted = min(operator.index(count), mass.n)
        values = np.empty(max(wanted, 0))
        fields = np.empty((len(values), mass.n))
        found = self._result("eigen", np.int64, *mass, wanted, values, fields)
        return values[:found], fields[:found].T
