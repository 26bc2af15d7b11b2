"""Which arguments of a predicate name other predicates, as `meta_predicate/1` declares."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TypeAlias

from pydcg.errors import Error
from pydcg.notations.dcg.directives import members
from pydcg.notations.dcg.imports import ImportedFrom, find_library
from pydcg.notations.dcg.libraries import autoloadable, built_in
from pydcg.notations.text import read_source
from pydcg.terms.model import Key, Term, args_of, key_of, operands, unqualified
from pydcg.terms.reader import ReadTerm, TermReader, read_term
from pydcg.terms.syntax import Syntax

Modes: TypeAlias = tuple[Term, ...]
"""For each argument: the number of arguments that it is called with, `//` for a rule body, `^` for a goal
under `bagof`, `:` if it depends on the module in some other way, or one of the four below."""

CLAUSE, NEW_CLAUSE, PREDICATES, NEW_PREDICATES = "clause", "new_clause", "predicates", "new_predicates"

_BUILT_IN = r"""
    \+(0), not(0), once(0), ignore(0), $(0), forall(0, 0), tnot(0), not_exists(0), notrace(0), undo(0),
    findall(?, 0, ?), findall(?, 0, ?, ?), findnsols(?, ?, 0, ?), findnsols(?, ?, 0, ?, ?),
    bagof(?, ^, ?), setof(?, ^, ?), phrase(//, ?), phrase(//, ?, ?), call_dcg(//, ?, ?), apply(:, ?),
    catch(0, ?, 0), catch_with_backtrace(0, ?, 0), call_cleanup(0, 0), call_cleanup(0, ?, 0),
    setup_call_cleanup(0, 0, 0), setup_call_catcher_cleanup(0, 0, ?, 0), reset(0, ?, ?), freeze(?, 0),
    call_with_depth_limit(0, ?, ?), call_with_inference_limit(0, ?, ?), call_residue_vars(0, ?),
    with_output_to(?, 0), with_mutex(?, 0), snapshot(0), transaction(0), transaction(0, 0, ?), sig_atomic(0),
    initialization(0), initialization(0, ?), thread_initialization(0), at_halt(0), format_predicate(?, 0),
    thread_create(0, ?), thread_create(0, ?, ?), thread_signal(?, 0), thread_wait(0, ?), on_signal(?, ?, :),
    engine_create(?, 0, ?), engine_create(?, 0, ?, ?), prolog_listen(?, :), prolog_listen(?, :, ?),
    assert(new_clause), asserta(new_clause), assertz(new_clause), retractall(new_clause),
    assert(new_clause, ?), asserta(new_clause, ?), assertz(new_clause, ?), retract(clause),
    clause(clause, ?), clause(clause, ?, ?), nth_clause(clause, ?, ?), rule(clause, ?), rule(clause, ?, ?),
    predicate_property(clause, ?), current_predicate(:, clause), abolish_table_subgoals(clause),
    dynamic(new_predicates), dynamic(new_predicates, ?), multifile(new_predicates),
    thread_local(new_predicates), discontiguous(predicates), table(predicates), untable(predicates),
    public(predicates), volatile(predicates), det(predicates), non_terminal(predicates), abolish(predicates),
    meta_predicate(predicates), current_predicate(predicates), compile_predicates(predicates), abolish(:, ?)
"""
_DECLARATION = re.compile(r"^:-\s*meta_predicate\b", re.MULTILINE)
_PRINTING = frozenset(["debug", "portray_clause", "ansi_format"])
"""Their `:` is for operators and `~@`, and would make every grammar that prints look higher-order."""


def is_called(mode: Term) -> bool:
    return isinstance(mode, int) or mode in ("//", "^")


def declared_modes(argument: Term) -> Iterator[tuple[Key, Modes]]:
    """What `meta_predicate(argument)` declares."""
    for head in (unqualified(each) for part in operands(argument, ",") for each in members(part)):
        yield key_of(head), args_of(head)


def system_modes(key: Key) -> Modes:
    """For a predicate that is built in or loaded on demand. They are `()` if it is no meta-predicate."""
    name, arity = key
    if name == "call" and arity:
        return arity - 1, *["?"] * (arity - 1)
    if key in built_in():
        return _built_in_modes().get(key, ())
    path = find_library(autoloadable().get(key, ""))
    return exported_modes(ImportedFrom(path, key)) if path else ()


def exported_modes(origin: ImportedFrom) -> Modes:
    if origin.key[0] in _PRINTING:
        return ()
    try:
        modified = origin.path.stat().st_mtime_ns
    except OSError:
        return ()
    return _modes_in(origin.path, modified).get(origin.key, ())


@cache
def _built_in_modes() -> dict[Key, Modes]:
    return dict(declared_modes(read_term(_BUILT_IN).term))


@cache
def _modes_in(path: Path, _modified: int) -> dict[Key, Modes]:
    """The time is part of the cache's key, since the user may edit a module and load it again."""
    try:
        source, _ = read_source(path)
    except Error:
        return {}
    reader, modes = TermReader(source, Syntax()), dict[Key, Modes]()
    for match in _DECLARATION.finditer(source.text):
        reader.offset = match.end()
        if isinstance(clause := reader.read(), ReadTerm):
            modes.update(declared_modes(clause.term))
    return modes
