"""The limits on one attempt at a sentence (see `pydcg.grammar.tables.deepening`)."""

from collections.abc import Iterator
from dataclasses import dataclass

from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.resolution import solve
from pydcg.grammar.tables.deepening import RunawayError
from pydcg.limits import Budget
from pydcg.terms.model import Term

INFERENCES_PER_ANSWER = 50


@dataclass
class Allowance:
    """How many calls, or answers to a call, one attempt at a sentence may find in one place."""

    limit: int
    budget: Budget

    def solve(self, grammar: PureGrammar, goal: Term, production: int) -> Iterator[Term]:
        """The solutions of a recursive goal."""
        runaway = RunawayError(production, "goal")
        meter = _Meter(self.budget, self.limit * INFERENCES_PER_ANSWER, runaway)
        for number, instance in enumerate(solve(grammar, goal, meter)):
            if number > self.limit:
                raise runaway
            self.budget.check()
            yield instance


class _Meter(Budget):
    """Counts a goal's inferences on their way to the real budget."""

    def __init__(self, budget: Budget, inferences: int, runaway: RunawayError) -> None:
        super().__init__()
        self._budget = budget
        self._left = inferences
        self._runaway = runaway

    def tick(self) -> None:
        self._budget.tick()
        self._left -= 1
        if not self._left:
            raise self._runaway
