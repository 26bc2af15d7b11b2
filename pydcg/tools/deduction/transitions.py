"""The chart parser's automaton, made to enter every nonterminal top-down so that any input can drive it."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple

from pydcg.grammar.analysis import passed_bodies
from pydcg.grammar.backbone import GOAL, backbone_of, word_key
from pydcg.grammar.graph import closure
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.rules import Goal, NonTerminal, Terminal, general
from pydcg.grammar.tables.restriction import passable_arguments, passed_arguments, passed_whole
from pydcg.limits import Budget
from pydcg.parsers.chart import automaton
from pydcg.parsers.chart.automaton import Automaton, environment_of
from pydcg.parsers.chart.states import CallPattern, Category, DottedState, Expectation, Step, Token
from pydcg.source import Position
from pydcg.terms.hash_consing import ANSWER, RULE, STATE, UNUSED, Environment, Values, decode, unify
from pydcg.terms.model import Key, Term, Var, is_ground, variables
from pydcg.tokens.tokenize import token_mode
from pydcg.tools.deduction.approximation import BODY, CALL
from pydcg.tools.deduction.judge import Judge
from pydcg.tools.deduction.open_words import following_goals
from pydcg.tools.deduction.vocabulary import Vocabulary, is_token, wants_number

Classes = tuple[int, ...]
"""The numbers of some classes of words."""
ANYTHING = Token((UNUSED,), (), -1)
"""A word that is left open. As a lookahead, it rules nothing out."""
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
    position: Position | None = None
    """Where the goal stands."""
    tests_word: bool = False


class OpenReading(NamedTuple):
    """A variable terminal of the backbone in some production: its term, and the goals straight after it."""

    terminal: int
    production: int
    dot: int
    word: Term
    goals: list[Term]


def only_fillers(grammar: PureGrammar) -> list[tuple[int, ...]]:
    """With only the filler list passed down, two values clash in the rule where they meet.

    A body that is an argument is passed too, since it says what is read. So is all that a choice among goals,
    such as `{ N =:= 1 -> Number = sg ; Number = pl }`, looks at.
    """
    keys = backbone_of(grammar).keys
    runners = _above(grammar, (number for number, (name, _) in enumerate(keys) if name in (BODY, CALL)))
    return [
        places
        if (number in runners and _may_take_bodies(grammar, key)) or _chooses_goals(grammar, number)
        else tuple(place for place in places if key in grammar.threaded and place == key[1] - 2)
        for number, (key, places) in enumerate(zip(keys, passable_arguments(grammar), strict=True))
    ]


def _chooses_goals(grammar: PureGrammar, number: int) -> bool:
    backbone = backbone_of(grammar)
    symbols = (symbol for each in backbone.alternatives[number] for symbol in backbone.bodies[each])
    return number in passed_whole(grammar) and backbone.keys[number][0][0] == "$" and set(symbols) == {GOAL}


def _may_take_bodies(grammar: PureGrammar, key: Key) -> bool:
    call = NonTerminal(grammar.category(general(key)))
    return key[0].startswith("$") or bool(passed_bodies(grammar.program).bodies(call))


def for_open_input(grammar: PureGrammar) -> list[tuple[int, ...]]:
    """A goal may have made the word that `w(W) --> [W]` reads, so what can reach that is passed too."""
    if not grammar.has_prolog_goals:
        return passed_arguments(grammar)
    readers, passable = derived(grammar, _word_readers), passable_arguments(grammar)
    return [passable[n] if n in readers else places for n, places in enumerate(passed_arguments(grammar))]


def _word_readers(grammar: PureGrammar) -> set[int]:
    backbone = backbone_of(grammar)
    bare = [
        n for n, pattern in backbone.patterns.items() if pattern.guard is None and type(pattern.term) is Var
    ]
    callers: dict[int, set[int]] = {}
    for production, head, body in zip(grammar.productions, backbone.heads, backbone.bodies, strict=True):
        for symbol, number in zip(production.body, body, strict=True):
            if number >= 0 or number in bare:
                given = variables(grammar.category(production.head))
                if not set(given).isdisjoint(variables(grammar.category(symbol.term))):
                    callers.setdefault(number, set()).add(head)
    return set(closure(bare, lambda symbol: callers.get(symbol, ())))


def _above(grammar: PureGrammar, symbols: Iterable[int]) -> set[int]:
    """Some symbols of the backbone, and the nonterminals that lead to them."""
    callers: dict[int, set[int]] = {}
    roots = list(symbols)
    for head, body in backbone_of(grammar).rules() if roots else ():
        for symbol in body:
            callers.setdefault(symbol, set()).add(head)
    return set(closure(roots, lambda symbol: callers.get(symbol, ())))


class Transitions(Automaton):
    """It also knows the transitions that would be there if one constraint were relaxed."""

    def __init__(self, vocabulary: Vocabulary, passed: Passed) -> None:
        grammar = vocabulary.grammar
        super().__init__(grammar, exact=True, passed=passed(grammar))
        self._violations: dict[tuple[Expectation, Category], list[tuple[DottedState, Violation]]] = {}
        self._vocabulary = vocabulary
        self._readings: dict[int, list[tuple[Token, Classes]]] = {}
        self.classes = list(vocabulary.classes)
        """The vocabulary's, and then one for each word that a goal has proposed."""
        self._numbers: dict[Hashable, int] = {}
        self._inputs: dict[tuple[int, int], Values] = {}

    def word(self, word: Term, budget: Budget) -> Token:
        """A word as itself, and as each of its lexical entries."""
        value, terminals, mask = self.token(word, budget)
        for entry in self._vocabulary.entries.get(word_key(word), ()):
            terminals += (self.backbone.words[word_key(entry)],)
            mask |= self.token(entry, budget).mask
        return Token(value, terminals, mask)

    def next_words(
        self, state: DottedState, budget: Budget, patterns: bool = True
    ) -> Iterator[tuple[Classes, DottedState]]:
        """The classes of words that a state can read, and where they lead."""
        if not self._readings:
            self._readings = self._all_readings(budget)
        for terminal in state.prefix.branches:
            is_wanted = patterns or terminal not in self.backbone.patterns
            readings = self._readings.get(terminal, []) if is_wanted else []
            if terminal in self.backbone.patterns and all(
                wants_number(self.grammar.productions[number], state.prefix.dot)
                for number in state.prefix.branches[terminal]
            ):
                readings = [each for each in readings if type(each[0].value[0]) is not str]
            for token, classes in readings:
                budget.tick()
                for target in self.read(state, terminal, token):
                    yield classes, target

    def open_terminals(self, state: DottedState) -> Iterator[OpenReading]:
        """The variable terminals that come next, as far as the state has bound them."""
        dot = state.prefix.dot
        for terminal in filter(self.backbone.patterns.__contains__, state.prefix.branches):
            for number in state.prefix.branches[terminal]:
                layout, body = self.trees.layout(number), self.grammar.productions[number].body
                entry = () if dot else self._terms.encode(layout.entry, layout.numbers, RULE)
                if (environment := environment_of(state, entry)) is not None:
                    terms = [body[dot].term, *(goal.term for goal in following_goals(body, dot))]
                    values = self._terms.encode(terms, layout.numbers, RULE)
                    word, *goals = decode(self._terms.instantiate(values, environment, ANSWER))
                    yield OpenReading(terminal, number, dot, word, goals)

    def proposed_words(
        self, state: DottedState, reading: OpenReading, words: Sequence[Term], budget: Budget
    ) -> Iterator[tuple[Classes, DottedState]]:
        """As `next_words`, for those of some words that the vocabulary lacks."""
        if not self._numbers:
            self._numbers = {word_key(word): n for n, each in enumerate(self.classes) for word in each}
        mode = token_mode(self.grammar.program, self.grammar.start)
        for word in (each for each in words if is_token(each, mode)):
            if (number := self._numbers.setdefault(word_key(word), len(self.classes))) == len(self.classes):
                self.classes.append([word])
            if number >= len(self._vocabulary.classes):
                token = self.word(word, budget)
                if reading.terminal in token.terminals:
                    yield from (((number,), target) for target in self.read(state, reading.terminal, token))

    def judged(
        self, state: DottedState, judge: Judge, doubt: bool = False
    ) -> Iterator[tuple[DottedState, Violation | None]]:
        """The states beyond the Prolog goals that come next. One that fails is a violation.

        A condition is no fault when it fails, and so has been given no place in the file.
        """
        for step, symbol, environment in self._prolog_goals(state):
            values = self._instance(state, step, environment)
            goal, *given = decode(values)
            instances = judge.instances(goal, all(map(is_ground, given)), symbol.position, doubt)
            for instance in instances:
                if target := self._take(state, step, self._terms.encode([instance], {}, ANSWER)):
                    yield target, None
            if not instances and symbol.position:
                failure = Violation(
                    values[:1], position=symbol.position, tests_word=self._tests_word(state, step)
                )
                yield self._after(state, step, environment), failure

    def prepare(self, states: Iterable[DottedState], judge: Judge) -> None:
        """Let the judge solve together the Prolog goals that come next in many states."""
        instances: dict[Goal, list[Term]] = {}
        for state in (each for each in states if GOAL in each.prefix.branches):
            for step, symbol, environment in self._prolog_goals(state):
                goal, *given = decode(self._instance(state, step, environment))
                if not judge.doubt or all(map(is_ground, given)):
                    instances.setdefault(symbol, []).append(goal)
        for symbol, goals in instances.items():
            judge.prepare(symbol, goals)

    def _prolog_goals(self, state: DottedState) -> Iterator[tuple[Step, Goal, Environment]]:
        for step in self._steps_over(state.prefix, GOAL):
            symbol = self._goal(state, step)
            if (
                not self.grammar.is_pure(symbol.term)
                and (environment := environment_of(state, step.entry)) is not None
            ):
                yield step, symbol, environment

    def _instance(self, state: DottedState, step: Step, environment: Environment) -> Values:
        """The goal, and then the values that it was given."""
        return self._terms.instantiate([*step.terms, *self._given(state, step)], environment, ANSWER)

    def _given(self, state: DottedState, step: Step) -> Values:
        """The goal's variables that may have been bound before it. The others are new for Prolog too."""
        key = number, dot = step.production, state.prefix.dot
        if key not in self._inputs:
            production = self.grammar.productions[number]
            earlier = variables(production.head, *(symbol.term for symbol in production.body[:dot]))
            given = [each for each in variables(production.body[dot].term) if each in earlier]
            self._inputs[key] = self._terms.encode(given, self.trees.layout(number).numbers, RULE)
        return self._inputs[key]

    def _tests_word(self, state: DottedState, step: Step) -> bool:
        body = self.grammar.productions[step.production].body
        words = variables(*(symbol.term for symbol in body if type(symbol) is Terminal))
        return not set(words).isdisjoint(variables(body[state.prefix.dot].term))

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
        """The states beyond the pure goals that come next, look-ups of words apart."""
        for step in self._steps_over(state.prefix, GOAL):
            environment, symbol = environment_of(state, step.entry), self._goal(state, step)
            is_written = symbol.position and self.grammar.is_pure(symbol.term)
            if environment is not None and is_written and not self._tests_word(state, step):
                goal = self._terms.instantiate(step.terms[:1], environment, STATE)
                yield self._after(state, step, environment), Violation(goal, position=symbol.position)


def _one_byte(clashes: int) -> bool:
    """Whether two check vectors differ in one argument at most."""
    return not clashes or (clashes.bit_length() - 1) // 8 == ((clashes & -clashes).bit_length() - 1) // 8


def borrowed(vocabulary: Vocabulary, passed: Passed) -> AbstractContextManager[Transitions]:
    """Transitions to oneself. They are kept whatever ends the search, which is often cut short by design."""
    return automaton.borrowed(Transitions, vocabulary, passed, survives=BaseException)
