"""Grammars parsed in SWI-Prolog into a packed forest."""

import math
import weakref
from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

from pydcg.errors import PrologError
from pydcg.grammar.backbone import GOAL, backbone_of
from pydcg.grammar.modes import kept_arguments
from pydcg.grammar.packing import packing_of
from pydcg.grammar.productions import DepthFirstNeededError, PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.tables.deepening import BoundExceededError, deepen
from pydcg.limits import bulk_allocation
from pydcg.parsers.prolog import switches
from pydcg.parsers.prolog.chart_facts import ChartFacts, current_facts
from pydcg.parsers.prolog.forests import read_forest
from pydcg.results.enumeration import DepthFirstOrder
from pydcg.results.forest import Forest, Solution, count_derivations
from pydcg.results.packed import PackedParses
from pydcg.results.parses import Task
from pydcg.results.replay import Replayer
from pydcg.swipl.module import Cursor
from pydcg.swipl.process import SHARED
from pydcg.swipl.wire import read_terms, write_tokens
from pydcg.terms.model import NIL, Compound, Term, key_of, make_list
from pydcg.terms.unify import variant_key
from pydcg.terms.writer import write_canonical

ANY_FOREST = 1 << 50


class ForestTooLargeError(Exception):
    """A forest that is to be ranked would cost more to send than to build again in Python."""


class _Reply(NamedTuple):
    parses: int | float
    steps: int
    forest: str


class _Call(NamedTuple):
    """The head of a condition, and where it is asked."""

    head: Term
    position: int


class _NestedTooDeepError(Exception):
    def __init__(self, call: _Call) -> None:
        self.call = call


def parse_into_forest(grammar: PureGrammar, task: Task, patient: bool = True) -> PackedParses:
    """Raises `DepthFirstNeededError` if the chart cannot answer, or unless `patient` cannot soon.

    Raises `ForestTooLargeError` only for a context-free grammar, whose forest either chart builds alike.
    """
    return Charts(grammar, task).parses(patient)


def _is_context_free(grammar: PureGrammar) -> bool:
    return not any(kept_arguments(grammar)) and not any(GOAL in body for body in backbone_of(grammar).bodies)


class _Demand:
    """Whether a grammar's forests are being read, or only counted."""

    def __init__(self, _grammar: PureGrammar) -> None:
        self.unread = 0
        """How many in a row have been dropped unread."""


class _Delivery:
    """Gives a forest, and notes whether it was ever asked to."""

    def __init__(self, demand: _Demand, forest: Callable[[], Forest]) -> None:
        self._demand = demand
        self._forest = forest
        self._unread = weakref.finalize(self, self._count_unread, demand)

    def __call__(self) -> Forest:
        self._unread.detach()
        self._demand.unread = 0
        return self._forest()

    @staticmethod
    def _count_unread(demand: _Demand) -> None:
        demand.unread += 1


class Charts:
    """The chart of one sentence, and those of the conditions that would take long depth first."""

    def __init__(self, grammar: PureGrammar, task: Task) -> None:
        self._grammar = grammar
        self._task = task
        self._outcomes: dict[Hashable, Term] = {}
        self._nesting = 0
        self.runner = None
        if grammar.has_prolog_goals:
            from pydcg.parsers.prolog.units import Runner

            self.runner = Runner(grammar, task)

    def parses(self, patient: bool) -> PackedParses:
        grammar, task, demand = self._grammar, self._task, derived(self._grammar, _Demand)
        if task.ranked:
            most_edges = switches.MOST_EDGES_TO_RANK if derived(grammar, _is_context_free) else ANY_FOREST
            reply = self._ask(None, ANY_FOREST, patient, most_edges)
        else:
            # Goals may answer differently by the time of a second parse.
            is_wanted = demand.unread < switches.MOST_UNREAD_FORESTS or grammar.has_prolog_goals
            reply = self._ask(None, switches.SMALL_FOREST if is_wanted else 0, patient)
        forest: Callable[[], Forest] = partial(self._forest, None, reply)
        parses = PackedParses(
            grammar, task, _Delivery(demand, forest) if reply.parses else forest, reply.parses
        )
        parses.steps = reply.steps
        return parses

    def _forest(self, call: _Call | None, reply: _Reply) -> Forest:
        if not reply.parses:
            return Forest()
        try:
            text = reply.forest or self._ask(call, ANY_FOREST).forest
        except DepthFirstNeededError:
            if call:
                raise
            text = ""
        if not text:
            raise PrologError("the trees cannot be built: the grammar has changed since the parse")
        with bulk_allocation():
            return read_forest(text, self.runner.solution if self.runner else Solution)

    def _ask(
        self, call: _Call | None, largest: int, patient: bool = True, most_edges: int = ANY_FOREST
    ) -> _Reply:
        return deepen(self._grammar, partial(self._iteration, call, largest, most_edges), patient)

    def _iteration(
        self, call: _Call | None, largest: int, most_edges: int, exact: bool, bound: int
    ) -> _Reply:
        task, runner = self._task, self.runner
        beside = runner.program.module if runner else None
        # One turn for the whole exchange: a parse that was half done could not go on in a new process.
        with (beside.worker if beside else SHARED).turn(task.budget), bulk_allocation():
            facts = current_facts(self._grammar, exact, beside)
            position = call.position if call else 0
            tokens = task.tokens[position:]
            sentence = facts.sentence(tokens, task.budget)
            root = facts.root(call.head) if call else "sentence"
            words = write_tokens(tokens if self._grammar.units else [])
            goals = f"goals({runner.text if runner else 'none'},{position},{words})"
            mode = f"mode({str(exact).lower()},{bound},{most_edges})"
            goal = f"pydcg_forest:forest({facts.module.name},{mode},{root},{goals},{sentence},{largest})"
            answer = self.exchange(goal, facts)
            if answer == "full":
                facts.is_full = True
                del facts  # its module is freed with the next request
                return self._iteration(call, largest, most_edges, exact, bound)
        if answer == "too_large":
            raise ForestTooLargeError
        first, second, *rest = answer.split(" ", 2)
        if first == "exceeded":
            symptom, size = rest[0].split()
            raise BoundExceededError(int(second), symptom, size=int(size))
        return _Reply(math.inf if first == "infinite" else int(first, 16), int(second), "".join(rest))

    def exchange(self, goal: str, facts: ChartFacts | None = None) -> str:
        """During a turn, run a goal and answer its questions. Its own answer is returned."""
        budget, modules = self._task.budget, [facts.module] if facts else []
        cursor = Cursor(
            self.runner.program.module if self.runner else modules[0], goal, if_lost=DepthFirstNeededError
        )
        while True:
            for module in modules:
                module.catch_up(budget)
            answer = str(cursor.next(budget))
            if answer == "depth_first":
                raise DepthFirstNeededError
            if not answer.startswith("?"):
                return answer
            _, table, number, *text = answer.split(" ", 3)
            if text:
                self._answer(_Call(read_terms(text[0])[0][0], int(number)))
            elif facts:
                facts.answer(table, int(number))

    def _answer(self, call: _Call) -> None:
        """Decide a condition. Those in it may need charts in turn, and the deepest are then done first."""
        if self._nesting > switches.MOST_NESTED_CHARTS:
            raise _NestedTooDeepError(call)
        pending = [call]
        while pending:
            try:
                self._tell(pending[-1])
                pending.pop()
            except _NestedTooDeepError as deeper:
                if self._nesting:
                    raise
                pending.append(deeper.call)

    def _tell(self, call: _Call) -> None:
        assert self.runner
        key = variant_key(call.head, call.position)
        self._nesting += 1
        try:
            if key not in self._outcomes:
                self._outcomes[key] = self._outcome(call)
        finally:
            self._nesting -= 1
        arguments = f"{call.position},{write_canonical(call.head)},{write_canonical(self._outcomes[key])}"
        goal = f"pydcg_goals:decided({self.runner.text},{arguments})"
        self.runner.program.module.call(goal, self._task.budget)

    def _outcome(self, call: _Call) -> Term:
        """The condition's first solution, in the form that `pydcg_goals:decided/5` takes."""
        assert self.runner
        grammar, budget = self._grammar, self._task.budget
        reply = self._ask(call, switches.SMALL_FOREST)
        if not reply.parses:
            return NIL
        body = grammar.units[key_of(call.head)].body
        if reply.parses > 1 and packing_of(grammar.program).is_left_recursive(body):
            return "exists"
        forest = self._forest(call, reply)
        if not (counts := count_derivations(forest, budget)):
            return "exists"
        derivation = DepthFirstOrder(grammar, forest, counts, budget).derivation(0)
        instance, end = Replayer(grammar, self._task).instance(derivation, *call)
        self.runner.derivations.append(derivation)
        parts = Compound("derived", (end - call.position, len(self.runner.derivations) - 1))
        return make_list([Compound("-", (instance, parts))])
