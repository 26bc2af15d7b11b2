"""Parses best first: preferences as costs that add up over a tree, and the cheapest derivations of a forest.

Minimal attachment is from Frazier and Fodor (1978), right association from Kimball (1973) and
lexical preference from Ford, Bresnan and Kaplan (1982).

Knuth's (1977) generalisation of Dijkstra's algorithm finds each vertex's best cost, cycles allowed. With
those as an exact heuristic, A* search over unfinished derivations walks straight to each next best.
"""

import math
from collections.abc import Iterator, Sequence
from graphlib import CycleError
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

from pydcg.errors import UsageError
from pydcg.grammar.graph import shortest_yields
from pydcg.grammar.productions import Production, PureGrammar
from pydcg.results.builder import is_hidden
from pydcg.results.forest import (
    EMPTY,
    WORD,
    Derivation,
    Forest,
    Solution,
    Vertex,
    bottom_up,
    solution_child,
    ways,
)
from pydcg.results.parse import Parse
from pydcg.results.parses import Parses, Task
from pydcg.results.tree import Tree

PREFERENCES = ("minimal-attachment", "right-association", "lexical")
# Each criterion has its own digit in one big integer, so that a later one only breaks ties.
DIGIT_BITS = 80
SURPRISAL_SCALE = 1 << 40
IMPOSSIBLE = 1e6


def preference_names(prefer: str | Sequence[str]) -> tuple[str, ...]:
    """The names in order of priority. Each string may hold several, separated by commas."""
    names = ",".join([prefer] if isinstance(prefer, str) else prefer).replace(",", " ").split()
    for name in names:
        if name not in PREFERENCES:
            raise UsageError(f"there is no preference called {name!r}; choose from {', '.join(PREFERENCES)}")
    return tuple(dict.fromkeys(names))


class Costs:
    """What each node and each attachment costs. After the preferences come probability, then size."""

    def __init__(self, task: Task) -> None:
        criteria = (*task.options.prefer, "probability", "size")
        self._unit = {name: 1 << DIGIT_BITS * place for place, name in enumerate(reversed(criteria))}
        self._tokens = task.tokens
        self._preferred = task.program.preferences

    def production(self, production: Production, visible: bool) -> int:
        probability = production.rule.probability if production.rule else None
        return (
            self._unit["size"]
            + visible * self._unit.get("minimal-attachment", 0)
            + self._surprisal(probability)
        )

    def _surprisal(self, probability: float | None) -> int:
        if probability is None:
            return 0
        surprisal = max(0.0, -math.log(probability)) if probability > 0 else IMPOSSIBLE
        return round(surprisal * SURPRISAL_SCALE) * self._unit["probability"]

    def attachment(self, mother: int, daughter: int) -> int:
        """The cost of attaching a phrase that starts at token `daughter` to one that starts at `mother`."""
        if daughter == mother:
            return 0
        cost = (daughter - mother) * self._unit.get("right-association", 0)
        if "lexical" in self._unit and (self._tokens[mother], self._tokens[daughter]) not in self._preferred:
            cost += self._unit["lexical"]
        return cost

    def parse(self, parse: Parse) -> int:
        cost = self._surprisal(parse.probability)
        for node in parse.tree.subtrees():
            cost += self._unit.get("minimal-attachment", 0)
            position = node.span[0]
            for child in node.children:
                end = child.span[1] if isinstance(child, Tree) else min(position + 1, node.span[1])
                if end > position:
                    cost += self.attachment(node.span[0], position)
                position = end
        return cost


class SortedParses(Parses):
    """The parses of a parser that builds no forest, all found and then put best first."""

    def __init__(self, task: Task, parses: Parses) -> None:
        self._parses = parses
        self._costs = Costs(task)
        self._sorted: list[Parse] | None = None
        self.exists()

    def exists(self) -> bool:
        found = self._parses.exists()
        self.steps, self.notes = self._parses.steps, self._parses.notes
        return found

    def count(self) -> int | float:
        return self._parses.count()

    def get(self, index: int) -> Parse | None:
        if self._sorted is None:
            self._sorted = sorted(self._parses, key=self._costs.parse)
        return self._sorted[index] if index < len(self._sorted) else None


class _Placed(NamedTuple):
    """A node or partial in its place. `anchor` is where the visible constituent around it starts."""

    is_node: bool
    number: int
    start: int
    anchor: int


class _Edge(NamedTuple):
    """A way to build a vertex. Its label is a production for a node, and a link's child for a partial."""

    cost: int
    label: int
    tails: tuple[_Placed, ...]


Chain: TypeAlias = "tuple[_Placed, Chain] | None"
Choices: TypeAlias = "tuple[bool, int, Choices] | None"


def cheapest_first(grammar: PureGrammar, task: Task, forest: Forest) -> Iterator[Derivation]:
    roots = [_Placed(True, root, 0, 0) for root in forest.roots]
    edges = _Hypergraph(grammar, task, forest).reached_from(roots)
    best = _best_costs(edges, task)
    age = count(0, -1)  # among equals the newest goes first, so that one derivation is finished at a time
    agenda: list[tuple[int, int, Chain, Choices]] = []
    for root in reversed(roots):
        heappush(agenda, (best[root], next(age), (root, None), None))
    while agenda:
        task.budget.tick()
        cost, _, chain, choices = heappop(agenda)
        if chain is None:
            yield _derivation(grammar, forest, choices)
            continue
        vertex, rest = chain
        for edge in reversed(edges[vertex]):
            longer = rest
            for tail in reversed(edge.tails):
                longer = tail, longer
            loss = edge.cost + sum(best[tail] for tail in edge.tails) - best[vertex]
            heappush(agenda, (cost + loss, next(age), longer, (vertex.is_node, edge.label, choices)))


class _Hypergraph:
    def __init__(self, grammar: PureGrammar, task: Task, forest: Forest) -> None:
        self._grammar, self._task, self._forest = grammar, task, forest
        self._costs = Costs(task)
        self._lengths = _lengths(forest, task)
        self._visible: dict[int, bool] = {}

    def reached_from(self, roots: list[_Placed]) -> dict[_Placed, list[_Edge]]:
        edges: dict[_Placed, list[_Edge]] = {}
        pending = list(roots)
        while pending:
            self._task.budget.tick()
            if (vertex := pending.pop()) not in edges:
                edges[vertex] = list(self._node_edges(vertex) if vertex.is_node else self._link_edges(vertex))
                pending += (tail for edge in edges[vertex] for tail in edge.tails if tail not in edges)
        return edges

    def _node_edges(self, node: _Placed) -> Iterator[_Edge]:
        for production, partial in sorted(self._forest.nodes[node.number]):
            tails = () if partial == EMPTY else (_Placed(False, partial, node.start, node.anchor),)
            cost = self._costs.production(
                self._grammar.productions[production], self._is_visible(node.number)
            )
            yield _Edge(cost, production, tails)

    def _link_edges(self, partial: _Placed) -> Iterator[_Edge]:
        links = self._forest.partials[partial.number]
        for before, child in sorted(links, key=lambda link: self._lengths[False, link[0]]):
            start = partial.start + self._lengths[False, before]
            tails: tuple[_Placed, ...] = () if before == EMPTY else (partial._replace(number=before),)
            attached = child == WORD
            if child >= 0:
                visible = self._is_visible(child)
                attached = visible and self._lengths[True, child] > 0
                tails = (*tails, _Placed(True, child, start, start if visible else partial.anchor))
            yield _Edge(self._costs.attachment(partial.anchor, start) if attached else 0, child, tails)

    def _is_visible(self, node: int) -> bool:
        if node not in self._visible:
            production = self._grammar.productions[self._forest.nodes[node][0][0]]
            self._visible[node] = not is_hidden(self._task.program, self._grammar.category(production.head))
        return self._visible[node]


def _lengths(forest: Forest, task: Task) -> dict[Vertex, int]:
    """The number of tokens under each vertex. Every way to build it has the same, so any finite one tells."""
    lengths = {(False, EMPTY): 0}
    try:
        for vertex in bottom_up(forest, task.budget):
            words, parts = next(ways(forest, vertex))
            lengths[vertex] = words + sum(map(lengths.__getitem__, parts))
    except CycleError:
        vertices = bottom_up(forest, task.budget, cycles=True)
        lengths |= shortest_yields((vertex, *way) for vertex in vertices for way in ways(forest, vertex))
    return lengths


def _best_costs(edges: dict[_Placed, list[_Edge]], task: Task) -> dict[_Placed, int]:
    def rules() -> Iterator[tuple[_Placed, int, tuple[_Placed, ...]]]:
        for vertex, incoming in edges.items():
            task.budget.tick()
            yield from ((vertex, edge.cost, edge.tails) for edge in incoming)

    return shortest_yields(rules())


def _derivation(grammar: PureGrammar, forest: Forest, choices: Choices) -> Derivation:
    """Choices were made parents first and are chained last first, so children come before their parents."""
    built: list[Derivation] = []
    children: list[Derivation | Solution | None] = []
    while choices:
        is_node, label, choices = choices
        if is_node:
            first = len(children) - len(grammar.productions[label].body)
            built.append(Derivation(label, tuple(children[first:])))
            del children[first:]
        elif label >= 0:
            children.append(built.pop())
        else:
            children.append(None if label == WORD else forest.solutions[solution_child(label)])
    return built[0]
