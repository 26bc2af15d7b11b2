"""Arguments that say how many, such as `limit`."""

import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

from pydcg.errors import UsageError

T = TypeVar("T")


def check_counts(**counts: object) -> None:
    for name, value in counts.items():
        if value is not None and (not isinstance(value, int) or value < 0):
            raise UsageError(f"{name} is a whole number from 0 up, not {value!r}")


def at_most(items: Iterable[T], limit: int | None) -> Iterator[T]:
    """The first `limit` items, however large that is; all of them for 0 or None."""
    return islice(items, min(limit, sys.maxsize) if limit else None)
