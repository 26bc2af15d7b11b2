"""Why a sentence was rejected."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pydcg.source import Position

CauseKind = Literal["clash", "goal", "cut", "negation", "filler without gap", "gap without filler", "island"]


class Constituent(NamedTuple):
    """A phrase that the sentence holds, over the tokens from `span[0]` up to `span[1]`."""

    label: str
    span: tuple[int, int]
    text: str


class Cause(NamedTuple):
    """A constraint without which the sentence would parse. `path` and `line` locate its rule."""

    kind: CauseKind
    message: str
    span: tuple[int, int]
    path: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.path}:{self.line}: {self.message}" if self.path else self.message


def cause_at(kind: CauseKind, message: str, span: tuple[int, int], position: Position | None) -> Cause:
    return Cause(kind, message, span, *((position.source.path, position.line) if position else ()))


@dataclass
class Explanation:
    """What `Result.explain()` found. `str()` gives it as a few lines of text.

    `reached` is how many tokens the grammar can read, or None if that is not known, and `expected` the words
    and lexical nonterminals that could have come next. `line` and `column` say where that is in a text.
    With `approximate` these are a guess, as when they come from a procedural grammar's rules without its
    cuts and side effects. `cut_short` says that the time for explaining ran out, so something may be missing.
    """

    accepted: bool = False
    unknown_words: dict[str, list[str]] = field(default_factory=dict)
    reached: int | None = None
    expected: list[str] = field(default_factory=list)
    constituents: list[Constituent] = field(default_factory=list)
    causes: list[Cause] = field(default_factory=list)
    approximate: bool = False
    cut_short: bool = False
    lines: list[str] = field(default_factory=list, repr=False)
    line: int | None = None
    column: int | None = None
    verdict: str = field(default="no parse", repr=False)
    """In a document, this has the place, its line and a caret."""
    notes: tuple[str, ...] = field(default=(), repr=False)
    """Where an ATN, Marcus or Lexicat parser stuck. The result has these notes too."""

    def without_notes(self) -> str:
        return "\n".join(["the sentence parses" if self.accepted else self.verdict, *self.lines])

    def __str__(self) -> str:
        return "\n".join([self.without_notes(), *self.notes])
