"""The words that can follow a prefix.

The rules that the prefix has begun give the candidates. Each is then confirmed by finding a sentence that
goes on with it, or struck out once it is clear that none does. Where the chart has left out a cut, the
sentence must pass Prolog too (witnesses.py).
"""

import math
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from pydcg.errors import TimeLimitError
from pydcg.grammar.backbone import word_key
from pydcg.grammar.productions import SIDE_EFFECT, PureGrammar
from pydcg.grammar.tables.restriction import passable_arguments
from pydcg.parsers.chart.states import DottedState
from pydcg.results.parses import Task
from pydcg.terms.model import Term, chain, variables
from pydcg.terms.writer import write_source
from pydcg.tokens.tokenize import token_mode
from pydcg.tools.deduction.approximation import is_relaxed, required_approximation
from pydcg.tools.deduction.engine import Deduction, edges_under, located_runaways
from pydcg.tools.deduction.judge import Judge
from pydcg.tools.deduction.open_words import following_goals
from pydcg.tools.deduction.slicing import without_idle_values
from pydcg.tools.deduction.transitions import OpenReading, Passed, borrowed, for_open_input
from pydcg.tools.deduction.vocabulary import ANY_WORD, spelling, vocabulary_of
from pydcg.tools.generation.witnesses import Witnesses

EFFORT = 40_000
"""The most links in a chart. Whether a DCG has a sentence at all is undecidable, so there must be a limit."""

ANY_TOKEN = "true"
"""The test of a terminal that has none."""

Words = dict[Hashable, Term]


class NextWords(list[str]):
    """A sorted list of words. Unless it is `exact`, it may include some with which no sentence goes on.

    `tests` has the goals, such as `number(N)`, that other tokens may pass too: the list has only samples.
    """

    def __init__(self, words: Iterable[str] = (), exact: bool = True, tests: Iterable[str] = ()) -> None:
        super().__init__(words)
        self.exact = exact
        self.tests = list(tests)


class _Candidates(NamedTuple):
    words: Words
    tests: list[str]


def complete(task: Task, mode: str, confirm: bool = True) -> NextWords:
    """Without `confirm` it is quicker, and may include words that lead nowhere."""
    grammar = without_idle_values(required_approximation(task.program, task.start))
    mode = token_mode(task.program, task.start) if mode == "auto" else mode
    task = replace(task, options=replace(task.options, sandbox=task.program.sandboxed(task.options.sandbox)))
    with task.budget:
        search = _Search(task, grammar)
        with located_runaways(search.vocabulary.grammar):
            found = search.candidates(passable_arguments, EFFORT) or search.candidates(for_open_input)
            assert found
            words, exact = found.words, not found.words
            if confirm and words:
                with suppress(TimeLimitError):  # the candidates are still worth having
                    words, exact = search.confirmed(words)
    if not words and search.judge.fault:
        raise search.judge.fault
    made_up = search.vocabulary.made_up
    texts = {spelling(word, mode) for word in words.values() if word not in made_up}
    tests = found.tests or [ANY_TOKEN] * (ANY_WORD in made_up and ANY_WORD in words)
    return NextWords(sorted(texts), exact, tests if words and mode == "words" else ())


class _Search:
    def __init__(self, task: Task, grammar: PureGrammar) -> None:
        self.vocabulary = vocabulary_of(grammar, task.budget)
        self._task = task
        self._is_relaxed = is_relaxed(grammar)
        self.judge = Judge(self.vocabulary.grammar, task)

    def candidates(self, passed: Passed, effort: float = math.inf) -> _Candidates | None:
        """The words that some rule could read next, or None if that takes more than the effort."""
        task = self._task
        with borrowed(self.vocabulary, passed) as transitions:
            chart = Deduction(transitions, task.tokens, task.budget, judge=self.judge)
            chart.run(size=effort)
            chart.reopen(len(task.tokens), effort)
            if not chart.finished:
                return None
            found = dict.fromkeys(edge.found for edge in chart.columns[len(task.tokens)])
            states = [state for state in found if isinstance(state, DottedState)]
            numbers = {number for state in states for number in chart.next_classes(state)}
            tests = (self._test(reading) for state in states for reading in chart.unlisted(state))
            return _Candidates(_words(chart, numbers), list(dict.fromkeys(filter(None, tests))))

    def _test(self, reading: OpenReading) -> str:
        body = self.vocabulary.grammar.productions[reading.production].body
        goals = [each.term for each in following_goals(body, reading.dot) if each.term != SIDE_EFFECT]
        names = {each: each.name for each in variables(*goals)}
        return write_source(chain(goals, ","), self._task.program.syntax, names=names) if goals else ""

    def confirmed(self, candidates: Words) -> tuple[Words, bool]:
        """The candidates but for the dead ends, and whether each of the rest has been confirmed."""
        task, witnesses = self._task, Witnesses(self._task)
        found: Words = {}
        with borrowed(self.vocabulary, for_open_input) as transitions:
            chart = Deduction(transitions, task.tokens, task.budget, judge=self.judge, open_ended=True)
            for length in self._rounds(chart):
                found = _words(chart, self._first_classes(chart))
                if self._needs_prolog:
                    witnesses.look(chart, length, found.keys() & candidates.keys())
                    settled = witnesses.alive | witnesses.dead
                if candidates.keys() <= (settled if self._needs_prolog else found.keys()):
                    break
                if chart.finished and (not self._needs_prolog or witnesses.done):
                    break
        alive = witnesses.alive if self._needs_prolog else found.keys()
        left = {key: word for key, word in candidates.items() if key not in witnesses.dead}
        if left.keys() <= alive:
            return left, True
        if chart.finished and not chart.sampled:
            possible = alive if witnesses.saw_all else found.keys()
        else:
            possible = self._possible(left).keys() if chart.sampled else left.keys()
        left = {key: word for key, word in left.items() if key in possible or key in alive}
        return left, left.keys() <= alive

    @property
    def _needs_prolog(self) -> bool:
        """Whether a sentence in the chart may yet fail to parse."""
        return self._is_relaxed or self.judge.doubt or self.judge.met_error

    def _possible(self, candidates: Words) -> Words:
        """Samples cannot show that a word leads nowhere. A chart in which the words are left open can."""
        task = self._task
        with borrowed(self.vocabulary, for_open_input) as transitions:
            chart = Deduction(
                transitions, task.tokens, task.budget, judge=self.judge, open_ended=True, open_words=True
            )
            chart.run(math.inf, EFFORT)
            return _words(chart, self._first_classes(chart)) if chart.finished else candidates

    def _rounds(self, chart: Deduction) -> Iterator[int]:
        """Ever larger numbers of further words, once the chart has the sentences with so many."""
        length = 0
        while chart.size < EFFORT:
            length += 1 + length // 8
            chart.run(length, EFFORT)
            yield length

    def _first_classes(self, chart: Deduction) -> set[int]:
        links = (link for edge in edges_under(chart.roots) for link in edge.links)
        firsts = (word for before, word, _ in links if before and before.end == len(self._task.tokens))
        return {number for word in firsts if isinstance(word, tuple) for number in word}


def _words(chart: Deduction, classes: Iterable[int]) -> Words:
    return {word_key(word): word for number in classes for word in chart.transitions.classes[number]}
