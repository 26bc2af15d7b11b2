"""The sentences of a grammar, shortest first or at random.

A procedural grammar's sentences are proposed without its cuts, and kept if Prolog parses them.
"""

import math
import sys
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count, product
from random import Random

from pydcg.errors import GoalError, LimitError
from pydcg.grammar.backbone import word_key
from pydcg.grammar.productions import Production, PureGrammar, Symbol
from pydcg.grammar.rules import Goal
from pydcg.grammar.tables.deepening import BoundExceededError
from pydcg.grammar.tables.restriction import passable_arguments
from pydcg.limits import Budget
from pydcg.results.parses import Task
from pydcg.terms.model import Term, Var, args_of, variables
from pydcg.tokens.tokenize import token_mode
from pydcg.tools.deduction.approximation import Approximation, required_approximation
from pydcg.tools.deduction.engine import Deduction, located_runaways
from pydcg.tools.deduction.judge import Judge
from pydcg.tools.deduction.slicing import with_word_tests_only, without_idle_values
from pydcg.tools.deduction.transitions import Transitions, for_open_input
from pydcg.tools.deduction.vocabulary import Vocabulary, spelling, vocabulary_of
from pydcg.tools.generation.sampling import Sampler
from pydcg.tools.generation.sentences import Sentences
from pydcg.tools.generation.witnesses import parses

RANDOM_SPREAD = 12
"""By how many words a random sentence may be longer than the shortest, unless a length is given."""
RANDOM_TRIES = 100
MEANING_EFFORT = 10_000
MEANING_HORIZON = 256
GOAL_EFFORT = 30_000
"""The links that a chart may have before the values that goals compute are left to Prolog's parse."""
MOST_REFUSED = 20_000
"""How many sentences that do not parse are remembered, since random draws come back to them."""
MOST_ERRORS = 200
"""If so many sentences raise an error before any parses, the error is the grammar's."""


class SentenceGenerator:
    """Generates from the task's start. `mode` is that of `--tokens`, and the budget is for each sentence."""

    def __init__(self, task: Task, mode: str, longest: int | None) -> None:
        self._task = task
        self._mode = token_mode(task.program, task.start) if mode == "auto" else mode
        self._longest = longest
        self._grammar = without_idle_values(required_approximation(task.program, task.start))
        self._judge = Judge(self._grammar, task)
        self._errors: list[GoalError] = []
        self._seen: set[str] = set()
        self._refused: set[Hashable] = set()

    def sentences(self, random: Random | None) -> Iterator[str]:
        texts, budget = self._texts(random), self._task.budget
        while True:
            try:
                with budget:
                    text = next(texts, None)
            except LimitError as error:
                self._blame_errors()
                raise type(error)(f"found no {'further ' if self._seen else ''}sentence: {error}") from None
            if text is None:
                self._blame_errors()
                return
            yield text
            budget.refund(budget.spent)

    def _blame_errors(self) -> None:
        """Nobody asked for "1/0". But where there is no sentence at all, an error may be in every one."""
        if not self._seen and (error := next(iter(self._errors), self._judge.fault)):
            raise error from None

    def _texts(self, random: Random | None) -> Iterator[str]:
        vocabulary = vocabulary_of(self._grammar, self._task.budget)
        in_order = self._new(self._shortest_first(vocabulary))
        if random is None:
            yield from in_order
            return
        sampler = Sampler(vocabulary, self._judge, random, self._task.budget)
        # If no draw is new, few sentences may be left, and only the ordered search can tell which.
        while (text := next(chain(self._new(self._draws(sampler, random)), in_order), None)) is not None:
            yield text

    def _draws(self, sampler: Sampler, random: Random) -> Iterator[Sequence[Term]]:
        if sampler.shortest > (self._longest if self._longest is not None else sys.maxsize):
            return
        shortest = int(sampler.shortest)
        longest = shortest + RANDOM_SPREAD if self._longest is None else self._longest
        for _ in range(RANDOM_TRIES):
            if (words := sampler.attempt(random.randint(shortest, longest))) is not None:
                yield words

    def _new(self, sentences: Iterable[Sequence[Term]]) -> Iterator[str]:
        separator = "" if self._mode in ("chars", "codes") else " "
        for words in sentences:
            self._task.budget.tick()
            text = separator.join(spelling(word, self._mode) for word in words)
            if text in self._seen or (key := tuple(map(word_key, words))) in self._refused:
                continue
            if self._allows(words):
                self._seen.add(text)
                yield text
            elif len(self._refused) < MOST_REFUSED:
                self._refused.add(key)

    def _allows(self, words: Sequence[Term]) -> bool:
        if not isinstance(self._grammar, Approximation):
            return True
        try:
            return parses(self._task, words)
        except GoalError as error:
            self._errors += [error] * (len(self._errors) < MOST_ERRORS)
            if len(self._errors) == MOST_ERRORS:
                self._blame_errors()
            return False

    def _shortest_first(self, vocabulary: Vocabulary) -> Iterator[Sequence[Term]]:
        budget, horizon = self._task.budget, -1
        chart, has_values = self._chart(vocabulary, self._judge), self._grammar.has_prolog_goals
        longest = _longest_for_meaning(vocabulary, budget) if self._longest is None else self._longest
        for length in count() if longest is None else range(longest + 1):
            if length > horizon:
                with located_runaways(vocabulary.grammar):
                    chart.run(length, GOAL_EFFORT if has_values else math.inf)
                    if has_values and chart.size >= GOAL_EFFORT:
                        chart, has_values = self._without_values(chart), False
                        chart.run(length)
                horizon = 2 * length if chart.finished else length
                sentences = Sentences(chart.roots, horizon, budget)
            if length in sentences.lengths:
                for numbers in sentences.of_length(length):
                    yield from product(*(chart.transitions.classes[number] for number in numbers))
            elif chart.finished and not sentences.longer and length > max(sentences.lengths, default=-1):
                return

    def _chart(self, vocabulary: Vocabulary, judge: Judge) -> Deduction:
        transitions = Transitions(vocabulary, for_open_input)
        return Deduction(transitions, (), self._task.budget, judge=judge, open_ended=True)

    def _without_values(self, chart: Deduction) -> Deduction:
        if (looser := with_word_tests_only(self._grammar)) is self._grammar:
            return chart
        return self._chart(vocabulary_of(looser, self._task.budget), Judge(looser, self._task))


def _longest_for_meaning(vocabulary: Vocabulary, budget: Budget) -> int | None:
    """The most words in a sentence, if the start has arguments bound and a short search can tell.

    In `s(S) --> np(X), vp(X, S)` the subject knows nothing of the meaning until the verb has been chosen, so
    a search from the left tries ever longer subjects. Lengths do not depend on the order of daughters, so
    here the best-informed goes first, as in semantic-head-driven generation (Shieber, van Noord, Pereira and
    Moore 1990).
    """
    grammar = vocabulary.grammar
    if all(isinstance(arg, Var) for symbol in grammar.productions[0].body for arg in args_of(symbol.term)):
        return None
    # The analysis of islands needs daughters in their own order, so filler lists become plain arguments.
    productions = [_informed_first(grammar, each) for each in grammar.productions]
    reordered = replace(grammar, productions=productions, threaded=frozenset())
    transitions = Transitions(replace(vocabulary, grammar=reordered), passable_arguments)
    with suppress(BoundExceededError):
        chart = Deduction(transitions, (), budget, open_ended=True)
        chart.run(math.inf, MEANING_EFFORT)
        if chart.finished and not (sentences := Sentences(chart.roots, MEANING_HORIZON, budget)).longer:
            return max(sentences.lengths, default=0)
    return None


def _informed_first(grammar: PureGrammar, production: Production) -> Production:
    """Prolog goals cannot be moved, so they are left out."""
    left = [each for each in production.body if type(each) is not Goal or grammar.is_pure(each.term)]
    known, body = set(variables(production.head)), list[Symbol]()
    while left:
        body.append(symbol := max(left, key=lambda each: len(known.intersection(variables(each.term)))))
        left.remove(symbol)
        known.update(variables(symbol.term))
    return replace(production, body=tuple(body))
