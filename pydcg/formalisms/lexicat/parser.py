"""Lexicat, the categorial parser of Briscoe, "Deterministic Parsing and Unbounded Dependencies" (1987).

It shifts at a conflict unless a prosodic boundary or the user's callback blocks the shift.
The exhaustive mode puts the same rules in a chart instead, to show what determinism passes up.
"""

from collections.abc import Iterator

from pydcg.errors import UsageError
from pydcg.formalisms.constituents import start_term, to_parse, word_at
from pydcg.formalisms.lexicat.analyses import (
    Analysis,
    Phrase,
    combinations,
    distinct,
    is_boundary,
    phrase_words,
    sentences,
    words,
)
from pydcg.formalisms.lexicat.model import CategorialGrammar, atoms, shape
from pydcg.formalisms.lexicat.window import Choice, Window, cell_text, words_text
from pydcg.results.conflict import Conflict
from pydcg.results.parse import Parse
from pydcg.results.parses import Parses, StreamedParses, Task
from pydcg.results.trace import Event
from pydcg.terms.model import Term, key_of
from pydcg.terms.writer import writeq

RETRIED_WORDS = 2000
"""To explain a failure, conflicts are tried the other way until this many words have been reparsed."""
PIECES_SHOWN = 4


def parse(task: Task) -> Parses:
    assert isinstance(task.program.machine, CategorialGrammar)
    return _Run(task, task.program.machine)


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


class _Run(StreamedParses):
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
        window = Window(self._task, self._grammar, self._blocks, self._task.trace)
        window.run(phrases)
        self.steps = window.steps
        if found := self._finished(window):
            return found[:1]
        self.notes = [self._garden_path(window, phrases) or self._leftovers(window)]
        return []

    def _finished(self, window: Window) -> list[Analysis]:
        return sentences(window.stack[0], self._goals) if len(window.stack) == 1 else []

    def _after_boundary(self, choice: Choice) -> bool:
        return is_boundary(self._grammar, self._task.tokens[choice.current.end - 1])

    def _blocks(self, choice: Choice) -> bool:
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

    def _garden_path(self, window: Window, phrases: list[Phrase]) -> str | None:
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
        def blocks(choice: Choice) -> bool:
            start, end, _ = choice.current
            return end == position or (start, end) in self._blocked or self._after_boundary(choice)

        window = Window(self._task, self._grammar, blocks, None)
        window.run(phrases)
        return bool(self._finished(window))

    def _leftovers(self, window: Window) -> str:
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
