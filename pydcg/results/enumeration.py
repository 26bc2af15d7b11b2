"""The k-th derivation of an acyclic forest in Prolog's depth-first order, without the k before it.

Prolog picks a rule before it knows where the constituent will end, so the derivations of nodes
with different ends interleave. We therefore descend with a set of candidate nodes, each
weighted by the number of ways to finish the parse after it, and skip whole blocks by counting.
"""

from bisect import bisect_right, insort
from collections.abc import Collection
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from pydcg.grammar.productions import PureGrammar
from pydcg.limits import Budget
from pydcg.results.forest import EMPTY, WORD, Counts, Derivation, Forest, Link, Solution, solution_child
from pydcg.terms.trampoline import Recursion, run

PICKS_KEPT = 20_000
Weights: TypeAlias = dict[int, int]
Layer: TypeAlias = tuple[dict[int, list[Link]], Weights]
"""For one symbol: the `(child, partial)` steps from each shorter partial, and the partials' weights."""


class _Pick(NamedTuple):
    """A child, the candidates that it belongs to, and the block of ranks that begin with it."""

    first: int
    end: int
    child: Derivation | Solution | None
    candidates: Collection[int]


class _Call:
    """Weighted candidates for one nonterminal, with what has been worked out about them."""

    __slots__ = ("ends", "layers", "picks", "weights")

    def __init__(self, forest: Forest, weights: Weights) -> None:
        self.weights = weights
        self.picks: list[_Pick] = []
        self.layers: dict[int, list[Layer]] = {}
        self.ends: dict[int, Weights] = {}
        for node, weight in weights.items():
            for production, partial in forest.nodes[node]:
                ends = self.ends.setdefault(production, {})
                ends[partial] = ends.get(partial, 0) + weight

    def known(self, rank: int) -> _Pick | None:
        place = bisect_right(self.picks, rank, key=_FIRST) - 1
        return self.picks[place] if place >= 0 and rank < self.picks[place].end else None


_FIRST = itemgetter(0)


class DepthFirstOrder:
    """Neighbouring derivations differ little, so recent picks are remembered, and shared between them."""

    def __init__(self, grammar: PureGrammar, forest: Forest, counts: Counts, budget: Budget) -> None:
        self._productions = grammar.productions
        self._forest = forest
        self._counts = counts
        self._budget = budget
        self._calls: dict[Any, _Call] = {}
        self._picks = 0

    def derivation(self, rank: int) -> Derivation:
        pick = run(self._pick(self._call(dict.fromkeys(self._forest.roots, 1)), rank))
        assert isinstance(pick.child, Derivation)
        return pick.child

    def _call(self, weights: Weights) -> _Call:
        key = tuple(weights.items())
        if key not in self._calls:
            if self._picks > PICKS_KEPT:
                self._calls, self._picks = {}, 0
            self._calls[key] = _Call(self._forest, weights)
        return self._calls[key]

    def _pick(self, call: _Call, wanted: int) -> Recursion[_Pick]:
        self._budget.tick()
        production, rank = self._production(call, wanted)
        children = []
        reached = [EMPTY]
        for steps, weights in self._layers(call, production):
            links = steps[reached[0]] if len(reached) == 1 else [link for p in reached for link in steps[p]]
            options: Weights = {}
            for child, partial in links:
                options[child] = options.get(child, 0) + weights[partial]
            if child < 0:
                pick = self._pick_leaf(options, rank)
            else:
                inner = self._call(options)
                pick = inner.known(rank) or (yield self._pick(inner, rank))
            children.append(pick.child)
            rank -= pick.first
            reached = [partial for child, partial in links if child in pick.candidates]
        nodes = self._owners(call, production, reached)
        first = wanted - rank
        size = sum(map(call.weights.__getitem__, nodes))
        pick = _Pick(first, first + size, Derivation(production, tuple(children)), nodes)
        insort(call.picks, pick, key=_FIRST)
        self._picks += 1
        return pick

    def _production(self, call: _Call, rank: int) -> tuple[int, int]:
        """The production whose block holds the rank, and the rank within that block."""
        *earlier, last = sorted(call.ends)
        counts = self._counts.partials
        for production in earlier:
            block = sum([weight * counts[partial] for partial, weight in call.ends[production].items()])
            if rank < block:
                return production, rank
            rank -= block
        return last, rank

    def _layers(self, call: _Call, production: int) -> list[Layer]:
        """Links point backwards; turn around those that lead to the production's ends."""
        if production in call.layers:
            return call.layers[production]
        layers: list[Layer] = []
        weights = call.ends[production]
        for _ in self._productions[production].body:
            steps: dict[int, list[Link]] = {}
            earlier: Weights = {}
            for partial, weight in weights.items():
                for before, child in self._forest.partials[partial]:
                    steps.setdefault(before, []).append((child, partial))
                    earlier[before] = earlier.get(before, 0) + weight * self._counts.nodes[child]
            layers.append((steps, weights))
            weights = earlier
        layers.reverse()
        call.layers[production] = layers
        return layers

    def _owners(self, call: _Call, production: int, partials: list[int]) -> Collection[int]:
        if len(call.weights) == 1:
            return call.weights
        complete = {(production, partial) for partial in partials}
        return {node for node in call.weights if not complete.isdisjoint(self._forest.nodes[node])}

    def _pick_leaf(self, options: Weights, rank: int) -> _Pick:
        if WORD in options:
            return _Pick(0, options[WORD], None, options)
        solutions = self._forest.solutions
        by_rank: dict[int, list[int]] = {}
        for child in options:
            by_rank.setdefault(solutions[solution_child(child)].rank, []).append(child)
        first = end = 0
        for _, same in sorted(by_rank.items()):
            first, end = end, end + sum(options[child] for child in same)
            if rank < end:
                break
        return _Pick(first, end, solutions[solution_child(same[0])], same)
