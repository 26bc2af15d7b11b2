"""Lexicat's deterministic pass: a stack seen through a window of three cells.

Cell 1 is the next word, cell 2 the current phrase, and cell 3 the phrase to its left.
"""

from collections.abc import Callable
from typing import NamedTuple

from pydcg.formalisms.constituents import WORDS_SHOWN
from pydcg.formalisms.lexicat.analyses import (
    BACKWARD_APPLICATION,
    Analysis,
    Combination,
    Phrase,
    combinations,
    distinct,
)
from pydcg.formalisms.lexicat.model import CategorialGrammar, shape
from pydcg.results.parses import Task
from pydcg.results.trace import Event, Tracer

CATEGORIES_SHOWN = 3


class Choice(NamedTuple):
    """A shift/reduce conflict: the three cells, and the reductions that shifting would pass up."""

    left: Phrase
    current: Phrase
    lookahead: Phrase
    reductions: list[Combination]


class Window:
    """`blocks` says whether to reduce at a conflict. `shifted` keeps the conflicts at which it did not."""

    def __init__(
        self, task: Task, grammar: CategorialGrammar, blocks: Callable[[Choice], bool], trace: Tracer | None
    ) -> None:
        self.stack: list[Phrase] = []
        self.shifted: list[Choice] = []
        self.steps = 0
        self._task = task
        self._grammar = grammar
        self._blocks = blocks
        self._trace = trace

    def run(self, words: list[Phrase]) -> None:
        for word in words:
            self._shift(word, self._make_way(word))
        while reductions := self._reductions():
            self._reduce(reductions, None)

    def _make_way(self, word: Phrase) -> list[Combination]:
        """Check and reduce in turn until it is time to shift. Returns what the last check found."""
        while self.stack:
            checked = [
                each for each in combinations(self.stack[-1], word) if each.rule != BACKWARD_APPLICATION
            ]
            reductions = self._reductions()
            if not reductions or (checked and not self._blocked(word, reductions)):
                return checked
            self._reduce(reductions, word)
        return []

    def _blocked(self, word: Phrase, reductions: list[Combination]) -> bool:
        choice = Choice(self.stack[-2], self.stack[-1], word, reductions)
        blocked = self._blocks(choice)
        self._record("conflict", choice.lookahead, "the shift is blocked" if blocked else "shift, by default")
        if not blocked:
            self.shifted.append(choice)
        return blocked

    def _shift(self, word: Phrase, checked: list[Combination]) -> None:
        """A checked word keeps the readings that passed, and is reduced at once if none would be lost."""
        self._record("shift", word, _rules(checked))
        if checked:
            word = word._replace(analyses=list(dict.fromkeys(each.right for each in checked)))
        self.stack.append(word)
        if checked and all(each.allowed(self._grammar) for each in checked):
            self._reduce(checked, None)

    def _reductions(self) -> list[Combination]:
        if len(self.stack) < 2:
            return []
        return [each for each in combinations(*self.stack[-2:]) if each.allowed(self._grammar)]

    def _reduce(self, reductions: list[Combination], lookahead: Phrase | None) -> None:
        self._record("reduce", lookahead, _rules(reductions))
        left, right = self.stack[-2:]
        analyses = distinct([each.analysis() for each in reductions], Analysis.category_key)
        self.stack[-2:] = [Phrase(left.start, right.end, analyses)]

    def _record(self, action: str, lookahead: Phrase | None, reason: str) -> None:
        self._task.budget.tick()
        self.steps += 1
        if self._trace:
            left, current = [None, None, *self.stack[-2:]][-2:]
            fields = {
                "cell 3": cell_text(self._task, left),
                "cell 2": cell_text(self._task, current),
                "cell 1": words_text(self._task, lookahead) if lookahead else "",
                "why": reason,
            }
            self._trace(Event(action, current.end if current else 0, fields))


def _rules(found: list[Combination]) -> str:
    return ", ".join(dict.fromkeys(each.rule for each in found))


def words_text(task: Task, phrase: Phrase) -> str:
    """The phrase's words: the last few, if it is long."""
    first = max(phrase.start, phrase.end - WORDS_SHOWN)
    return ("... " if first > phrase.start else "") + " ".join(map(str, task.words[first : phrase.end]))


def cell_text(task: Task, phrase: Phrase | None) -> str:
    if phrase is None:
        return ""
    shapes = list(dict.fromkeys(shape(analysis.category) for analysis in phrase.analyses))
    if len(shapes) > CATEGORIES_SHOWN:
        shapes[CATEGORIES_SHOWN:] = ["..."]
    return f"{words_text(task, phrase)}: {' '.join(shapes)}"
