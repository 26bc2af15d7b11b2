"""Two ways to fill a chart, tried in turn, since either may run away on a grammar that the other finishes.

The first passes down only the arguments that look necessary, which packs best. If answers pile up in one
place, the second passes them all, which ends whenever Prolog's own search does. Left recursion can
defeat that in turn, so the two alternate, each time with a larger allowance.
"""

from collections.abc import Callable
from itertools import count
from typing import TypeVar

from pydcg.errors import Diagnostic, LimitError
from pydcg.grammar.productions import PureGrammar

T = TypeVar("T")

FIRST_ALLOWANCE = 500
ALLOWANCE_GROWTH = 8
SYMPTOMS = {
    "calls": "this rule keeps making new calls without reading a word",
    "answers": "this rule keeps giving new answers for the same words",
    "goal": "a goal in this rule does not seem to end",
}


class RunawayError(Exception):
    """An allowance ran out in a production. `cyclic` says that each answer was being made from the last."""

    def __init__(self, production: int, symptom: str, cyclic: bool = False) -> None:
        self.production = production
        self.symptom = SYMPTOMS[symptom]
        self.cyclic = cyclic


def persevere(grammar: PureGrammar, attempt: Callable[[bool, int], T]) -> T:
    """Call `attempt(exact, allowance)` until it raises no `RunawayError`.

    The allowance is how many calls, or answers to a call, it may find in one place.
    """
    runaway = None
    for number in count():
        exact = bool(number % 2)
        try:
            return attempt(exact, FIRST_ALLOWANCE * ALLOWANCE_GROWTH ** (number // 2))
        except RunawayError as error:
            runaway = error.with_traceback(None)  # the traceback would keep the chart alive
        except LimitError as error:
            if runaway is None:
                raise
            raise type(error)(f"{error}\n{_note(grammar, runaway)}") from None
        if exact and runaway.cyclic:
            break
    assert runaway
    hint = "It derives itself with arguments that grow. Make it read a word, or bound the argument."
    note = _note(grammar, runaway, hint)
    raise LimitError(f"stopped: a nonterminal seems to have infinitely many answers\n{note}")


def _note(grammar: PureGrammar, runaway: RunawayError, hint: str = "") -> Diagnostic:
    rule = grammar.productions[runaway.production].rule
    return Diagnostic(rule.position if rule else None, runaway.symptom, hint, "note")
