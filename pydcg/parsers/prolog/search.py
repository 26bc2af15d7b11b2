"""The `prolog` parser: Prolog's own search where that is quick, and a packed forest where it is not.

switches.py has the table of what decides between them, and why.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from enum import Enum, auto
from functools import cached_property, partial
from typing import TYPE_CHECKING

from pydcg.compiler.side_effects import start_has_side_effects
from pydcg.errors import GoalError, MemoryLimitError
from pydcg.grammar.changes import changes
from pydcg.grammar.flatten import as_flat, is_pure
from pydcg.grammar.kept_trees import keeps_trees
from pydcg.grammar.packing import packing_of
from pydcg.grammar.productions import DepthFirstNeededError, PureGrammar
from pydcg.grammar.program import Program, Start, derived
from pydcg.parsers.prolog import switches
from pydcg.results.packed import PackedParses
from pydcg.results.parse import Parse
from pydcg.results.parses import Parses, Task
from pydcg.swipl.process import SHARED
from pydcg.tokens.tokenize import token_mode

if TYPE_CHECKING:
    from pydcg.parsers.prolog.depth_first import DepthFirstParses

SAMPLE_SHARE = 16
SECOND_TRY = 100


def parse(task: Task) -> Parses:
    SHARED.start()  # it gets ready while the grammar is analysed
    search, is_short = task.options.search, len(task.tokens) < switches.DEPTH_FIRST_FROM
    if task.trace or search == "depth-first":
        return _InForestOrder(task) if _order(task) is _Order.FOREST else depth_first(task)
    ranked = task.ranked
    chart_first = is_short and is_pure(task.program, task.start)
    if not chart_first and start_has_side_effects(task.program, task.start):
        return _despite_side_effects(task)
    if not chart_first and not ranked and _order(task) is _Order.DEPTH_FIRST:
        return _InDepthFirstOrder(task)
    # A chart that does not end soon may be in a branch that Prolog would come to only after a solution.
    if (chart_first or search == "chart") and (packed := _packed(task, patient=ranked)):
        return packed
    parses = _DepthFirstIfQuick(task)
    return parses.in_order() if ranked else parses


def _despite_side_effects(task: Task) -> Parses:
    """A search that prints cannot be tried and dropped, but a chart stops before any effect."""
    order, length = _order(task), len(task.tokens)
    shortest = 0 if order is _Order.FOREST else switches.CHART_FOR_EFFECTS_FROM
    worth_trying = task.options.search == "chart" or shortest <= length < switches.DEPTH_FIRST_FROM
    return (worth_trying and order is not _Order.DEPTH_FIRST and _packed(task)) or depth_first(task)


def depth_first(task: Task) -> "DepthFirstParses":
    from pydcg.parsers.prolog.depth_first import DepthFirstParses

    return DepthFirstParses(task)


def _packed(task: Task, patient: bool = True, prelude: bool = True) -> Parses | None:
    """The chart's parses, unless only a depth-first search can give them."""
    grammar = as_flat(task.program, task.start)
    if not isinstance(grammar, PureGrammar):
        return None
    from pydcg.parsers.prolog.chart import ForestTooLargeError, parse_into_forest

    if task.program.directives:
        from pydcg.swipl.loaded import run_directives

        run_directives(task.program, task.options.sandbox, task.budget)
    try:
        parses = parse_into_forest(grammar, task, patient)
    except DepthFirstNeededError:
        return None
    except ForestTooLargeError:
        from pydcg.parsers.chart.filling import packed_parses

        parses = packed_parses(grammar, task)
    if grammar.prelude and prelude:
        depth_first(replace(task, start=derived(grammar, _prelude))).count()
    return parses


def _prelude(grammar: PureGrammar) -> Start:
    return Start(grammar.prelude)


class _Order(Enum):
    """Whose order the parses are listed in, whichever engine runs. The two differ under left recursion."""

    EITHER = auto()
    FOREST = auto()
    DEPTH_FIRST = auto()


def _order(task: Task) -> _Order:
    return derived(task.start, _order_of_start, task.program)


def _order_of_start(start: Start, program: Program) -> _Order:
    if not packing_of(program).is_left_recursive(start.body):
        return _Order.EITHER
    # A forest would cost too much for whole files, with blanks that parse in many ways, or for kept trees.
    reads_text = not is_pure(program, start) and token_mode(program, start) != "words"
    return _Order.DEPTH_FIRST if reads_text or derived(start, _keeps_trees, program) else _Order.FOREST


def _keeps_trees(start: Start, program: Program) -> bool:
    grammar = None if is_pure(program, start) else as_flat(program, start)
    return isinstance(grammar, PureGrammar) and keeps_trees(grammar)


class _DepthFirstIfQuick(Parses):
    """Each question goes to the depth-first search, under a bound, until one exceeds it."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._depth_first = depth_first(task)
        self._chosen: Parses | None = None
        self._bound = switches.INFERENCES_PER_SENTENCE + switches.INFERENCES_PER_TOKEN * len(task.tokens)

    @property
    def steps(self) -> int:  # type: ignore[override]
        return self._running.steps

    @property
    def notes(self) -> Sequence[str]:  # type: ignore[override]
        return self._running.notes

    @property
    def _running(self) -> Parses:
        return self._chosen or self._depth_first

    def count(self) -> int | float:
        return self._engine(self._depth_first.count_within).count()

    def exists(self) -> bool:
        return self._exists

    @cached_property
    def _exists(self) -> bool:
        return self._engine(partial(self._depth_first.find_within, 0)).exists()

    def get(self, index: int) -> Parse | None:
        return self._finder(index).get(index)

    def _finder(self, index: int) -> Parses:
        if _order(self._task) is _Order.FOREST:
            return self.in_order()
        return self._engine(partial(self._depth_first.find_within, index))

    def in_order(self) -> Parses:
        """For parses whose order is the forest's: depth first will do only if there is no second."""
        parses = self._depth_first
        return self._engine(
            lambda bound: parses.find_within(1, bound), lambda: parses.get(1) is None and parses.count() <= 1
        )

    def _engine(self, settles: Callable[[int], bool], will_do: Callable[[], bool] = lambda: True) -> Parses:
        def is_quick(factor: int) -> bool:
            # An error may lie beyond what is asked for. If it does not, it will be raised again.
            with suppress(GoalError), self._spare_memory():
                ends = settles(self._bound * factor)
                return (ends or (factor == 1 and self._raise_bound() and settles(self._bound))) and will_do()
            return False

        if not self._chosen and not is_quick(1):
            if not is_pure(self._task.program, self._task.start):
                # A chart with many answers in one place may hold every tree, and is then far the slower.
                self._chosen = self._chart(patient=False)
                if not self._chosen and is_quick(SECOND_TRY):
                    return self._depth_first
            self._chosen = self._chosen or self._otherwise()
        return self._chosen or self._depth_first

    def _raise_bound(self) -> bool:
        """Allow for costly goals, if the beginning of the input costs no more than its two halves would."""
        task, size = self._task, len(self._task.tokens) // SAMPLE_SHARE // 2
        costs = []
        for length in (size, 2 * size):
            sample = depth_first(replace(task, tokens=task.tokens[:length], words=task.words[:length]))
            if not size or not sample.count_within(self._bound):
                return False
            costs.append(sample.steps)
        half, whole = costs
        expected = whole + (whole - half) * 2 * SAMPLE_SHARE
        if whole > 3 * half or 2 * expected <= self._bound:
            return False
        self._bound = 2 * expected
        return True

    def _otherwise(self) -> Parses:
        task = self._task
        return self._chart(patient=not derived(task.start, _keeps_trees, task.program)) or depth_first(task)

    def _chart(self, patient: bool) -> Parses | None:
        task = self._task
        with nullcontext() if is_pure(task.program, task.start) else self._spare_memory():
            return _packed(task, patient)
        return None

    def _spare_memory(self) -> AbstractContextManager[None]:
        """The other engine may need less memory, but the worker may have lost what queries had changed."""
        return nullcontext() if changes(self._task.program).describe() else suppress(MemoryLimitError)


class _InDepthFirstOrder(_DepthFirstIfQuick):
    """The chart only says how many parses there are."""

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        if task.options.search == "chart":
            self._chosen = self._otherwise()

    def get(self, index: int) -> Parse | None:
        engine = self._finder(index)
        if not isinstance(engine, PackedParses):
            return engine.get(index)
        return self._depth_first.get(index) if index < engine.count() else None


class _InForestOrder(_DepthFirstIfQuick):
    """A left-recursive grammar that is to run depth first. That finds its parses in another order."""

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self._unbounded = depth_first(task)

    @property
    def _running(self) -> Parses:
        return self._chosen or self._unbounded

    def count(self) -> int | float:
        return self._unbounded.count()

    def exists(self) -> bool:
        return self._unbounded.exists()

    def get(self, index: int) -> Parse | None:
        if not (self._task.trace or start_has_side_effects(self._task.program, self._task.start)):
            return self.in_order().get(index)
        # This run is noticed, so it goes as far as it is asked to, and no further.
        if (parse := self._unbounded.get(index)) is None and self.count() < math.inf:
            return None
        return self._forest.get(index) if self._forest else parse

    @cached_property
    def _forest(self) -> Parses | None:
        return _packed(self._task, prelude=False)
