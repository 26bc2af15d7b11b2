"""The real answers to Prolog goals, for a deduction that may know less than Prolog would.

A goal whose arguments are all known is simply solved, by the same means as for the native parsers. One with
unknown arguments is solved too, until some binding has been lost: to a side effect, to a restricted call,
to a word that is left open. From then on the judge is in `doubt`, and lets such a goal pass and bind nothing.
"""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import cast

from pydcg.errors import GoalError, PrologError, UsageError
from pydcg.grammar.built_ins import BUILT_INS
from pydcg.grammar.productions import (
    SIDE_EFFECT,
    START,
    TESTS,
    DepthFirstNeededError,
    Production,
    PureGrammar,
)
from pydcg.grammar.program import derived
from pydcg.grammar.purity import redefines
from pydcg.grammar.rules import Goal
from pydcg.results.parses import Task
from pydcg.source import Position
from pydcg.terms.model import (
    Compound,
    Term,
    Var,
    args_of,
    identical,
    is_ground,
    key_of,
    make_list,
    split_list,
    subterms,
)
from pydcg.terms.unify import variant_key
from pydcg.terms.writer import writeq

COMPARISONS = frozenset((name, 2) for name in ("<", ">", "=<", ">=", "=:=", "=\\="))
_NEGATIVE = frozenset([("\\+", 1), ("not", 1), ("\\=", 2)])
_LOOK_INSIDE = frozenset([("ground", 1), ("is_list", 1)])
_CONSTANTS = "pi e inf infinite nan epsilon max_integer min_integer max_tagged_integer min_tagged_integer"
_EVALUABLE = frozenset([*_CONSTANTS.split(), "random", "random_float", "cputime", "realtime", "maxr", "minr"])
_IN_PYTHON = BUILT_INS | {("\\+", 1), ("once", 1), ("member", 2), ("memberchk", 2)}
ROUND_TRIP = 40
"""About how many links could be made while the worker answers a goal."""
INFERENCES = 100_000
BATCH_FROM = 8


class Judge:
    """For one question, since a Python function or a dynamic predicate may answer otherwise next time.

    A `trusting` judge takes it that an unknown argument is a result, unless the goal is a test. That is so
    in nearly every grammar, and it is how a clash is found behind `{ lookup(Word, Number) }`.
    """

    def __init__(self, grammar: PureGrammar, task: Task, trusting: bool = False) -> None:
        self.doubt = trusting
        self.work = 0
        """What the goals have cost so far, in links of a chart."""
        self.met_error = False
        self.fault: GoalError | None = None
        """The first error that was not merely a word of the wrong type."""
        self._grammar = grammar
        self._task = replace(task, tokens=(), words=(), trace=None)
        self._trusting = trusting
        self._known: dict[Hashable, list[Term] | None] = {}
        if grammar.has_prolog_goals:
            from pydcg.parsers.goals import Goals

            self._goals = Goals(grammar, self._task)

    def for_grammar(self, grammar: PureGrammar) -> "Judge":
        return Judge(grammar, self._task)

    def instances(self, goal: Term, settled: bool, place: Position | None, doubt: bool = False) -> list[Term]:
        """The goal as each solution may leave it. It is `settled` if Prolog could know no more of it."""
        if not settled and (doubt or self.doubt) and not self._holds_in_doubt(goal):
            return [goal]
        if (found := self.solutions(goal, place)) is None:
            self.doubt = True
            return [goal]
        return found

    def _holds_in_doubt(self, goal: Term) -> bool:
        key, args = key_of(goal), args_of(goal)
        if key in TESTS and len(args) == 1:
            return key not in _LOOK_INSIDE and not isinstance(args[0], Var)
        if key == ("is", 2):
            return is_ground(args[1])
        return self._trusting and key not in TESTS and key not in _NEGATIVE and key not in COMPARISONS

    def solutions(self, goal: Term, place: Position | None) -> list[Term] | None:
        """None if they are unknown: it needs more bindings, say. An error counts as a failure."""
        if goal == SIDE_EFFECT:
            return None
        if (key := variant_key(goal)) not in self._known:
            is_quick = key_of(goal) in _IN_PYTHON or redefines(self._task.program, key_of(goal))
            self.work += 1 if is_quick else ROUND_TRIP
            with self._task.budget:
                self._known[key] = self._solve(goal, place)
        return self._known[key]

    def prepare(self, symbol: Goal, goals: list[Term]) -> None:
        """Solve many instances of one goal in one round trip. If any raises an error, none is kept."""
        new = {key: goal for goal in goals if (key := variant_key(goal)) not in self._known}
        if len(new) < 2 or not derived(self._grammar, _is_for_worker, symbol):
            return
        from pydcg.parsers.goals import Goals

        grammar = derived(self._grammar, _batch_grammar, symbol)
        pairs = make_list([Compound("-", pair) for pair in enumerate(new.values())])
        with suppress(DepthFirstNeededError, PrologError), self._task.budget:
            (answer,) = Goals(grammar, self._task).solve(_batch(symbol.term, pairs), 0, symbol.position)
            found: list[list[Term]] = [[] for _ in new]
            for number, instance in map(args_of, split_list(args_of(answer.goal)[2])[0]):
                found[cast(int, number)].append(instance)
            self._known |= zip(new, found, strict=True)
            self.work += ROUND_TRIP

    def _solve(self, goal: Term, place: Position | None) -> list[Term] | None:
        if key_of(goal) == ("dif", 2) and not redefines(self._task.program, ("dif", 2)):
            return [] if identical(*args_of(goal)) else [goal]  # it binds nothing, and cannot wait in a chart
        if key_of(goal) in COMPARISONS or key_of(goal) == ("is", 2):
            operands = list(subterms(list(args_of(goal)[key_of(goal)[0] == "is" :])))
            if any(type(each) is str and each not in _EVALUABLE for each in args_of(goal)):
                self.met_error = True
                return []  # spares the worker every word of a lexicon
            if any(isinstance(each, Var) for each in operands):
                return None
        try:
            return [solution.goal for solution in self._goals.solve(goal, 0, place)]
        except DepthFirstNeededError as needed:
            if isinstance(cause := needed.__cause__, GoalError):
                fault = cause if is_ground(goal) else None
            else:
                fault = self._error(goal, place)
        except PrologError:
            return None
        self.met_error |= bool(fault)
        self.fault = self.fault or fault
        return [] if fault else None

    def _error(self, goal: Term, place: Position | None) -> GoalError | None:
        """The error that the goal raises before any solution, unless it wants only a binding or memory."""
        from pydcg.swipl.query import query

        task = self._task
        text = writeq(goal, task.program.syntax, priority=999)
        once = f"once(call_with_inference_limit({text}, {INFERENCES}, _))"
        test = (
            f"catch({once}, error(E, _), true), nonvar(E), E \\= instantiation_error, E \\= resource_error(_)"
        )
        ask = partial(query, task.program, budget=task.budget, sandbox=task.options.sandbox)
        try:
            if not list(ask(test)):
                return None
        except (GoalError, PrologError, UsageError):
            return None
        try:
            if not self.fault:  # only the first is ever shown
                list(ask(once))
        except GoalError as error:
            return GoalError(replace(error.diagnostics[0], position=place))
        return self.fault


def _is_for_worker(grammar: PureGrammar, symbol: Goal) -> bool:
    key = key_of(symbol.term)
    return symbol.term != SIDE_EFFECT and key not in BUILT_INS and key not in grammar.program.functions


def _batch(goal: Term, pairs: Term) -> Term:
    """`findall(N-Goal, (member(N-Goal, Pairs), Goal), _)`."""
    pair = Compound("-", (Var(), goal))
    each = Compound(":", ("lists", Compound("member", (pair, pairs))))
    return Compound("findall", (pair, Compound(",", (each, goal)), Var()))


def _batch_grammar(grammar: PureGrammar, symbol: Goal) -> PureGrammar:
    """The worker runs only the goals of a grammar."""
    return PureGrammar(
        grammar.program, grammar.start, [Production(START, (Goal(_batch(symbol.term, Var())),))], {}
    )
