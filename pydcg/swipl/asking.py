"""Asks SWI-Prolog what the reader cannot know: the operators and paths that a file's directives set up."""

from collections.abc import Mapping

from pydcg.grammar.program import Program
from pydcg.installation import prolog_problem
from pydcg.limits import DEFAULT_MEMORY, DEFAULT_TIMEOUT, Budget
from pydcg.terms.model import Term


def ask(program: Program, goal: str) -> Mapping[str, Term] | None:
    """The goal's first solution once the program, a file as far as it has been read, is loaded."""
    if prolog_problem():
        return None
    from pydcg.swipl.query import query  # most files never ask, and need not pay for the compiler

    return next(query(program, goal, Budget(DEFAULT_TIMEOUT, DEFAULT_MEMORY), program.reading.sandbox), None)
