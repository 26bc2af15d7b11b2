"""The context-free backbone of a pure grammar: its productions as integers, arguments left aside.

A nonterminal is a number from 0, `'$start'` being 0. Every goal is `GOAL`. Terminals lie below that.
So `s(N) --> np(N), [ran], {past(N)}` may be the head 1 with the body (2, -2, -1).
"""

from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from pydcg.grammar.graph import reaching_cycles, shortest_yields
from pydcg.grammar.productions import DIF, TESTS, Production, PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.rules import Goal, NonTerminal, Terminal
from pydcg.terms.model import Compound, Key, Term, is_ground, key_of, variables
from pydcg.terms.unify import variant_key

GOAL = -1
_HARMLESS = TESTS | {("\\=", 2), DIF}


class OpenTerminal(NamedTuple):
    """A terminal with variables, and the look-up in its production, if any, that says what it may be."""

    term: Term
    guard: Term | None


def backbone_of(grammar: PureGrammar) -> "Backbone":
    return derived(grammar, Backbone)


def word_key(word: Term) -> Hashable:
    """Tells ground terms apart as Prolog does: 1 is not 1.0."""
    return word if type(word) is str else variant_key(word)


def goals_in(body: Term) -> list[Term]:
    """The plain goals in a pure clause's body."""
    goals, pending = [], [body]
    while pending:
        goal = pending.pop()
        if isinstance(goal, Compound) and goal.name in (",", ";") and len(goal.args) == 2:
            pending += goal.args[::-1]
        elif goal != "true":
            goals.append(goal)
    return goals


class Backbone:
    """`heads` and `bodies` run parallel to the grammar's productions; `keys` names each nonterminal."""

    def __init__(self, grammar: PureGrammar) -> None:
        self.grammar = grammar
        self.keys: list[Key] = []
        self.words: dict[Hashable, int] = {}
        self.patterns: dict[int, OpenTerminal] = {}
        self._nonterminals: dict[object, int] = {}
        self._variants: dict[Hashable, int] = {}
        self.heads = [self._nonterminal(production.head) for production in grammar.productions]
        self.bodies = list(map(self._body, grammar.productions))

    def _nonterminal(self, term: Term) -> int:
        key = (term.name, len(term.args)) if type(term) is Compound else term
        number = self._nonterminals.get(key)
        if number is None:
            number = self._nonterminals[key] = len(self.keys)
            self.keys.append(key_of(term))
        return number

    def _body(self, production: Production) -> tuple[int, ...]:
        body = []
        for symbol in production.body:
            if type(symbol) is NonTerminal:
                body.append(self._nonterminal(symbol.term))
            else:
                body.append(GOAL if type(symbol) is Goal else self._terminal(symbol.term, production))
        return tuple(body)

    def _terminal(self, term: Term, production: Production) -> int:
        fresh = GOAL - 1 - len(self.words) - len(self.patterns)
        if type(term) is str or is_ground(term):
            return self.words.setdefault(word_key(term), fresh)
        guard = self._guard(term, production)
        number = self._variants.setdefault(variant_key(term, guard or "true"), fresh)
        self.patterns.setdefault(number, OpenTerminal(term, guard))
        return number

    def _guard(self, terminal: Term, production: Production) -> Term | None:
        unknowns = set(variables(terminal))
        grammar, is_read = self.grammar, False
        for symbol in production.body:
            is_read |= symbol.term is terminal
            if type(symbol) is Goal and grammar.is_pure(symbol.term):
                safe = key_of(symbol.term) not in self.recursive_predicates
                if safe and not unknowns.isdisjoint(variables(symbol.term)):
                    return symbol.term
            elif is_read and type(symbol) is not Terminal and self.watchful:
                break  # it may raise an error for a word that a later look-up would refuse
        return None

    def number(self, category: Term) -> int:
        return self._nonterminals[key_of(category) if type(category) is Compound else category]

    @cached_property
    def watchful(self) -> bool:
        """Whether a goal may raise an error or read tokens. If so, lookahead must never skip a goal."""
        grammar = self.grammar
        symbols = (symbol for production in grammar.productions for symbol in production.body)
        return grammar.has_prolog_goals and not all(
            grammar.is_pure(symbol.term) or key_of(symbol.term) in _HARMLESS
            for symbol in symbols
            if type(symbol) is Goal
        )

    @cached_property
    def conditions(self) -> list[int]:
        """The nonterminals that are the heads of units. Nothing calls them, but a parse may begin at one."""
        return [number for number, key in enumerate(self.keys) if key in self.grammar.units]

    @cached_property
    def recursive_predicates(self) -> set[Key]:
        """The predicates that lead to recursion. A call to any other ends, however little is bound."""
        graph = {
            key: {
                key_of(goal) for clause in clauses if clause.body != "true" for goal in goals_in(clause.body)
            }
            for key, clauses in self.grammar.clauses.items()
        }
        return reaching_cycles(graph)

    @cached_property
    def alternatives(self) -> list[list[int]]:
        """Each nonterminal's productions."""
        alternatives: list[list[int]] = [[] for _ in self.keys]
        for number, head in enumerate(self.heads):
            alternatives[head].append(number)
        return alternatives

    @cached_property
    def nullable(self) -> set[int]:
        """The symbols that may cover no input, `GOAL` among them."""
        if not any(map({GOAL}.issuperset, self.bodies)):
            return {GOAL}
        wordless = (rule for rule in self.rules() if min(rule[1], default=GOAL) >= GOAL)
        return {GOAL, *_shortest(wordless)}

    @cached_property
    def shortest(self) -> dict[int, int]:
        """The fewest words that each nonterminal covers. One that is absent derives nothing."""
        return _shortest(self.rules())

    def rules(self) -> Iterator[tuple[int, tuple[int, ...]]]:
        return zip(self.heads, self.bodies, strict=True)


def _shortest(rules: Iterable[tuple[int, tuple[int, ...]]]) -> dict[int, int]:
    return shortest_yields(
        (head, sum(symbol < GOAL for symbol in body), [symbol for symbol in body if symbol >= 0])
        for head, body in rules
    )
