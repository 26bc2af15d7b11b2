"""The `prolog` parser: Prolog's own search where that is quick, and a packed forest where it is not.

switches.py has the table of what decides between them, and why.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from pydcg.errors import GoalError, MemoryLimitError
from pydcg.grammar.flatten import as_flat, is_pure
from pydcg.grammar.packing import packing_of
from pydcg.grammar.productions import DepthFirstNeededError, PureGrammar
from pydcg.grammar.program import Program, Start, derived
from pydcg.parsers.prolog import switches
from pydcg.results.parse import Parse
from pydcg.results.parses import Parses, Task
from pydcg.swipl.process import SHARED

if TYPE_CHECKING:
    from pydcg.parsers.prolog.depth_first import DepthFirstParses


def parse(task: Task) -> Parses:
    SHARED.start()  # it gets ready while the grammar is analysed
    program, search, length = task.program, task.options.search, len(task.tokens)
    if task.trace or search == "depth-first":
        parses = depth_first(task)
        return _InForestOrder(task, parses) if _is_left_recursive(task) else parses
    is_short = length < switches.DEPTH_FIRST_FROM
    ranked = bool(task.options.prefer or program.probabilistic)
    if not (is_short and is_pure(program, task.start)) and _has_side_effects(task):
        is_slow = length >= switches.CHART_FOR_EFFECTS_FROM or _is_left_recursive(task)
        return ((search == "chart" or (is_short and is_slow)) and _packed(task)) or depth_first(task)
    # A chart that does not end soon may be in a branch that Prolog would come to only after a solution.
    chart_first = search == "chart" or (is_short and is_pure(program, task.start))
    if chart_first and (packed := _packed(task, patient=ranked)):
        return packed
    lazy = _DepthFirstIfQuick(task, depth_first(task))
    return lazy.in_order() if ranked else lazy


def depth_first(task: Task) -> "DepthFirstParses":
    from pydcg.parsers.prolog.depth_first import DepthFirstParses

    return DepthFirstParses(task)


def _packed(task: Task, patient: bool = True, prelude: bool = True) -> Parses | None:
    """The chart's parses, unless only a depth-first search can give them."""
    grammar = as_flat(task.program, task.start)
    if not isinstance(grammar, PureGrammar):
        return None
    from pydcg.parsers.prolog.chart import parse_into_forest

    if task.program.directives:
        from pydcg.swipl.loaded import run_directives

        run_directives(task.program, task.options.sandbox, task.budget)
    try:
        parses = parse_into_forest(grammar, task, patient)
    except DepthFirstNeededError:
        return None
    if grammar.prelude and prelude:
        depth_first(replace(task, start=derived(grammar, _prelude), tokens=(), words=())).count()
    return parses


def _prelude(grammar: PureGrammar) -> Start:
    return Start(grammar.prelude)


def _has_side_effects(task: Task) -> bool:
    from pydcg.parsers.prolog.depth_first import may_be_noticed

    return may_be_noticed(task)


def _is_left_recursive(task: Task) -> bool:
    return derived(task.start, _leads_to_left_recursion, task.program)


def _leads_to_left_recursion(start: Start, program: Program) -> bool:
    return packing_of(program).is_left_recursive(start.body)


class _DepthFirstIfQuick(Parses):
    """Each question goes to the depth-first search, under a bound, until one exceeds it."""

    def __init__(self, task: Task, parses: "DepthFirstParses") -> None:
        self._task = task
        self._depth_first = parses
        self._chosen: Parses | None = None
        self._bound = switches.INFERENCES_PER_SENTENCE + switches.INFERENCES_PER_TOKEN * len(task.tokens)

    @property
    def steps(self) -> int:  # type: ignore[override]
        return (self._chosen or self._depth_first).steps

    @property
    def notes(self) -> Sequence[str]:  # type: ignore[override]
        return (self._chosen or self._depth_first).notes

    def count(self) -> int | float:
        return self._engine(self._depth_first.count_within).count()

    def exists(self) -> bool:
        return self._finder(0).exists()

    def get(self, index: int) -> Parse | None:
        return self._finder(index).get(index)

    def _finder(self, index: int) -> Parses:
        if _is_left_recursive(self._task):
            return self.in_order()
        return self._engine(partial(self._depth_first.find_within, index))

    def in_order(self) -> Parses:
        """For parses whose order is the forest's: depth first will do only if there is no second."""
        parses = self._depth_first
        return self._engine(lambda bound: parses.count_within(bound) and parses.count() <= 1)

    def _engine(self, settles: Callable[[int], bool]) -> Parses:
        if not self._chosen:
            # An error may lie beyond what is asked for. If it does not, it will be raised again.
            with suppress(GoalError, MemoryLimitError):
                if settles(self._bound):
                    return self._depth_first
            self._chosen = self._otherwise()
        return self._chosen

    def _otherwise(self) -> Parses:
        return _packed(self._task) or depth_first(self._task)


class _InForestOrder(_DepthFirstIfQuick):
    """A left-recursive grammar that is to run depth first. That finds its parses in another order."""

    def count(self) -> int | float:
        return self._depth_first.count()

    def exists(self) -> bool:
        return self._depth_first.exists()

    def get(self, index: int) -> Parse | None:
        if not (self._task.trace or _has_side_effects(self._task)):
            return self.in_order().get(index)
        # This run is noticed, so it goes as far as it is asked to, and no further.
        if (parse := self._depth_first.get(index)) is None and self.count() < math.inf:
            return None
        return self._forest.get(index) if self._forest else parse

    @cached_property
    def _forest(self) -> Parses | None:
        return _packed(self._task, prelude=False)
