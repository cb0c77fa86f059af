"""The collective calls with mpi4py."""

import sys

import pytest

from support import mpirun


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_ring_is_gauged_and_checked(ranks: int) -> None:
    scripts = "bindings/python/tests/on_ranks.py", "bindings/python/examples/distributed.py"
    output = mpirun(ranks, sys.executable, "-m", "mpi4py", *scripts)
    # In the plane, a valid gauge leaves one unknown for each cell.
    assert output == f"{3 * ranks} squares, {3 * ranks} unknowns, valid: True\n"


def test_an_interrupted_rank_stops_all_and_leaves_none_waiting() -> None:
    scripts = (
        "bindings/python/tests/interrupted_ranks.py",
        "bindings/python/examples/distributed.py",
    )
    assert "valid: True" in mpirun(2, sys.executable, "-m", "mpi4py", *scripts)
