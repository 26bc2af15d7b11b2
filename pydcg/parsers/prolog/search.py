"""The `prolog` parser: a packed forest for a pure grammar, Prolog's own search for any other.

switches.py has the table of what decides between them, and why.
"""

from pydcg.grammar.flatten import as_pure
from pydcg.grammar.productions import PureGrammar
from pydcg.parsers.prolog.switches import DEPTH_FIRST_FROM, INFERENCES_PER_TOKEN
from pydcg.results.parses import Parses, Task
from pydcg.swipl.process import SHARED


def parse(task: Task) -> Parses:
    SHARED.start()  # it gets ready while the grammar is analysed
    grammar = None if task.trace else as_pure(task.program, task.start)
    if isinstance(grammar, PureGrammar):
        from pydcg.parsers.prolog.chart import parse_into_forest

        if task.program.directives:
            from pydcg.swipl.loaded import run_directives

            run_directives(task.program, task.options.sandbox, task.budget)
        if parses := _deterministic(task) or parse_into_forest(grammar, task):
            return parses
    from pydcg.parsers.prolog.depth_first import DepthFirstParses

    return DepthFirstParses(task)


def _deterministic(task: Task) -> Parses | None:
    """The depth-first parses, if the input is long and they turn out to need next to no search."""
    if len(task.tokens) < DEPTH_FIRST_FROM:
        return None
    from pydcg.parsers.prolog.depth_first import DepthFirstParses

    parses = DepthFirstParses(task)
    finished = parses.count_within(INFERENCES_PER_TOKEN * len(task.tokens))
    return parses if finished and parses.count() <= 1 else None
