"""A grammar as a transition table that is filled in as sentences need it.

Unification depends on neither positions nor sentences, so each is done once and its outcome kept as a
transition between interned objects. The chart then runs a feature grammar as it would a context-free one.
Automata are `borrowed` and given back, so that each remembers what earlier sentences taught it.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from pydcg.grammar.backbone import GOAL, word_key
from pydcg.grammar.productions import DepthFirstNeededError, PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.resolution import solve
from pydcg.grammar.rules import Goal
from pydcg.grammar.tables.prefix_tree import LeftCornerTables, Prefix
from pydcg.grammar.tables.restriction import RESTRICTION_DEPTH, passed_whole
from pydcg.limits import Budget
from pydcg.parsers.chart.states import (
    CallPattern,
    Category,
    Completion,
    DottedState,
    Expectation,
    NextCalls,
    QuickCheck,
    Step,
    Token,
)
from pydcg.parsers.chart.termination import BARRIER, Bound, Restrictor
from pydcg.parsers.goals import Goals
from pydcg.results.forest import Solution
from pydcg.terms.hash_consing import (
    ANSWER,
    POOLS,
    RULE,
    STATE,
    UNUSED,
    Environment,
    TermTable,
    Values,
    decode,
    unify,
)
from pydcg.terms.model import Term, key_of

A = TypeVar("A", bound="Automaton")

LARGEST_AUTOMATON = 120_000
"""An automaton that has gathered more objects than this is dropped, which keeps memory flat."""


class Automaton:
    """The transitions for one `LeftCornerTables`. `bottom` is where every bottom-up production begins.

    `awaited` has each symbol that comes next in a state that has been active. Many only begin productions.
    """

    def __init__(
        self, grammar: PureGrammar, exact: bool, passed: list[tuple[int, ...]] | None = None
    ) -> None:
        self.grammar = grammar
        self.exact = exact
        self.tables = LeftCornerTables(grammar, exact, passed)
        self.bottom = DottedState(self.tables.bottom, None, ())
        self.trees = self.tables.trees
        self.backbone = self.trees.backbone
        self.lookahead = self.trees.lookahead
        self.end = Token((), (), self.lookahead.end)
        self.awaited: set[int] = set()
        self._terms = TermTable()
        self._restrictor = Restrictor(self.trees, self._terms)
        self._quick_check = QuickCheck()
        self._tokens: dict[Hashable, Token] = {}
        self._calls: dict[tuple[int, Values], CallPattern] = {}
        self._categories: dict[tuple[CallPattern, Values], Category] = {}
        self._bare_categories: dict[int, Category] = {}
        self._states: dict[tuple[Prefix, CallPattern | None, Values], DottedState] = {}
        self._steps: dict[tuple[Prefix, int], list[Step]] = {}
        self._next_calls: dict[Prefix, NextCalls] = {}
        self._heads: dict[int, tuple[Values, Values]] = {}
        self._reads: dict[tuple[DottedState, int, Values], Sequence[DottedState]] = {}
        self._solutions: dict[tuple[DottedState, Step, Values], list[tuple[Solution, DottedState]]] = {}

    @property
    def size(self) -> int:
        """Roughly how many objects it has gathered."""
        interned = len(self._terms) + len(self._categories) + len(self._states)
        return interned + len(self._tokens) + len(self._reads)

    def token(self, term: Term, budget: Budget) -> Token:
        key = word_key(term)
        if key not in self._tokens:
            self._tokens[key] = Token(
                self._terms.encode([term], {}, ANSWER), *self.lookahead.read(term, budget)
            )
        return self._tokens[key]

    def call(self, nonterminal: int, args: Values = ()) -> CallPattern:
        call = self._calls.get((nonterminal, args))
        if call is None:
            call = self._calls[nonterminal, args] = CallPattern(
                nonterminal, args, self.tables.corners[nonterminal]
            )
            if root := self.tables.roots.get(nonterminal):
                call.entry = DottedState(root, call, args)
        return call

    def may_restrict(self, call: CallPattern) -> bool:
        return not self.exact and call.nonterminal not in passed_whole(self.grammar)

    def restricted(self, call: CallPattern) -> CallPattern:
        """A more general call, one of finitely many."""
        return self.call(call.nonterminal, self._terms.restrict(call.args, RESTRICTION_DEPTH, STATE))

    def next_calls(self, state: DottedState) -> NextCalls:
        calls = self._next_calls.get(prefix := state.prefix)
        if calls is None:
            self.awaited.update(prefix.branches)
            predicts, eager = 0, []
            for symbol in prefix.branches:
                if symbol < 0:
                    continue
                if self.trees.passed[symbol] or symbol in self.backbone.nullable:
                    eager.append((symbol, prefix.worth_calling(symbol)))
                else:
                    corners = self.tables.corners[symbol]
                    predicts = predicts | corners if predicts else corners
            calls = self._next_calls[prefix] = NextCalls(
                predicts, bool(predicts & self.tables.top_down), eager
            )
        state.next_calls = calls
        return calls

    def expect(self, state: DottedState, nonterminal: int) -> Sequence[Expectation]:
        """The calls that a state makes to a nonterminal."""
        if nonterminal in state.expectations:
            return state.expectations[nonterminal]
        if targets := self._bare_step(state, nonterminal):
            category = self._bare_category(nonterminal)
            expectation = Expectation(state, category.call, [], {category: targets}, targets[0].prefix.viable)
            state.expectations[nonterminal] = only = (expectation,)
            return only
        by_call: dict[CallPattern, Expectation] = {}
        passed = self.trees.passed[nonterminal]
        for step in self._steps_over(state.prefix, nonterminal):
            if (environment := environment_of(state, step.entry)) is None:
                continue
            args = self._restrictor.arguments(nonterminal, step.terms, environment) if passed else ()
            call = self.call(nonterminal, args)
            if call in by_call:
                by_call[call].viable |= step.target.viable
            else:
                by_call[call] = Expectation(state, call, [], {}, step.target.viable)
            by_call[call].steps.append((self._quick_check.vector(step.terms, environment), step))
        expectations = state.expectations[nonterminal] = tuple(by_call.values())
        return expectations

    def move(self, expectation: Expectation, category: Category) -> Sequence[DottedState]:
        """The states to which an answer leads."""
        if category in expectation.moves:
            return expectation.moves[category]
        known, codes = category.check_vector
        moves: tuple[DottedState, ...] = ()
        for (wanted, wanted_codes), step in expectation.steps:
            if not known & wanted & (codes ^ wanted_codes) and (
                target := self._take(expectation.state, step, category.args)
            ):
                moves += (target,)
        expectation.moves[category] = moves
        return moves

    def project(self, category: Category) -> Sequence[DottedState]:
        """Left-corner projection: the states of the bottom-up tree that begin with a category."""
        if category.projections is None:
            nonterminal = category.call.nonterminal
            if nonterminal not in self.bottom.prefix.branches:
                category.projections = ()
            else:
                category.projections = self._bare_step(self.bottom, nonterminal) or self.move(
                    self.expect(self.bottom, nonterminal)[0], category
                )
        return category.projections

    def read(self, state: DottedState, terminal: int, token: Token) -> Sequence[DottedState]:
        """The states to which a token leads, taken as one of the terminals that it matches."""
        key = state, terminal, token.value if terminal in self.backbone.patterns else ()
        if key not in self._reads:
            self._reads[key] = self._bare_step(state, terminal) or tuple(
                target
                for step in self._steps_over(state.prefix, terminal)
                if (target := self._take(state, step, token.value if step.terms else ()))
            )
        return self._reads[key]

    def prove(self, state: DottedState, token: Token, bound: Bound) -> Iterator[tuple[Solution, DottedState]]:
        """The solutions of a state's next pure goals, each with the state to which it leads."""
        for step in self._steps_over(state.prefix, GOAL):
            if step.target.viable & token.mask and self.grammar.is_pure(self._goal(state, step).term):
                key = state, step, token.value if step.terms[1:] else ()
                if key not in self._solutions:
                    self._solutions[key] = list(self._prove(*key, bound))
                yield from self._solutions[key]

    def ask(
        self, state: DottedState, token: Token, goals: Goals, position: int
    ) -> Iterator[tuple[Solution, DottedState]]:
        """The same for Prolog goals. Their solutions hold for one sentence only, and are not kept here."""
        for step in self._steps_over(state.prefix, GOAL):
            symbol = self._goal(state, step)
            if self.grammar.is_pure(symbol.term) or not (
                self.backbone.watchful or step.target.viable & token.mask
            ):
                continue
            if (environment := environment_of(state, step.entry)) is None:
                continue
            values = self._terms.instantiate(step.terms, environment, ANSWER)
            terms = decode(values)
            if self._terms.encode(terms, {}, ANSWER) != values:  # a cyclic term was cut short
                raise DepthFirstNeededError
            for solution in goals.solve(terms[0], position, symbol.position):
                if target := self._take(state, step, self._terms.encode([solution.goal], {}, ANSWER)):
                    yield solution, target

    def _goal(self, state: DottedState, step: Step) -> Goal:
        return cast(Goal, self.grammar.productions[step.production].body[state.prefix.dot])

    def _prove(
        self, state: DottedState, step: Step, peeked: Values, bound: Bound
    ) -> Iterator[tuple[Solution, DottedState]]:
        before = environment_of(state, step.entry)
        if before is None or len(peeked) < len(step.terms[1:]) or not unify(step.terms[1:], peeked, before):
            return
        (goal,) = decode(self._terms.instantiate(step.terms[:1], before, ANSWER))
        if key_of(goal) in self.backbone.recursive_predicates:
            instances = bound.solve(self.grammar, goal, step.production)
        else:
            instances = solve(self.grammar, goal, bound.budget)
        for rank, instance in enumerate(instances):
            environment = dict(before)
            if unify(step.terms[:1], self._terms.encode([instance], {}, ANSWER), environment):
                yield Solution(rank, instance), self._after(state, step, environment)

    def complete(self, state: DottedState) -> list[Completion]:
        """The answers of the productions that end in a state."""
        heads = dict.fromkeys(map(self.trees.head_of, state.prefix.complete))
        return [completion for head in heads for completion in self.answers(state, head)]

    def answers(self, state: DottedState, head: int) -> Sequence[Completion]:
        """The same for one nonterminal."""
        if head not in state.answers:
            productions = state.prefix.completing(head)
            if self.trees.kept[head]:
                call = state.call or self.call(head)
                state.answers[head] = [
                    (production, self._categories.get((call, args)) or self._category(call, args))
                    for production in productions
                    if (args := self._answer(state, production)) is not None
                ]
            else:
                category = self._bare_categories.get(head) or self._bare_category(head)
                state.answers[head] = tuple([(production, category) for production in productions])
            if len(productions) == len(state.prefix.complete):
                state.only_answers = state.answers[head]
        return state.answers[head]

    def _answer(self, state: DottedState, production: int) -> Values | None:
        if production not in self._heads:
            entry, steps, numbers, _ = self.trees.layout(production)
            encode = self._terms.encode
            self._heads[production] = encode(entry, numbers, RULE), encode(steps[-1], numbers, RULE)
        passed, args = self._heads[production]
        environment = environment_of(state, () if state.prefix.dot else passed)
        if environment is None:
            return None
        environment[BARRIER] = UNUSED
        return self._terms.instantiate(args, environment, ANSWER)

    def _category(self, call: CallPattern, args: Values) -> Category:
        category = self._categories[call, args] = Category(call, args, self._quick_check.vector(args, {}))
        return category

    def _bare_category(self, nonterminal: int) -> Category:
        """The only answer of a nonterminal that keeps no arguments."""
        category = self._bare_categories.get(nonterminal)
        if category is None:
            category = self._bare_categories[nonterminal] = Category(self.call(nonterminal), (), (0, 0))
        return category

    def _bare_step(self, state: DottedState, symbol: int) -> tuple[DottedState, ...]:
        """The state after a step that unifies nothing, if this is one. Nothing else leads there."""
        if state.call and state.call.args:  # many calls may share the prefix
            return ()
        target = state.prefix.bare_step(symbol)
        return (DottedState(target, state.call, ()),) if target else ()

    def _steps_over(self, prefix: Prefix, symbol: int) -> list[Step]:
        steps = self._steps.get((prefix, symbol))
        if steps is None:
            encode = self._terms.encode
            steps = self._steps[prefix, symbol] = [
                Step(
                    production,
                    encode(entry, numbers, RULE) if entry else (),
                    encode(terms, numbers, RULE) if terms else (),
                    tuple([number * POOLS + RULE for number in target.live]),
                    target,
                )
                for production, entry, terms, numbers, target in prefix.arcs(symbol)
            ]
        return steps

    def _take(self, state: DottedState, step: Step, found: Values) -> DottedState | None:
        """The state after a step whose terms are matched with what was found, if they match."""
        environment = environment_of(state, step.entry)
        if environment is None or (found and not unify(step.terms, found, environment)):
            return None
        return self._after(state, step, environment)

    def _after(self, state: DottedState, step: Step, environment: Environment) -> DottedState:
        key = (
            step.target,
            state.call,
            self._terms.instantiate(step.live, environment, STATE) if step.live else (),
        )
        target = self._states.get(key)
        if target is None:
            target = self._states[key] = DottedState(*key)
        return target


def environment_of(state: DottedState, entry: Values) -> Environment | None:
    """The values of a production's variables in a state, or None if its head does not match the call."""
    if not state.values:
        return {}
    if not entry:
        return {
            number * POOLS + RULE: value
            for number, value in zip(state.prefix.live, state.values, strict=True)
        }
    environment: Environment = {}
    return environment if unify(entry, state.values, environment) else None


@contextmanager
def borrowed(
    make: Callable[..., A],
    owner: object,
    setting: Hashable,
    *,
    survives: type[BaseException] | tuple[type[BaseException], ...],
) -> Iterator[A]:
    """A `make(owner, setting)` that no other thread is using. An error other than `survives` retires it."""
    idle: list[A] = derived(owner, _idle, make, setting)
    try:
        automaton = idle.pop()
    except IndexError:
        automaton = make(owner, setting)
    intact = False
    try:
        yield automaton
        intact = True
    except survives:
        intact = True
        raise
    finally:
        if intact and automaton.size < LARGEST_AUTOMATON:
            idle.append(automaton)


def _idle(*_: object) -> list[Any]:
    return []
