"""Test suites: sentences with the verdicts that a grammar should give them, and minimal pairs."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from pydcg.errors import Diagnostic, GrammarError, UsageError
from pydcg.installation import GRAMMAR_FOLDER
from pydcg.notations.text import read_source
from pydcg.results.parses import Parsed
from pydcg.source import Position, Source

SUFFIX = ".suite"
# "10:30 is late" is a sentence, not a count.
COUNTED = re.compile(r"([0-9]+|infinite)\s*:(?![0-9])\s*(.*)")
SPREADSHEET_CELL = re.compile(r'"((?:[^"]|"")*)"')


@dataclass(frozen=True)
class Case:
    """A sentence that must parse or must not. `count`, if given, is its number of parses."""

    sentence: str
    position: Position
    good: bool = True
    count: int | float | None = None

    def passes(self, result: Parsed) -> bool:
        return bool(result) == self.good if self.count is None else result.count() == self.count


@dataclass(frozen=True)
class Suite:
    """Each entry is one line: a single case, or the good and the bad case of a minimal pair."""

    path: str
    entries: list[tuple[Case, ...]]
    warnings: list[Diagnostic]

    @property
    def name(self) -> str:
        """The path, without the folder if the suite is a bundled one."""
        return Path(self.path).name if Path(self.path).parent == GRAMMAR_FOLDER else self.path

    @property
    def cases(self) -> list[Case]:
        return [case for entry in self.entries for case in entry]


@dataclass(frozen=True)
class Agreement:
    """How many of the `good` sentences were `parsed`, and how many of the `bad` ones `rejected`."""

    good: int
    parsed: int
    bad: int
    rejected: int

    @classmethod
    def of(cls, verdicts: Iterable[tuple[bool, bool]]) -> "Agreement":
        """Each verdict says whether the sentence is good, and whether the grammar agreed."""
        counts = Counter(verdicts)
        parsed, rejected = counts[True, True], counts[False, True]
        return cls(parsed + counts[True, False], parsed, rejected + counts[False, False], rejected)

    @property
    def correlation(self) -> float:
        """Matthews's: 1 is perfect and 0 is chance. By convention it is 0 if either side never varies."""
        missed, let_in = self.good - self.parsed, self.bad - self.rejected
        spread = self.good * self.bad * (self.parsed + let_in) * (self.rejected + missed)
        return (self.parsed * self.rejected - missed * let_in) / math.sqrt(spread) if spread else 0.0

    def __str__(self) -> str:
        rejected = f"{self.rejected / self.bad:.1%} of {self.bad} bad rejected" if self.bad else ""
        parsed = f"{self.parsed / self.good:.1%} of {self.good} good parsed" if self.good else ""
        if parsed and rejected:
            return f"{parsed}, {rejected}, Matthews correlation {self.correlation:.2f}"
        return parsed or rejected


def read_suite(path: str | Path) -> Suite:
    """Read a file, or the suite of the bundled grammar of that name."""
    bundled = GRAMMAR_FOLDER / f"{path}{SUFFIX}"
    source, warnings = read_source(bundled if not Path(path).is_file() and bundled.is_file() else Path(path))
    entries = list(_entries(source))
    faults = [
        Diagnostic(entry[2].position, "a minimal pair has two columns, good<TAB>bad, but this line has more")
        for entry in entries
        if len(entry) > 2
    ]
    if faults:
        raise GrammarError(faults)
    if not entries:
        raise UsageError(f"{source.path} holds no sentences")
    return Suite(source.path, entries, warnings)


def suite_beside(grammar_path: str | Path) -> str:
    path = Path(grammar_path).with_suffix(SUFFIX)
    if not path.is_file():
        raise UsageError(f"no suite was named, and there is no {path} beside the grammar")
    return str(path)


def _entries(source: Source) -> Iterator[tuple[Case, ...]]:
    for line, offset in zip(source.text.split("\n"), source.line_starts, strict=False):
        text = line.strip()
        if not text or text.startswith("#"):
            continue
        position = Position(source, offset + line.index(text))
        if counted := COUNTED.fullmatch(text):
            count = math.inf if counted[1] == "infinite" else int(counted[1])
            yield (Case(counted[2], position, count > 0, count),)
        elif text.startswith("*"):
            yield (Case(text[1:].strip(), position, good=False),)
        else:
            yield tuple(_columns(text, position))


def _columns(text: str, position: Position) -> Iterator[Case]:
    for index, column in enumerate(re.finditer(r"\S[^\t]*", text)):
        place = Position(position.source, position.offset + column.start())
        compound = column[0].strip()
        if "\t" in text and (quoted := SPREADSHEET_CELL.fullmatch(compound)):
            compound = quoted[1].replace('""', '"')
        yield Case(compound.removeprefix("*").strip(), place, good=not index)
