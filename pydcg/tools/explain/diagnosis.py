"""Works out why a sentence was rejected, whichever parser rejected it.

The place is found in the first of these ways that gives it for certain:

    the chart, with every argument passed down    a pure grammar and a sentence, where it is quick
    the grammar itself, run again (furthest.py)   anything that Prolog can search in about a parse's time
    the chart again, with more time               a grammar that is too ambiguous for that, if it has no cuts

What is left is a guess, from the rules without some of their arguments, cuts or side effects, and says so.
Each question to the chart gets a share of a little time.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from pydcg.errors import Diagnostic, Error
from pydcg.grammar.analysis import called
from pydcg.grammar.purity import impurity
from pydcg.grammar.tables.deepening import BoundExceededError
from pydcg.grammar.tables.restriction import passable_arguments, passed_arguments
from pydcg.limits import Budget, bulk_allocation
from pydcg.parsers import find_parser
from pydcg.results.explanation import Explanation
from pydcg.results.parses import Task
from pydcg.source import Position
from pydcg.terms.model import Compound
from pydcg.tokens.tokenize import Tokens, unknown_words
from pydcg.tools.deduction.approximation import is_relaxed, over_approximation
from pydcg.tools.deduction.slicing import without_idle_values
from pydcg.tools.deduction.vocabulary import Vocabulary, vocabulary_of
from pydcg.tools.explain import wording
from pydcg.tools.explain.progress import Progress, constituents, progress, with_words
from pydcg.tools.explain.refusals import refused_words
from pydcg.tools.explain.relaxation import find_causes
from pydcg.tools.explain.retries import retries

SHARE = 0.5
"""The seconds of processor time that each question may take."""
EXACT_STEPS = 10_000
LONGEST_SENTENCE = 150
"""Anything longer is a document: its place is wanted, but a search for clashes and phrases would not end."""
MOST_RULES = 500
"""A larger grammar takes longer to compile for Prolog than the place in one sentence is worth."""
MOST_PROCEDURAL_RULES = 5000
"""The same where Prolog alone can be sure of the place."""
RETRY_SECONDS = 3.0
PARSES = 3
"""How many times the parse's own time the chart may take to find the place in a document."""


class _Share(Budget):
    """Counts processor time, so that a busy machine gives the same explanation as an idle one."""

    def __init__(self, seconds: float, steps: float = math.inf) -> None:
        super().__init__(seconds, 0)
        self._steps = steps
        self._begun = time.thread_time()

    @property
    def spent(self) -> float:
        return time.thread_time() - self._begun

    def check(self) -> None:
        if self._ticks > self._steps:
            raise self.out_of_time()
        super().check()


class Effort(NamedTuple):
    """What the parse took."""

    steps: int = 0
    seconds: float = 0


def explain(task: Task, parser: str, accepted: bool, effort: Effort, *, is_file: bool = False) -> Explanation:
    if accepted:
        return Explanation(accepted=True)
    found = Explanation(unknown_words=unknown_words(task.program, Tokens(task.tokens, task.words)))
    found.lines += wording.wrong_start(task)
    if not task.program.formalism:
        with bulk_allocation():
            _Inquiry(task, parser, effort, found).run(
                is_file or bool(task.source and "\n" in task.source.text)
            )
    else:
        found.notes = _parser_notes(task, parser)
        found.lines += () if found.notes or found.unknown_words else wording.unanalysed(task, parser)
    found.lines[:0] = wording.unknown(found.unknown_words)
    found.lines += retries(task, parser, found)
    if found.cut_short:
        found.lines.append("(the search for a reason was cut short)")
    return found


def _parser_notes(task: Task, parser: str) -> tuple[str, ...]:
    """A formalism's own parser knows best where it stuck."""
    with suppress(Error), task.budget:
        parses = find_parser(parser)(replace(task, trace=None))
        parses.exists()
        return tuple(parses.notes)
    return ()


class _Inquiry:
    def __init__(self, task: Task, parser: str, effort: Effort, found: Explanation) -> None:
        self._task, self._parser, self._effort, self._found = task, parser, effort, found
        self._is_short = len(task.tokens) <= LONGEST_SENTENCE
        self._is_pure = not impurity(task.program, task.start)

    def run(self, has_lines: bool) -> None:
        task, found = self._task, self._found
        if not (read := self._place()):
            found.lines += () if found.lines or found.unknown_words else wording.unseen(task)
            return
        if read.parses:
            found.reached = read.reached
            self._allowed(read)
            return
        if not read.finished:
            found.cut_short = found.approximate = True
            line = (
                Position(task.source, _offset(task, read.reached)).line if task.source and has_lines else None
            )
            found.lines.append(wording.so_far(task, read.reached, line))
            return
        vocabulary = (
            self._vocabulary
            if self._is_short and (self._is_pure or not isinstance(task.words, str))
            else None
        )
        if vocabulary and not self._is_pure:
            read = self._with_goals_on_words(read, vocabulary)
        if vocabulary and not found.unknown_words:
            with _share(task, found, 2 * SHARE) as budget:
                found.causes += find_causes(task, vocabulary, budget)
        if not found.causes and not found.unknown_words and not self._is_pure and self._is_short:
            self._blame_commitments(self._charted(SHARE))
        found.causes = found.causes or list(read.goals)
        found.lines += () if found.unknown_words or self._is_pure else wording.unlisted(task, read)
        found.lines += map(str, found.causes)
        self._locate(wording.summarised(task, read), has_lines)
        if vocabulary and not isinstance(task.words, str) and not has_lines:
            with _share(task, found, SHARE) as budget:
                for constituent in constituents(task, vocabulary, budget):
                    found.constituents.append(constituent)
            if not self._is_pure and self._is_whole_sentence():
                found.constituents.clear()
            found.lines += wording.constituents(
                found.constituents, len(task.tokens), is_relaxed(vocabulary.grammar)
            )
        if found.approximate:
            found.lines.append(wording.guess(self._is_pure))

    def _with_goals_on_words(self, read: Progress, vocabulary: Vocabulary) -> Progress:
        """Find the words that no goal accepts, and those that the goals would have accepted next."""
        task, found = self._task, self._found
        with _share(task, found, SHARE) as budget:
            found.unknown_words |= dict(refused_words(task, vocabulary.grammar, budget))
        if read.classes and not read.samples and read.lexeme is None:
            before = replace(task, tokens=task.tokens[: read.reached])
            with suppress(Error, BoundExceededError):
                return with_words(
                    task, read, progress(before, vocabulary, passable_arguments, _Share(SHARE), True)
                )
        return read

    def _is_whole_sentence(self) -> bool:
        """Whether all that was found is the start itself, which only a looser grammar can have parsed."""
        whole = (0, len(self._task.tokens))
        starts = {name for name, _ in called(self._task.start.body)}
        if any(cause.kind == "clash" for cause in self._found.causes):
            return False  # or the start's own arguments are what is wrong
        return any(each.span == whole and each.label in starts for each in self._found.constituents)

    def _allowed(self, read: Progress) -> None:
        """For a sentence that a run of the grammar, or a chart that may be looser, has parsed after all."""
        found = self._found
        if read.exact:
            found.lines.append(wording.missed(self._parser))
            return
        from pydcg.tools.explain.commitments import suspects

        self._blame_commitments(read)
        reasons = [*map(str, found.causes)] or [*suspects(self._task.program, read.used)]
        found.lines += reasons or wording.unseen(self._task)

    def _blame_commitments(self, read: Progress | None) -> None:
        from pydcg.tools.explain.commitments import guilty_commitments

        if read and read.parses:
            limits = self._task.budget
            budget = Budget(min(RETRY_SECONDS, limits.timeout or RETRY_SECONDS), limits.memory)
            with suppress(Error), budget:
                self._found.causes += guilty_commitments(replace(self._task, budget=budget), read.used)

    def _locate(self, read: Progress, has_lines: bool) -> None:
        task, found = self._task, self._found
        found.reached, found.expected = read.reached, sorted(set(read.classes).union(*read.expected.values()))
        if task.source:
            place = Position(task.source, _offset(task, read.reached))
            found.line, found.column = place.line, place.column
            if has_lines:
                found.verdict = str(
                    Diagnostic(place, "no parse, perhaps here" if found.approximate else "no parse")
                )
        found.lines += wording.progress(task, read, has_lines, bool(read.goals))

    def _place(self) -> Progress | None:
        of_words = not any(isinstance(each, Compound) for each in self._task.words[:LONGEST_SENTENCE])
        is_huge = len(self._task.program.items) > MOST_PROCEDURAL_RULES
        if self._is_short and of_words and is_huge and not self._is_pure and self._vocabulary:
            read = self._charted(SHARE, EXACT_STEPS)
            return read if read and read.exact else self._guess(None, read)
        if self._is_pure and self._is_short and of_words:
            if read := self._charted(SHARE, EXACT_STEPS):
                return read
            if len(self._task.program.items) > MOST_RULES:
                return self._guess(None)
        from pydcg.tools.explain.furthest import furthest

        stop = furthest(self._task, self._effort.steps)
        if stop and stop.parses and self._parser == "prolog":
            stop = None  # it can tell a watched list from a real one, or depends on an earlier side effect
        if stop and stop.finished:
            return stop
        seconds = 2 * SHARE + PARSES * self._effort.seconds
        read = self._charted(seconds)
        if read and read.exact:
            return read
        return self._guess(stop, read)

    def _charted(self, seconds: float, steps: float = math.inf) -> Progress | None:
        """Passing every argument down stops the parse at the first wrong word, but may cost far more."""
        with suppress(Error, BoundExceededError):
            if vocabulary := self._vocabulary:
                read = progress(self._task, vocabulary, passable_arguments, _Share(seconds, steps))
                return read if read.finished else None
        return None

    def _guess(self, at_least: Progress | None, at_most: Progress | None = None) -> Progress | None:
        """An unfinished run of the grammar stops too early, and a looser grammar too late. They may agree."""
        if not at_most and (vocabulary := self._vocabulary):
            with _share(self._task, self._found, SHARE) as budget:
                at_most = progress(self._task, vocabulary, passed_arguments, budget)
        if not at_most or not at_most.finished:
            self._found.approximate = bool(at_least or at_most)
            return max(filter(None, (at_least, at_most)), key=lambda each: each.reached, default=None)
        agreed = at_least and at_least.reached == at_most.reached and not at_most.parses
        self._found.approximate = not agreed and not (at_most.parses and at_most.exact)
        if at_least and at_most.parses and not at_most.exact:
            return at_least._replace(finished=True)
        return at_most

    @cached_property
    def _vocabulary(self) -> Vocabulary | None:
        task = self._task
        if grammar := over_approximation(task.program, task.start):
            with _share(task, self._found, 4 * SHARE) as budget:  # done once for a grammar
                return vocabulary_of(without_idle_values(grammar), budget)
        return None


def _offset(task: Task, token: int) -> int:
    """Where a token begins in the text, or the last one ends."""
    if task.spans is None or not task.tokens:
        return token
    return task.spans[token][0] if token < len(task.tokens) else task.spans[-1][1]


@contextmanager
def _share(task: Task, found: Explanation, seconds: float) -> Iterator[Budget]:
    try:
        yield _Share(min(seconds, task.budget.timeout or seconds))
    except (Error, BoundExceededError):
        found.cut_short = True
