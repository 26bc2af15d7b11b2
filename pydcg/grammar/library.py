"""What the nonterminals of library(dcg/basics) and library(dcg/high_order) do: they have no rules to read."""

from typing import NamedTuple

from pydcg.terms.model import Key


class LibraryNonTerminal(NamedTuple):
    nullable: bool = False
    runs: tuple[int, ...] = ()
    """The arguments that it runs as bodies."""
    runs_first: tuple[int, ...] = ()
    """Those of them that it may run before a token has been read."""


BASICS: dict[Key, LibraryNonTerminal] = {
    ("alpha_to_lower", 1): LibraryNonTerminal(),
    ("atom", 1): LibraryNonTerminal(),
    ("blank", 0): LibraryNonTerminal(),
    ("blanks", 0): LibraryNonTerminal(nullable=True),
    ("blanks_to_nl", 0): LibraryNonTerminal(nullable=True),
    ("csym", 1): LibraryNonTerminal(),
    ("csymf", 1): LibraryNonTerminal(),
    ("digit", 1): LibraryNonTerminal(),
    ("digits", 1): LibraryNonTerminal(nullable=True),
    ("eol", 0): LibraryNonTerminal(nullable=True),
    ("eos", 0): LibraryNonTerminal(nullable=True),
    ("float", 1): LibraryNonTerminal(),
    ("integer", 1): LibraryNonTerminal(),
    ("nonblank", 1): LibraryNonTerminal(),
    ("nonblanks", 1): LibraryNonTerminal(nullable=True),
    ("number", 1): LibraryNonTerminal(),
    ("prolog_symbol", 1): LibraryNonTerminal(),
    ("prolog_var_name", 1): LibraryNonTerminal(),
    ("remainder", 1): LibraryNonTerminal(nullable=True),
    ("string", 1): LibraryNonTerminal(nullable=True),
    ("string_without", 2): LibraryNonTerminal(nullable=True),
    ("white", 0): LibraryNonTerminal(),
    ("whites", 0): LibraryNonTerminal(nullable=True),
    ("xdigit", 1): LibraryNonTerminal(),
    ("xdigits", 1): LibraryNonTerminal(nullable=True),
    ("xinteger", 1): LibraryNonTerminal(),
}
"""library(dcg/basics), which is made for characters."""
ANY_TOKENS = frozenset([("eos", 0), ("remainder", 1), ("string", 1), ("string_without", 2)])
"""Those of them that serve a grammar of words as well."""

HIGHER_ORDER: dict[Key, LibraryNonTerminal] = {
    ("foreach", 2): LibraryNonTerminal(nullable=True, runs=(1,), runs_first=(1,)),
    ("foreach", 3): LibraryNonTerminal(nullable=True, runs=(1, 2), runs_first=(1,)),
    ("optional", 2): LibraryNonTerminal(nullable=True, runs=(0, 1), runs_first=(0, 1)),
    ("phrase", 1): LibraryNonTerminal(runs=(0,), runs_first=(0,)),
    ("sequence", 2): LibraryNonTerminal(nullable=True, runs=(0,), runs_first=(0,)),
    ("sequence", 3): LibraryNonTerminal(nullable=True, runs=(0, 1), runs_first=(0,)),
    ("sequence", 5): LibraryNonTerminal(runs=(0, 1, 2, 3), runs_first=(0,)),
}
"""library(dcg/high_order), and the built-in `phrase//1`."""

LIBRARY = BASICS | HIGHER_ORDER
