"""SWI-Prolog's processes, the limits that are enforced on them from outside, and their replacement.

A request is a Prolog term. A reply is any number of answer lines, a status line and a blank
line; prolog/pydcg_worker.pl is the other end. A query that must stop is first asked to, by a
signal, which keeps the process and its state. If it does not stop, the process is killed.
"""

import codecs
import mmap
import os
import select
import signal
import subprocess
import sys
import threading
import time
import weakref
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

from pydcg.errors import PrologError
from pydcg.installation import PROLOG_FOLDER, install_advice, prolog_problem
from pydcg.limits import MEGABYTE, Budget
from pydcg.swipl.wire import CODES, STOPPED
from pydcg.terms.writer import write_atom

MAX_PROCESSES = 16
SECONDS_PER_CHECK = 0.025
SECONDS_TO_START = 60
SECONDS_TO_STOP = 0.25
SECONDS_OF_LOOKAHEAD = 0.2
END_OF_REPLY = b"\n\n"
CHUNK = 1 << 16


class Process:
    def __init__(self) -> None:
        self._child = _launch()
        self._finalizer = weakref.finalize(self, _end, self._child)
        assert self._child.stdin and self._child.stdout and self._child.stderr
        self._requests = self._child.stdin.fileno()
        self._replies = self._child.stdout.fileno()
        self._printed = self._child.stderr.fileno()
        os.set_blocking(self._requests, False)
        self._poll = select.poll()
        self._poll.register(self._replies, select.POLLIN)
        self._poll.register(self._printed, select.POLLIN)
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._reply = bytearray()
        self._held: list[str] | None = []  # what is printed during start-up, kept to explain a failure

    @property
    def pid(self) -> int:
        return self._child.pid

    @property
    def alive(self) -> bool:
        return self._finalizer.alive and self._child.poll() is None

    def kill(self) -> None:
        self._finalizer()

    def disown(self) -> None:
        """After a fork: let go of the process, which still serves the parent."""
        if self._finalizer.detach():
            self._child.returncode = 0
            _close_pipes(self._child)

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + SECONDS_TO_START
        while self._held is not None:
            self._receive(SECONDS_PER_CHECK)
            if self._replied:
                self._held = None
            elif time.monotonic() > deadline:
                raise self._death()

    def exchange(self, request: str, budget: Budget, *, looks_ahead: bool = False) -> list[str]:
        """The lines of the reply. With `looks_ahead`, answers after the first are not waited for long."""
        self._reply.clear()
        try:
            self._send(request.encode("utf-8", "replace"), budget)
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
                rest = rest[os.write(self._requests, rest) :]
            except BrokenPipeError:
                raise self._death() from None
            except BlockingIOError:
                self._poll.register(self._requests, select.POLLOUT)
                self._receive(SECONDS_PER_CHECK)
                self._poll.unregister(self._requests)
                if budget.remaining <= 0:
                    raise budget.out_of_time() from None

    def _await_reply(self, budget: Budget, looks_ahead: bool) -> None:
        checked = time.monotonic()
        answered: float | None = None
        baseline: int | None = None
        while True:
            self._receive(SECONDS_PER_CHECK)
            now = time.monotonic()
            if self._replied:
                return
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
                used = _resident_bytes(self.pid)
                baseline = baseline or used
                if used - baseline > budget.memory * MEGABYTE:
                    self.kill()  # only this gives back memory that is not on the stacks
                    raise budget.out_of_memory()

    def _receive(self, seconds: float) -> None:
        ready = {descriptor for descriptor, _ in self._poll.poll(seconds * 1000)}
        if self._printed in ready:
            self._show(os.read(self._printed, CHUNK))
        if self._replies in ready:
            if not (data := os.read(self._replies, CHUNK)):
                raise self._death()
            self._reply += data

    def _show(self, data: bytes) -> None:
        text = self._decoder.decode(data)
        if self._held is not None:
            self._held.append(text)
        elif sys.stderr:
            sys.stderr.write(text)
            sys.stderr.flush()

    def _stop(self) -> None:
        """End the request in progress."""
        deadline = time.monotonic() + SECONDS_TO_STOP
        try:
            with suppress(PrologError, OSError):
                while self.alive and not self._replied and time.monotonic() < deadline:
                    os.kill(self.pid, signal.SIGUSR1)
                    self._receive(SECONDS_PER_CHECK)
        finally:
            if not self._replied:
                self.kill()

    def _death(self) -> PrologError:
        self.kill()
        if self._held is not None:
            reason = "".join(self._held).strip().splitlines() or ["it gave no reason"]
            return PrologError(f"SWI-Prolog did not start ({reason[-1].strip()}); {install_advice()}")
        status = self._child.returncode
        cause = f"signal {-status}" if status < 0 else f"exit status {status}"
        return PrologError(f"SWI-Prolog's process ended ({cause}); the next query starts a new one")


def _launch() -> "subprocess.Popen[bytes]":
    if problem := prolog_problem():
        raise PrologError(f"{problem}; {install_advice()}")
    pyswip = find_spec("pyswip")
    if not pyswip or not pyswip.origin:
        raise PrologError("pyswip is not installed; install it with `pip install pyswip`")
    host, packages = Path(__file__).with_name("host.py"), Path(pyswip.origin).parent.parent
    entry = PROLOG_FOLDER / "pydcg_worker.pl"
    codes = ",".join(f"{name}-{code}" for name, code in CODES.items())
    locale = "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8"
    try:
        return subprocess.Popen(
            [sys.executable, "-I", "-S", host, str(os.getpid()), packages, entry, f"[{codes}]"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            bufsize=0,
            env=os.environ | {"LC_ALL": locale},
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
    except OSError as error:
        raise PrologError(f"SWI-Prolog's process could not be started: {error}") from None


def _end(child: "subprocess.Popen[bytes]") -> None:
    if child.returncode is None:
        with suppress(OSError):
            os.killpg(child.pid, signal.SIGKILL)  # with whatever the grammar started
    child.wait()
    _close_pipes(child)


def _close_pipes(child: "subprocess.Popen[bytes]") -> None:
    for pipe in (child.stdin, child.stdout, child.stderr):
        if pipe:
            pipe.close()


def _resident_bytes(pid: int) -> int:
    with suppress(OSError, ValueError):
        if sys.platform == "linux":
            return int(Path(f"/proc/{pid}/statm").read_bytes().split()[1]) * mmap.PAGESIZE
        return int(subprocess.run(["ps", "-o", "rss=", "-p", str(pid)], capture_output=True).stdout) * 1024
    return 0


class Worker:
    """A place where Prolog runs: one process at a time, replaced when it dies, serving one thread at a time.

    `generation` changes whenever what was loaded has been lost.
    """

    def __init__(self) -> None:
        self.generation = 0
        self._process: Process | None = None
        self._lock = threading.RLock()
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
        self._garbage.clear()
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
        garbage = ",".join(self._garbage.popleft() for _ in range(len(self._garbage)))
        text = f"request({action},[{garbage}],{write_atom(_working_directory())}).\n"
        return self._process.exchange(text, budget, looks_ahead=looks_ahead)

    def discard(self, garbage: str) -> None:
        """Have a cursor or module freed with the next request. Safe to call from a finalizer."""
        if self._process:
            self._garbage.append(garbage)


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
