"""What the native parsers do with a sentence that they cannot finish.

A goal that raises an error or leaves a constraint hands the whole sentence to Prolog's own search, since
only that knows which solutions come first.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps

from pydcg.grammar.productions import DepthFirstNeededError
from pydcg.parsers import goals
from pydcg.results.parses import Parses, Task

DEPTH_FIRST_NOTE = "Prolog parsed this depth first: a goal raised an error, say, or left a constraint"


def or_depth_first(parse: Callable[[Task], Parses]) -> Callable[[Task], Parses]:
    """The parser, with Prolog's own search for a sentence that needs it."""

    @wraps(parse)
    def run(task: Task) -> Parses:
        try:
            return parse(task)
        except DepthFirstNeededError as needed:
            if not goals.has_prolog():
                raise (needed.__cause__ or goals.needs_prolog(None, "a cyclic term")) from None
        from pydcg.parsers.prolog.search import depth_first

        parses = depth_first(replace(task, trace=None))
        parses.notes = (*parses.notes, DEPTH_FIRST_NOTE)
        return parses

    return run
