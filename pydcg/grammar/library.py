"""What the nonterminals of library(dcg/basics) and library(dcg/high_order) do: they have no rules to read."""

from string import digits, hexdigits, whitespace
from typing import NamedTuple

from pydcg.terms.model import Key


class Characters(NamedTuple):
    """The ASCII characters that a nonterminal may read first, and those that it may read after that."""

    first: str
    later: str = ""


class LibraryNonTerminal(NamedTuple):
    nullable: bool = False
    characters: Characters | None = None
    """What it reads, if that can be listed."""
    runs: tuple[int, ...] = ()
    """The arguments that it runs as bodies."""
    runs_first: tuple[int, ...] = ()
    """Those of them that it may run before a token has been read."""


_SIGNED = digits + "+-"
_NUMBER = Characters(_SIGNED, _SIGNED + ".eE")

BASICS: dict[Key, LibraryNonTerminal] = {
    ("alpha_to_lower", 1): LibraryNonTerminal(),
    ("atom", 1): LibraryNonTerminal(),
    ("blank", 0): LibraryNonTerminal(characters=Characters(whitespace)),
    ("blanks", 0): LibraryNonTerminal(nullable=True, characters=Characters(whitespace, whitespace)),
    ("blanks_to_nl", 0): LibraryNonTerminal(nullable=True),
    ("csym", 1): LibraryNonTerminal(),
    ("csymf", 1): LibraryNonTerminal(),
    ("digit", 1): LibraryNonTerminal(characters=Characters(digits)),
    ("digits", 1): LibraryNonTerminal(nullable=True, characters=Characters(digits, digits)),
    ("eol", 0): LibraryNonTerminal(nullable=True),
    ("eos", 0): LibraryNonTerminal(nullable=True, characters=Characters("")),
    ("float", 1): LibraryNonTerminal(characters=_NUMBER),
    ("integer", 1): LibraryNonTerminal(characters=Characters(_SIGNED, digits)),
    ("nonblank", 1): LibraryNonTerminal(),
    ("nonblanks", 1): LibraryNonTerminal(nullable=True),
    ("number", 1): LibraryNonTerminal(characters=_NUMBER),
    ("prolog_symbol", 1): LibraryNonTerminal(),
    ("prolog_var_name", 1): LibraryNonTerminal(),
    ("remainder", 1): LibraryNonTerminal(nullable=True),
    ("string", 1): LibraryNonTerminal(nullable=True),
    ("string_without", 2): LibraryNonTerminal(nullable=True),
    ("white", 0): LibraryNonTerminal(characters=Characters(" \t")),
    ("whites", 0): LibraryNonTerminal(nullable=True, characters=Characters(" \t", " \t")),
    ("xdigit", 1): LibraryNonTerminal(),
    ("xdigits", 1): LibraryNonTerminal(nullable=True),
    ("xinteger", 1): LibraryNonTerminal(characters=Characters(hexdigits, hexdigits)),
}
"""library(dcg/basics). All of these read characters rather than words."""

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
