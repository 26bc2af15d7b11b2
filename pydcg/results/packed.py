"""The parses in a packed forest."""

import math
from collections.abc import Callable
from functools import cached_property

from pydcg.grammar.productions import PureGrammar
from pydcg.limits import bulk_allocation
from pydcg.results.enumeration import DepthFirstOrder
from pydcg.results.forest import Counts, Forest, count_derivations
from pydcg.results.inside import total_log_probability
from pydcg.results.parse import Parse
from pydcg.results.parses import Parses, StreamedParses, Task
from pydcg.results.probability import log_sum
from pydcg.results.ranking import cheapest_first
from pydcg.results.replay import Replayer


class PackedParses(Parses):
    """Parses in Prolog's order; with preferences, probabilities or a cycle, the cheapest first.

    A parser that knows the count may pass it, and a function that makes the forest when a tree is wanted.
    """

    def __init__(
        self,
        grammar: PureGrammar,
        task: Task,
        forest: Forest | Callable[[], Forest],
        count: int | float | None = None,
    ) -> None:
        self._grammar = grammar
        self._task = task
        self._forest = forest
        self._count = count

    def forest(self) -> Forest:
        if not isinstance(self._forest, Forest):
            self._forest = self._forest()
        return self._forest

    @cached_property
    def _counts(self) -> Counts | None:
        return count_derivations(self.forest(), self._task.budget)

    def count(self) -> int | float:
        if self._count is None:
            counts = self._counts
            self._count = sum(counts.nodes[root] for root in self.forest().roots) if counts else math.inf
        return self._count

    def exists(self) -> bool:
        return bool(self.forest().roots if self._count is None else self._count)

    def get(self, index: int) -> Parse | None:
        ranked = self._task.ranked
        if not self.exists() or (not ranked and index >= self.count()):
            return None
        with bulk_allocation():
            if ranked or self._counts is None:
                return self._ranked.get(index)
            return self._replayer.parse(self._order.derivation(index))

    def log_probability(self) -> float:
        return total_log_probability(self._grammar, self.forest(), self._task.budget)

    @cached_property
    def _replayer(self) -> Replayer:
        return Replayer(self._grammar, self._task)

    @cached_property
    def _order(self) -> DepthFirstOrder:
        assert self._counts
        return DepthFirstOrder(self._grammar, self.forest(), self._counts, self._task.budget)

    @cached_property
    def _ranked(self) -> Parses:
        return StreamedParses(
            map(self._replayer.parse, cheapest_first(self._grammar, self._task, self.forest()))
        )


def sentence_log_probability(parses: Parses) -> float:
    """The logarithm of the sum of the parses' probabilities. A forest gives it without listing them."""
    if isinstance(parses, PackedParses):
        return parses.log_probability()
    return log_sum([parse.log_probability or 0.0 for parse in parses])
