"""The inside algorithm (Baker 1979) over a forest, for costs or log probabilities (Goodman 1999).

Weights add up along a derivation, and `choose` joins the derivations of one vertex: `min` gives the best
cost, as in Viterbi's algorithm, and `log_sum` the total probability. With `s --> s [0.5] ; [a] [0.5]`, a
node is a part of itself. Such a cycle is a system of equations, here s = 0.5 s + 0.5, and is solved as one.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import add, itemgetter
from typing import Any, Generic, TypeAlias, TypeVar

from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import derived
from pydcg.limits import TICKS_PER_CHECK, Budget
from pydcg.results.forest import Forest, Vertex, Visit, walk
from pydcg.results.probability import log_of, log_sum

W = TypeVar("W", int, float)
Monomial: TypeAlias = tuple[Vertex, W, list[Vertex]]
"""One way to build a vertex of a cycle: the vertex, a weight, and at most two parts that lie on the cycle."""

NEGLIGIBLE = math.log(1e-14)
"""Where a solution is a double root, its error is the square root of the residue."""
MOST_NEWTON_STEPS = 60
"""Each step gains at least a bit."""
SWEEP_FROM = 100_000
"""With this many partials, a walk down from the roots spends most of its time waiting for memory. It is
then quicker to weigh them all in order, even those that the roots do not reach."""


class Inside(Generic[W]):
    """The weight of each vertex that the roots reach. Any other may have None.

    `productions` has the weight of each production. `leaves` has those of the negative children, which
    index it. Cycles are found on the way by Tarjan's algorithm, since `graph.components` would take longer
    over a large forest than the parser did: `_lows` is its stack, which maps each waiting partial p, or
    node ~n, to the earliest place on the stack that it reaches.
    """

    def __init__(
        self,
        forest: Forest,
        budget: Budget,
        productions: Sequence[W] | Mapping[int, W],
        leaves: list[W],
        choose: Callable[[list[W]], W],
        solve: Callable[[list[Monomial[W]]], dict[Vertex, W]],
    ) -> None:
        self.nodes: list[Any] = [None] * len(forest.nodes) + leaves
        self.partials: list[Any] = [None] * len(forest.partials) + [0]
        self._forest = forest
        self._productions: Sequence[W] | Mapping[int, W] = productions
        self._choose: Callable[[list[W]], W] = choose
        self._solve: Callable[[list[Monomial[W]]], dict[Vertex, W]] = solve
        self._lows: dict[int, int] = {}
        if len(forest.partials) >= SWEEP_FROM:
            walk(self._sweep(budget), budget)
        walk((self._node(root) for root in forest.roots if self.nodes[root] is None), budget)

    def _sweep(self, budget: Budget) -> Visit:
        """In the order in which a chart makes them, most partials come after their parts, and near them."""
        for number, weight in enumerate(self.partials):
            if not number % TICKS_PER_CHECK:
                budget.check()
            if weight is None and not self._at_once(number):
                yield self._partial(number)

    def _at_once(self, number: int) -> bool:
        """Weigh a partial if all its parts have been weighed."""
        nodes, partials, links = self.nodes, self.partials, self._forest.partials[number]
        try:
            if len(links) == 1:
                ((before, child),) = links
                partials[number] = partials[before] + nodes[child]
            else:  # in bulk, so that the waits for memory overlap
                befores, children = zip(*links, strict=True)
                lefts, rights = itemgetter(*befores)(partials), itemgetter(*children)(nodes)
                partials[number] = self._choose(list(map(add, lefts, rights)))
        except TypeError:  # one is None
            return False
        return True

    def _partial(self, number: int) -> Visit:
        nodes, partials, lows, weights = self.nodes, self.partials, self._lows, []
        place = low = lows[number] = len(lows)
        for before, child in self._forest.partials[number]:
            if (left := partials[before]) is None:
                if before not in lows:
                    yield self._partial(before)
                if (left := partials[before]) is None:
                    left, low = 0, min(low, lows[before])
            if (right := nodes[child]) is None:
                if ~child not in lows:
                    yield self._node(child)
                if (right := nodes[child]) is None:
                    right, low = 0, min(low, lows[~child])
            weights.append(left + right)
        if low < place:
            lows[number] = low
        elif len(lows) > place + 1:
            self._settle_cycle(place)
        else:
            lows.popitem()
            partials[number] = self._choose(weights) if len(weights) > 1 else weights[0]

    def _node(self, number: int) -> Visit:
        productions, partials, lows, weights = self._productions, self.partials, self._lows, []
        place = low = lows[~number] = len(lows)
        for production, body in self._forest.nodes[number]:
            if (weight := partials[body]) is None:
                if body not in lows and not self._at_once(body):
                    yield self._partial(body)
                if (weight := partials[body]) is None:
                    weight, low = 0, min(low, lows[body])
            weights.append(productions[production] + weight)
        if low < place:
            lows[~number] = low
        elif len(lows) > place + 1:
            self._settle_cycle(place)
        else:
            lows.popitem()
            self.nodes[number] = self._choose(weights)

    def _settle_cycle(self, place: int) -> None:
        keys = [self._lows.popitem()[0] for _ in range(place, len(self._lows))]
        system = [monomial for key in keys for monomial in self._monomials(key)]
        for (is_node, number), weight in self._solve(system).items():
            (self.nodes if is_node else self.partials)[number] = weight

    def _monomials(self, key: int) -> Iterator[Monomial[W]]:
        """The parts that have no weight yet are on the cycle."""
        nodes, partials = self.nodes, self.partials
        if key >= 0:
            for before, child in self._forest.partials[key]:
                left, right = partials[before], nodes[child]
                parts = [(False, before)] * (left is None) + [(True, child)] * (right is None)
                yield (False, key), (left or 0) + (right or 0), parts
            return
        outside = []
        for production, body in self._forest.nodes[~key]:
            if partials[body] is None:
                yield (True, ~key), self._productions[production], [(False, body)]
            else:
                outside.append(self._productions[production] + partials[body])
        if outside:
            yield (True, ~key), self._choose(outside), []


def total_log_probability(grammar: PureGrammar, forest: Forest, budget: Budget) -> float:
    """The logarithm of the sum over all the derivations, of which there may be infinitely many."""
    leaves = [0.0] * (len(forest.solutions) + 1)
    weights = derived(grammar, _log_probabilities)
    inside = Inside(forest, budget, weights, leaves, log_sum, lambda system: _least_solution(system, budget))
    return log_sum([inside.nodes[root] for root in forest.roots])


def _log_probabilities(grammar: PureGrammar) -> list[float]:
    rules = (production.rule for production in grammar.productions)
    return [log_of(rule.probability) if rule and rule.probability is not None else 0.0 for rule in rules]


Row: TypeAlias = dict[Vertex | None, float]
"""The right side of a linear equation, in logarithms. None is the constant term."""


def _least_solution(system: list[Monomial[float]], budget: Budget) -> dict[Vertex, float]:
    """Newton's method, in the form that needs no subtraction (Esparza, Kiefer and Luttenberger 2010).

    Cycles of unary rules are linear, and take one step. Only empty phrases make products of two unknowns.
    """
    total = {vertex: -math.inf for vertex, _, _ in system}
    residue = [(vertex, weight) for vertex, weight, parts in system if not parts]
    for _ in range(MOST_NEWTON_STEPS):
        rows: dict[Vertex, Row] = {vertex: {} for vertex in total}
        for vertex, weight in residue:
            _add(rows[vertex], None, weight)
        for vertex, weight, parts in system:
            for place, part in enumerate(parts):
                _add(rows[vertex], part, weight + (total[parts[1 - place]] if parts[1:] else 0.0))
        step = _eliminate(rows, budget)
        total = {vertex: log_sum([total[vertex], step[vertex]]) for vertex in total}
        residue = [
            (vertex, weight + sum(map(step.__getitem__, parts)))
            for vertex, weight, parts in system
            if parts[1:]
        ]
        if not any(weight > total[vertex] + NEGLIGIBLE for vertex, weight in residue):
            break
    return total


def _eliminate(rows: dict[Vertex, Row], budget: Budget) -> dict[Vertex, float]:
    """Gaussian elimination, shortest rows first: x = a x + b becomes x = b / (1 - a)."""
    users: dict[Vertex | None, set[Vertex]] = {unknown: set() for unknown in (None, *rows)}
    for vertex, row in rows.items():
        for unknown in row:
            users[unknown].add(vertex)
    done: dict[Vertex, Row] = {}
    for vertex in sorted(rows, key=lambda each: len(rows[each])):
        loop = rows[vertex].pop(vertex, -math.inf)
        rounds = -math.log(-math.expm1(loop)) if loop < 0 else math.inf
        row = done[vertex] = {unknown: weight + rounds for unknown, weight in rows[vertex].items()}
        for user in users[vertex].difference(done):
            budget.tick()
            factor = rows[user].pop(vertex)
            for unknown, weight in row.items():
                _add(rows[user], unknown, factor + weight)
                users[unknown].add(user)
    values: dict[Vertex, float] = {}
    for vertex, row in reversed(done.items()):
        terms = [weight + (values[unknown] if unknown else 0.0) for unknown, weight in row.items()]
        values[vertex] = log_sum([term for term in terms if term > -math.inf])
    return values


def _add(row: Row, unknown: Vertex | None, weight: float) -> None:
    if weight > -math.inf:
        row[unknown] = log_sum([row[unknown], weight]) if unknown in row else weight
