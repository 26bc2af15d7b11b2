"""The dictionaries that a grammar may consult for words that its lexicon lacks. Each is read on first use."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache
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


Dictionary = Mapping[str, list[Listing]]


@cache
def _lemminflect() -> Dictionary:
    """Its table is read directly, because importing the package loads numpy, and spaCy if that is there."""
    import gzip
    from importlib.util import find_spec

    package = find_spec("lemminflect")
    if package is None or package.origin is None:
        raise UsageError("this grammar looks up unknown words: pip install lemminflect, or use --no-guess")
    table = Path(package.origin).parent / "resources" / "infl_lu.csv.gz"
    rows = [line.split(",") for line in gzip.decompress(table.read_bytes()).decode().splitlines()]
    adjectives = {row[0] for row in rows if row[1] == "adj"}
    words = defaultdict(list)
    for stem, part, *cells in rows:
        # "Brazilian" is an ordinary word in spite of its capital, and "Brazil" is not.
        is_name = stem[0].isupper() and stem not in adjectives
        for tag, forms in [(NAME, stem)] if is_name else _paradigm(stem, part, cells):
            for form in forms.split("/"):
                words[form].append(Listing(tag, stem))
    words.pop("", None)
    return dict(words)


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


DICTIONARIES: dict[str, Callable[[], Dictionary]] = {"lemminflect": _lemminflect}
