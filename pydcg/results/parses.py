"""What a parser is given and what it returns."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any, Literal, Protocol

from pydcg.errors import Error
from pydcg.grammar.program import Program, Start
from pydcg.limits import Budget
from pydcg.results.explanation import Explanation
from pydcg.results.parse import Parse
from pydcg.results.trace import Tracer
from pydcg.results.tree import Origin
from pydcg.source import Source
from pydcg.terms.model import Term


@dataclass(frozen=True)
class Conflict:
    """A point where Lexicat could shift `next_word`, or first reduce `left` with `current`.

    `position` is the index of `next_word` among the tokens. `left` and `current` are the words of
    the two phrases, and `reductions` the categories that joining them would make. The callback
    returns True to block the shift, as a prosodic boundary does.
    """

    position: int
    left: tuple[Term, ...]
    current: tuple[Term, ...]
    next_word: Term
    reductions: tuple[str, ...]


@dataclass(frozen=True)
class Options:
    """Settings that only some parsers read."""

    sandbox: bool = False
    prefer: tuple[str, ...] = ()
    search: Literal["auto", "depth-first", "chart"] = "auto"
    strategy: Literal["depth", "breadth"] = "depth"
    left_corner: bool = True
    fragments: bool = False
    table: Literal["lalr", "lr0"] = "lalr"
    exhaustive: bool = False
    on_conflict: Callable[[Any], bool] | None = None
    guess: bool = True


@dataclass(eq=False)
class Task:
    """One sentence to parse. The grammar matches `tokens`; leaves show them as `words`."""

    program: Program
    start: Start
    tokens: Sequence[Term]
    words: Sequence[Term]
    budget: Budget = field(default_factory=Budget)
    options: Options = field(default_factory=Options)
    trace: Tracer | None = None
    source: Source | None = None
    """The text that the tokens were made from, unless they were given as a list."""
    spans: Sequence[tuple[int, int]] | None = None
    """Where each token stands in that text; None if token n is simply character n."""

    @property
    def ranked(self) -> bool:
        """Whether the parses come best first, by preference or by probability."""
        return bool(self.options.prefer or self.program.probabilistic)

    @cached_property
    def origin(self) -> Origin:
        """For every node of this sentence's trees."""
        text = self.source.text if self.source else None
        return Origin(text, self.spans, isinstance(self.words, str), self.program.syntax)


class Parses(ABC):
    """The parses of one sentence, produced on demand. Callers hold a lock and run the task's budget.

    `steps` measures the work done so far, in the parser's own unit. `notes` are remarks for
    the user, such as a garden path or a conflict left open.
    """

    steps: int = 0
    notes: Sequence[str] = ()

    @abstractmethod
    def count(self) -> int | float:
        """The number of derivations, or `math.inf`."""

    @abstractmethod
    def get(self, index: int) -> Parse | None:
        """The parse at `index`, or None if there are not that many."""

    def exists(self) -> bool:
        return self.get(0) is not None

    def __iter__(self) -> Iterator[Parse]:
        for index in count():
            if (parse := self.get(index)) is None:
                return
            yield parse


class StreamedParses(Parses):
    """The parses that a search yields one after another, searched for only as far as they are wanted.

    In place of a parse the search may yield a function that builds it, so that counting builds no trees.
    """

    def __init__(self, search: Iterator[Parse | Callable[[], Parse]]) -> None:
        self._search = search
        self._found: list[Parse | Callable[[], Parse]] = []
        self._failure: BaseException | None = None

    def count(self) -> int | float:
        self._search_for(math.inf)
        return len(self._found)

    def exists(self) -> bool:
        return self._search_for(1)

    def get(self, index: int) -> Parse | None:
        if not self._search_for(index + 1):
            return None
        found = self._found[index]
        return found if isinstance(found, Parse) else found()

    def _search_for(self, wanted: float) -> bool:
        while len(self._found) < wanted:
            # A generator that has raised looks finished, which would pass for "no more parses".
            if self._failure:
                raise self._failure
            try:
                found = next(self._search, None)
            except BaseException as failure:
                self._failure = failure
                raise
            if found is None:
                return False
            self._found.append(found)
        return True


class Parsed(Protocol):
    """`pydcg.Result`, as the layers below `api` see it."""

    @property
    def sentence(self) -> str: ...
    @property
    def tokens(self) -> list[Term]: ...
    @property
    def steps(self) -> int: ...
    @property
    def notes(self) -> Sequence[str]: ...
    @property
    def error(self) -> Error | None: ...
    def explain(self) -> Explanation: ...
    def count(self) -> int | float: ...
    def log_probability(self) -> float | None: ...
    def __iter__(self) -> Iterator[Parse]: ...
    def __bool__(self) -> bool: ...
