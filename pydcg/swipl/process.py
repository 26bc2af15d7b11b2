"""SWI-Prolog's processes, the limits that are enforced on them from outside, and their replacement.

A request is a Prolog term. A reply is any number of answer lines, a status line and a blank
line; prolog/pydcg_worker.pl is the other end. A query that must stop is first asked to, which
keeps the process and its state. If it does not stop, the process is killed.
"""

import codecs
import os
import sys
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache

from pydcg.errors import PrologError
from pydcg.installation import install_advice
from pydcg.limits import MEGABYTE, Budget, resident_bytes
from pydcg.swipl.child import Child
from pydcg.swipl.errors import without_controls
from pydcg.swipl.wire import STOPPED
from pydcg.terms.writer import write_atom

MAX_PROCESSES = 16
SECONDS_PER_CHECK = 0.025
SECONDS_PER_CHECK_WHILE_PRINTING = 0.001
SECONDS_TO_START = 60
SECONDS_TO_STOP = 0.25
SECONDS_OF_LOOKAHEAD = 0.2
END_OF_REPLY = b"\n\n"
CHUNK = 1 << 16


class StartError(PrologError):
    def __init__(self, reason: str) -> None:
        self.problem = f"SWI-Prolog did not start ({reason})"
        super().__init__(f"{self.problem}; {install_advice()}")


class Process:
    def __init__(self, untrusted: bool) -> None:
        self._untrusted = untrusted
        try:
            self._child = Child()
        except OSError as error:
            raise StartError(str(error)) from None
        self._finalizer = weakref.finalize(self, self._child.kill)
        self._channel = self._child.channel
        self._channel.settimeout(SECONDS_PER_CHECK)
        self._printing = False
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._requests = 0
        self._reply = bytearray()
        self._held: list[str] | None = []  # what is printed during start-up, kept to explain a failure

    @property
    def pid(self) -> int:
        return self._child.pid

    @property
    def killed(self) -> bool:
        return not self._finalizer.alive

    @property
    def alive(self) -> bool:
        return not self.killed and self._child.status() is None

    def kill(self) -> None:
        try:
            if self._requests and self.alive:
                self._child.kill_descendants()
        finally:
            self._finalizer()

    def disown(self) -> None:
        """After a fork: let go of the process, which still serves the parent."""
        if self._finalizer.detach():
            self._child.disown()

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + SECONDS_TO_START
        while self._held is not None:
            self._receive()
            if self._replied:
                self._held = None
            elif time.monotonic() > deadline:
                raise self._death()

    def exchange(self, request: str, budget: Budget, *, looks_ahead: bool = False) -> list[str]:
        """The lines of the reply. With `looks_ahead`, answers after the first are not waited for long."""
        self._reply.clear()
        self._requests += 1
        try:
            self._send(f"{self._requests}-{request}.\n".encode("utf-8", "replace"), budget)
        except BaseException:
            self.kill()
            raise
        try:
            self._await_reply(budget, looks_ahead)
        except BaseException:
            self._stop()
            raise
        if not self._replied:  # killed while looking ahead: the whole lines are still good
            self._reply[self._reply.rfind(b"\n") + 1 :] = STOPPED.encode() + END_OF_REPLY
        return self._reply[: -len(END_OF_REPLY)].decode("utf-8", "surrogatepass").split("\n")

    @property
    def _replied(self) -> bool:
        return self._reply.endswith(END_OF_REPLY)

    def _send(self, data: bytes, budget: Budget) -> None:
        rest = memoryview(data)
        while rest:
            try:
                rest = rest[self._channel.send(rest) :]
            except ConnectionError:
                raise self._death() from None
            except TimeoutError:
                self._show_printed()
                if budget.remaining <= 0:
                    raise budget.out_of_time() from None

    def _await_reply(self, budget: Budget, looks_ahead: bool) -> None:
        checked = time.monotonic()
        answered: float | None = None
        baseline: int | None = None
        while True:
            self._receive()
            if self._replied:
                return
            now = time.monotonic()
            if now - checked < SECONDS_PER_CHECK:
                continue
            checked, late = now, budget.remaining <= 0
            if looks_ahead and b"\n" in self._reply:
                answered = answered or now
                if late or now - answered > SECONDS_OF_LOOKAHEAD:
                    self._stop()
                    return
            elif late:
                raise budget.out_of_time()
            elif budget.memory:
                used = resident_bytes(self.pid)
                baseline = baseline or used
                if used - baseline > budget.memory * MEGABYTE:
                    self.kill()  # only this gives back memory that is not on the stacks
                    raise budget.out_of_memory()

    def _receive(self) -> None:
        """Wait a moment for more of the reply. What was printed before it is shown before it."""
        try:
            data = self._channel.recv(CHUNK)
        except TimeoutError:
            data = None
        except ConnectionError:
            data = b""
        self._reply += data or b""
        self._show_printed()
        if data == b"":
            raise self._death()

    def _show_printed(self) -> None:
        data = self._child.printed()
        if bool(data) != self._printing:  # the worker waits while its pipe is full
            self._printing = bool(data)
            self._channel.settimeout(SECONDS_PER_CHECK_WHILE_PRINTING if data else SECONDS_PER_CHECK)
        if not data:
            return
        text = self._decoder.decode(data)
        if self._held is not None:
            self._held.append(text)
        elif sys.stderr:
            sys.stderr.write(without_controls(text) if self._untrusted else text)
            sys.stderr.flush()

    def _stop(self) -> None:
        """End the request in progress."""
        deadline = time.monotonic() + SECONDS_TO_STOP
        try:
            with suppress(PrologError, OSError):
                while self.alive and not self._replied and time.monotonic() < deadline:
                    self._child.interrupt(self._requests)
                    self._receive()
        finally:
            if not self._replied:
                self.kill()

    def _death(self) -> PrologError:
        status = self._child.status(SECONDS_TO_STOP)
        self.kill()
        if self._held is not None:
            reason = "".join(self._held).strip().splitlines() or ["it gave no reason"]
            return StartError(reason[-1].strip())
        cause = f"signal {-status}" if status and status < 0 else f"exit status {status}"
        return PrologError(f"SWI-Prolog's process ended ({cause}); the next query starts a new one")


class _Turns(threading.local):
    count = 0
    """How many turns this thread has open, one inside another."""


class Worker:
    """A place where Prolog runs: one process at a time, replaced when it dies, serving one thread at a time.

    `generation` changes whenever what was loaded has been lost. What an `untrusted` worker prints
    cannot drive the terminal.
    """

    def __init__(self) -> None:
        self.generation = 0
        self.untrusted = False
        self._process: Process | None = None
        self._lock = threading.RLock()
        self._turns = _Turns()
        self._garbage: deque[str] = deque()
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
            self._process = Process(self.untrusted)
            self._last_used = time.monotonic()
        return self._process

    def stop(self) -> None:
        with self._lock:
            if self._process:
                self._process.kill()
            self._forget()

    def _forget(self) -> None:
        self._process = None
        self._garbage.clear()
        self.generation += 1

    @contextmanager
    def turn(self, budget: Budget) -> Iterator[None]:
        """Have a running process to oneself. The wait for it is not charged to the budget."""
        with budget:
            asked = time.monotonic()
            with self._lock:
                self._running().wait_until_ready()
                self._begin(budget, asked)
                self._turns.count += 1
                try:
                    yield
                finally:
                    self._turns.count -= 1

    def between_turns(self, work: Callable[[str, Budget], str], argument: str, budget: Budget) -> str:
        """Leave the worker free during work that may wait for another thread's query: a user's function."""
        held, self._turns.count = self._turns.count, 0
        for _ in range(held):
            self._lock.release()
        try:
            return work(argument, budget)
        finally:
            asked = time.monotonic()
            for _ in range(held):
                self._lock.acquire()
            self._turns.count = held
            budget.refund(time.monotonic() - asked)

    def _begin(self, budget: Budget, asked: float) -> None:
        self._last_used = time.monotonic()
        budget.refund(self._last_used - asked)
        if budget.remaining <= 0:
            raise budget.out_of_time()

    def go_on(self, generation: int, action: str, budget: Budget, looks_ahead: bool) -> list[str] | None:
        """A turn and a request for a query that has only paused, or None if its process has been lost.

        The budget's clock must be running.
        """
        asked = time.monotonic()
        with self._lock:
            if generation != self.generation or not self._process or self._process.killed:
                return None
            self._begin(budget, asked)
            return self._process.exchange(f"go_on({action})", budget, looks_ahead=looks_ahead)

    def request(self, action: str, budget: Budget, *, looks_ahead: bool = False) -> list[str]:
        """During a turn, have `pydcg_worker:perform/3` do an action, and return the lines of the reply."""
        assert self._process
        garbage = ",".join(self._garbage.popleft() for _ in range(len(self._garbage)))
        text = f"request({action},[{garbage}],{_working_directory()})"
        return self._process.exchange(text, budget, looks_ahead=looks_ahead)

    def discard(self, garbage: str) -> None:
        """Have a cursor or module freed with the next request. Safe to call from a finalizer."""
        if self._process:
            self._garbage.append(garbage)


def _working_directory() -> str:
    with suppress(OSError, UnicodeError):
        return _as_atom(os.getcwdb())  # noqa: PTH109 (Path is ten times slower)
    return "'.'"


@lru_cache(maxsize=1)
def _as_atom(path: bytes) -> str:
    return write_atom(path.decode())


@cache
def prolog_problem() -> str | None:
    """Why the `prolog` parser cannot run here, or None if it can. The one sure test is to start it."""
    try:
        with SHARED.turn(Budget(0, 0)):
            return None
    except StartError as error:
        return error.problem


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
        worker._lock, worker._turns = threading.RLock(), _Turns()
        if worker._process:
            worker._process.disown()
        worker._forget()


_WORKERS: list[weakref.ref[Worker]] = []
SHARED = Worker()
"""The worker for every grammar that keeps to its own module."""

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
