"""Which arguments a memoising parser should pass down with a call: a restrictor (Shieber 1985).

A call made with fewer arguments is shared more widely, and its caller still unifies each answer with
all of them. So features, which have finitely many values, are only checked on the way up. Lists,
counters and filler stacks have no bound, and a recursive nonterminal may need them in order to stop.
The two are told apart by inferring sorts: places that share a variable have the same sort, and a
sort is unbounded if its terms may nest without end.

The choice is right for nearly every grammar, not for all: a parser must be ready to pass everything.
"""

from collections.abc import Hashable, Iterable

from pydcg.grammar.backbone import GOAL, reaching_cycles, skeleton_of
from pydcg.grammar.modes import Definition, definitions, kept_arguments
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import derived
from pydcg.terms.model import Compound, Term, Var, key_of

Place = tuple[Hashable, int]
"""An argument of a nonterminal, a predicate or a functor."""


def passable_arguments(grammar: PureGrammar) -> list[tuple[int, ...]]:
    """For each nonterminal of the skeleton, all the kept places but the filler list that it leaves behind."""
    return [
        tuple(place for place in places if place != key[1] - 1) if key in grammar.threaded else places
        for key, places in zip(skeleton_of(grammar).keys, kept_arguments(grammar), strict=True)
    ]


def passed_arguments(grammar: PureGrammar) -> list[tuple[int, ...]]:
    """For each nonterminal of the skeleton, the passable places that are worth passing down."""
    return derived(grammar, _passed_arguments)


def _passed_arguments(grammar: PureGrammar) -> list[tuple[int, ...]]:
    keys, kept = skeleton_of(grammar).keys, kept_arguments(grammar)
    passed: list[tuple[int, ...]] = [()] * len(keys)
    recursive = [number for number in _recursive_nonterminals(grammar) if kept[number]] if any(kept) else []
    if not recursive:
        return passed
    sorts = _Sorts(kept)
    for definition in definitions(grammar):
        sorts.add(definition)
    unbounded, passable = sorts.unbounded(), passable_arguments(grammar)
    for number in recursive:
        passed[number] = tuple(place for place in passable[number] if sorts.of((number, place)) in unbounded)
    return passed


def _recursive_nonterminals(grammar: PureGrammar) -> set[int]:
    """Those that lead to recursion, among rules or among clauses."""
    skeleton = skeleton_of(grammar)
    graph: dict[int, set[int]] = {number: set() for number in range(len(skeleton.keys))}
    for production, head, body in zip(grammar.productions, skeleton.heads, skeleton.bodies, strict=True):
        for symbol, number in zip(production.body, body, strict=True):
            if number >= 0:
                graph[head].add(number)
            elif number == GOAL and key_of(symbol.term) in skeleton.recursive_predicates:
                graph[head].add(head)
    return reaching_cycles(graph)


class _Sorts:
    """Sets of places, merged by union-find, and the functors found in each."""

    def __init__(self, kept: list[tuple[int, ...]]) -> None:
        self._kept = kept
        self._merged: dict[Place, Place] = {}
        self._functors: set[tuple[Place, str, int]] = set()

    def of(self, place: Place) -> Place:
        """The place that stands for this one's sort."""
        merged = self._merged
        while place in merged:
            above = merged[place]
            merged[place] = merged.get(above, above)
            place = above
        return place

    def add(self, definition: Definition) -> None:
        pending: list[tuple[Hashable, Iterable[int], tuple[Term, ...]]] = [
            (owner, self._kept[owner] if isinstance(owner, int) else range(len(args)), args)
            for owner, args in (definition.head, *definition.calls)
        ]
        first: dict[Var, Place] = {}
        for owner, places, args in pending:
            for index in places:
                arg = args[index]
                if type(arg) is Var:
                    place = owner, index
                    if (other := first.setdefault(arg, place)) != place:
                        self._merge(place, other)
                elif type(arg) is Compound:
                    self._functors.add(((owner, index), arg.name, len(arg.args)))
                    pending.append(((arg.name, len(arg.args)), range(len(arg.args)), arg.args))

    def _merge(self, one: Place, other: Place) -> None:
        one, other = self.of(one), self.of(other)
        if one != other:
            self._merged[one] = other

    def unbounded(self) -> set[Place]:
        contains: dict[Place, set[Place]] = {}
        for place, name, arity in self._functors:
            parts = (self.of(((name, arity), index)) for index in range(arity))
            contains.setdefault(self.of(place), set()).update(parts)
        return reaching_cycles(contains)
