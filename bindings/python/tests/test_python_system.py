"""The system from Python, on squares with lowest-order edge elements."""

import gc
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
import scipy.linalg
from scipy import sparse
from scipy.sparse.linalg import splu

import machines
from cotree import Edge, Error, ErrorKind, Gauge, System

SIDE = 5
STEP, NODES, CELLS = np.diff(np.eye(SIDE + 1), axis=0), np.eye(SIDE + 1), np.eye(SIDE)
G = sparse.csr_array(np.vstack([np.kron(NODES, STEP), np.kron(STEP, NODES)]))
CURL = sparse.csr_array(np.hstack([-np.kron(STEP, CELLS), np.kron(CELLS, STEP)]))
K = sparse.csr_array(CURL.T @ CURL)
N = K.shape[0]
IS_FREE = K.diagonal() == 2
FLAGS = np.where(IS_FREE, Edge.ACTIVE, Edge.BOUNDARY)
MASS = sparse.csr_array(np.diag(1 + np.arange(N) / N))
EXACT = np.sin(np.arange(N) ** 2)
RHS, FIXED = IS_FREE * (K @ EXACT), np.where(IS_FREE, 1e9, EXACT)


def is_right(solution: np.ndarray, exact: np.ndarray = EXACT) -> bool:
    error = solution - exact
    return np.abs(CURL @ error).max() < 1e-12 and not error[~IS_FREE].any()


def by_splu(block: Any) -> Callable[[np.ndarray], np.ndarray]:
    return splu(block.tocsc()).solve


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil"])
def test_the_block_has_the_form_of_the_matrix(form: str) -> None:
    blocks = []

    def factorise(block: Any) -> Callable[[np.ndarray], np.ndarray]:
        blocks.append(block)
        return by_splu(block)

    # Scaled rows tell a block from its transpose.
    scales = 1 + np.arange(N) / N
    matrix = sparse.csr_array(scales[:, None] * K.toarray()).asformat(form)
    system = System(matrix, G, IS_FREE, factorise=factorise)
    assert is_right(system.solve(scales * RHS, FIXED))
    order = system.gauge.elimination_order()
    assert blocks[-1].format == form.replace("lil", "csr")
    assert np.array_equal(blocks[-1].toarray(), matrix.toarray()[np.ix_(order, order)])


@pytest.mark.parametrize(
    "stored",
    [K, K.toarray(), sparse.tril(K), sparse.triu(K, format="csc"), machines.in_either_triangle(K)],
    ids=["full", "dense", "lower", "upper", "either"],
)
def test_each_storage_gives_the_field(stored: Any) -> None:
    system = System(stored, G, IS_FREE, threads=2)
    assert system.error is None
    solution = system.solve(RHS, FIXED)
    assert is_right(solution) and solution.dtype == np.float64 and 0 <= system.error < 1e-10
    tree = system.gauge.tree_dofs()
    assert len(tree) == (SIDE - 1) ** 2 and not solution[tree].any()


@pytest.mark.parametrize("factorise", [None, by_splu])
def test_many_sources_complex_values_and_updates(factorise: Any) -> None:
    system = System(K, G, IS_FREE, None, factorise)
    exact = np.column_stack([EXACT, 2j * EXACT, EXACT + IS_FREE])
    assert is_right(system.solve(K @ exact, exact), exact)
    assert is_right(system.solve(K @ exact[:, ::2].real, FIXED), exact[:, ::2])
    assert system.solve(RHS[:, None]).shape == (N, 1)
    for factor in 3, 1 + 2j, 1:
        system.update(factor * K)
        assert is_right(system.solve(factor * RHS, FIXED))
    system.update(1j * K)
    assert is_right(system.solve(RHS, FIXED / 1j), EXACT / 1j)


def test_a_described_gauge_is_copied() -> None:
    gauge = Gauge()
    gauge.set_level(0, G.indices, FLAGS, range(N))
    systems = System(K, gauge), System(K, gauge, by_splu, 2), System(K, gauge=gauge, threads=2)
    with pytest.raises(Error, match="comput"):
        gauge.tree_dofs()
    del gauge
    assert all(is_right(system.solve(RHS, FIXED)) for system in systems)


def test_eliminated_dirichlet_columns() -> None:
    """FEniCSx zeroes the rows and columns, and lifts the Dirichlet values into the source."""
    matrix = K.toarray() * np.outer(IS_FREE, IS_FREE) + np.diag(1.0 * ~IS_FREE)
    lifted = np.where(IS_FREE, RHS - K @ (EXACT * ~IS_FREE), EXACT)
    with_zeros = sparse.csr_array((matrix[K.nonzero()], K.nonzero()))
    for stored in sparse.csr_array(matrix), with_zeros:
        system = System(stored, G, IS_FREE)
        assert is_right(system.solve(lifted))
        with pytest.raises(Error, match="eliminated"):
            system.solve(RHS, FIXED)


def test_a_conductor_is_found_or_flagged() -> None:
    conducting = IS_FREE & (G[:, [14]].toarray().ravel() != 0)
    matrix = K + 1j * sparse.diags(1.0 * conducting)
    for flags in None, conducting:
        solution = System(matrix, G, IS_FREE, flags).solve(matrix @ EXACT, FIXED)
        assert is_right(solution) and solution[conducting] == pytest.approx(EXACT[conducting])


def test_an_open_wire_is_refused() -> None:
    system = System(K, G, IS_FREE)
    system.solve(RHS)
    wire = RHS + (np.arange(N) == 12)
    with pytest.raises(Error) as raised:
        system.solve(wire)
    assert raised.value.kind == ErrorKind.INCOMPATIBLE_SOURCE and system.error is None
    closed = system.gauge.project_source(MASS, wire).rhs
    assert (K @ system.solve(closed))[IS_FREE] == pytest.approx(closed[IS_FREE])


@pytest.mark.parametrize("factorise", [None, by_splu])
def test_eigen_and_coulomb_against_dense_algebra(factorise: Any) -> None:
    system = System(K, G, IS_FREE, factorise=factorise)
    free = np.ix_(IS_FREE, IS_FREE)
    spectrum, modes = scipy.linalg.eigh(K.toarray()[free], MASS.toarray()[free])
    kernel = (SIDE - 1) ** 2
    values, fields = system.eigen(MASS, 4)
    assert values == pytest.approx(spectrum[kernel:][:4]) and fields.shape == (N, 4)
    assert (K @ fields)[IS_FREE] == pytest.approx((MASS @ fields)[IS_FREE] * values, abs=1e-6)
    assert system.eigen(MASS.astype(complex), 10**12)[0] == pytest.approx(spectrum[kernel:])

    given = system.solve(RHS, FIXED)
    for potential in given, np.column_stack([given, 1j * given]):
        before = potential.copy()
        gauged = system.coulomb(MASS, potential)
        assert is_right(gauged, before) and np.array_equal(potential, before)
        assert np.abs(modes[:, :kernel].T @ (MASS @ gauged)[IS_FREE]).max() < 1e-10


def test_a_breakdown_is_tried_again_and_other_exceptions_reach_the_caller() -> None:
    # With natural walls, a missing cell is a hole, whose zero mode is no gradient.
    curl = CURL[np.arange(SIDE**2) != 12]
    matrix, failures = curl.T @ curl, []

    def strict(block: Any) -> Callable[[np.ndarray], np.ndarray]:
        if np.linalg.matrix_rank(block.toarray()) < block.shape[0]:
            failures.append(block.shape)
            raise RuntimeError("singular")
        return by_splu(block)

    solution = System(matrix, G, np.ones(N, bool), factorise=strict).solve(matrix @ EXACT)
    assert failures and curl @ solution == pytest.approx(curl @ EXACT)
    with pytest.raises(ZeroDivisionError):
        System(K, G, IS_FREE, factorise=lambda _: 1 / 0)
    with pytest.raises(KeyError):
        System(K, G, IS_FREE, factorise=lambda _: lambda _: {}[0])
    with pytest.raises(TypeError, match="must return a function"):
        System(K, G, IS_FREE, factorise=lambda block: splu(block.tocsc()))


def test_a_factor_is_freed_with_its_system() -> None:
    factors = []

    def factorise(block: Any) -> Callable[[np.ndarray], np.ndarray]:
        def solve(rhs: np.ndarray) -> np.ndarray:
            return np.linalg.solve(block.toarray(), rhs)

        factors.append(weakref.ref(solve))
        return solve

    system = System(K, G, IS_FREE, factorise=factorise)
    system.update(2 * K)
    assert [factor() is None for factor in factors] == [True, False]
    del system
    gc.collect()
    assert factors[1]() is None


BAD: list[tuple[Callable[[], object], str, str]] = [
    (lambda: System(K, G.T, IS_FREE), "INVALID_COUNT", "transposed"),
    (
        lambda: System(sparse.block_diag([K, [[1]]]), G.T, [*IS_FREE, 1]),
        "INVALID_COUNT",
        "transposed",
    ),
    (lambda: System(K[:-1, :-1], G, IS_FREE[:-1]), "INVALID_COUNT", f"({N}, 36)"),
    (lambda: System(K, G, IS_FREE[:-1]), "INVALID_COUNT", "is_free"),
    (lambda: System(K, G, FLAGS), "INVALID_ARGUMENT", "flags"),
    (lambda: System(K, G, IS_FREE, 4 * IS_FREE), "INVALID_ARGUMENT", "conducting"),
    (lambda: System(K, G, IS_FREE, [True]), "INVALID_COUNT", "conducting"),
    (lambda: System(CURL, G, IS_FREE), "INVALID_MATRIX", "square"),
    (lambda: System(np.nan * K, G, IS_FREE), "INVALID_MATRIX", "NaN"),
    (lambda: System(K, G, IS_FREE).solve(RHS[1:]), "INVALID_COUNT", "rhs"),
    (lambda: System(K, G, IS_FREE).solve([RHS, RHS]), "INVALID_COUNT", f"got (2, {N})"),
    (lambda: System(K, G, IS_FREE).solve(RHS, np.zeros((N, 2))), "INVALID_COUNT", "fixed"),
    (lambda: System(K, G, IS_FREE).coulomb(1j * MASS, RHS), "INVALID_MATRIX", "real"),
    (lambda: System(K, G, IS_FREE).coulomb(np.eye(N + 1), RHS), "INVALID_COUNT", ""),
    (lambda: System(K, G, IS_FREE).eigen(MASS, -1), "INVALID_COUNT", ""),
    (lambda: Gauge().set_gradient(G.T, FLAGS), "INVALID_COUNT", "transposed"),
    (lambda: Gauge().set_free_dofs(FLAGS), "INVALID_ARGUMENT", "flags"),
]


@pytest.mark.parametrize("call, kind, words", BAD)
def test_bad_input(call: Callable[[], object], kind: str, words: str) -> None:
    with pytest.raises(Error) as raised:
        call()
    assert raised.value.kind == ErrorKind[kind] and words in str(raised.value)


def test_a_transposed_gradient_with_flags_to_fit_gives_a_warning() -> None:
    gauge = Gauge()
    gauge.set_gradient(G.T, G.shape[1] * [Edge.ACTIVE])
    gauge.set_free_dofs(np.ones(N, bool))
    gauge.compute()
    with pytest.warns(match="transposed"):
        gauge.cotree_block(K)
