"""Building and rewriting the Prolog goals that the compiler puts out."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pydcg.terms.model import Compound, Term, Var, chain, compound, subterms


class Point(NamedTuple):
    """A place in a derivation: the tokens that are left, and the filler list."""

    tokens: Term
    fillers: Term


class Code(NamedTuple):
    """Goals, and the list of events that they stand for."""

    goals: list[Term]
    events: Term


def new_point() -> Point:
    return Point(Var("$S"), Var("$F"))


def call(name: str, *arguments: Term) -> Term:
    return compound(name, arguments)


def runtime(module: str, name: str, *arguments: Term) -> Term:
    """A call to one of the modules in prolog/."""
    return call(":", f"pydcg_{module}", call(name, *arguments))


def equation(left: Term, right: Term) -> Term:
    return Compound("=", (left, right))


def conjunction(goals: Sequence[Term]) -> Term:
    return chain(goals, ",") if goals else "true"


def clause(head: Term, goals: list[Term]) -> Term:
    return head if goals in ([], ["true"]) else call(":-", head, conjunction(goals))


def rewritten(term: Term, rewrite: Callable[[Compound], Term]) -> Term:
    """The term with each compound in it rewritten, from the inside out."""
    built: list[Term] = []
    for part in reversed(list(subterms(term))):
        if isinstance(part, Compound):
            part = rewrite(Compound(part.name, tuple(built.pop() for _ in part.args)))
        built.append(part)
    return built[0]
