"""The derivations of a forest, cheapest first, cycles allowed.

Knuth's (1977) generalisation of Dijkstra's algorithm finds each vertex's best cost. With those
as an exact heuristic, A* search over unfinished derivations walks straight to each next best.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

from pydcg.grammar.productions import PureGrammar
from pydcg.results.builder import is_hidden
from pydcg.results.forest import EMPTY, WORD, Derivation, Forest, Solution, solution_child
from pydcg.results.parses import Task
from pydcg.results.preferences import Costs


class _Vertex(NamedTuple):
    """A node or partial in its place. `anchor` is where the visible constituent around it starts."""

    is_node: bool
    number: int
    start: int
    anchor: int


class _Edge(NamedTuple):
    """A way to build a vertex. Its label is a production for a node, and a link's child for a partial."""

    cost: int
    label: int
    tails: tuple[_Vertex, ...]


Chain: TypeAlias = "tuple[_Vertex, Chain] | None"
Choices: TypeAlias = "tuple[bool, int, Choices] | None"


def cheapest_first(grammar: PureGrammar, task: Task, forest: Forest) -> Iterator[Derivation]:
    roots = [_Vertex(True, root, 0, 0) for root in forest.roots]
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
        self._node_lengths, self._partial_lengths = _lengths(forest, task)
        self._visible: dict[int, bool] = {}

    def reached_from(self, roots: list[_Vertex]) -> dict[_Vertex, list[_Edge]]:
        edges: dict[_Vertex, list[_Edge]] = {}
        pending = list(roots)
        while pending:
            self._task.budget.tick()
            if (vertex := pending.pop()) not in edges:
                edges[vertex] = list(self._node_edges(vertex) if vertex.is_node else self._link_edges(vertex))
                pending += (tail for edge in edges[vertex] for tail in edge.tails if tail not in edges)
        return edges

    def _node_edges(self, node: _Vertex) -> Iterator[_Edge]:
        for production, partial in sorted(self._forest.nodes[node.number]):
            tails = () if partial == EMPTY else (_Vertex(False, partial, node.start, node.anchor),)
            cost = self._costs.production(
                self._grammar.productions[production], self._is_visible(node.number)
            )
            yield _Edge(cost, production, tails)

    def _link_edges(self, partial: _Vertex) -> Iterator[_Edge]:
        links = self._forest.partials[partial.number]
        for before, child in sorted(links, key=lambda link: self._partial_lengths[link[0]]):
            start = partial.start + self._partial_lengths[before]
            tails: tuple[_Vertex, ...] = () if before == EMPTY else (partial._replace(number=before),)
            attached = child == WORD
            if child >= 0:
                visible = self._is_visible(child)
                attached = visible and self._node_lengths[child] > 0
                tails = (*tails, _Vertex(True, child, start, start if visible else partial.anchor))
            yield _Edge(self._costs.attachment(partial.anchor, start) if attached else 0, child, tails)

    def _is_visible(self, node: int) -> bool:
        if node not in self._visible:
            production = self._grammar.productions[self._forest.nodes[node][0][0]]
            self._visible[node] = not is_hidden(self._task.program, self._grammar.category(production.head))
        return self._visible[node]


def _lengths(forest: Forest, task: Task) -> tuple[dict[int, int], dict[int, int]]:
    """The number of tokens under each node and each partial."""
    nodes: dict[int, int] = {}
    partials = {EMPTY: 0}
    node_users: dict[int, list[tuple[int, int]]] = {}
    partial_users: dict[int, list[tuple[int, int]]] = {}
    owners: dict[int, list[int]] = {}
    for partial, links in enumerate(forest.partials):
        task.budget.tick()
        for before, child in links:
            partial_users.setdefault(before, []).append((partial, child))
            node_users.setdefault(child, []).append((partial, before))
    for node, links in enumerate(forest.nodes):
        for _, partial in links:
            owners.setdefault(partial, []).append(node)
    measured = [EMPTY]
    for partial in measured:
        task.budget.tick()
        ready = [(user, partial, child) for user, child in partial_users.get(partial, ())]
        for node in owners.get(partial, ()):
            if node not in nodes:
                nodes[node] = partials[partial]
                ready += ((user, before, node) for user, before in node_users.get(node, ()))
        for user, before, child in ready:
            if user not in partials and before in partials and (child < 0 or child in nodes):
                partials[user] = partials[before] + nodes.get(child, child == WORD)
                measured.append(user)
    return nodes, partials


def _best_costs(edges: dict[_Vertex, list[_Edge]], task: Task) -> dict[_Vertex, int]:
    users: dict[_Vertex, list[tuple[_Vertex, _Edge]]] = {}
    agenda: list[tuple[int, _Vertex]] = []
    for vertex, ways in edges.items():
        for edge in ways:
            for tail in edge.tails:
                users.setdefault(tail, []).append((vertex, edge))
            if not edge.tails:
                heappush(agenda, (edge.cost, vertex))
    best: dict[_Vertex, int] = {}
    while agenda:
        task.budget.tick()
        cost, vertex = heappop(agenda)
        if vertex in best:
            continue
        best[vertex] = cost
        for user, edge in users.get(vertex, ()):
            if user not in best and all(tail in best for tail in edge.tails):
                heappush(agenda, (edge.cost + sum(best[tail] for tail in edge.tails), user))
    return best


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
