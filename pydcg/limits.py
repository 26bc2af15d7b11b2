"""The time and memory that one sentence may use."""

import gc
import math
import mmap
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydcg.errors import MemoryLimitError, TimeLimitError

DEFAULT_TIMEOUT = 30.0
DEFAULT_MEMORY = 1024
MEGABYTE = 1 << 20
TICKS_PER_CHECK = 256
SECONDS_PER_MEMORY_CHECK = 0.05
PROCESS_SIZES = "/proc/{}/statm"


class Budget:
    """Seconds and megabytes for one sentence, 0 meaning no limit.

    Results are lazy, so the clock runs only inside `with budget:`, not while the caller
    holds a result. Loops call `tick()`, or `check()` if each round is long.
    """

    def __init__(self, timeout: float = DEFAULT_TIMEOUT, memory: float = DEFAULT_MEMORY) -> None:
        self.timeout = timeout
        self.memory = memory
        self._spent = 0.0
        self._depth = 0
        self._entered = 0.0
        self._ticks = 0
        self._memory_checked = 0.0
        self._baseline: int | None = None

    def __enter__(self) -> "Budget":
        if not self._depth:
            self._entered = time.monotonic()
        self._depth += 1
        return self

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._spent += time.monotonic() - self._entered

    @property
    def spent(self) -> float:
        return self._spent + (time.monotonic() - self._entered if self._depth else 0.0)

    @property
    def remaining(self) -> float:
        return self.timeout - self.spent if self.timeout else math.inf

    def refund(self, seconds: float) -> None:
        """Give back time that went on waiting, for another thread or for SWI-Prolog to start."""
        self._spent -= seconds

    def tick(self) -> None:
        self._ticks += 1
        if not self._ticks % TICKS_PER_CHECK:
            self.check()

    def check(self) -> None:
        spent = self.spent
        if self.timeout and spent > self.timeout:
            raise self.out_of_time()
        if self.memory and spent - self._memory_checked > SECONDS_PER_MEMORY_CHECK:
            self._memory_checked = spent
            self._check_memory()

    def _check_memory(self) -> None:
        # The baseline is taken at the first check, so quick sentences never pay for a reading.
        used = resident_bytes(os.getpid())
        if self._baseline is None:
            self._baseline = used
        elif used - self._baseline > self.memory * MEGABYTE:
            raise self.out_of_memory()

    def out_of_time(self) -> TimeLimitError:
        return TimeLimitError(
            f"stopped at the time limit of {self.timeout:g} s; raise it with --timeout (timeout= in Python)"
        )

    def out_of_memory(self) -> MemoryLimitError:
        return MemoryLimitError(
            f"stopped at the memory limit of {self.memory:g} MB; raise it with --memory (memory= in Python)"
        )


def resident_bytes(pid: int) -> int:
    """A process's resident memory, or 0 if it has ended."""
    try:  # where the system has this file, it spares the import, which takes as long as a short query
        return int(Path(PROCESS_SIZES.format(pid)).read_bytes().split()[1]) * mmap.PAGESIZE
    except OSError:
        import psutil

        try:
            return int(psutil.Process(pid).memory_info().rss)
        except psutil.Error:
            return 0


@contextmanager
def bulk_allocation() -> Iterator[None]:
    """Pause the cycle collector, which would otherwise scan a large grammar or chart again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
