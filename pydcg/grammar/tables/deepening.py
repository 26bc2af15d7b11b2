"""Iterative deepening over two ways to fill a chart, since either may not end where the other does.

    s --> p(b).
    p(a) --> q(N), [N].       q(0) --> [].
    p(b) --> [x].             q(s(N)) --> q(N).

The first way restricts its calls, which packs best. Here it calls `p(_)`, and the answers to `q` pile up
until they exceed the bound. The second, the exact one, passes every argument, and so ends whenever Prolog's
own search does: `p(b)` never calls `q`. Left recursion can defeat that in turn, so the two alternate, and
the bound grows after each pair.
"""

from collections.abc import Callable
from itertools import count
from typing import TypeVar

from pydcg.errors import Diagnostic, LimitError
from pydcg.grammar.productions import PureGrammar

T = TypeVar("T")

FIRST_BOUND = 500
BOUND_GROWTH = 8
INFERENCES_PER_ANSWER = 50
"""A recursive goal may take this many inferences for each answer that the bound allows."""
SYMPTOMS = {
    "calls": "this rule keeps making new calls without reading a word",
    "answers": "this rule keeps giving new answers for the same words",
    "goal": "a goal in this rule does not seem to end",
}


class BoundExceededError(Exception):
    """A production exceeded the bound. `cyclic` says that each answer was being made from the last."""

    def __init__(self, production: int, symptom: str, cyclic: bool = False) -> None:
        self.production = production
        self.symptom = SYMPTOMS[symptom]
        self.cyclic = cyclic


def deepen(grammar: PureGrammar, iteration: Callable[[bool, int], T]) -> T:
    """Call `iteration(exact, bound)` until it raises no `BoundExceededError`.

    The bound is how many calls, or answers to a call, it may find in one place.
    """
    exceeded = None
    for number in count():
        exact = bool(number % 2)
        try:
            return iteration(exact, FIRST_BOUND * BOUND_GROWTH ** (number // 2))
        except BoundExceededError as error:
            exceeded = error.with_traceback(None)  # the traceback would keep the chart alive
        except LimitError as error:
            if exceeded is None:
                raise
            raise type(error)(f"{error}\n{_note(grammar, exceeded)}") from None
        if exact and exceeded.cyclic:
            break
    assert exceeded
    hint = "It derives itself with arguments that grow. Make it read a word, or bound the argument."
    note = _note(grammar, exceeded, hint)
    raise LimitError(f"stopped: a nonterminal seems to have infinitely many answers\n{note}")


def _note(grammar: PureGrammar, exceeded: BoundExceededError, hint: str = "") -> Diagnostic:
    rule = grammar.productions[exceeded.production].rule
    return Diagnostic(rule.position if rule else None, exceeded.symptom, hint, "note")
