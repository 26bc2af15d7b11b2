"""The chart parser's automaton, made to enter every nonterminal top-down so that any input can drive it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple

from pydcg.grammar.backbone import GOAL, backbone_of, word_key
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.rules import Terminal
from pydcg.grammar.tables.restriction import passable_arguments
from pydcg.limits import Budget
from pydcg.parsers.chart import automaton
from pydcg.parsers.chart.automaton import Automaton, environment_of
from pydcg.parsers.chart.states import CallPattern, Category, DottedState, Expectation, Step, Token
from pydcg.terms.hash_consing import STATE, Values, unify
from pydcg.terms.model import Term, variables
from pydcg.tools.deduction.vocabulary import Vocabulary

Classes = tuple[int, ...]
"""The numbers of some classes of words."""
Passed = Callable[[PureGrammar], list[tuple[int, ...]]]
"""Gives the argument places that calls pass down, for each nonterminal."""


class Violation(NamedTuple):
    """A constraint that was relaxed: an argument of a daughter or, with no `place`, a goal.

    `values` has the goal, or what the rule asked for and what it got. `shared` says that it asked through a
    variable, not a constant.
    """

    values: Values
    place: int | None = None
    shared: bool = False


def only_fillers(grammar: PureGrammar) -> list[tuple[int, ...]]:
    """With only the filler list passed down, two values clash in the rule where they meet."""
    return [
        tuple(place for place in places if key in grammar.threaded and place == key[1] - 2)
        for key, places in zip(backbone_of(grammar).keys, passable_arguments(grammar), strict=True)
    ]


class Transitions(Automaton):
    """It also knows the transitions that would be there if one constraint were relaxed."""

    def __init__(self, vocabulary: Vocabulary, passed: Passed) -> None:
        grammar = vocabulary.grammar
        super().__init__(grammar, exact=True, passed=passed(grammar))
        self._violations: dict[tuple[Expectation, Category], list[tuple[DottedState, Violation]]] = {}
        self._vocabulary = vocabulary
        self._readings: dict[int, list[tuple[Token, Classes]]] = {}

    def word(self, word: Term, budget: Budget) -> Token:
        """A word as itself, and as each of its lexical entries."""
        value, terminals, mask = self.token(word, budget)
        for entry in self._vocabulary.entries.get(word_key(word), ()):
            terminals += (self.backbone.words[word_key(entry)],)
            mask |= self.token(entry, budget).mask
        return Token(value, terminals, mask)

    def next_words(self, state: DottedState, budget: Budget) -> Iterator[tuple[Classes, DottedState]]:
        """The classes of words that a state can read, and where they lead."""
        if not self._readings:
            self._readings = self._all_readings(budget)
        for terminal in state.prefix.branches:
            for token, classes in self._readings.get(terminal, ()):
                budget.tick()
                for target in self.read(state, terminal, token):
                    yield classes, target

    def _all_readings(self, budget: Budget) -> dict[int, list[tuple[Token, Classes]]]:
        """A plain terminal reads all its words alike, but one with variables reads each differently."""
        readings: dict[int, list[tuple[Token, Classes]]] = {GOAL: []}
        plain: dict[int, list[int]] = {}
        for number, words in enumerate(self._vocabulary.classes):
            token = self.word(words[0], budget)
            for terminal in token.terminals:
                if terminal in self.backbone.patterns:
                    readings.setdefault(terminal, []).append((token, (number,)))
                else:
                    plain.setdefault(terminal, []).append(number)
        return readings | {terminal: [(self.end, tuple(numbers))] for terminal, numbers in plain.items()}

    def call_with(self, nonterminal: int, args: Sequence[Term]) -> CallPattern:
        return self.call(nonterminal, self._terms.encode(args, {}, STATE))

    def violations(
        self, expectation: Expectation, category: Category
    ) -> Sequence[tuple[DottedState, Violation]]:
        """The states to which an answer would lead but for one of its arguments."""
        key = expectation, category
        if key not in self._violations:
            known, codes = category.check_vector
            self._violations[key] = [
                violation
                for (wanted, wanted_codes), step in expectation.steps
                if _one_byte(known & wanted & (codes ^ wanted_codes))
                and (violation := self._violation(expectation.state, step, category))
            ]
        return self._violations[key]

    def _violation(
        self, state: DottedState, step: Step, category: Category
    ) -> tuple[DottedState, Violation] | None:
        before = environment_of(state, step.entry)
        if before is None:
            return None
        environment, clashes = before, []
        for index, (wanted, found) in enumerate(zip(step.terms, category.args, strict=True)):
            if unify([wanted], [found], trial := dict(environment)):
                environment = trial
            else:
                clashes.append(index)
        nonterminal = category.call.nonterminal
        if len(clashes) != 1:
            return None
        place, key = self.trees.kept[nonterminal][clashes[0]], self.backbone.keys[nonterminal]
        if key in self.grammar.threaded and place >= key[1] - 2:
            return None
        wanted = step.terms[clashes[0]]
        values = self._terms.instantiate([wanted, category.args[clashes[0]]], environment, STATE)
        environment.pop(wanted, None)  # the rest of the sentence may side with either value
        return self._after(state, step, environment), Violation(values, place, type(wanted) is int)

    def goal_violations(self, state: DottedState) -> Iterator[tuple[DottedState, Violation]]:
        """The states beyond the goals that come next, look-ups of words apart."""
        for step in self._steps_over(state.prefix, GOAL):
            body = self.grammar.productions[step.production].body
            words = variables(*(symbol.term for symbol in body if type(symbol) is Terminal))
            environment = environment_of(state, step.entry)
            if environment is not None and set(words).isdisjoint(variables(body[state.prefix.dot].term)):
                goal = self._terms.instantiate(step.terms[:1], environment, STATE)
                yield self._after(state, step, environment), Violation(goal)


def _one_byte(clashes: int) -> bool:
    """Whether two check vectors differ in one argument at most."""
    return not clashes or (clashes.bit_length() - 1) // 8 == ((clashes & -clashes).bit_length() - 1) // 8


def borrowed(vocabulary: Vocabulary, passed: Passed) -> AbstractContextManager[Transitions]:
    """Transitions to oneself. They are kept whatever ends the search, which is often cut short by design."""
    return automaton.borrowed(Transitions, vocabulary, passed, survives=BaseException)
