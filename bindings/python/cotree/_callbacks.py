"""Python code that the library calls back, and the signals that arrive meanwhile.

A signal's handler runs at the next Python instruction, which during a call of the library is the
first one of a callback, outside any `try`. ctypes would print its exception, drop it, and give the
library a status of no meaning. So a handler may raise only inside the callback's `try`, and at any
other time its exception waits until the library has returned.
"""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SIGNALS = sorted(signal.valid_signals())
_thread = threading.local()

# The C types of a callback's arguments after its context.
VECTORS = ctypes.c_void_p, ctypes.c_void_p


class Call:
    """What has gone wrong in Python during one call of the library."""

    def __init__(self) -> None:
        # The first exception of a callback, which explains the library's error.
        self.cause: BaseException | None = None
        # The exception that the caller gets, whatever the library returns.
        self.escaping: BaseException | None = None
        # What a handler raised within the running callback, which may catch its own timeout.
        self.timeout: Exception | None = None
        self.is_interruptible = False

    def on_signal(self, handler: Callable[..., Any], number: int, frame: FrameType | None) -> None:
        was_interruptible = self.is_interruptible
        try:
            self.is_interruptible = False
            handler(number, frame)
        except BaseException as error:
            if was_interruptible and isinstance(error, Exception):
                self.timeout = error
            else:
                self.escaping = self.escaping or error
            if was_interruptible:
                raise
        finally:
            self.is_interruptible = was_interruptible


@contextmanager
def guarded() -> Iterator[Call]:
    """Surrounds a call of the library that may run callbacks."""
    call, outer = Call(), getattr(_thread, "call", None)
    replaced = []
    try:
        _thread.call = call
        # Only the main thread runs handlers.
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if callable(handler := signal.getsignal(number)):
                    ours = partial(call.on_signal, handler)
                    replaced.append((number, handler, ours))
                    signal.signal(number, ours)
        yield call
    finally:
        _thread.call = outer
        try:
            for number, handler, ours in replaced:
                if signal.getsignal(number) is ours:
                    signal.signal(number, handler)
        finally:
            # If a signal cuts that loop short, the handlers that it leaves must not hold back.
            call.is_interruptible = True
        if call.escaping is not None:
            raise call.escaping from call.escaping.__cause__


def _status(step: Callable[..., None], *arguments: Any, escapes: bool, at_once: bool) -> int:
    """Runs a step, and keeps its exception from unwinding through the library."""
    call: Call = _thread.call
    call.timeout = None
    try:
        try:
            call.is_interruptible = at_once
            step(*arguments)
        finally:
            call.is_interruptible = False
    except BaseException as error:
        call.is_interruptible = False
        call.cause = call.cause or error
        call.escaping = call.escaping or call.timeout
        if escapes or not isinstance(error, Exception):
            call.escaping = call.escaping or error
        return 1
    return 0


def _pointer(types: tuple[Any, ...], function: Callable[..., int]) -> Any:
    return ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, *types)(function)


def callback(types: tuple[Any, ...], step: Callable[..., None], escapes: bool = True) -> Any:
    """`step` for C. Its exception reaches the caller, or else is the cause of the call's error."""

    def run(_context: Any, *arguments: Any) -> int:
        is_stopped = _thread.call.escaping is not None
        return 1 if is_stopped else _status(step, *arguments, escapes=escapes, at_once=True)

    return _pointer(types, run)


def collective_callback(types: tuple[Any, ...], step: Callable[..., None], can_stop: bool) -> Any:
    """A step that other ranks wait for, so an interrupt lets it end.

    If it `can_stop` the call on all ranks by its status, it does so after an interrupt.
    """

    def run(_context: Any, *arguments: Any) -> int:
        status = _status(step, *arguments, escapes=False, at_once=False)
        return status or (can_stop and _thread.call.escaping is not None)

    return _pointer(types, run)


def borrowed(address: int | None, dtype: type[np.generic], n: int) -> NDArray[Any]:
    """The library's own array."""
    if address is None:
        return np.zeros(0, dtype)
    room = ctypes.c_char * (n * np.dtype(dtype).itemsize)
    return np.frombuffer(memoryview(room.from_address(address)), dtype)
