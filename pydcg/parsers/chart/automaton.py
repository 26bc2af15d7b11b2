"""A grammar as a transition table that is filled in as sentences need it.

Unification depends on neither positions nor sentences, so each is done once and its outcome kept as a
transition between interned objects. The chart then runs a feature grammar as it would a context-free one.
"""

from collections.abc import Hashable, Iterator, Sequence

from pydcg.grammar.backbone import GOAL, word_key
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.resolution import solve
from pydcg.grammar.tables.prediction import Prediction
from pydcg.grammar.tables.prefix_tree import Prefix
from pydcg.limits import Budget
from pydcg.parsers.chart.allowance import Allowance
from pydcg.parsers.chart.calls import BARRIER, Passing
from pydcg.parsers.chart.quick_check import Signatures
from pydcg.parsers.chart.states import Call, Category, Completion, Expectation, Plan, State, Step, Token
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

RESTRICTION_DEPTH = 2


class Automaton:
    """The transitions for one `Prediction`. `bottom` is where every bottom-up production begins."""

    def __init__(
        self, grammar: PureGrammar, exact: bool, passed: list[tuple[int, ...]] | None = None
    ) -> None:
        self.grammar = grammar
        self.exact = exact
        self.prediction = Prediction(grammar, exact, passed)
        self.bottom = State(self.prediction.bottom, None, ())
        self.trees = self.prediction.trees
        self.skeleton = self.trees.skeleton
        self.lookahead = self.trees.lookahead
        self.end = Token((), (), self.lookahead.end)
        self.nullable = self.lookahead.mask(self.skeleton.nullable)
        self._store = TermTable()
        self._passing = Passing(self.trees, self._store)
        self._signatures = Signatures()
        self._tokens: dict[Hashable, Token] = {}
        self._calls: dict[tuple[int, Values], Call] = {}
        self._categories: dict[tuple[Call, Values], Category] = {}
        self._states: dict[tuple[Prefix, Call | None, Values], State] = {}
        self._steps: dict[tuple[Prefix, int], list[Step]] = {}
        self._plans: dict[Prefix, Plan] = {}
        self._heads: dict[int, tuple[Values, Values]] = {}
        self._reads: dict[tuple[State, int, Values], Sequence[State]] = {}
        self._solutions: dict[tuple[State, Step, Values], list[tuple[Solution, State]]] = {}

    @property
    def size(self) -> int:
        """Roughly how many objects it has gathered."""
        interned = len(self._store) + len(self._categories) + len(self._states)
        return interned + len(self._tokens) + len(self._reads)

    def token(self, term: Term, budget: Budget) -> Token:
        key = word_key(term)
        if key not in self._tokens:
            self._tokens[key] = Token(
                self._store.encode([term], {}, ANSWER), *self.lookahead.read(term, budget)
            )
        return self._tokens[key]

    def call(self, nonterminal: int, args: Values = ()) -> Call:
        call = self._calls.get((nonterminal, args))
        if call is None:
            call = self._calls[nonterminal, args] = Call(
                nonterminal, args, self.prediction.corners[nonterminal]
            )
            if root := self.prediction.roots.get(nonterminal):
                call.entry = State(root, call, args)
        return call

    def restricted(self, call: Call) -> Call:
        """A more general call, one of finitely many."""
        return self.call(call.nonterminal, self._store.restrict(call.args, RESTRICTION_DEPTH, STATE))

    def plan(self, prefix: Prefix) -> Plan:
        plan = self._plans.get(prefix)
        if plan is None:
            predicts, eager = 0, []
            for symbol in prefix.branches:
                if symbol < 0:
                    continue
                if self.trees.passed[symbol] or symbol in self.skeleton.nullable:
                    eager.append((symbol, prefix.worth_calling(symbol)))
                else:
                    predicts |= self.prediction.corners[symbol]
            plan = self._plans[prefix] = Plan(predicts, eager)
        return plan

    def expect(self, state: State, nonterminal: int) -> Sequence[Expectation]:
        """The calls that a state makes to a nonterminal."""
        if nonterminal in state.expectations:
            return state.expectations[nonterminal]
        by_call: dict[Call, Expectation] = {}
        passed = self.trees.passed[nonterminal]
        for step in self._steps_over(state.prefix, nonterminal):
            if (environment := environment_of(state, step.entry)) is None:
                continue
            args = self._passing.arguments(nonterminal, step.terms, environment) if passed else ()
            call = self.call(nonterminal, args)
            if call not in by_call:
                by_call[call] = Expectation(state, call, [], {})
            by_call[call].steps.append((self._signatures.of(step.terms, environment), step))
        expectations = state.expectations[nonterminal] = tuple(by_call.values())
        return expectations

    def move(self, expectation: Expectation, category: Category) -> Sequence[State]:
        """The states to which an answer leads."""
        if category in expectation.moves:
            return expectation.moves[category]
        known, codes = category.signature
        targets = [
            self._take(expectation.state, step, category.args)
            for (wanted, wanted_codes), step in expectation.steps
            if not known & wanted & (codes ^ wanted_codes)
        ]
        moves = expectation.moves[category] = tuple(filter(None, targets))
        return moves

    def rise(self, category: Category) -> Sequence[State]:
        """The states of the bottom-up tree that begin with a category."""
        if category.rises_to is None:
            nonterminal = category.call.nonterminal
            begins = nonterminal in self.bottom.prefix.branches
            category.rises_to = (
                self.move(self.expect(self.bottom, nonterminal)[0], category) if begins else ()
            )
        return category.rises_to

    def read(self, state: State, terminal: int, token: Token) -> Sequence[State]:
        """The states to which a token leads, taken as one of the terminals that it matches."""
        key = state, terminal, token.value
        if key not in self._reads:
            steps = self._steps_over(state.prefix, terminal)
            targets = [self._take(state, step, token.value if step.terms else ()) for step in steps]
            self._reads[key] = tuple(filter(None, targets))
        return self._reads[key]

    def prove(self, state: State, token: Token, allowance: Allowance) -> Iterator[tuple[Solution, State]]:
        """The solutions of the goals that come next in a state, each with the state to which it leads."""
        for step in self._steps_over(state.prefix, GOAL):
            if (step.target.continues | step.target.ends) & token.mask:
                key = state, step, token.value if step.terms[1:] else ()
                if key not in self._solutions:
                    self._solutions[key] = list(self._prove(*key, allowance))
                yield from self._solutions[key]

    def _prove(
        self, state: State, step: Step, peeked: Values, allowance: Allowance
    ) -> Iterator[tuple[Solution, State]]:
        before = environment_of(state, step.entry)
        if before is None or not unify(step.terms[1:], peeked, before):
            return
        (goal,) = decode(self._store.instantiate(step.terms[:1], before, ANSWER))
        if key_of(goal) in self.skeleton.recursive_predicates:
            instances = allowance.solve(self.grammar, goal, step.production)
        else:
            instances = solve(self.grammar, goal, allowance.budget)
        for rank, instance in enumerate(instances):
            environment = dict(before)
            if unify(step.terms[:1], self._store.encode([instance], {}, ANSWER), environment):
                yield Solution(rank, instance), self._after(state, step, environment)

    def complete(self, state: State) -> Sequence[Completion]:
        """The answers of the productions that end in a state."""
        if state.completions is None:
            completions = []
            for production in state.prefix.complete:
                head = self.skeleton.heads[production]
                args = self._answer(state, production) if self.trees.kept[head] else ()
                if args is not None:
                    category = self._category(state.call or self.call(head), args)
                    completions.append(
                        Completion(production, category, 1 << head, self.lookahead.follow[head])
                    )
            state.completions = tuple(completions)
        return state.completions

    def _answer(self, state: State, production: int) -> Values | None:
        if production not in self._heads:
            entry, steps, numbers, _ = self.trees.layout(production)
            encode = self._store.encode
            self._heads[production] = encode(entry, numbers, RULE), encode(steps[-1], numbers, RULE)
        passed, args = self._heads[production]
        environment = environment_of(state, () if state.prefix.dot else passed)
        if environment is None:
            return None
        environment[BARRIER] = UNUSED
        return self._store.instantiate(args, environment, ANSWER)

    def _category(self, call: Call, args: Values) -> Category:
        category = self._categories.get((call, args))
        if category is None:
            category = self._categories[call, args] = Category(call, args, self._signatures.of(args, {}))
        return category

    def _steps_over(self, prefix: Prefix, symbol: int) -> list[Step]:
        steps = self._steps.get((prefix, symbol))
        if steps is None:
            encode = self._store.encode
            steps = self._steps[prefix, symbol] = [
                Step(
                    production,
                    encode(entry, numbers, RULE) if entry else (),
                    encode(terms, numbers, RULE) if terms else (),
                    tuple([number * POOLS + RULE for number in target.live]),
                    target,
                )
                for production, entry, terms, numbers, target in prefix.edges(symbol)
            ]
        return steps

    def _take(self, state: State, step: Step, found: Values) -> State | None:
        """The state after a step whose terms are matched with what was found, if they match."""
        environment = environment_of(state, step.entry)
        if environment is None or (found and not unify(step.terms, found, environment)):
            return None
        return self._after(state, step, environment)

    def _after(self, state: State, step: Step, environment: Environment) -> State:
        key = (
            step.target,
            state.call,
            self._store.instantiate(step.live, environment, STATE) if step.live else (),
        )
        target = self._states.get(key)
        if target is None:
            target = self._states[key] = State(*key)
        return target


def environment_of(state: State, entry: Values) -> Environment | None:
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
