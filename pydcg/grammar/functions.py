"""Predicates that are Python functions: the solutions of a goal, whichever parser asks.

def airport(city, code):                  airport(oslo, Code)
    return [("oslo", "OSL"), ...]         airport(oslo, 'OSL'), ...
"""

import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias, TypeGuard

from pydcg.errors import Diagnostic, GoalError, UsageError
from pydcg.limits import Budget
from pydcg.source import Position
from pydcg.terms.convert import from_python, to_python
from pydcg.terms.model import Key, Term, Var, args_of, compound, key_of
from pydcg.terms.unify import Bindings, Resolver, unify
from pydcg.terms.writer import write_atom
from pydcg.watchdog import Overdue, watched

Functions: TypeAlias = Mapping[Key, Callable[..., object]]

MOST_QUOTED = 300
"""Characters of an exception's message. That of a function which parses holds the inner one's."""
_END = object()
_NO_ROWS: Iterator[object] = iter(())
_CONSTANTS = frozenset([str, int, float])
_AS_THEY_ARE = _CONSTANTS | {Var}
_TEXT = (str, bytes, bytearray)


def solve_in_python(
    functions: Functions, goal: Term, budget: Budget, position: Position | None = None
) -> Iterator[Term]:
    """The goal as each solution leaves it, lazily. `position` is the goal's, for a `GoalError`."""
    solutions = Solutions(functions, goal, position)
    while (solution := solutions.next(budget)) is not None:
        yield solution


class Solutions:
    """One call of a function. It is `listed` if drawing more solutions runs none of the user's code."""

    def __init__(self, functions: Functions, goal: Term, position: Position | None = None) -> None:
        self.listed = False
        self._functions = functions
        self._goal = goal
        self._key = key_of(goal)
        self._position = position
        self._rows: Iterator[object] | None = None

    def next(self, budget: Budget) -> Term | None:
        try:
            if self._rows is None:
                returned = self._call(budget)
                if returned is None or isinstance(returned, bool):
                    self.listed, self._rows = True, _NO_ROWS
                    return self._goal if returned else None
                self._rows = self._rows_of(returned, budget)
            rows = self._rows
            while (
                row := next(rows, _END) if self.listed else self._run(budget, next, rows, _END)
            ) is not _END:
                budget.tick()
                if (solution := self._solution(row)) is not None:
                    return solution
        except UsageError as error:
            raise self._fault(f"returned what cannot be used: {error}") from error
        return None

    def _call(self, budget: Budget) -> object:
        if (function := self._functions.get(self._key)) is None:
            raise self._fault("is not one of this grammar's functions")
        arguments = args_of(self._goal)
        if not _AS_THEY_ARE.issuperset(map(type, arguments)):
            arguments = tuple(map(to_python, arguments))
        return self._run(budget, function, *arguments)

    def _rows_of(self, returned: object, budget: Budget) -> Iterator[object]:
        if type(returned) is list or type(returned) is tuple:
            self.listed = True
            return iter(returned)
        if not holds_rows(returned):
            raise UsageError(f"{reprlib.repr(returned)} is not a bool, None or an iterable of tuples")
        rows: Iterator[object] = self._run(budget, iter_rows, returned, self._key[1])
        return rows

    def _run(self, budget: Budget, function: Callable[..., object], *args: object) -> Any:
        try:
            return watched(budget.remaining, function, *args)
        except Overdue as overdue:
            if not overdue.stopped:  # it is for an outer function, which is parsing
                raise
            raise budget.out_of_time() from None
        except Exception as error:
            said = str(error).partition("\n")[0][:MOST_QUOTED]
            raise self._fault(f"raised {type(error).__name__}{': ' if said else ''}{said}") from error

    def _solution(self, row: object) -> Term | None:
        fact = row_term(self._key, row)
        bindings: Bindings = {}
        if not unify(self._goal, fact, bindings):
            return None
        if _CONSTANTS.issuperset(map(type, args_of(fact))):  # the usual row, which is its own instance
            return fact
        resolved = Resolver(bindings)
        solution = resolved(self._goal)
        if resolved.cycles:
            raise UsageError("this solution would make a cyclic term")
        return solution

    def _fault(self, what: str) -> GoalError:
        return GoalError(Diagnostic(self._position, f"{indicator(self._key)} {what}"))


def indicator(key: Key) -> str:
    return f"{write_atom(key[0])}/{key[1]}"


def holds_rows(value: object) -> TypeGuard[Iterable[object]]:
    return isinstance(value, Iterable) and not isinstance(value, _TEXT)


def iter_rows(rows: Iterable[object], arity: int) -> Iterator[object]:
    """A dict's rows are its items, for two arguments, and otherwise its keys."""
    return iter(rows.items() if arity == 2 and isinstance(rows, Mapping) else rows)


def row_term(key: Key, row: Any) -> Term:
    """The fact that a row stands for. Raises `UsageError` if it does not fit the predicate."""
    name, arity = key
    values = row if type(row) is tuple else _values(row, arity)
    if len(values) != arity:
        raise UsageError(
            f"the row {reprlib.repr(row)} should be a tuple of {arity} value{'s' * (arity != 1)}"
        )
    return compound(name, [from_python(value) for value in values])


def _values(row: Any, arity: int) -> tuple[object, ...]:
    """A database's row is a sequence of values. With one argument, a list or a record is itself the value."""
    if not holds_rows(row) or isinstance(row, Mapping | set | frozenset):
        return (row,)
    if arity == 1 and (isinstance(row, list) or (isinstance(row, tuple) and len(row) != 1)):
        return (row,)
    return tuple(row)
