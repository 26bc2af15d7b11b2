"""What a row of the benchmarks is made of."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from benchmarks import workloads
from benchmarks.measure import Trial

Contender = Callable[[float], Trial]
"""Prepares a trial at a multiple of the row's size."""


@dataclass
class Row:
    """The peer comes first among the contenders. A target is the least ratio of its time to ours."""

    title: str
    contenders: dict[str, Contender]
    targets: dict[str, float | None]
    other_scale: float = 10
    """Ten times the size, a tenth where that would be too large, or 0 where size has no meaning."""
    needs_data: bool = False
    slow_peer: bool = False

    def unavailable(self) -> str | None:
        missing = self.needs_data and not workloads.data_folder()
        return "set PYDCG_DATA to the folder of public data (docs/development.md)" if missing else None


def both(trial: Callable[..., Trial], *args: object) -> dict[str, Contender]:
    return {parser: partial(trial, *args, parser) for parser in ("prolog", "chart")}
