"""Prolog goals for the native parsers: which grammars they run, and who solves each goal.

    det --> [N], { integer(N), N > 1 }.            is solved here, by grammar/resolution.py
    n --> [W], { atom_concat(_, s, W) }, !.        is a unit, which SWI-Prolog's worker runs

fallback.py takes over where a goal has no plain list of solutions.
"""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace

from pydcg.errors import Diagnostic, GoalError, UnsupportedGrammarError
from pydcg.grammar.built_ins import UndecidedError
from pydcg.grammar.flatten import as_flat
from pydcg.grammar.library import ANY_TOKENS
from pydcg.grammar.productions import NONE, UNIT, DepthFirstNeededError, PureGrammar
from pydcg.grammar.program import Program, Start
from pydcg.grammar.resolution import decide
from pydcg.grammar.rules import Goal, NonTerminal, Terminal
from pydcg.installation import install_advice
from pydcg.parsers.prolog.goals import PrologGoals
from pydcg.results.forest import Solution
from pydcg.results.parses import Task
from pydcg.source import Position
from pydcg.terms.model import NIL, Compound, Term, Var, args_of, chain, key_of, make_list
from pydcg.terms.unify import resolve, variant_key
from pydcg.terms.writer import writeq

INFERENCES_IN_PYTHON = 5000
"""A goal that takes more goes to the worker, which is quicker at it and can tell when to give up."""


def native_grammar(program: Program, start: Start) -> PureGrammar:
    """The productions for this start. Raises `UnsupportedGrammarError` if only Prolog can run them."""
    grammar = as_flat(program, start)
    if isinstance(grammar, Diagnostic):
        raise refusal(grammar)
    for obstacle in grammar.obstacles:
        # A library that reads characters does the work that these parsers are there to show.
        reads_characters = obstacle.nonterminal in program.character_readers.keys() - ANY_TOKENS
        if obstacle.kind == "side effects" or reads_characters:
            raise refusal(obstacle.reason)
    return grammar


def refusal(
    reason: Diagnostic, hint: str = "Only Prolog can run that: use --parser prolog."
) -> UnsupportedGrammarError:
    return UnsupportedGrammarError(replace(reason, hint=hint))


def has_prolog() -> bool:
    from pydcg.swipl.process import prolog_problem

    return not prolog_problem()


def needs_prolog(place: Position | None, what: str) -> UnsupportedGrammarError:
    message = f"{what} needs SWI-Prolog, which does not run here"
    return UnsupportedGrammarError(Diagnostic(place, message, f"To run this grammar, {install_advice()}."))


class Goals:
    """The Prolog goals of one sentence, each solved once."""

    def __init__(self, grammar: PureGrammar, task: Task) -> None:
        self._grammar = grammar
        self._task = task
        self._worker = PrologGoals(grammar, task)
        self._known: dict[Hashable, list[Solution]] = {}

    def solve(self, goal: Term, position: int, place: Position | None) -> list[Solution]:
        """The solutions of a goal that stands before token `position`, and at `place` in the file.

        Raises `DepthFirstNeededError` if they are not a plain list of terms.
        """
        key = variant_key(goal), position if key_of(goal) == UNIT else None
        if key not in self._known:
            self._known[key] = self._solve(goal, position, place)
        return self._known[key]

    def _solve(self, goal: Term, position: int, place: Position | None) -> list[Solution]:
        with suppress(UndecidedError):
            return self._in_python(goal, place, INFERENCES_IN_PYTHON)
        if has_prolog():
            return self._worker.solve(goal, position)
        with suppress(UndecidedError):
            return self._in_python(goal, place, None)
        text = writeq(as_written(self._grammar, goal), self._task.program.syntax)
        raise DepthFirstNeededError from needs_prolog(place, f"the goal {text}")

    def _in_python(self, goal: Term, place: Position | None, inferences: int | None) -> list[Solution]:
        try:
            instances = decide(self._grammar, goal, self._task.budget, place, inferences)
        except GoalError as error:
            raise DepthFirstNeededError from error
        return [Solution(rank, instance) for rank, instance in enumerate(instances)]


def as_written(grammar: PureGrammar, goal: Term) -> Term:
    """A goal to show to the user. A unit is `first(Body)`, `none(Body)` or `all(Body)`."""
    if key_of(goal) != UNIT:
        return goal
    wanted, head, _ = args_of(goal)
    unit = grammar.units[key_of(head)]
    parts: list[Term] = []
    for part in unit.body:
        if isinstance(part, Terminal | Goal):
            parts.append(
                make_list([part.term]) if isinstance(part, Terminal) else Compound("{}", (part.term,))
            )
        else:
            parts.append(part.term if isinstance(part, NonTerminal) else "...")
    values = {
        name: value
        for name, value in zip(args_of(unit.head), args_of(head), strict=True)
        if isinstance(name, Var) and name is not value
    }
    return Compound(
        wanted if isinstance(wanted, str) else NONE, (resolve(chain(parts or [NIL], ","), values),)
    )
