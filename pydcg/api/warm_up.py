"""Getting ready for the first parse on `prolog`.

The worker takes as long to start as the parser's own modules take to import, so the two overlap.
"""

from contextlib import suppress
from functools import cache
from importlib import import_module

_NEEDED = ("pydcg.api.request", "pydcg.parsers.prolog.search", "pydcg.parsers.prolog.chart")


def start_worker() -> None:
    """Waits for nothing. If it fails, whatever needs the worker says why."""
    from pydcg.swipl.process import SHARED, StartError

    with suppress(StartError):
        SHARED.start()


@cache
def warm_up() -> None:
    start_worker()
    for name in _NEEDED:
        import_module(name)
