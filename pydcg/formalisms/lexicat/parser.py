"""Lexicat, the categorial parser of Briscoe, "Deterministic Parsing and Unbounded Dependencies" (1987).

Its stack is seen through a window of three cells: the next word (1), the current phrase (2) and the
phrase to its left (3). Where 2 could combine with either 1 or 3, there is a conflict.

It shifts at a conflict unless a prosodic boundary or the user's callback blocks the shift.
The exhaustive mode puts the same rules in a chart instead, to show what determinism passes up.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from pydcg.errors import UsageError
from pydcg.formalisms.constituents import WORDS_SHOWN, start_term, to_parse, word_at
from pydcg.formalisms.lexicat.model import (
    BACKWARD_APPLICATION,
    Analysis,
    CategorialGrammar,
    Combination,
    Phrase,
    atoms,
    combinations,
    distinct,
    is_boundary,
    phrase_words,
    sentences,
    shape,
    words,
)
from pydcg.results.parse import Parse
from pydcg.results.parses import Conflict, Parses, StreamedParses, Task
from pydcg.results.trace import Event, Tracer
from pydcg.terms.model import Term, key_of
from pydcg.terms.writer import writeq

CATEGORIES_SHOWN = 3


RETRIED_WORDS = 2000
"""To explain a failure, conflicts are tried the other way until this many words have been reparsed."""
PIECES_SHOWN = 4


class ShiftOrReduce(NamedTuple):
    """A shift/reduce conflict: the three cells, and the reductions that shifting would pass up."""

    left: Phrase
    current: Phrase
    lookahead: Phrase
    reductions: list[Combination]


class CellWindow:
    """`blocks` says whether to reduce at a conflict. `shifted` keeps the conflicts at which it did not."""

    def __init__(
        self,
        task: Task,
        grammar: CategorialGrammar,
        blocks: Callable[[ShiftOrReduce], bool],
        trace: Tracer | None,
    ) -> None:
        self.stack: list[Phrase] = []
        self.shifted: list[ShiftOrReduce] = []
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
        choice = ShiftOrReduce(self.stack[-2], self.stack[-1], word, reductions)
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


def parse(task: Task) -> Parses:
    assert isinstance(task.program.formalism, CategorialGrammar)
    return _LexicatParses(task, task.program.formalism)


def _goals(task: Task, grammar: CategorialGrammar) -> tuple[Term, ...]:
    start = start_term(task)
    if start is None:
        return grammar.goals
    names = sorted(grammar.names)
    if not all(key_of(atom)[0] in names for atom in atoms(start)):
        raise UsageError(
            f"the grammar cannot start at {writeq(start)}; its categories are made of {', '.join(names)}"
        )
    return (start,)


class _LexicatParses(StreamedParses):
    def __init__(self, task: Task, grammar: CategorialGrammar) -> None:
        self._task = task
        self._grammar = grammar
        self._goals = _goals(task, grammar)
        self._blocked: set[tuple[int, int]] = set()
        super().__init__(self._parses())

    def _parses(self) -> Iterator[Parse]:
        phrases = words(self._task, self._grammar)
        find = self._exhaustive if self._task.options.exhaustive else self._deterministic
        for analysis in find(phrases) if phrases else ():
            yield to_parse(self._task, analysis.node)

    def _deterministic(self, phrases: list[Phrase]) -> list[Analysis]:
        window = CellWindow(self._task, self._grammar, self._blocks, self._task.trace)
        window.run(phrases)
        self.steps = window.steps
        if found := self._finished(window):
            return found[:1]
        self.notes = [self._garden_path(window, phrases) or self._leftovers(window)]
        return []

    def _finished(self, window: CellWindow) -> list[Analysis]:
        return sentences(window.stack[0], self._goals) if len(window.stack) == 1 else []

    def _after_boundary(self, choice: ShiftOrReduce) -> bool:
        return is_boundary(self._grammar, self._task.tokens[choice.current.end - 1])

    def _blocks(self, choice: ShiftOrReduce) -> bool:
        if self._after_boundary(choice):
            return True
        task, grammar = self._task, self._grammar
        if task.options.on_conflict is None:
            return False
        conflict = Conflict(
            choice.lookahead.start,
            phrase_words(task, grammar, choice.left),
            phrase_words(task, grammar, choice.current),
            task.words[choice.lookahead.start],
            tuple(dict.fromkeys(shape(each.category) for each in choice.reductions)),
        )
        if blocked := bool(task.options.on_conflict(conflict)):
            self._blocked.add((choice.current.start, choice.current.end))
        return blocked

    def _garden_path(self, window: CellWindow, phrases: list[Phrase]) -> str | None:
        """The last conflict that went the wrong way, if one more boundary would have saved the parse."""
        task = self._task
        for choice in window.shifted[::-1][: RETRIED_WORDS // len(phrases)]:
            position = choice.current.end
            if self._parses_with_boundary(phrases, position):
                left, current = words_text(task, choice.left), words_text(task, choice.current)
                return (
                    f"garden path at {word_at(task, position)}: "
                    f'it was shifted where "{left}" and "{current}" had to be reduced. '
                    f'A boundary (, or |) after "{task.words[position - 1]}" blocks the shift'
                )
        return None

    def _parses_with_boundary(self, phrases: list[Phrase], position: int) -> bool:
        def blocks(choice: ShiftOrReduce) -> bool:
            start, end, _ = choice.current
            return end == position or (start, end) in self._blocked or self._after_boundary(choice)

        window = CellWindow(self._task, self._grammar, blocks, None)
        window.run(phrases)
        return bool(self._finished(window))

    def _leftovers(self, window: CellWindow) -> str:
        pieces = [f"[{cell_text(self._task, phrase)}]" for phrase in window.stack[:PIECES_SHOWN]]
        rest = " ..." if len(window.stack) > PIECES_SHOWN else ""
        goals = " or ".join(map(shape, self._goals))
        return f"the input ended with {' '.join(pieces)}{rest} on the stack, not one {goals}"

    def _exhaustive(self, phrases: list[Phrase]) -> list[Analysis]:
        """Every analysis that differs in meaning, found bottom-up. Boundaries play no part."""
        ending: dict[int, dict[int, Phrase]] = {0: {}}
        for word in phrases:
            found = {word.start: word.analyses}
            ending[word.end] = column = {}
            while found:
                start = max(found)
                right = column[start] = Phrase(
                    start, word.end, distinct(found.pop(start), Analysis.meaning_key)
                )
                self._record(right)
                for left in ending[start].values():
                    for analysis in self._reduced(left, right):
                        found.setdefault(left.start, []).append(analysis)
        whole = ending[phrases[-1].end].get(0)
        return sentences(whole, self._goals) if whole else []

    def _reduced(self, left: Phrase, right: Phrase) -> Iterator[Analysis]:
        for analysis in left.analyses:
            self._task.budget.check()
            for each in combinations(left._replace(analyses=[analysis]), right):
                if each.allowed(self._grammar):
                    self.steps += 1
                    yield each.analysis()

    def _record(self, phrase: Phrase) -> None:
        if self._task.trace:
            self._task.trace(Event("phrase", phrase.end, {"analyses": cell_text(self._task, phrase)}))
