"""A worker is a place where Prolog runs: one process at a time, replaced when it dies."""

import os
import threading
import time
import weakref
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pydcg.limits import Budget
from pydcg.swipl.process import Process
from pydcg.terms.writer import write_atom

MAX_PROCESSES = 16


class Worker:
    """Serves one thread at a time. `generation` changes whenever what was loaded has been lost."""

    def __init__(self) -> None:
        self.generation = 0
        self._process: Process | None = None
        self._lock = threading.RLock()
        self._litter: deque[str] = deque()
        self._last_used = 0.0
        _WORKERS.append(weakref.ref(self, _WORKERS.remove))

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process and self._process.alive else None

    def start(self) -> None:
        """Launch the process, if there is none, without waiting for anything."""
        if self._lock.acquire(blocking=False):
            try:
                self._running()
            finally:
                self._lock.release()

    def _running(self) -> Process:
        if not self._process or not self._process.alive:
            self.stop()
            _make_room()
            self._process = Process()
            self._last_used = time.monotonic()
        return self._process

    def stop(self) -> None:
        with self._lock:
            if self._process:
                self._process.kill()
            self._forget()

    def _forget(self) -> None:
        self._process = None
        self._litter.clear()
        self.generation += 1

    @contextmanager
    def turn(self, budget: Budget) -> Iterator[None]:
        """Have a running process to oneself. The wait for it is not charged to the budget."""
        with budget:
            asked = time.monotonic()
            with self._lock:
                self._running().wait_until_ready()
                self._last_used = time.monotonic()
                budget.refund(self._last_used - asked)
                if budget.remaining <= 0:
                    raise budget.out_of_time()
                yield

    def request(self, action: str, budget: Budget, *, looks_ahead: bool = False) -> list[str]:
        """During a turn, have `pydcg_worker:perform/3` do an action, and return the lines of the reply."""
        assert self._process
        litter = ",".join(self._litter.popleft() for _ in range(len(self._litter)))
        text = f"request({action},[{litter}],{write_atom(_working_directory())}).\n"
        return self._process.exchange(text, budget, looks_ahead=looks_ahead)

    def discard(self, litter: str) -> None:
        """Have a cursor or module freed with the next request. Safe to call from a finalizer."""
        if self._process:
            self._litter.append(litter)


def _working_directory() -> str:
    with suppress(OSError, UnicodeError):
        return os.getcwdb().decode()  # noqa: PTH109 (Path is ten times slower)
    return "."


def _workers() -> list[Worker]:
    return [worker for reference in _WORKERS.copy() if (worker := reference())]


def _make_room() -> None:
    """Stop the idle processes that have gone unused for longest."""
    running = sorted((w for w in _workers() if w._process and w is not SHARED), key=lambda w: -w._last_used)
    for worker in running[MAX_PROCESSES - 1 :]:
        if worker._lock.acquire(blocking=False):
            worker.stop()
            worker._lock.release()


def _after_fork() -> None:
    for worker in _workers():
        worker._lock = threading.RLock()
        if worker._process:
            worker._process.disown()
        worker._forget()


_WORKERS: list[weakref.ref[Worker]] = []
SHARED = Worker()
"""The worker for every grammar that keeps to its own module."""

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
