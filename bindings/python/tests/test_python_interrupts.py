"""Real signals during calls that run callbacks."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from types import FrameType

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from cotree import Gauge, Geometry, Mesh, Operator, Problem, System

TRIES = 300


class Timeout(Exception):
    pass


@pytest.fixture(autouse=True)
def handlers() -> Iterator[None]:
    """A shell starts its background jobs with Ctrl-C ignored."""
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGALRM)}
    signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


def space() -> tuple[Mesh, Gauge, csr_array]:
    mesh = Mesh(Geometry.read("square"), 2, 6)
    return mesh, mesh.gauge(), mesh.assemble(Operator.CURL_CURL)


def verifying() -> Callable[[], None]:
    _, gauge, curl_curl = space()
    # The mass term makes the whole tree excess.
    matrix = curl_curl + csr_array(np.eye(curl_curl.shape[0]))
    solve = splu(gauge.cotree_block(matrix).tocsc()).solve

    def call() -> None:
        assert not gauge.verify_solver(matrix, solve)

    return call


def completing() -> Callable[[], None]:
    _, gauge, matrix = space()
    solve = splu(gauge.cotree_block(matrix).tocsc()).solve

    def call() -> None:
        assert gauge.complete_solver(matrix, solve) == 0

    return call


def driving_a_current() -> Callable[[], None]:
    mesh = Mesh(Geometry.read("square"), 2, 3)
    problem = Problem(mesh)
    problem.set_current_callback(lambda _, point: (-point[1], point[0]))
    energy = mesh.solve(problem).energy

    def call() -> None:
        assert mesh.solve(problem).energy == energy

    return call


def solving() -> Callable[[], None]:
    _, gauge, matrix = space()
    rhs = matrix @ np.sin(np.arange(matrix.shape[0]))

    def call() -> None:
        system = System(matrix, gauge, lambda block: splu(block.tocsc()).solve)
        assert np.linalg.norm(matrix @ system.solve(rhs) - rhs) < 1e-12 * np.linalg.norm(rhs)

    return call


@pytest.mark.parametrize("kind", [KeyboardInterrupt, Timeout])
@pytest.mark.parametrize("make", [verifying, completing, driving_a_current, solving])
def test_a_signal_at_any_moment_reaches_the_caller(
    make: Callable[[], Callable[[], None]],
    kind: type[BaseException],
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    call, handled, dropped = make(), [], []
    monkeypatch.setattr(sys, "unraisablehook", dropped.append)

    def handler(_number: int, _frame: FrameType | None) -> None:
        handled.append(True)
        raise kind

    # A timer's signal comes at any instruction, which one from another thread does not.
    signal.signal(signal.SIGALRM, handler)
    start = time.process_time()
    call()
    for delay in np.linspace(1e-6, time.process_time() - start, TRIES):
        handled.clear()
        with pytest.raises(kind):
            signal.setitimer(signal.ITIMER_REAL, delay)
            while not handled:
                call()
    assert not dropped and signal.getsignal(signal.SIGALRM) is handler
    call()


def test_ctrl_c_stops_a_callback_that_would_swallow_it() -> None:
    _, gauge, matrix = space()
    solve, calls = splu(gauge.cotree_block(matrix).tocsc()).solve, []

    def stubborn(rhs: np.ndarray) -> np.ndarray:
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            calls.append("interrupted")
        return solve(rhs)

    with pytest.raises(KeyboardInterrupt):
        gauge.verify_solver(matrix, stubborn)
    assert calls == ["interrupted"]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_is_no_breakdown_of_a_factorisation() -> None:
    _, gauge, matrix = space()
    calls = []

    def factorise(_: csr_array) -> None:
        calls.append("started")
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        System(matrix, gauge, factorise)
    assert calls == ["started"]


def test_a_handler_that_does_not_raise_runs_at_once() -> None:
    _, gauge, matrix = space()
    solve, events = splu(gauge.cotree_block(matrix).tocsc()).solve, []
    signal.signal(signal.SIGINT, lambda *_: events.append("handled"))

    def signalling(rhs: np.ndarray) -> np.ndarray:
        signal.raise_signal(signal.SIGINT)
        events.append("went on")
        return solve(rhs)

    assert gauge.verify_solver(matrix, signalling) and events[:2] == ["handled", "went on"]


def test_callbacks_run_on_other_threads_too() -> None:
    call, results = solving(), []
    thread = threading.Thread(target=lambda: results.append(call()))
    thread.start()
    thread.join()
    assert results == [None]
