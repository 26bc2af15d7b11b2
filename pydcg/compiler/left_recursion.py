"""Finds the calls that may be left-recursive, and what prolog/pydcg_left.pl needs to know about each."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from pydcg.compiler.plan import Plan
from pydcg.grammar.analysis import branches, leftmost, may_be_empty, nullable
from pydcg.grammar.graph import components
from pydcg.grammar.higher_order import passed_bodies
from pydcg.grammar.program import Start
from pydcg.grammar.purity import impurity
from pydcg.grammar.rules import (
    Body,
    Choice,
    Conditional,
    Cut,
    Element,
    NonTerminal,
    Not,
    Rule,
    Terminal,
    elements,
)
from pydcg.terms.model import Compound, Key, Var, args_of, key_of, variables


class LeftRecursion:
    """A *corner* is a call that may lead back to its own rule's nonterminal before a token has been read."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._rules = rules = plan.program.rules
        pushing = {key for key in rules if any(rule.pushback for rule in rules[key])}
        self._pushes_back = bool(pushing)
        self.empty = nullable(plan.program) | pushing
        self._passed = passed_bodies(plan.program, first=True)
        # Tabling already copes with left recursion, so a cycle through a tabled nonterminal is none.
        graph = {
            key: {callee for rule in rules[key] for callee in self._left_callees(rule.body)}
            for key in rules
            if not plan.tabled(key) and not (plan.threaded and plan.dynamic(key))
        }
        self._cycle = {
            key: members
            for members in map(frozenset, components(graph))
            for key in members
            if len(members) > 1 or key in graph.get(key, ())
        }

    def __contains__(self, key: Key) -> bool:
        return key in self._cycle

    def __bool__(self) -> bool:
        return bool(self._cycle)

    def _leftmost(self, body: Body) -> Iterable[Element]:
        return () if body and type(body[0]) is Terminal else leftmost(body, self.empty)

    def _left_callees(self, body: Body) -> Iterator[Key]:
        for element in self._leftmost(body):
            if isinstance(element, NonTerminal):
                yield key_of(element.term)
            yield from self._passed.named(element)

    def cycle(self, key: Key) -> list[Key]:
        return sorted(self._cycle[key])

    def corners(self, key: Key, body: Body) -> list[NonTerminal]:
        calls = (each for each in self._leftmost(body) if isinstance(each, NonTerminal))
        return [call for call in calls if key_of(call.term) in self._cycle[key]]

    def relays(self, key: Key, body: Body) -> list[Element]:
        """The elements that may lead back by running a body that they are passed, as `call//N` does."""
        cycle = self._cycle[key]
        return [each for each in self._leftmost(body) if not cycle.isdisjoint(self._passed.named(each))]

    def _leads_back(self, key: Key, body: Body) -> bool:
        return not self._cycle[key].isdisjoint(self._left_callees(body))

    def only_seeds(self, key: Key, body: Body) -> bool:
        """Whether an alternative must read a token before it can come to a corner."""
        return not self._leads_back(key, body) and not may_be_empty(body, self.empty)

    def longest_first(self, key: Key) -> bool:
        """Whether Prolog would meet the recursion before the base case."""
        body = self._rules[key][0].body
        while body and isinstance(body[0], Choice) and body[0].branches:
            body = body[0].branches[0]
        return self._leads_back(key, body)

    def certain_corners(self, key: Key) -> Iterator[tuple[Rule, NonTerminal]]:
        """The corners that Prolog is sure to reach once their rule's head has matched."""
        for item in self._plan.definitions[key]:
            if not isinstance(item, Rule):
                return
            cuts = any(isinstance(each, Cut) for each in elements(item.body))
            first = item.body[:1] if cuts else tuple(_first_elements(item.body))
            for corner in self.corners(key, item.body):
                if corner in first and (not cuts or key_of(corner.term) == key):
                    yield item, corner
            if cuts:
                return

    def generalised(self, rule: Rule, corner: NonTerminal) -> list[int]:
        """The arguments that grow on the way down, if the call may safely leave them open."""
        growing = _growing(rule, corner)
        return growing if growing and not impurity(self._plan.program, Start((corner,))) else []

    def owes_a_token(self, rule: Rule, corner: NonTerminal) -> bool:
        """Whether descending can stop once there are fewer tokens left than rules waiting to read one."""
        if self._pushes_back or self._plan.moved_words:
            return False
        # Cutting a descent short could undo a commitment; but one that grows has to be stopped somehow.
        cycle = self._cycle[key_of(rule.head)]
        commits = any(_commits(each.body) for key in cycle for each in self._rules[key])
        return (not commits or bool(_growing(rule, corner))) and self._reads_after(rule.body, corner)

    def _reads_after(self, body: Body, corner: NonTerminal) -> bool:
        for index, element in enumerate(body):
            if corner in elements((element,)) and not isinstance(element, Not):
                inner = branches(element) if isinstance(element, Choice | Conditional) else ()
                return _reads(body[index + 1 :], self._readers) or any(
                    self._reads_after(branch, corner) for branch in inner
                )
        return False

    @cached_property
    def _readers(self) -> set[Key]:
        """The nonterminals that are sure to read a token."""
        plan = self._plan
        readers = {key for key in self._rules if key not in plan.gaps and not plan.changeable(key)}
        while doubtful := {
            key
            for key in readers
            if not all(
                isinstance(each, Rule) and _reads(each.body, readers) for each in plan.definitions[key]
            )
        }:
            readers -= doubtful
        return readers


def _reads(body: Body, readers: set[Key]) -> bool:
    return any(
        isinstance(element, Terminal)
        or (isinstance(element, NonTerminal) and key_of(element.term) in readers)
        or (isinstance(element, Choice | Conditional) and all(_reads(b, readers) for b in branches(element)))
        for element in body
    )


def _first_elements(body: Body) -> Iterator[Element]:
    for element in body[:1]:
        if isinstance(element, Choice):
            for branch in element.branches:
                yield from _first_elements(branch)
        else:
            yield element


def _commits(body: Body) -> bool:
    return any(isinstance(each, Cut | Not | Conditional) for each in elements(body))


def _growing(rule: Rule, corner: NonTerminal) -> list[int]:
    inherited: set[Var] = set(variables(rule.head))
    return [
        index
        for index, argument in enumerate(args_of(corner.term))
        if isinstance(argument, Compound) and not inherited.isdisjoint(variables(argument))
    ]
