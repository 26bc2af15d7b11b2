"""Asks Prolog which words can follow a prefix, where a chart without the cuts cannot tell."""

from collections.abc import Hashable, Iterator, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from pydcg.compiler.plan import Variant
from pydcg.errors import GoalError
from pydcg.grammar.backbone import word_key
from pydcg.parsers import find_parser
from pydcg.parsers.prolog.depth_first import Runs, may_be_noticed
from pydcg.results.parses import Task
from pydcg.swipl.loaded import loaded
from pydcg.swipl.process import prolog_problem
from pydcg.terms.model import Term
from pydcg.tools.deduction.engine import Deduction
from pydcg.tools.generation.sentences import Sentences

MOST_PARSES = 600
MOST_OF_A_CLASS = 60
TRIES = 24
"""How many sentences of one length are tried for a word."""
MOST_LENGTHS = 6
"""How many lengths are tried without a word being settled."""
INFERENCES = 100_000


def parses(task: Task, words: Sequence[Term]) -> bool:
    parser = find_parser("chart" if prolog_problem() else "prolog")  # a classroom grammar needs no Prolog
    return parser(replace(task, tokens=words, words=words, source=None, spans=None)).exists()


class Witnesses:
    """A word is `alive` if a sentence that goes on with it parses, and `dead` if Prolog looks no further.

    With `saw_all`, every sentence in the chart has been tried for each other word. It runs no side effect.
    """

    def __init__(self, task: Task) -> None:
        self.alive: set[Hashable] = set()
        self.dead: set[Hashable] = set()
        self.saw_all = False
        self._task = task
        self._parses = 0
        self._idle = 0
        self._length = 0
        self._skipped = False
        self._probed: set[Hashable] = set()

    @property
    def done(self) -> bool:
        return self.saw_all or self._idle >= MOST_LENGTHS or self._parses >= MOST_PARSES

    def look(self, chart: Deduction, longest: int, wanted: Set[Hashable]) -> None:
        """Try the chart's sentences of up to `longest` further words that have not been tried yet."""
        if not self._parses and may_be_noticed(self._task):
            self._parses = MOST_PARSES
        if self.done:
            return
        sentences = Sentences(chart.roots, longest, self._task.budget)
        for length in (each for each in sentences.lengths if each > self._length and not self.done):
            settled = len(self.alive) + len(self.dead)
            for number, words in enumerate(chart.transitions.classes):
                for word in words[:MOST_OF_A_CLASS]:
                    if (key := word_key(word)) in wanted and key not in self.alive and key not in self.dead:
                        self._settle(word, _rests(chart, sentences, length, number))
            self._skipped |= any(words[MOST_OF_A_CLASS:] for words in chart.transitions.classes)
            self._idle = self._idle + 1 if settled == len(self.alive) + len(self.dead) else 0
        self._length = longest
        if chart.finished and not sentences.longer:
            self.saw_all = not self._skipped and not self.done
            self._idle = MOST_LENGTHS

    def _settle(self, word: Term, rests: Iterator[Sequence[Term]]) -> None:
        prefix, key = [*self._task.tokens, word], word_key(word)
        for rest in islice(rests, min(TRIES, MOST_PARSES - self._parses)):
            self._parses += 1
            with suppress(GoalError):
                if parses(self._task, [*prefix, *rest]):
                    self.alive.add(key)
                    return
            if key not in self._probed and self._is_refused(prefix):
                self.dead.add(key)
                return
            self._probed.add(key)
        self._skipped |= next(rests, None) is not None

    def _is_refused(self, prefix: Sequence[Term]) -> bool:
        if prolog_problem():
            return False
        task = replace(self._task, tokens=prefix, words=prefix)
        program = loaded(task.program, task.options.sandbox)
        program.module.use("pydcg_prefix")
        goal = Runs(task, program, once=True).goal(
            "pydcg_prefix:prospect", Variant.PLAIN, task.budget, INFERENCES
        )
        return program.module.call(goal, task.budget) == "dead"


def _rests(chart: Deduction, sentences: Sentences, length: int, first: int) -> Iterator[Sequence[Term]]:
    """What follows a word of the class in the sentences of this length."""
    for _, *numbers in sentences.of_length(length, first):
        yield from product(*(chart.transitions.classes[number] for number in numbers))
