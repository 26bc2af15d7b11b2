"""The words that can follow a prefix.

The rules that the prefix has begun give the candidates. Each is then confirmed by finding a sentence that
goes on with it, or struck out once it is clear that none does.
"""

import math
from collections.abc import Iterable
from itertools import count

from pydcg.grammar.tables.restriction import passable_arguments, passed_arguments
from pydcg.parsers.chart.states import DottedState
from pydcg.results.parses import Task
from pydcg.tokens.tokenize import token_mode
from pydcg.tools.deduction.approximation import is_approximate, required_approximation
from pydcg.tools.deduction.engine import Deduction, edges_under, located_runaways
from pydcg.tools.deduction.transitions import Passed, borrowed
from pydcg.tools.deduction.vocabulary import Vocabulary, spelling, vocabulary_of

EFFORT = 40_000
"""The most links in a chart. Whether a DCG has a sentence at all is undecidable, so there must be a limit."""


class NextWords(list[str]):
    """A sorted list of words. Unless it is `exact`, it may include some with which no sentence goes on."""

    def __init__(self, words: Iterable[str] = (), exact: bool = True) -> None:
        super().__init__(words)
        self.exact = exact


def complete(task: Task, mode: str, confirm: bool = True) -> NextWords:
    """Without `confirm` it is quicker, and may include words that lead nowhere."""
    grammar = required_approximation(task.program, task.start)
    mode = token_mode(task.program, task.start) if mode == "auto" else mode
    with task.budget:
        vocabulary = vocabulary_of(grammar, task.budget)
        with located_runaways(vocabulary.grammar):
            numbers = _candidates(task, vocabulary, passable_arguments, EFFORT)
            if numbers is None:
                numbers = _candidates(task, vocabulary, passed_arguments, math.inf) or set()
            confirmed = _confirmed(task, vocabulary, numbers) if confirm else None
    words = (word for n in (numbers if confirmed is None else confirmed) for word in vocabulary.classes[n])
    return NextWords(
        sorted({spelling(word, mode) for word in words if word not in vocabulary.made_up}),
        exact=confirmed is not None and not is_approximate(grammar, task.program),
    )


def _candidates(task: Task, vocabulary: Vocabulary, passed: Passed, effort: float) -> set[int] | None:
    """The classes of words that some rule could read next, or None if that takes more than the effort."""
    with borrowed(vocabulary, passed) as transitions:
        chart = Deduction(transitions, task.tokens, task.budget)
        chart.run(size=effort)
        chart.reopen(len(task.tokens), effort)
        if not chart.finished:
            return None
        states = (edge.found for edge in chart.columns[len(task.tokens)])
        readers = {state for state in states if isinstance(state, DottedState)}
        return {
            n for state in readers for each, _ in transitions.next_words(state, task.budget) for n in each
        }


def _confirmed(task: Task, vocabulary: Vocabulary, candidates: set[int]) -> set[int] | None:
    """The candidates with which some sentence goes on, or None if that is still open after the effort."""
    with borrowed(vocabulary, passed_arguments) as transitions:
        chart = Deduction(transitions, task.tokens, task.budget, open_ended=True)
        for length in count():
            chart.run(length, EFFORT)
            links = (link for edge in edges_under(chart.roots) for link in edge.links)
            firsts = (word for before, word, _ in links if before and before.end == len(task.tokens))
            found = {number for word in firsts if isinstance(word, tuple) for number in word}
            if chart.finished or found >= candidates:
                return found
            if chart.size >= EFFORT:
                break
    return None
