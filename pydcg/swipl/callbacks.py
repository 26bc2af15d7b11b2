"""Python's half of a call from Prolog to a function. prolog/pydcg_python.pl describes the exchange."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from pydcg.errors import Diagnostic, GoalError
from pydcg.grammar.functions import Functions, Solutions
from pydcg.limits import Budget
from pydcg.swipl.wire import read_terms, write_clause
from pydcg.terms.model import Compound, String, Term
from pydcg.terms.writer import write_canonical

MOST_SOLUTIONS = 64
"""A function's list is sent in parts of this size. An iterator is drawn from only as Prolog backtracks."""
ERRORS_KEPT = 16
"""A grammar may catch any number of exceptions, and only a recent one can end its query."""


def indicators(functions: Functions) -> str:
    return write_canonical([Compound("/", key) for key in functions])


class Callbacks:
    """The calls of one query that may have more solutions, and the exceptions that they have raised."""

    def __init__(self, functions: Functions) -> None:
        self._functions = functions
        self._open: dict[Term, Solutions] = {}
        self._errors: dict[int, GoalError] = {}
        self._numbers: Iterator[int] = count()

    def reply(self, question: str, budget: Budget) -> str:
        (asked, *cut), _ = read_terms(question)
        for number in cut:
            self._open.pop(number, None)
        call = self._open.pop(asked) if type(asked) is int else Solutions(self._functions, asked)
        found: list[Term] = []
        try:
            then = self._draw(call, found, budget)
        except GoalError as error:
            then = self._raised(error)
        # A test that holds leaves its goal as it was, and a variable says that in fewer words.
        return f"[{','.join(['_' if each is asked else _text(each) for each in found])}]-{then}"

    def _draw(self, call: Solutions, found: list[Term], budget: Budget) -> str:
        while (solution := call.next(budget)) is not None:
            found.append(solution)
            if not call.listed or len(found) == MOST_SOLUTIONS:
                self._open[number := next(self._numbers)] = call
                return f"more({number})"
        return "done"

    def _raised(self, error: GoalError) -> str:
        self._errors[number := next(self._numbers)] = error
        if len(self._errors) > ERRORS_KEPT:
            del self._errors[min(self._errors)]
        return f"raised({number},{write_canonical(String(error.diagnostics[0].message))})"

    def error(self, number: int | None, place: Diagnostic) -> GoalError | None:
        """That exception, at the place in the grammar where Prolog met it."""
        if number is None or number not in self._errors:
            return None
        raised = self._errors[number]
        located = GoalError(replace(place, message=raised.diagnostics[0].message))
        located.__cause__ = raised.__cause__
        return located

    def latest_error(self, place: Diagnostic) -> GoalError | None:
        return self.error(max(self._errors, default=None), place)

    def forget(self) -> None:
        """Let go of the open calls, and of whatever their iterators hold, such as a database's lock."""
        self._open.clear()


def _text(solution: Term) -> str:
    # Solutions may share the names of their variables, since Prolog takes one at a time.
    return write_clause(solution).removesuffix(" .")
