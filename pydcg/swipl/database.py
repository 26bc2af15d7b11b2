"""Notices what a query asserts, retracts or sets, by comparing the module before and after it."""

import warnings
from collections.abc import Iterator
from contextlib import suppress

from pydcg.errors import Error, GrammarWarning
from pydcg.grammar.changes import changes
from pydcg.grammar.program import Program
from pydcg.limits import Budget
from pydcg.notations.dcg.asserted_rules import ADVICE, ARROWS, PROBLEM, interprets_rules
from pydcg.swipl.module import Cursor, Module
from pydcg.swipl.wire import read_terms
from pydcg.terms.model import Compound, Term, args_of


def watching(program: Program, module: Module, cursor: Cursor, budget: Budget) -> Iterator[str]:
    """The cursor's answers, with `changes(program)` brought up to date before each is given."""
    module.use("pydcg_database")
    before = _versions(module, budget)
    while True:
        try:
            answer = cursor.next(budget)
        except Error:  # what it did until then still stands, and its budget may be spent
            with suppress(Error):
                _note(program, before, _versions(module, Budget()))
            raise
        _note(program, before, before := _versions(module, budget))
        if answer is None:
            return
        yield answer


def _versions(module: Module, budget: Budget) -> dict[Term, Term]:
    pairs, _ = read_terms(str(module.call(f"pydcg_database:versions({module.name})", budget)))
    return {args_of(pair)[0]: args_of(pair)[1] for pair in pairs}


def _note(program: Program, before: dict[Term, Term], after: dict[Term, Term]) -> None:
    changed = changes(program)
    for what in {what for what, _ in before.items() ^ after.items()}:
        match what:
            case Compound("/", (str(name), int(arity))):
                changed.predicates.add((name, arity))
                if (name, arity) in ARROWS and what in after and not interprets_rules(program):
                    warnings.warn(f"{PROBLEM}. {ADVICE}", GrammarWarning, stacklevel=4)
            case _:
                changed.variables.add(str(what))
