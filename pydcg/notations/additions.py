"""What Python adds to a grammar: more text in its notation, rows that become facts, and functions."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from pydcg import notations
from pydcg.errors import UsageError
from pydcg.grammar.functions import Functions, holds_rows, indicator, iter_rows, row_term
from pydcg.grammar.pickling import FunctionTable
from pydcg.grammar.program import Program
from pydcg.grammar.rules import Clause, Directive, Item
from pydcg.limits import bulk_allocation
from pydcg.notations.dcg.libraries import PROTECTED_PREDICATES
from pydcg.notations.text import clean
from pydcg.source import Source
from pydcg.terms.model import Key, Var, compound, key_of

Predicates: TypeAlias = Mapping[str, Callable[..., object] | Iterable[object]]

_INDICATOR = re.compile(r"('?)(.*[^/])\1/(\d{1,3})")


class Addition(NamedTuple):
    """What one call of `load`, `loads` or `extend` adds."""

    source: Source | None
    facts: list[Clause]
    functions: Functions


def addition(program: Program, text: str, predicates: Predicates | None) -> Addition:
    if not isinstance(text, str):
        raise UsageError(f"extend() takes a str, not {type(text).__name__}; Python's data go in predicates=")
    if predicates is not None and not isinstance(predicates, Mapping):
        raise UsageError("predicates is a dict such as {'airport/2': function_or_rows}")
    if predicates and program.formalism:
        raise UsageError(f"{program.source.path} has no Prolog goals, so it cannot take predicates")
    facts: list[Clause] = []
    functions = FunctionTable()
    for name, value in (predicates or {}).items():
        key = _key(name)
        if callable(value):
            functions[key] = value
        else:
            facts += _facts(key, value)
    source = Source("<extension>", clean(text), program.source.notation) if text.strip() else None
    return Addition(source, facts, functions)


def _key(name: object) -> Key:
    found = _INDICATOR.fullmatch(name) if isinstance(name, str) else None
    if not found:
        raise UsageError(
            f"a predicate is named with its number of arguments, as in 'airport/2', not {name!r}"
        )
    if (key := (found[2], int(found[3]))) in PROTECTED_PREDICATES:
        raise UsageError(
            f"{indicator(key)} is built into Prolog, and cannot be redefined: choose another name"
        )
    return key


def _facts(key: Key, rows: Iterable[object]) -> list[Clause]:
    if not holds_rows(rows):
        raise UsageError(f"{indicator(key)} takes a function or a list of rows, not {type(rows).__name__}")
    try:
        with bulk_allocation():
            facts = [Clause(row_term(key, row)) for row in iter_rows(rows, key[1])]
    except UsageError as error:
        raise UsageError(f"{indicator(key)}: {error}") from None
    # With no rows the predicate must still exist, and fail.
    return facts or [Clause(compound(key[0], [Var() for _ in range(key[1])]), "fail")]


def extended(program: Program, additions: Sequence[Addition]) -> Program:
    """A new program from one that has all the additions but the last."""
    latest = additions[-1]
    if not latest.source:
        return with_predicates(replace(program), [latest])
    if program.feature_directives:
        from pydcg.notations.features.more_words import with_words

        if larger := with_words(program, latest.source):
            return with_predicates(larger, [latest])
    sources = [program.source, *(each.source for each in additions if each.source)]
    return with_predicates(notations.read(sources, program.reading), additions)


def with_predicates(program: Program, additions: Sequence[Addition]) -> Program:
    """The program, which has the additions' texts, with their facts and functions too."""
    if not any(each.facts or each.functions for each in additions):
        return program
    items, functions = list(program.items), FunctionTable(program.functions)
    for number, each in enumerate(additions):
        place = _first_of(items, {later.source for later in additions[number + 1 :] if later.source})
        _insert(items, place, _encoded(program, each.facts))
        functions |= {key: _decoding(program, key, function) for key, function in each.functions.items()}
    larger = replace(program, items=items, functions=functions, imported=program.imported.union(functions))
    _check_functions(larger)
    return _warned_anew(larger, program)


def _insert(items: list[Item], place: int, facts: list[Clause]) -> None:
    """Put the facts there. A new predicate's go before the directives, which may call it."""
    earlier = items[:place]
    directives = (n for n, item in enumerate(earlier) if type(item) is Directive and not _is_header(item))
    first = next(directives, place)
    if first == place:
        items[place:place] = facts
    else:
        defined = {key_of(item.head) for item in earlier if type(item) is Clause}
        items[place:place] = [fact for fact in facts if key_of(fact.head) in defined]
        items[first:first] = [fact for fact in facts if key_of(fact.head) not in defined]


def _is_header(directive: Directive) -> bool:
    return key_of(directive.goal)[0] == "module"


def _first_of(items: list[Item], sources: set[Source]) -> int:
    """Where the items from these sources begin."""
    places = (n for n, item in enumerate(items) if item.position and item.position.source in sources)
    return next(places, len(items)) if sources else len(items)


def _encoded(program: Program, facts: list[Clause]) -> list[Clause]:
    if not program.codec:
        return facts
    from pydcg.notations.features.foreign import encoded_facts

    return encoded_facts(program.codec, facts)


def _decoding(program: Program, key: Key, function: Callable[..., object]) -> Callable[..., object]:
    if not program.codec:
        return function
    from pydcg.notations.features.foreign import decoding

    return decoding(program.codec, key, function)


def _check_functions(program: Program) -> None:
    for key in program.functions:
        if key in program.clauses or program.nonterminals_called(key):
            raise UsageError(
                f"{indicator(key)} has clauses or rules in the grammar, so it cannot also be a function"
            )


def _warned_anew(program: Program, before: Program) -> Program:
    """Without the warnings that the new predicates answer, such as that they are not defined."""
    if before.warnings and before.source.notation.family == "prolog":
        from pydcg.notations.dcg.warnings import find_warnings

        answered = set(find_warnings(before)).difference(find_warnings(program))
        program.warnings = tuple(each for each in program.warnings if each not in answered)
    return program
