"""Times one contender on one row, checks its answer, and prints the measurement as JSON."""

import gc
import json
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import psutil


class Trial(NamedTuple):
    """Work that is ready to be timed, and the answer that it must give."""

    run: Callable[[], object]
    expected: object
    seconds: Callable[[], float] | None = None
    """The time to report, if not that of the whole run."""


class Measurement(NamedTuple):
    seconds: float
    megabytes: float


def peak_megabytes() -> float:
    """The peak of this process, plus that of the Prolog worker and of the largest child that has ended."""
    unit = 1 if sys.platform == "darwin" else 1024
    peaks = [
        resource.getrusage(who).ru_maxrss * unit for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    ]
    return sum([*peaks, *map(_peak, psutil.Process().children(recursive=True))]) / 2**20


def _peak(process: psutil.Process) -> int:
    status = Path(f"/proc/{process.pid}/status")
    lines = status.read_text().splitlines() if status.exists() else []
    peaks = (int(line.split()[1]) * 1024 for line in lines if line.startswith("VmHWM"))
    return next(peaks, int(process.memory_info().rss))


def main(row: str, contender: str, scale: str) -> None:
    from benchmarks.rows import ROWS

    trial = ROWS[row].contenders[contender](float(scale))
    gc.collect()  # or a collection of what was loaded may fall inside one contender's time
    began = time.perf_counter()
    answer = trial.run()
    seconds = trial.seconds() if trial.seconds else time.perf_counter() - began
    if answer != trial.expected:
        sys.exit(f"{row}: {contender} answered {str(answer)[:200]}, not {str(trial.expected)[:200]}")
    print(json.dumps(Measurement(seconds, peak_megabytes())))


if __name__ == "__main__":
    main(*sys.argv[1:])
