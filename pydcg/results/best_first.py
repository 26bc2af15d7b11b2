"""The derivations of a forest, the cheapest first.

One pass up the forest finds each vertex's best cost (Viterbi 1967), with Knuth's (1977) algorithm inside a
cycle. With those as an exact heuristic, A* search over unfinished derivations walks straight to each next
best.

Parsers pack a forest differently, and ties must not depend on that. So the search chooses only among what
they share: a rule, where a body is split, a goal's answer. All the vertices that fit the choices so far
are followed together, on a graph-structured stack (Tomita 1986), whose tops are the `front`. If one parser
has a single node for `np(_)` and another has `np(sg)` and `np(pl)`, both then choose among the same rules.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

from pydcg.grammar.graph import shortest_yields
from pydcg.grammar.productions import PureGrammar
from pydcg.limits import Budget
from pydcg.results.forest import EMPTY, WORD, Derivation, Forest, Solution, Vertex, solution_child
from pydcg.results.inside import Inside, Monomial

LENGTH_BITS = 32
"""A cost's lowest bits count words. That is the same for every way to build a vertex."""
LENGTH = (1 << LENGTH_BITS) - 1


class PricedForest(NamedTuple):
    """A forest with the cost of each production and of each negative child, which indexes `leaves`.

    The numbers that it uses for those may be its own: `production_of` and `leaf_of` give the real ones.
    """

    forest: Forest
    productions: Sequence[int] | Mapping[int, int]
    leaves: list[int]
    production_of: Sequence[int]
    leaf_of: Sequence[int]

    def best(self, budget: Budget) -> Inside[int]:
        def solve(cycle: list[Monomial[int]]) -> dict[Vertex, int]:
            budget.check()
            return shortest_yields(cycle)

        return Inside(self.forest, budget, self.productions, self.leaves, min, solve)


@dataclass(slots=True, eq=False)
class _Unbuilt:
    """A child or a partial, what may be built after it, and the least that they all cost."""

    is_child: bool
    number: int
    then: "list[_Unbuilt]"
    least: int


_FINISHED = _Unbuilt(False, EMPTY, [], 0)
Partials: TypeAlias = dict[int, list[_Unbuilt]]
"""Partials, each with what may be built after it."""
Way: TypeAlias = tuple[int, int | None, Partials]
"""A choice: what it costs, its production or leaf if it has one, and what it leaves to be built."""
Choices: TypeAlias = "tuple[int, Choices] | None"
"""The productions and leaves of a derivation, chosen from left to right and chained last first."""
Unfinished: TypeAlias = tuple[int, int, int, list[_Unbuilt], Choices]
"""A derivation's least total cost, its age, its cost so far, what it may build next, and its choices."""


class BestFirst:
    def __init__(self, grammar: PureGrammar, priced: PricedForest, budget: Budget) -> None:
        self._grammar, self._priced, self._budget = grammar, priced, budget
        self._best = priced.best(budget)

    def __iter__(self) -> Iterator[Derivation]:
        costs = self._best.nodes
        roots = [_Unbuilt(True, root, [_FINISHED], costs[root]) for root in self._priced.forest.roots]
        age = count(0, -1)  # among equals the newest goes first, so that one derivation is finished at a time
        agenda: list[Unfinished] = [(0, next(age), 0, roots, None)] if roots else []
        while agenda:
            self._budget.tick()
            _, _, spent, front, choices = heappop(agenda)
            if front[0] is _FINISHED:
                yield self._derivation(choices)
                continue
            for cost, label, partials in self._ways(front):
                rest, total = self._front(partials), spent + cost
                longer = choices if label is None else (label, choices)
                heappush(agenda, (total + _least(rest), next(age), total, rest, longer))

    def _ways(self, front: list[_Unbuilt]) -> Iterator[Way]:
        """The way that wins a tie comes last."""
        if not front[0].is_child:
            return self._splits(front)
        return self._rules(front) if front[0].number >= 0 else self._leaves(front)

    def _rules(self, nodes: list[_Unbuilt]) -> Iterator[Way]:
        """The first rule wins."""
        priced = self._priced
        ways: dict[tuple[int, int], Partials] = {}
        for node in nodes:
            for production, body in priced.forest.nodes[node.number]:
                key = priced.production_of[production], priced.productions[production]
                ways.setdefault(key, {}).setdefault(body, []).extend(node.then)
        for production, cost in sorted(ways, reverse=True):
            yield cost, production, ways[production, cost]

    def _splits(self, partials: list[_Unbuilt]) -> Iterator[Way]:
        """The longest last child wins."""
        best = self._best
        ways: dict[int, Partials] = {}
        for partial in partials:
            after = partial.least - best.partials[partial.number]
            for before, child in self._priced.forest.partials[partial.number]:
                last = _Unbuilt(True, child, partial.then, best.nodes[child] + after)
                ways.setdefault(best.partials[before] & LENGTH, {}).setdefault(before, []).append(last)
        for length in sorted(ways, reverse=True):
            yield 0, None, ways[length]

    def _leaves(self, leaves: list[_Unbuilt]) -> Iterator[Way]:
        """A goal's first answer wins."""
        priced = self._priced
        ways: dict[tuple[int, int], tuple[int, list[_Unbuilt]]] = {}
        for each in leaves:
            leaf = priced.leaf_of[each.number]
            rank = 0 if leaf == WORD else priced.forest.solutions[solution_child(leaf)].rank
            ways.setdefault((rank, priced.leaves[each.number]), (leaf, []))[1].extend(each.then)
        for (_, cost), (leaf, then) in sorted(ways.items(), reverse=True):
            yield cost, leaf, {EMPTY: then}

    def _front(self, partials: Partials) -> list[_Unbuilt]:
        front = []
        for number, repeated in partials.items():
            then = list(dict.fromkeys(repeated)) if len(repeated) > 1 else repeated
            if number == EMPTY:
                return then
            front.append(_Unbuilt(False, number, then, self._best.partials[number] + _least(then)))
        return front

    def _derivation(self, choices: Choices) -> Derivation:
        built: list[Derivation | Solution | None] = []
        while choices:
            label, choices = choices
            if label >= 0:
                body = self._grammar.productions[label].body
                built.append(Derivation(label, tuple([built.pop() for _ in body])))
            else:
                built.append(None if label == WORD else self._priced.forest.solutions[solution_child(label)])
        assert isinstance(built[0], Derivation)
        return built[0]


def _least(front: list[_Unbuilt]) -> int:
    return min([each.least for each in front]) if len(front) > 1 else front[0].least
