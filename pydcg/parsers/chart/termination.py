"""What keeps the chart finite: restricted calls, and the bound of iterative deepening.

`pydcg.grammar.tables` decides both. prolog/pydcg_restriction.pl applies them to the Prolog chart.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.resolution import solve
from pydcg.grammar.tables.deepening import INFERENCES_PER_ANSWER, BoundExceededError
from pydcg.grammar.tables.prefix_tree import PrefixTrees
from pydcg.grammar.tables.restriction import FILLERS_SEARCHED, filler_reach
from pydcg.limits import Budget
from pydcg.terms.hash_consing import STATE, UNUSED, Consed, Environment, TermTable, Value, Values, walk
from pydcg.terms.model import Term

BARRIER = Consed("barrier", (), ground=True, constant=True)
"""Stands for the symbol of a filler that the callee cannot pop. Its answers have a variable there."""


class Restrictor:
    """Picks the passed arguments from the kept ones, and hides the fillers that are out of reach."""

    def __init__(self, trees: PrefixTrees, terms: TermTable) -> None:
        self._trees = trees
        self._terms = terms
        self._reach = filler_reach(trees.grammar)

    def arguments(self, nonterminal: int, kept: Values, environment: Environment) -> Values:
        trees = self._trees
        known = dict(zip(trees.kept[nonterminal], kept, strict=True))
        fillers = trees.backbone.keys[nonterminal][1] - 2
        if nonterminal in self._reach and fillers in known:
            known[fillers] = _within_reach(known[fillers], environment, dict(self._reach[nonterminal]))
        return self._terms.instantiate(
            [known[place] for place in trees.passed[nonterminal]], environment, STATE
        )


def _within_reach(fillers: Value, environment: Environment, pops_left: dict[Any, int]) -> Value:
    """A filler list that ends at the first entry that cannot be popped, so that all islands look alike."""
    above: list[tuple[Value, Value]] = []
    entry = walk(fillers, environment)
    while isinstance(entry, Consed) and entry.args and len(above) < FILLERS_SEARCHED:
        mode, symbol, below = (walk(arg, environment) for arg in entry.args)
        key = (symbol.name, len(symbol.args)) if isinstance(symbol, Consed) else (symbol, 0)
        if (isinstance(symbol, Consed) and symbol.constant) or pops_left.get(key) == 0:  # [] or a barrier
            fillers = UNUSED
            for pair in reversed([*above, (mode, BARRIER)]):
                fillers = Consed(entry.name, (*pair, fillers), ground=False)
            break
        if key in pops_left:
            pops_left[key] -= 1
        above.append((mode, symbol))
        entry = below
    return fillers


@dataclass
class Bound:
    """How many calls, or answers to a call, one iteration over a sentence may find in one place."""

    limit: int
    budget: Budget

    def solve(self, grammar: PureGrammar, goal: Term, production: int) -> Iterator[Term]:
        """The solutions of a recursive goal."""
        exceeded = BoundExceededError(production, "goal")
        meter = _Meter(self.budget, self.limit * INFERENCES_PER_ANSWER, exceeded)
        for number, instance in enumerate(solve(grammar, goal, meter)):
            if number > self.limit:
                raise exceeded
            self.budget.check()
            yield instance


class _Meter(Budget):
    """Counts a goal's inferences on their way to the real budget."""

    def __init__(self, budget: Budget, inferences: int, exceeded: BoundExceededError) -> None:
        super().__init__()
        self._budget = budget
        self._left = inferences
        self._exceeded = exceeded

    def tick(self) -> None:
        self._budget.tick()
        self._left -= 1
        if not self._left:
            raise self._exceeded
