"""Earley deduction (Pereira and Warren 1983), cheapest first (Knuth 1977; Nederhof 2003).

The input may end in any number of unknown words (Lang 1988, "Parsing incomplete sentences"). Each costs 1,
and all lead to one last position, so the chart is a context-free grammar of the ways to go on. Once the
work that costs up to n is done, that grammar has every sentence with up to n such words.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from pydcg.errors import Diagnostic, LimitError
from pydcg.grammar.backbone import GOAL
from pydcg.grammar.graph import closure
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.tables.deepening import BoundExceededError
from pydcg.limits import Budget, bulk_allocation
from pydcg.parsers.chart.states import CallPattern, Category, DottedState, Expectation, Token
from pydcg.parsers.chart.termination import Bound
from pydcg.terms.hash_consing import Consed, Value
from pydcg.terms.model import Term
from pydcg.tools.deduction.judge import BATCH_FROM, Judge
from pydcg.tools.deduction.open_words import Proposals, Proposer
from pydcg.tools.deduction.transitions import ANYTHING, Classes, OpenReading, Transitions, Violation

OPEN_WORD: Classes = (-1,)
MOST_SOLUTIONS = 5000
GROWING_CALLS = 2
"""How often a call may grow under left recursion before it is restricted."""


@dataclass(slots=True, eq=False)
class Table:
    """A call at a position. `offset` is the cost of getting there, by way of `parent`."""

    call: CallPattern
    origin: int
    offset: int
    parent: "Table | None"
    waiting: "list[tuple[Expectation, Edge]]" = field(default_factory=list)
    answers: "list[Edge]" = field(default_factory=list)


Link: TypeAlias = "tuple[Edge | None, Edge | Classes | None, Violation | int | None]"
"""An earlier edge, what extends it, and a remark.

A state is extended by a constituent, by the classes of an unknown word, or by None (a given word or a goal),
and the remark is the violation that it took, if any. For a constituent the remark is its production.
"""


@dataclass(slots=True, eq=False)
class Edge:
    """A state or a constituent, from its table's origin to `end`. The first link is the cheapest."""

    found: DottedState | Category
    table: Table
    end: int
    cost: int
    links: list[Link]


class Penalties(NamedTuple):
    """The most that a parse may cost, and the prices of some productions and of a nonterminal's violation."""

    ceiling: float = math.inf
    productions: Mapping[int, int] = {}
    price: Callable[[int, Violation], int] | None = None


class Deduction:
    """The chart for some words and, if `open_ended`, for whatever may follow them.

    Without `lookahead` it also finds the constituents that the next word cannot follow. A grammar with Prolog
    goals needs a `judge`. Where those take too many words to list, the unknown words are samples, and
    `sampled` says so; with `open_words` any but the first may also be left open, so that nothing is missed.
    """

    def __init__(
        self,
        transitions: Transitions,
        words: Sequence[Term],
        budget: Budget,
        penalties: Penalties | None = None,
        *,
        judge: Judge | None = None,
        open_ended: bool = False,
        open_words: bool = False,
        lookahead: bool = True,
    ) -> None:
        self.transitions = transitions
        self.columns: defaultdict[int, list[Edge]] = defaultdict(list)
        self.size = 0
        self.budget = budget
        self.sampled = False
        self.failures: list[tuple[int, Violation]] = []
        """The Prolog goals that have failed, each with its position."""
        self._judge = judge if transitions.grammar.has_prolog_goals else None
        self._proposer = self._judge and Proposer(transitions.grammar, self._judge, budget)
        self._open_words = open_words
        self._words = words
        self._penalties = penalties or Penalties()
        self._open_ended = open_ended
        self._lookahead = lookahead
        self._last = len(words) + open_ended
        self._tokens = {len(words): transitions.end if lookahead and not open_ended else ANYTHING}
        self._tokens.setdefault(self._last, ANYTHING)
        self._tables: dict[tuple[CallPattern, int], Table] = {}
        self._edges: dict[tuple[DottedState | Category, Table, int], Edge] = {}
        self._agenda: defaultdict[int, deque[Edge]] = defaultdict(deque)
        self.start = self.predict(transitions.call(0), 0)

    @property
    def roots(self) -> list[Edge]:
        return [edge for edge in self.start.answers if edge.end >= len(self._words)]

    @property
    def finished(self) -> bool:
        return not self._agenda

    def token(self, position: int) -> Token:
        if position not in self._tokens:
            self._tokens[position] = self.transitions.word(self._words[position], self.budget)
        return self._tokens[position]

    def run(self, most: float = 0, size: float = math.inf) -> None:
        """Do the work that costs up to `most`, or stop when the chart has `size` links."""
        with bulk_allocation():
            while self._agenda and (cost := min(self._agenda)) <= most:
                queue = self._agenda[cost]
                while queue:
                    if self.size >= size:
                        return
                    self.budget.tick()
                    self._admit(queue.popleft())
                del self._agenda[cost]

    def reopen(self, position: int, size: float = math.inf) -> None:
        """Drop the lookahead at the last position reached, to see all that might have come next."""
        self._tokens[position] = ANYTHING
        for edge in list(self.columns[position]):
            if isinstance(edge.found, DottedState):
                self._advance(edge, edge.found)
        self.run(size=size)

    def predict(self, call: CallPattern, position: int, caller: Edge | None = None) -> Table:
        if table := self._tables.get((call, position)):
            return table
        offset = caller.table.offset + caller.cost if caller else 0
        if caller and call.args and _keeps_growing(call, position, offset, caller.table):
            call = self.transitions.restricted(call)
            if self._judge:
                self._judge.doubt = True
            if table := self._tables.get((call, position)):
                return table
        table = self._tables[call, position] = Table(call, position, offset, caller.table if caller else None)
        if call.entry:
            self._offer(call.entry, table, position, 0, (None, None, None))
        return table

    def _offer(self, found: DottedState | Category, table: Table, end: int, cost: int, link: Link) -> None:
        self.size += 1
        edge = self._edges.get((found, table, end))
        if edge and edge.cost <= cost:
            if self._open_ended:
                edge.links.append(link)
        elif table.offset + cost <= self._penalties.ceiling:
            # A dearer edge that is overtaken has not been used yet, and is skipped when its turn comes.
            edge = self._edges[found, table, end] = Edge(
                found, table, end, cost, [link, *(edge.links if edge else ())]
            )
            self._agenda[table.offset + cost].append(edge)

    def _admit(self, edge: Edge) -> None:
        found, table = edge.found, edge.table
        if self._edges[found, table, edge.end] is not edge:
            return
        self.columns[edge.end].append(edge)
        if isinstance(found, DottedState):
            self._advance(edge, found)
        else:
            table.answers.append(edge)
            for expectation, caller in table.waiting:
                self._combine(expectation, caller, edge)

    def _advance(self, edge: Edge, state: DottedState) -> None:
        transitions, prefix, token = self.transitions, state.prefix, self.token(edge.end)
        ahead = token.mask if self._lookahead else -1
        if prefix.ends & ahead or (prefix.complete and ahead == -1):
            for production, category in transitions.complete(state):
                cost = edge.cost + self._penalties.productions.get(production, 0)
                self._offer(category, edge.table, edge.end, cost, (edge, None, production))
        if not prefix.branches:
            return
        self._read(edge, state, token)
        for nonterminal, mask in prefix.calls:
            if mask & token.mask or (not self._lookahead and nonterminal in transitions.backbone.nullable):
                for expectation in transitions.expect(state, nonterminal):
                    table = self.predict(expectation.call, edge.end, edge)
                    table.waiting.append((expectation, edge))
                    for answer in table.answers:
                        self._combine(expectation, edge, answer)
        if GOAL in prefix.branches:
            self._prove(edge, state, token._replace(mask=ahead))

    def _read(self, edge: Edge, state: DottedState, token: Token) -> None:
        if self._open_ended and edge.end >= len(self._words) and min(state.prefix.branches) < GOAL:
            for classes, target in self._unknown_words(state, self._open_words and edge.end == self._last):
                self._offer(target, edge.table, self._last, edge.cost + 1, (edge, classes, None))
        for terminal in token.terminals:
            if terminal in state.prefix.branches:
                for target in self.transitions.read(state, terminal, token):
                    self._offer(target, edge.table, edge.end + 1, edge.cost, (edge, None, None))

    def next_classes(self, state: DottedState, unlisted: bool = True) -> Iterator[int]:
        """The classes of words that a state can read, and that pass the goals straight after them.

        Without `unlisted`, those that only a variable terminal can read are left out.
        """
        verdicts: dict[DottedState, bool] = {}
        readings = (
            self._unknown_words(state) if unlisted else self.transitions.next_words(state, self.budget, False)
        )
        for classes, target in readings:
            if target not in verdicts:
                verdicts[target] = self._passes(target)
            yield from classes if verdicts[target] else ()

    def _passes(self, state: DottedState) -> bool:
        pending = [state]
        for each in pending:
            if each.prefix.complete or each.prefix.branches.keys() != {GOAL}:
                return True
            pending += (target for target, failure in self._goals(each, ANYTHING) if not failure)
        return False

    def unlisted(self, state: DottedState) -> Iterator[OpenReading]:
        """The terminals that a state can read next, and that take more words than can be listed."""
        return (reading for reading, proposals in self._proposed(state) if not proposals.listed)

    def _unknown_words(
        self, state: DottedState, leave_open: bool = False
    ) -> list[tuple[Classes, DottedState]]:
        transitions = self.transitions
        readings = list(transitions.next_words(state, self.budget))
        for reading, (words, listed) in self._proposed(state):
            readings += transitions.proposed_words(state, reading, words, self.budget)
            self.sampled |= not listed
            if leave_open and not listed:
                readings += (
                    (OPEN_WORD, each) for each in transitions.read(state, reading.terminal, ANYTHING)
                )
        if self._judge and len(readings) >= BATCH_FROM:
            transitions.prepare((target for _, target in readings), self._judge)
        return readings

    def _proposed(self, state: DottedState) -> Iterator[tuple[OpenReading, Proposals]]:
        if self._proposer:
            for reading in self.transitions.open_terminals(state):
                yield reading, self._proposer.words(reading.word, reading.goals)

    def _goals(
        self, state: DottedState, token: Token, doubt: bool = False
    ) -> Iterator[tuple[DottedState, Violation | None]]:
        for _, target in self.transitions.prove(state, token, Bound(MOST_SOLUTIONS, self.budget)):
            yield target, None
        if self._judge:
            before = self._judge.work
            yield from self.transitions.judged(state, self._judge, doubt)
            self.size += self._judge.work - before
        if self._penalties.price:
            yield from self.transitions.goal_violations(state)

    def _prove(self, edge: Edge, state: DottedState, token: Token) -> None:
        price = self._penalties.price
        may_follow_open_word = self._open_words and (edge.cost > 1 or edge.table.origin == self._last)
        for target, violation in self._goals(state, token, may_follow_open_word):
            if not violation:
                self._offer(target, edge.table, edge.end, edge.cost, (edge, None, None))
            elif not price:
                self.failures.append((edge.end, violation))
            elif not violation.tests_word:  # or else any word could stand for any other
                self._offer(
                    target, edge.table, edge.end, edge.cost + price(GOAL, violation), (edge, None, violation)
                )

    def _combine(self, expectation: Expectation, edge: Edge, answer: Edge) -> None:
        category, cost, price = answer.found, edge.cost + answer.cost, self._penalties.price
        assert isinstance(category, Category)
        self.budget.tick()
        for target in self.transitions.move(expectation, category):
            self._offer(target, edge.table, answer.end, cost, (edge, answer, None))
        if price and category.args and not cost + edge.table.offset:
            for target, violation in self.transitions.violations(expectation, category):
                self._offer(
                    target,
                    edge.table,
                    answer.end,
                    price(category.call.nonterminal, violation),
                    (edge, answer, violation),
                )


def _keeps_growing(call: CallPattern, position: int, offset: int, table: Table | None) -> bool:
    """Whether the call comes from smaller calls to the same nonterminal, with no word read in between."""
    earlier = []
    while table and table.origin == position and table.offset == offset:
        if table.call.nonterminal == call.nonterminal:
            earlier.append(table.call)
        table = table.parent
    if len(earlier) < GROWING_CALLS:
        return False
    size = _size(call.args)
    return sum(_size(each.args) < size for each in earlier) >= GROWING_CALLS


def _size(values: Sequence[Value]) -> int:
    compounds = {value for value in values if isinstance(value, Consed)}
    pending = list(compounds)
    for compound in pending:
        new = {arg for arg in compound.args if isinstance(arg, Consed)} - compounds
        compounds |= new
        pending += new
    return len(compounds)


@contextmanager
def located_runaways(grammar: PureGrammar) -> Iterator[None]:
    """Turn a goal that does not end into an error that names its rule."""
    try:
        yield
    except BoundExceededError as runaway:
        rule = grammar.productions[runaway.production].rule
        note = Diagnostic(rule.position if rule else None, runaway.symptom, severity="note")
        raise LimitError(f"stopped at a goal with too many answers\n{note}") from None


def has_passed(edge: Edge) -> bool:
    """A word that has yet to pass its test does not count as read."""
    found = edge.found
    return (
        not isinstance(found, DottedState)
        or bool(found.prefix.complete)
        or found.prefix.branches.keys() != {GOAL}
    )


def edges_under(roots: Sequence[Edge]) -> list[Edge]:
    """The edges that the roots are made of, parents first."""
    return closure(roots, lambda edge: (p for link in edge.links for p in link[:2] if isinstance(p, Edge)))
