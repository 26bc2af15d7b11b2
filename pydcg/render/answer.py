"""What there is to say about one sentence, gathered as the output is written."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from pydcg.errors import Error, LimitError
from pydcg.limits import Budget
from pydcg.render.diagram import Figure, figures
from pydcg.render.text import printable, shorten
from pydcg.results.explanation import Explanation
from pydcg.results.parse import Parse
from pydcg.results.parses import Parsed
from pydcg.results.trace import Event

LONGEST_TITLE = 500
SAMPLE_OF_INFINITY = 100
"""How many parses stand for "all" when there are infinitely many."""


class Place(NamedTuple):
    """Where a sentence comes from: a whole file, or one `line` of it, after `indent` characters."""

    path: str
    line: int | None = None
    indent: int = 0

    def __str__(self) -> str:
        return self.path if self.line is None else f"{self.path}:{self.line}"


@dataclass
class Answer:
    """A sentence's result, or the error that it met instead.

    Parses are lazy and there may be more than fit in memory, so `found`, `more` and `error`
    are known only once `parses()` has been read or `count()` called.
    """

    sentence: str
    result: Parsed | None
    error: Error | None = None
    limit: int = 10
    deep: bool = False
    args: bool | None = None
    """None shows arguments if they fit."""
    explain: bool = True
    trace: Sequence[Event] | None = None
    found: int = 0
    more: bool = False
    remarks: list[str] = field(default_factory=list)
    place: Place | None = None
    budget: Budget = field(default_factory=Budget)
    """For writing the parses out."""

    @property
    def is_file(self) -> bool:
        return self.place is not None and self.place.line is None

    @property
    def title(self) -> str:
        """The sentence, or its file's name, as a picture's heading."""
        return shorten(printable(str(self.place) if self.is_file else self.sentence), LONGEST_TITLE)

    @contextmanager
    def working(self) -> Iterator[Budget]:
        """Write a parse within the limits. An error, from them or from a tree that is built now, is kept."""
        try:
            with self.budget:
                yield self.budget
        except Error as error:
            self.error = error

    @property
    def tokens(self) -> list[str]:
        return [] if self.result is None else [str(token) for token in self.result.tokens]

    @property
    def notes(self) -> list[str]:
        return self.remarks if self.result is None or self.error else [*self.result.notes, *self.remarks]

    @property
    def summary(self) -> str:
        """A line for under a picture, if the parses shown are not the whole story."""
        if self.error:
            return "Stopped by a limit." if isinstance(self.error, LimitError) else "Stopped by an error."
        if self.more:
            return f"There are more parses than the {self.found} shown."
        return "" if self.found else "No parse."

    def count(self) -> int | float | None:
        """The number of derivations, or None if counting them failed."""
        if self.result is None or self.error:
            return None
        try:
            count = self.result.count()
        except Error as error:
            self.error = error
            return None
        self.found = int(count > 0)
        return count

    def parses(self) -> Iterator[Parse]:
        """Up to `limit` parses, or all if that is 0. An error ends them and is kept."""
        if self.result is None:
            return
        try:
            for parse in self.result:
                if self._enough(self.result):
                    self.more = True
                    return
                self.found += 1
                yield parse
                if self.error:
                    return
        except Error as error:
            self.error = error

    def log_probability(self) -> float | None:
        """The sentence's total, once its parses have been read. A limit costs only this figure."""
        if self.result is None or self.error or not self.found:
            return None
        try:
            return self.result.log_probability()
        except Error as error:
            self.remarks.append(f"the sentence's total probability is not known: {error}")
            return None

    def drawings(self) -> Iterator[list[Figure]]:
        """The figures of each parse. A tree too large for a picture ends them, as an error does."""
        for parse in self.parses():
            with self.working() as budget:
                drawing = figures(parse, self.deep, self.args is not False, budget)
                if reason := next(filter(None, (each.diagram.undrawable() for each in drawing)), None):
                    raise Error(reason)
            if not self.error:
                yield drawing

    def _enough(self, result: Parsed) -> bool:
        if self.limit:
            return self.found == self.limit
        endless = self.found == SAMPLE_OF_INFINITY and result.count() == math.inf
        if endless:
            self.remarks.append(f"there are infinitely many parses; these are the first {self.found}")
        return endless

    def failure(self) -> str | None:
        """The error, or why the sentence was rejected, or None if it parsed."""
        if self.error:
            return str(self.error)
        if self.found or self.result is None:
            return None
        return (self.explanation() or Explanation()).without_notes()

    def explanation(self) -> Explanation | None:
        """For a sentence that was rejected, if one is wanted."""
        if self.error or self.found or self.result is None or not self.explain:
            return None
        try:
            return self.result.explain()
        except Error as error:  # the search for a reason hit a limit, but the verdict stands
            return Explanation(cut_short=True, lines=[f"the search for a reason failed: {error}"])

    def position(self) -> dict[str, int] | None:
        """How far a rejected sentence could be read, in the lines and columns of its file if it has one."""
        why = self.explanation()
        if not why or why.reached is None or why.line is None or why.column is None:
            return None
        _, line, indent = self.place or Place("")
        place = {"token": why.reached, "line": line or why.line, "column": indent + why.column}
        return place | {"approximate": True} if why.approximate else place
