"""Files written for Scryer Prolog and Trealla: strings are characters, and some libraries are ours."""

from pathlib import Path

from pydcg.installation import PROLOG_FOLDER
from pydcg.notations.dcg.directives import conjuncts, members
from pydcg.notations.dcg.imports import LOADERS, find_library, library_name
from pydcg.source import Source
from pydcg.terms.model import Key, args_of, is_compound, key_of
from pydcg.terms.reader import ReadTerm, read_terms
from pydcg.terms.syntax import Syntax

FOLDER = PROLOG_FOLDER / "scryer"
MARK = "dcgs"
"""The library that marks such a file. It stands in `Program.libraries`, as the other stand-ins do not."""


def is_scryer_style(source: Source) -> bool:
    """Whether the file loads `library(dcgs)`, outside any `:- if`, and SWI-Prolog has no such library."""
    if MARK not in source.text or find_library(MARK):
        return False
    depth = 0
    for clause in read_terms(source, Syntax()):
        if isinstance(clause, ReadTerm) and is_compound(clause.term, ":-", 1):
            for goal in conjuncts(args_of(clause.term)[0]):
                depth += (key_of(goal) == ("if", 1)) - (goal == "endif")
                if (
                    not depth
                    and key_of(goal) in LOADERS
                    and MARK in map(library_name, members(args_of(goal)[0]))
                ):
                    return True
    return False


def stand_in(library: str) -> Path | None:
    """Our module for one of their libraries, if SWI-Prolog lacks it or means something else by it."""
    return next((path for path in FOLDER.glob("*.pl") if path.stem == library), None)


def is_stand_in(path: Path) -> bool:
    return path.resolve().parent == FOLDER.resolve()


def is_helper(nonterminal: Key) -> bool:
    """Of a stand-in's nonterminals, trees show those that it exports, not how they are written."""
    return nonterminal[0].startswith("scryer_")
