"""A second stage of parsing inside a goal: `program(P) --> tokens(Ts), { phrase(statements(P), Ts) }`.

The nonterminals of such a `phrase` have subtrees, which only a depth-first run can give them.
"""

from collections.abc import Iterator

from pydcg.grammar.program import Program
from pydcg.terms.model import Compound, Term, Var, args_of, key_of, operands

CONTROL = frozenset([(",", 2), (";", 2), ("->", 2), ("*->", 2), ("once", 1)])
"""The constructs in which a `phrase` that succeeds is part of the derivation."""


def is_nested_phrase(program: Program, goal: Term) -> bool:
    """Whether the goal is a `phrase/2,3` of a nonterminal that has rules, on tokens found earlier."""
    if key_of(goal) not in (("phrase", 2), ("phrase", 3)) or not isinstance(args_of(goal)[1], Var):
        return False
    parts = operands(args_of(goal)[0], ",")
    return any(isinstance(part, str | Compound) and key_of(part) in program.rules for part in parts)


def nested_phrases(program: Program, goal: Term) -> bool:
    """Whether the goal has any."""
    return any(is_nested_phrase(program, each) for each in _goals(goal))


def _goals(goal: Term) -> Iterator[Term]:
    pending = [goal]
    for each in pending:
        if key_of(each) in CONTROL:
            pending += args_of(each)
        else:
            yield each
