"""What a file's goals assert. `assertz((a --> b))` adds a fact for `-->/2` and no rule, in silence."""

from collections.abc import Iterator

from pydcg.errors import Diagnostic
from pydcg.grammar.program import Program
from pydcg.grammar.rewriting import Role, terms_of
from pydcg.source import Position
from pydcg.terms.model import Compound, Key, args_of, is_compound, key_of, subterms, unqualified

ARROWS = frozenset([("-->", 2), ("--->", 2)])
ASSERTS = frozenset(["assert", "asserta", "assertz"])
PROBLEM = "asserting a --> term adds no grammar rule"
ADVICE = "In Python, use grammar.extend(text); in Prolog, assert what expand_term/2 makes of it."


def asserted_rules(program: Program) -> list[Diagnostic]:
    """A warning for each place where the file asserts a rule."""
    if interprets_rules(program):
        return []
    return [
        Diagnostic(place, PROBLEM, ADVICE, "warning")
        for place, part in _parts(program)
        if _asserts_rule(part)
    ]


def interprets_rules(program: Program) -> bool:
    """Whether goals use `-->` terms other than to assert them, as a grammar's own interpreter does."""
    parts = [part for _, part in _parts(program)]
    return sum(key_of(part) in ARROWS for part in parts) > sum(map(_asserts_rule, parts))


def _parts(program: Program) -> Iterator[tuple[Position | None, Compound]]:
    for item in program.items:
        goals = [term for term, role in terms_of(item) if role is Role.GOAL]
        yield from ((item.position, part) for part in subterms(goals) if isinstance(part, Compound))


def _asserts_rule(goal: Compound) -> bool:
    return asserted_key(goal) in ARROWS


def asserted_key(goal: Compound) -> Key | None:
    """The predicate that the goal adds a clause to, if it is one of the `ASSERTS`."""
    if goal.name not in ASSERTS or not goal.args:
        return None
    clause = unqualified(goal.args[0])
    return key_of(unqualified(args_of(clause)[0]) if is_compound(clause, ":-", 2) else clause)
