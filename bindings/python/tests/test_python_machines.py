"""Machines, circuits and other hard hosts: through `System`, and step by step."""

import numpy as np
import pytest
from scipy.sparse.linalg import splu

import machines
from cotree import Edge, Error, ErrorKind, Gauge, System

SOLVERS = {"bundled": None, "splu": lambda block: splu(block.tocsc()).solve}
# The kind of each refusal, and words of its message.
REFUSED = {
    "hidden_wire": (ErrorKind.INCOMPATIBLE_SOURCE, "source"),
    "brake": (ErrorKind.INCOMPATIBLE_SOURCE, "source"),
}
# Their mass term is so near the rounding that they may be refused for that reason.
ROUNDED = {"displacement", "tiny_mass", "h_form"}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", machines.NAMES)
def test_a_system_gives_the_energy_or_the_cause(name: str, solver: str) -> None:
    case = machines.read(name)
    try:
        system = System(case.matrix, case.gradient, case.is_free, case.conducting, SOLVERS[solver])
        solution = system.solve(case.rhs, case.fixed)
    except Error as error:
        kind, words = (ErrorKind.INCONCLUSIVE, "round") if name in ROUNDED else REFUSED[name]
        assert error.kind == kind and words in str(error)
        return
    assert case.energy is not None
    tolerance = max(1e-8, 4 * system.error) if name in ROUNDED else 1e-8
    assert case.energy_of(solution) == pytest.approx(case.energy, rel=tolerance, abs=0)
    assert len(system.gauge.tree_dofs()) == case.kernel_dimension


@pytest.mark.parametrize(
    "name, is_halved", [("flux", False), ("flux", True), ("circuit", False), ("moving", False)]
)
def test_the_single_steps_take_any_block(name: str, is_halved: bool) -> None:
    case = machines.read(name)
    stored = machines.in_either_triangle(case.matrix) if is_halved else case.matrix
    is_active = case.is_free[: len(case.conducting)]
    flags = np.where(is_active, Edge.ACTIVE, Edge.BOUNDARY) | Edge.CONDUCTING * case.conducting
    gauge = Gauge()
    gauge.set_gradient(case.gradient, flags)
    gauge.set_free_dofs(case.is_free)
    gauge.compute()

    vector = np.exp(1j * np.arange(len(case.rhs)))
    product = gauge.multiply(stored, vector)
    assert product[case.is_free] == pytest.approx((case.matrix @ vector)[case.is_free])
    solve = splu(gauge.cotree_block(case.matrix).tocsc()).solve
    assert gauge.verify_solver(stored, solve) and gauge.complete_solver(stored, solve) == 0
    solution = gauge.expand(solve(gauge.reduce_source(stored, case.rhs, case.fixed)), case.fixed)
    assert gauge.check_source(stored, case.rhs, solution) < 1e-10
    assert case.energy_of(solution) == pytest.approx(case.energy, rel=1e-8)
