"""Prolog goals and units for the parsers in Python: the worker solves them."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from pydcg.grammar.productions import DOUBTFUL, UNIT, DepthFirstNeededError, PureGrammar
from pydcg.grammar.tables.deepening import INFERENCES_PER_PROLOG_GOAL, LAST_BOUNDS
from pydcg.results.forest import Solution
from pydcg.results.parses import Task
from pydcg.terms.model import Term, key_of
from pydcg.terms.unify import variant_key
from pydcg.terms.writer import write_canonical

if TYPE_CHECKING:
    from pydcg.parsers.prolog.chart import Charts


class PrologGoals:
    """For one sentence. SWI-Prolog is not needed until a goal is solved."""

    def __init__(self, grammar: PureGrammar, task: Task) -> None:
        self._grammar = grammar
        self._task = task
        self._charts: Charts | None = None
        self._known: dict[Hashable, list[Solution]] = {}

    def solve(self, goal: Term, position: int) -> list[Solution]:
        """The solutions of an instance of one of the grammar's Prolog goals, after `position` tokens.

        Raises `DepthFirstNeededError` if it raises an error, leaves a constraint or does not seem to end.
        """
        if goal == DOUBTFUL:
            raise DepthFirstNeededError
        position = position if key_of(goal) == UNIT else len(self._task.tokens)
        if (key := variant_key(goal, position)) not in self._known:
            self._known[key] = self._ask(goal, position)
        return self._known[key]

    def _ask(self, goal: Term, position: int) -> list[Solution]:
        from pydcg.parsers.prolog.chart import Charts
        from pydcg.swipl.wire import read_terms, write_tokens

        charts = self._charts = self._charts or Charts(self._grammar, self._task)
        runner = charts.runner
        assert runner
        inferences = LAST_BOUNDS["goal"] * INFERENCES_PER_PROLOG_GOAL
        place = f"{position},{write_tokens(self._task.tokens[position:])}"
        with runner.program.module.worker.turn(self._task.budget):
            answer = charts.exchange(
                f"pydcg_goals:solve({runner.text},{inferences},{place},{write_canonical(goal)})"
            )
        return [runner.solution(*each) for each in enumerate(read_terms(answer)[0])]
