"""Random sentences, by a top-down search that shuffles its choices and soon gives up for a fresh start."""

import math
from collections.abc import Hashable, Iterator
from contextlib import suppress
from random import Random
from typing import TypeAlias

from pydcg.grammar.backbone import GOAL, Backbone, backbone_of, word_key
from pydcg.grammar.graph import shortest_yields
from pydcg.grammar.resolution import solve
from pydcg.grammar.tables.deepening import BoundExceededError
from pydcg.limits import Budget
from pydcg.parsers.chart.termination import Bound
from pydcg.terms.model import Term, is_compound, is_ground, key_of, variables
from pydcg.terms.unify import Bindings, rename, resolve, undo, unify
from pydcg.tokens.tokenize import token_mode
from pydcg.tools.deduction.judge import Judge
from pydcg.tools.deduction.open_words import Proposer
from pydcg.tools.deduction.vocabulary import ENTRY, Vocabulary, can_be_typed, is_token

STEPS_PER_WORD = 25
MOST_SOLUTIONS = 50

Pending: TypeAlias = "tuple[int, Term, Pending] | None"
"""The symbols still to expand, as a linked list of their numbers in the backbone and their terms."""
Choices: TypeAlias = Iterator[tuple[Pending, float]]
"""What is pending after each way to take a step, and how many words may yet be added beyond the fewest."""


class Sampler:
    """`shortest` is a lower bound on the length of a sentence, and infinite if there is none."""

    def __init__(self, vocabulary: Vocabulary, judge: Judge, random: Random, budget: Budget) -> None:
        self._grammar = vocabulary.grammar
        self._backbone = backbone_of(vocabulary.grammar)
        self._judge = judge
        self._proposer = Proposer(vocabulary.grammar, judge, budget)
        self._mode = token_mode(vocabulary.grammar.program, vocabulary.grammar.start)
        self._random = random
        self._budget = budget
        self._fewest, self._needs = _fewest_words(self._backbone)
        self.shortest = self._fewest[0]
        self._words = [word for words in vocabulary.classes for word in words]
        self._members: dict[Hashable, list[Term]] = {}
        for word in self._words:
            for entry in vocabulary.entries.get(word_key(word), ()):
                self._members.setdefault(word_key(entry), []).append(word)

    def attempt(self, longest: int) -> list[Term] | None:
        """A sentence of up to `longest` words, unless the search runs out of steps."""
        bindings: Bindings = {}
        sentence: list[Term] = []
        stack = [self._expand(0, self._grammar.productions[0].head, None, longest - self.shortest, bindings)]
        for _ in range(STEPS_PER_WORD * (longest + 2)):
            self._budget.tick()
            pending, spare = next(stack[-1], (None, -1))
            if spare < 0:
                stack.pop()
                if not stack:
                    break
            elif pending is None:
                return self._spelt(sentence, bindings)
            elif (symbol := pending[0]) >= 0:
                stack.append(self._expand(*pending, spare, bindings))
            elif symbol == GOAL and self._grammar.is_pure(pending[1]):
                stack.append(self._prove(*pending[1:], spare, bindings))
            elif symbol == GOAL:
                stack.append(self._ask(*pending[1:], spare, bindings, sentence))
            else:
                stack.append(_say(*pending[1:], spare, sentence))
        return None

    def _expand(
        self, nonterminal: int, term: Term, rest: Pending, spare: float, bindings: Bindings
    ) -> Choices:
        mark, numbers = len(bindings), self._backbone.alternatives[nonterminal]
        for number in self._random.sample(numbers, len(numbers)):
            production, left = (
                self._grammar.productions[number],
                spare - self._needs[number] + self._fewest[nonterminal],
            )
            # Most heads do not fit, which is cheaper to find out before renaming.
            fits = left >= 0 and unify(production.head, term, bindings)
            undo(bindings, mark)
            if fits:
                head, *terms = rename([production.head, *(symbol.term for symbol in production.body)])
                unify(head, term, bindings)
                pending = rest
                for symbol, each in zip(self._backbone.bodies[number][::-1], terms[::-1], strict=True):
                    pending = symbol, each, pending
                yield pending, left
                undo(bindings, mark)

    def _prove(self, goal: Term, rest: Pending, spare: float, bindings: Bindings) -> Choices:
        proofs, instance = list[Term](), resolve(goal, bindings)
        if key_of(goal) not in self._backbone.recursive_predicates:
            proofs += solve(self._grammar, instance, self._budget)
        else:
            with suppress(BoundExceededError):  # the first few will do
                for proof in Bound(MOST_SOLUTIONS, self._budget).solve(self._grammar, instance, 0):
                    proofs.append(proof)
        yield from ((rest, spare) for _ in self._each(goal, proofs, bindings))

    def _ask(self, goal: Term, rest: Pending, spare: float, bindings: Bindings, said: list[Term]) -> Choices:
        """A Prolog goal must see the words that have been read, so those that are open are chosen now."""
        instance = resolve(goal, bindings)
        unknown = set(variables(instance))
        terminals = (resolve(each, bindings) for each in said) if unknown else ()
        word = next((each for each in terminals if not unknown.isdisjoint(variables(each))), None)
        if word is None:
            proofs = self._judge.instances(instance, not unknown, None)
            yield from ((rest, spare) for _ in self._each(goal, proofs, bindings))
            return
        goals, later = [instance], rest
        while later and later[0] == GOAL:
            goals.append(resolve(later[1], bindings))
            later = later[2]
        proposed = [each for each in self._proposer.words(word, goals).words if is_token(each, self._mode)]
        for _ in self._each(
            word, list({word_key(w): w for w in (*self._words, *proposed)}.values()), bindings
        ):
            self._budget.tick()
            yield from self._ask(goal, rest, spare, bindings, said)

    def _each(self, term: Term, instances: list[Term], bindings: Bindings) -> Iterator[None]:
        """Unify the term with each instance that fits, in random order."""
        mark = len(bindings)
        for instance in self._random.sample(instances, len(instances)):
            if unify(term, instance, bindings):
                yield None
            undo(bindings, mark)

    def _spelt(self, terminals: list[Term], bindings: Bindings) -> list[Term] | None:
        """A word for each lexical entry, and for each terminal that is still open."""
        words = []
        for terminal in terminals:
            if not is_ground(word := resolve(terminal, bindings)):
                fitting = [each for each in self._words if unify(word, each, {})]
                if not fitting:
                    return None
                unify(terminal, word := self._random.choice(fitting), bindings)
            word = self._random.choice(self._members.get(word_key(word), [word]))
            if is_compound(word, ENTRY, 1) or not can_be_typed(word, self._grammar):
                return None
            words.append(word)
        return words


def _say(terminal: Term, rest: Pending, spare: float, sentence: list[Term]) -> Choices:
    sentence.append(terminal)
    yield rest, spare
    sentence.pop()


def _fewest_words(backbone: Backbone) -> tuple[list[float], list[float]]:
    """The fewest words that each nonterminal, and each production, can cover if arguments are ignored."""
    shortest = shortest_yields(
        (head, sum(each < GOAL for each in body), [each for each in body if each >= 0])
        for head, numbers in enumerate(backbone.alternatives)
        for body in map(backbone.bodies.__getitem__, numbers)
    )
    fewest = [shortest.get(head, math.inf) for head in range(len(backbone.keys))]
    needs = [sum(fewest[each] if each >= 0 else each != GOAL for each in body) for body in backbone.bodies]
    return fewest, needs
