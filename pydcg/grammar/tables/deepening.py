"""Iterative deepening over two ways to fill a chart, since either may not end where the other does.

    s --> p(b).
    p(a) --> q(N), [N].       q(0) --> [].
    p(b) --> [x].             q(s(N)) --> q(N).

The first way restricts its calls, which packs best. Here it calls `p(_)`, and the answers to `q` pile up
until they exceed the bound. The second, the exact one, passes every argument, and so ends whenever Prolog's
own search does: `p(b)` never calls `q`. Left recursion can defeat that in turn, so the two alternate, and
the bound grows after each pair. A large relation is no reason to stop, so they go on for as long as the
answers stay the same size.
"""

from collections.abc import Callable
from typing import TypeVar

from pydcg.errors import Diagnostic, LimitError
from pydcg.grammar.productions import DepthFirstNeededError, PureGrammar
from pydcg.grammar.program import derived
from pydcg.terms.model import subterms

T = TypeVar("T")

FIRST_BOUND = 500
BOUND_GROWTH = 8
MOST_GROWTH = 1_000_000
"""Answers that have kept growing are taken to be endless once their number times their size is this."""
INFERENCES_PER_ANSWER = 50
"""A recursive goal may take this many inferences for each answer that the bound allows."""
INFERENCES_PER_PROLOG_GOAL = 400
"""The same for a Prolog goal or a unit."""
LAST_BOUNDS = {"calls": 4000, "answers": 32_000, "goal": 32_000}
"""With Prolog goals, what exceeds these may be what a test or a cut would never let Prolog come to."""
SYMPTOMS = {
    "calls": "this rule keeps making new calls without reading a word",
    "answers": "this rule keeps giving new answers for the same words",
    "goal": "a goal in this rule does not seem to end",
}


class BoundExceededError(Exception):
    """A production exceeded the bound. `size` is that of the call or answer that did, in subterms."""

    def __init__(self, production: int, symptom: str, size: int = 0) -> None:
        self.production = production
        self.kind = symptom
        self.symptom = SYMPTOMS[symptom]
        self.size = size


def deepen(grammar: PureGrammar, iteration: Callable[[bool, int], T], patient: bool = True) -> T:
    """Call `iteration(exact, bound)` until it raises no `BoundExceededError`.

    The bound is how many calls, or answers to a call, it may find in one place. Raises
    `DepthFirstNeededError` where that search may yet end, and unless `patient`, after the first pair.
    """
    exceeded, bound, size = None, FIRST_BOUND, 0
    while True:
        for exact in (False, True):
            try:
                return iteration(exact, bound)
            except BoundExceededError as error:
                exceeded = error.with_traceback(None)  # the traceback would keep the chart alive
            except DepthFirstNeededError:
                if exact:  # restricted calls may lead to a goal that Prolog never comes to
                    raise
            except LimitError as error:
                if exceeded is None:
                    raise
                raise type(error)(f"{error}\n{_note(grammar, exceeded)}") from None
        assert exceeded
        grows = exceeded.size > size and exceeded.size > derived(grammar, _largest_term)
        endless = grows and size and exceeded.kind == "answers" and exceeded.size * bound >= MOST_GROWTH
        # Calls that grow are left recursion, which a depth-first search ends by curtailment.
        hopeless = endless or bound >= LAST_BOUNDS[exceeded.kind] or (grows and exceeded.kind == "calls")
        if not patient or (grammar.has_prolog_goals and hopeless):
            raise DepthFirstNeededError
        if endless:
            hint = "It derives itself with arguments that grow. Make it read a word, or bound the argument."
            note = _note(grammar, exceeded, hint)
            raise LimitError(f"stopped: a nonterminal seems to have infinitely many answers\n{note}")
        size = exceeded.size
        bound *= 2 if size * BOUND_GROWTH > bound else BOUND_GROWTH  # large answers cost the square of it


def _largest_term(grammar: PureGrammar) -> int:
    terms = [production.head for production in grammar.productions]
    terms += (symbol.term for production in grammar.productions for symbol in production.body)
    terms += (clause.head for clauses in grammar.clauses.values() for clause in clauses)
    return max(sum(1 for _ in subterms(term)) for term in terms)


def _note(grammar: PureGrammar, exceeded: BoundExceededError, hint: str = "") -> Diagnostic:
    rule = grammar.productions[exceeded.production].rule
    return Diagnostic(rule.position if rule else None, exceeded.symptom, hint, "note")
