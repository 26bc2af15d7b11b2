"""Predicates that are Python functions: the solutions of a goal, whichever parser asks."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeAlias

from pydcg.errors import Diagnostic, GoalError
from pydcg.limits import Budget
from pydcg.source import Position
from pydcg.terms.convert import from_python, to_python
from pydcg.terms.model import Key, Term, args_of, compound, key_of
from pydcg.terms.unify import Bindings, Resolver, unify

Functions: TypeAlias = Mapping[Key, Callable[..., object]]


def solve_in_python(
    functions: Functions, goal: Term, budget: Budget, position: Position | None = None
) -> Iterator[Term]:
    """The goal as each solution leaves it, lazily. `position` is the goal's, for a `GoalError`."""
    name, _ = key = key_of(goal)
    try:
        returned = functions[key](*map(to_python, args_of(goal)))
        if returned is True:
            yield goal
        for row in returned if isinstance(returned, Iterable) else ():
            budget.check()
            bindings: Bindings = {}
            if unify(goal, compound(name, list(map(from_python, row))), bindings):
                yield Resolver(bindings)(goal)
    except Exception as error:
        raise GoalError(Diagnostic(position, f"{name}/{key[1]} raised {error!r}")) from error
