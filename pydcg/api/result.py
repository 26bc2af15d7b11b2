"""The outcome of parsing one sentence."""

import math
import operator
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, Any, overload

from pydcg.errors import Error
from pydcg.results.explanation import Explanation
from pydcg.results.parse import Parse
from pydcg.results.parses import Parses
from pydcg.results.trace import Event, Tracer
from pydcg.source import Source
from pydcg.terms.model import Term

if TYPE_CHECKING:  # what parsing needs is imported as the worker starts: see warm_up.py
    from pydcg.api.request import Request
    from pydcg.tokens.tokenize import Splitting, Tokens
    from pydcg.tools.splitting.choice import Chosen

PARSES_KEPT = 100


@dataclass
class Findings:
    """What is known about a sentence so far. It pickles, unlike a parser's live state."""

    accepted: bool = False
    count: int | float | None = None
    log_probability: float | None = None
    first: list[Parse] = field(default_factory=list)
    steps: int = 0
    notes: tuple[str, ...] = ()
    trace: list[Event] = field(default_factory=list)
    error: Error | None = None
    explanation: Explanation | None = None
    splitting: "Splitting | None" = None
    """The one that the grammar chose, unless that is the first."""


class Result:
    """The parses of a sentence, made as they are asked for. It is true if there is at least one.

    Iterate over it, index it or `count()` it, in any order and from any thread. The sentence's
    time limit covers all of that work. A result that has been pickled carries what had been
    found, and parses the sentence again if it is asked for more.
    """

    def __init__(self, request: "Request", findings: Findings) -> None:
        self._request = request
        self._findings = findings
        self._lock = threading.RLock()
        self._live: Chosen | None = None

    @classmethod
    def _begin(cls, request: "Request", trace: bool | Tracer = False) -> "Result":
        """Parse as far as the verdict, so that a fault shows here rather than at some later use."""
        findings = Findings()
        result = cls(request, findings)
        with result._working(
            trace if callable(trace) else findings.trace.append if trace else None
        ) as parses:
            findings.accepted = parses.exists()
        if not findings.accepted:
            findings.count = 0
        return result

    @contextmanager
    def _working(self, trace: Tracer | None = None) -> Iterator[Parses]:
        if self._findings.error:
            raise self._findings.error
        with self._lock:
            task = self._live[0] if self._live else self._request.task(trace)
            with task.budget:
                self._live = self._live or self._request.choose(task)
                _, parses, self._findings.splitting, notes = self._live
                yield parses
            self._findings.steps, self._findings.notes = parses.steps, (*parses.notes, *notes)

    @property
    def sentence(self) -> str:
        """The text as given, or the tokens joined by spaces."""
        return self._request.text

    @property
    def tokens(self) -> list[Term]:
        from pydcg.tokens.tokenize import plain_tokens

        return plain_tokens(self._tokens())

    def _tokens(self) -> "Tokens":
        from pydcg.tokens.tokenize import Tokens

        if self._live:
            return Tokens(self._live[0].tokens, self._live[0].words)
        try:
            return self._request.tokens(self._findings.splitting)
        except Error:  # the result's own error
            return Tokens([], [])

    @property
    def parser(self) -> str:
        return self._request.settings.parser

    @property
    def steps(self) -> int:
        """The work done so far, in the parser's own unit."""
        return self._findings.steps

    @property
    def notes(self) -> tuple[str, ...]:
        """The parser's remarks, such as a garden path or a conflict left open."""
        on_tokens = self._request.notes(self._findings.splitting) if self else ()
        return self._findings.notes + on_tokens

    @property
    def trace(self) -> list[Event]:
        """The steps taken so far, if the sentence was parsed with `trace=True`."""
        return self._findings.trace

    @property
    def error(self) -> Error | None:
        """What stopped this sentence in `parse_many`. Asking for what it cut short raises it."""
        return self._findings.error

    @property
    def unknown_words(self) -> dict[str, list[str]]:
        """The words that the grammar lacks, each with the nearest that it has."""
        from pydcg.tokens.tokenize import unknown_words

        return {} if self else unknown_words(self._request.program, self._tokens())

    def explain(self) -> Explanation:
        """Why the sentence was rejected."""
        from pydcg.tools.explain.diagnosis import Effort, explain

        if self._findings.error:
            raise self._findings.error
        if self._findings.explanation is None:
            task = self._request.task(splitting=self._findings.splitting)
            effort = Effort(self.steps, self._live[0].budget.spent if self._live else 0)
            self._findings.explanation = explain(
                task, self.parser, bool(self), effort, is_file=isinstance(self._request.sentence, Source)
            )
        return self._findings.explanation

    def count(self) -> int | float:
        """The number of derivations, or `math.inf`. It builds no trees."""
        if self._findings.count is None:
            with self._working() as parses:
                self._findings.count = parses.count()
        return self._findings.count

    def log_probability(self) -> float | None:
        """For a PCFG, the natural logarithm of the sum of all the parses' probabilities."""
        from pydcg.results.packed import sentence_log_probability

        if self._findings.log_probability is None and self._request.program.probabilistic:
            with self._working() as parses:
                self._findings.log_probability = sentence_log_probability(parses)
        return self._findings.log_probability

    def probability(self) -> float | None:
        """For a PCFG, the sentence's total probability."""
        return None if (log := self.log_probability()) is None else math.exp(log)

    def _get(self, index: int) -> Parse | None:
        findings = self._findings
        if index < len(findings.first):
            return findings.first[index]
        if findings.count is not None and index >= findings.count:
            return None
        with self._working() as parses:
            parse = parses.get(index)
            if index == len(findings.first):
                if parse is None:
                    findings.count = index
                elif index < PARSES_KEPT:
                    findings.first.append(parse)
        return parse

    def __bool__(self) -> bool:
        return self._findings.accepted

    def __iter__(self) -> Iterator[Parse]:
        for index in count():
            if (parse := self._get(index)) is None:
                return
            yield parse

    @overload
    def __getitem__(self, index: int) -> Parse: ...
    @overload
    def __getitem__(self, index: slice) -> list[Parse]: ...

    def __getitem__(self, index: int | slice) -> Parse | list[Parse]:
        if isinstance(index, slice):
            return self._slice(index)
        place = operator.index(index)
        if place < 0:
            place += self._finite_count()
        if place < 0 or (parse := self._get(place)) is None:
            raise IndexError(f"there is no parse {index}: the sentence has {self.count()}")
        return parse

    def _slice(self, part: slice) -> list[Parse]:
        from_the_front = part.stop is not None and min(part.start or 0, part.stop, part.step or 1) >= 0
        parses = []
        for place in range(*part.indices(part.stop if from_the_front else self._finite_count())):
            if (parse := self._get(place)) is None:
                break
            parses.append(parse)
        return parses

    def _finite_count(self) -> int:
        if self.count() == math.inf:
            raise IndexError("there are infinitely many parses, so there is no last one")
        return int(self.count())

    def __reduce__(self) -> tuple[Any, ...]:
        if not self.error:
            self._get(0)
        return Result, (self._request, self._findings)

    def __repr__(self) -> str:
        import reprlib

        verdict = "stopped" if self.error else "parsed" if self else "rejected"
        return f"<Result {reprlib.repr(self.sentence)}: {verdict}>"

    def _repr_html_(self) -> str:
        from pydcg.render.notebook import result_html

        return result_html(self)
