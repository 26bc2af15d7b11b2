"""Source text, the notations that it may be written in, and places in it."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from pathlib import PurePath
from typing import Literal, NamedTuple


class Notation(NamedTuple):
    """A way of writing grammars. Its name is also the extension of its files."""

    name: str
    family: Literal["prolog", "nltk", "formalism"]
    reader: str
    """The `module:function` that makes a `Program` of a `Source`. It is imported when it is needed."""
    extraposition: bool = False
    other_extensions: tuple[str, ...] = ()


_DCG_READER, _NLTK_READER = "pydcg.notations.dcg.reader:read_expanded", "pydcg.notations.nltk.reader:read"

NOTATIONS = {
    notation.name: notation
    for notation in (
        Notation("dcg", "prolog", _DCG_READER, other_extensions=("pro", "prolog")),
        Notation("pl", "prolog", _DCG_READER),
        Notation("xg", "prolog", _DCG_READER, extraposition=True),
        Notation("cfg", "nltk", _NLTK_READER),
        Notation("fcfg", "nltk", _NLTK_READER),
        Notation("pcfg", "nltk", _NLTK_READER),
        Notation("atn", "formalism", "pydcg.formalisms.atn.reader:read"),
        Notation("marcus", "formalism", "pydcg.formalisms.marcus.reader:read"),
        Notation("lexicat", "formalism", "pydcg.formalisms.lexicat.reader:read"),
    )
}
"""Every notation. To add one, write its reader and add a row here."""

DEFAULT_NOTATION = NOTATIONS["dcg"]


def notation_of_file(path: str) -> Notation | None:
    """What a file's extension says. It is asked once, as the file is read; after that, ask the `Source`."""
    extension = PurePath(path).suffix[1:].lower()
    named = (each for each in NOTATIONS.values() if extension in (each.name, *each.other_extensions))
    return next(named, None)


@dataclass(eq=False)
class Source:
    """Decoded text whose lines end in "\\n". `path` is "<string>" for text with no file."""

    path: str
    text: str
    notation: Notation = DEFAULT_NOTATION

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]

    def __repr__(self) -> str:
        return f"Source({self.path!r})"


class Position(NamedTuple):
    """A place in a source. Lines and columns count from 1, and are worked out only when asked for."""

    source: Source
    offset: int

    @property
    def line(self) -> int:
        return bisect_right(self.source.line_starts, self.offset)

    @property
    def column(self) -> int:
        return self.offset - self.source.line_starts[self.line - 1] + 1

    @property
    def line_text(self) -> str:
        starts = self.source.line_starts
        return self.source.text[starts[self.line - 1] : starts[self.line] - 1]

    def __str__(self) -> str:
        return f"{self.source.path}:{self.line}:{self.column}"
