"""What test_python_mpi.py runs on each rank: collective calls, of which the last is interrupted."""

import runpy
import signal
import sys
import time
from types import FrameType
from typing import Any

import numpy as np
import pytest

from cotree import Error, mpi

ring = runpy.run_path(sys.argv[1])
gauge, comm, solve = ring["gauge"], ring["comm"], ring["solve"]
diagonal = ring["matrix"].diagonal()[ring["own"]]
is_last = comm.rank == comm.size - 1
handled, delays = [], []


def handler(_number: int, _frame: FrameType | None) -> None:
    handled.append(True)
    raise KeyboardInterrupt


def multiply(vector: Any) -> Any:
    """It starts the timer, so that no rank is interrupted before it has joined the call."""
    if delays:
        signal.setitimer(signal.ITIMER_REAL, delays.pop())
    return ring["multiply"](vector)


def waiting_solve(load: Any) -> Any:
    """The signal has come by its end, so that no rank is interrupted after it has left the call."""
    field = solve(load)
    while signal.getitimer(signal.ITIMER_REAL)[0] > 0:
        time.sleep(1e-5)
    return field


signal.signal(signal.SIGALRM, handler)
for delay in np.linspace(1e-6, 1e-3, 40):
    delays += [delay] * is_last
    with pytest.raises(KeyboardInterrupt if is_last else Error):
        mpi.verify_solver(gauge, comm, diagonal, multiply, waiting_solve)
assert len(handled) == 40 * is_last
assert mpi.verify_solver(gauge, comm, diagonal, multiply, solve)
