"""The dictionaries that a grammar may consult for words that its lexicon lacks. Each is read on first use."""

import re
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from pydcg.errors import UsageError

NAME = "name"
_VERB_FORMS = ("past_verb", "past_participle", "present_participle", "third_singular_verb")
_DEGREES = ("comparative_adjective", "superlative_adjective")
TAGS = (
    *("singular_noun", "plural_noun", "mass_noun", NAME),
    *("base_verb", *_VERB_FORMS),
    *("adjective", *_DEGREES, "adverb"),
)


class Listing(NamedTuple):
    """One thing that a dictionary says of a word: "geese" is the plural_noun of "goose"."""

    tag: str
    stem: str


def _lemminflect(word: str) -> list[Listing]:
    """Searching the text for each word is far quicker than indexing it for a few."""
    return [
        Listing(tag, stem)
        for stem, part, *cells in _rows_with(word)
        for tag, forms in ([(NAME, stem)] if _is_name(stem) else _paradigm(stem, part, cells))
        if word in forms.split("/")
    ]


@cache
def _table() -> str:
    """It is read directly, because importing the package loads numpy, and spaCy if that is there."""
    import gzip
    from importlib.util import find_spec

    package = find_spec("lemminflect")
    if package is None or package.origin is None:
        raise UsageError("this grammar looks up unknown words: pip install lemminflect, or use --no-guess")
    table = Path(package.origin).parent / "resources" / "infl_lu.csv.gz"
    return f"\n{gzip.decompress(table.read_bytes()).decode()}\n"


def _rows_with(word: str) -> list[list[str]]:
    table = _table()
    found = re.finditer(rf"{re.escape(word)}(?=[,/\n])", table)
    starts = {table.rfind("\n", 0, each.start()) + 1 for each in found if table[each.start() - 1] in ",/\n"}
    return [table[start : table.index("\n", start)].split(",") for start in sorted(starts)]


def _is_name(stem: str) -> bool:
    """In spite of its capital, "Brazilian" is an ordinary word."""
    return stem[0].isupper() and f"\n{stem},adj," not in _table()


def _paradigm(stem: str, part: str, cells: list[str]) -> Iterator[tuple[str, str]]:
    """The tags of a row such as `dream,verb,dreamed/dreamt,,dreaming,dreams`, each with its forms."""
    if part == "verb":
        past, participle, *others = cells
        yield "base_verb", stem
        yield from zip(_VERB_FORMS, (past, participle or past, *others), strict=True)
    elif part == "adj":
        yield "adjective", stem
        yield from zip(_DEGREES, cells, strict=True)
    elif part == "adv":
        yield "adverb", stem
    elif part == "noun":
        # A noun that need not be counted has itself among its plurals.
        plurals = cells[0].split("/")
        if stem in plurals:
            yield "mass_noun", stem
        if plurals != [stem]:
            yield "singular_noun", stem
            yield "plural_noun", "/".join(form for form in plurals if form != stem)
        elif stem.endswith("s") and not stem.endswith("ss"):
            yield "plural_noun", stem


DICTIONARIES: dict[str, Callable[[str], list[Listing]]] = {"lemminflect": lru_cache(4096)(_lemminflect)}
"""Each gives what it says of a word."""
