"""Restriction (Shieber 1985): how much of a call a memoising parser passes down.

    s --> n(sg, s(0)).
    n(sg, 0) --> [].
    n(F, s(N)) --> [a], n(F, N).

Here `s` calls `n(_, s(0))`. A more general call is shared more widely, and its caller still unifies each
answer with all the arguments. So a feature like `sg`, which has finitely many values, is only checked on
the way up. Counters, lists and filler lists have no bound, and a recursive nonterminal may need them in
order to stop. The two are told apart by inferring sorts: places that share a variable have the same sort,
and a sort is unbounded if its terms may nest without end. Of a filler list, only the part that the callee
can reach is passed.

A Prolog goal must see what Prolog would show it, so a nonterminal whose arguments can reach one is passed
them all, and its calls are never cut short.

The choice is right for nearly every grammar, not for all: `deepening` is ready to pass everything.
"""

import math
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from pydcg.grammar.backbone import GOAL, backbone_of
from pydcg.grammar.extraposition import popped_symbol, pushed_fillers
from pydcg.grammar.graph import UnionFind, reaching_cycles
from pydcg.grammar.modes import Definition, definitions, kept_arguments
from pydcg.grammar.productions import Production, PureGrammar
from pydcg.grammar.program import derived
from pydcg.terms.model import Compound, Key, Term, Var, args_of, key_of, variables

WHOLE_CALLS = 12
"""How many different calls a nonterminal gets at one position before the rest are cut to a depth."""
RESTRICTION_DEPTH = 2
"""That depth: `f(g(h(a)))` becomes `f(g(_))`."""
FILLERS_SEARCHED = 16
"""How far down a filler list an island is looked for: a long list must not cost time at every call."""
DEEPEST_REACH = 8
"""A nonterminal that may pop more fillers with one symbol than this is taken to pop any number."""

Place = tuple[Hashable, int]
"""An argument of a nonterminal, a predicate or a functor."""


def passable_arguments(grammar: PureGrammar) -> list[tuple[int, ...]]:
    """For each nonterminal of the backbone, all the kept places but the filler list that it leaves behind."""
    return [
        tuple(place for place in places if place != key[1] - 1) if key in grammar.threaded else places
        for key, places in zip(backbone_of(grammar).keys, kept_arguments(grammar), strict=True)
    ]


def passed_arguments(grammar: PureGrammar) -> list[tuple[int, ...]]:
    """For each nonterminal of the backbone, the passable places that are worth passing down."""
    return derived(grammar, _passed_arguments)


def passed_whole(grammar: PureGrammar) -> set[int]:
    """The nonterminals of the backbone whose arguments can reach a Prolog goal."""
    return derived(grammar, _passed_whole)


def _passed_whole(grammar: PureGrammar) -> set[int]:
    if not grammar.has_prolog_goals:
        return set()
    backbone, kept = backbone_of(grammar), kept_arguments(grammar)
    whole = {number for number in backbone.conditions if kept[number]}
    open_rules = [n for n, body in enumerate(backbone.bodies) if max(body, default=GOAL - 1) >= GOAL]
    while found := {
        head
        for number in open_rules
        if kept[head := backbone.heads[number]] and head not in whole and _shows_head(grammar, number, whole)
    }:
        whole |= found
    return whole


def _shows_head(grammar: PureGrammar, number: int, whole: set[int]) -> bool:
    """Whether the production may hand something of its call to a Prolog goal, or to one of `whole`."""
    backbone, kept = backbone_of(grammar), kept_arguments(grammar)
    production, head = grammar.productions[number], Var()
    linked, ground = UnionFind[Var](), set[Var]()
    for variable in variables(*(args_of(production.head)[place] for place in kept[backbone.heads[number]])):
        linked.union(variable, head)
    for symbol, code in zip(production.body, backbone.bodies[number], strict=True):
        terms = [args_of(symbol.term)[place] for place in kept[code]] if code >= 0 else [symbol.term]
        unknowns = [variable for variable in variables(*terms) if variable not in ground]
        if code < GOAL:
            ground.update(unknowns)
            continue
        for variable in unknowns:
            linked.union(variable, unknowns[0])
        watches = code in whole or (code == GOAL and not grammar.is_pure(symbol.term))
        if watches and unknowns and linked.find(unknowns[0]) is linked.find(head):
            return True
    return False


def _passed_arguments(grammar: PureGrammar) -> list[tuple[int, ...]]:
    passed = _unbounded_arguments(grammar)
    if whole := passed_whole(grammar):
        passable = passable_arguments(grammar)
        return [passable[number] if number in whole else places for number, places in enumerate(passed)]
    return passed


def _unbounded_arguments(grammar: PureGrammar) -> list[tuple[int, ...]]:
    keys, kept = backbone_of(grammar).keys, kept_arguments(grammar)
    passed: list[tuple[int, ...]] = [()] * len(keys)
    recursive = [number for number in _recursive_nonterminals(grammar) if kept[number]] if any(kept) else []
    if not recursive:
        return passed
    sorts = _Sorts(kept)
    for definition in definitions(grammar):
        sorts.add(definition)
    unbounded, passable = sorts.unbounded(), passable_arguments(grammar)
    for number in recursive:
        passed[number] = tuple(
            place for place in passable[number] if sorts.sets.find((number, place)) in unbounded
        )
    return passed


def _recursive_nonterminals(grammar: PureGrammar) -> set[int]:
    """Those that lead to recursion, among rules or among clauses."""
    backbone = backbone_of(grammar)
    graph: dict[int, set[int]] = {number: set() for number in range(len(backbone.keys))}
    for production, head, body in zip(grammar.productions, backbone.heads, backbone.bodies, strict=True):
        for symbol, number in zip(production.body, body, strict=True):
            if number >= 0:
                graph[head].add(number)
            elif number == GOAL and key_of(symbol.term) in backbone.recursive_predicates:
                graph[head].add(head)
    return reaching_cycles(graph)


class _Sorts:
    """Sets of places, merged by union-find, and the functors found in each."""

    def __init__(self, kept: list[tuple[int, ...]]) -> None:
        self._kept = kept
        self.sets = UnionFind[Place]()
        self._functors: set[tuple[Place, str, int]] = set()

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
                        self.sets.union(place, other)
                elif type(arg) is Compound:
                    self._functors.add(((owner, index), arg.name, len(arg.args)))
                    pending.append(((arg.name, len(arg.args)), range(len(arg.args)), arg.args))

    def unbounded(self) -> set[Place]:
        contains: dict[Place, set[Place]] = {}
        for place, name, arity in self._functors:
            parts = (self.sets.find(((name, arity), index)) for index in range(arity))
            contains.setdefault(self.sets.find(place), set()).update(parts)
        return reaching_cycles(contains)


class _Use(NamedTuple):
    """What a production does to the filler list: it pops a filler, or makes its calls and pushes some."""

    head: int
    pops: Key | None
    calls: list[int]
    pushes: list[Key]


def filler_reach(grammar: PureGrammar) -> dict[int, dict[Key, int]]:
    """For each threaded nonterminal of the backbone, the most fillers with each symbol that it may pop.

    With `open ... close --> []`, a clause pops only the `close` that it has pushed itself, so whatever lies
    under an older one is out of its reach. A parser can cut the list there and lose nothing: every island
    then makes the same call, however deeply it is nested, and left recursion through `open` ends.

    The proof is by counting. To pop an older filler with some symbol, a derivation must by then have popped
    more of that symbol than it has pushed. A symbol is a name and arity; one with no bound is left out.
    """
    return derived(grammar, _filler_reach)


def _filler_reach(grammar: PureGrammar) -> dict[int, dict[Key, int]]:
    if not grammar.threaded:
        return {}
    backbone = backbone_of(grammar)
    reach: dict[int, dict[Key, int]] = {
        n: {} for n, key in enumerate(backbone.keys) if key in grammar.threaded
    }
    uses = [
        _use(production, head, [symbol for symbol in body if symbol in reach])
        for production, head, body in zip(grammar.productions, backbone.heads, backbone.bodies, strict=True)
        if head in reach
    ]
    busy = [use for use in uses if use.pops or use.calls or use.pushes]
    idle = {use.head for use in uses if not (use.pops or use.calls or use.pushes)}
    for symbol in dict.fromkeys(use.pops for use in busy if use.pops):
        deepest = _deepest(symbol, busy, idle)
        for nonterminal, bounds in reach.items():
            if (depth := deepest.get(nonterminal, 0)) < math.inf:
                bounds[symbol] = int(depth)
    return reach


def _use(production: Production, head: int, calls: list[int]) -> _Use:
    pops = key_of(popped_symbol(production)) if production.gap else None
    return _Use(head, pops, calls, [key_of(filler.symbol) for filler in pushed_fillers(production)[0]])


def _deepest(symbol: Key, uses: list[_Use], idle: set[int]) -> dict[int, float]:
    """The most by which each nonterminal's pops of the symbol may ever outnumber its pushes."""
    net: dict[int, float] = dict.fromkeys(idle, 0)  # the same at the end; absent until it is seen to succeed
    deepest: dict[int, float] = {}
    changed = True
    while changed:
        changed = False
        for head, pops, calls, pushes in uses:
            depth: float = pops == symbol
            most = depth
            for call in calls:
                most = max(most, depth + deepest.get(call, 0))
                if call not in net:
                    break
                depth += net[call]
            else:
                changed |= _raise(net, head, depth - pushes.count(symbol))
            changed |= _raise(deepest, head, most)
    return deepest


def _raise(bounds: dict[int, float], nonterminal: int, value: float) -> bool:
    if value <= bounds.get(nonterminal, -math.inf):
        return False
    bounds[nonterminal] = value if value <= DEEPEST_REACH else math.inf
    return True
