"""Stopping a user's function at the time limit, in the thread where it runs.

A watching thread has the interpreter raise `Overdue` in the function's thread, as Ctrl-C would. That
waits for the next line of Python, so the main thread is also sent a signal, which ends a sleep or a read.
"""

import math
import os
import signal
import threading
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
SECONDS_PER_CHECK = 0.05
SECONDS_TO_UNWIND = 0.5
"""A function that is still running this long after it was interrupted is interrupted again."""
WAKING = getattr(signal, "SIGURG", None)
"""A signal that programs ignore unless they have asked for it. Windows has none."""


class Overdue(BaseException):
    """Not an `Exception`, so that `except Exception` in the function lets it through.

    `stopped` is false as it passes through watched calls inside the one that ran out of time.
    """

    stopped = False


class _Call:
    __slots__ = ("deadline", "interrupted", "thread")

    def __init__(self, seconds: float) -> None:
        self.thread = threading.get_ident()
        self.deadline = time.monotonic() + seconds
        self.interrupted = False


def watched(seconds: float, function: Callable[..., T], *args: object) -> T:
    """`function(*args)`, or `Overdue` if it takes longer than that."""
    if seconds == math.inf:
        return function(*args)
    call, watchdog = _Call(seconds), _watchdog
    try:
        try:
            watchdog.add(call)
            result = function(*args)
        finally:
            watchdog.remove(call)
    except Overdue as overdue:
        watchdog.remove(call)  # it may have struck within the first attempt
        overdue.stopped = call.interrupted
        raise
    return result


class _Watchdog:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._calls: set[_Call] = set()
        self._main = threading.main_thread().ident
        self._asked_for_signal = self._watching = self._used = False

    def add(self, call: _Call) -> None:
        if not self._asked_for_signal and call.thread == self._main:
            self._asked_for_signal = True
            if WAKING and signal.getsignal(WAKING) == signal.SIG_DFL:
                signal.signal(WAKING, _wake)
        with self._lock:
            self._calls.add(call)
            self._used = True
            if not self._watching:
                threading.Thread(target=self._watch, name="pydcg watchdog", daemon=True).start()
                self._watching = True

    def remove(self, call: _Call) -> None:
        with self._lock:
            self._calls.discard(call)
        if call.interrupted:
            _raise_in(call.thread, None)

    def _watch(self) -> None:
        """Runs for as long as there are calls."""
        while True:
            time.sleep(SECONDS_PER_CHECK)
            with self._lock:
                if not self._calls and not self._used:
                    self._watching = False
                    return
                self._used, now = False, time.monotonic()
                for call in self._calls:
                    if now > call.deadline:
                        call.interrupted, call.deadline = True, now + SECONDS_TO_UNWIND
                        self._interrupt(call.thread)

    def _interrupt(self, thread: int) -> None:
        _raise_in(thread, Overdue)
        if thread == self._main and WAKING and signal.getsignal(WAKING) is _wake:
            signal.pthread_kill(thread, WAKING)


def _raise_in(thread: int, exception: type[BaseException] | None) -> None:
    """With None, take back an exception that has not been raised yet."""
    import ctypes

    pending = ctypes.py_object(exception) if exception else None
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), pending)


def _wake(*_: object) -> None:
    """Running any Python at all is enough for the pending exception to be raised."""


def _after_fork() -> None:
    global _watchdog
    _watchdog = _Watchdog()


_watchdog = _Watchdog()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
