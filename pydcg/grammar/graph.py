"""Reachability and cycles in a directed graph, given as a mapping from a vertex to its successors."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from typing import Generic, TypeVar

V = TypeVar("V", bound=Hashable)


def closure(roots: Iterable[V], successors: Callable[[V], Iterable[V]]) -> list[V]:
    """The roots and all that they reach, nearest first."""
    order = list(dict.fromkeys(roots))
    seen = set(order)
    for vertex in order:
        for successor in successors(vertex):
            if successor not in seen:
                seen.add(successor)
                order.append(successor)
    return order


def components(graph: Mapping[V, Iterable[V]]) -> Iterator[list[V]]:
    """The strongly connected components (Tarjan 1972), each after all that it reaches."""
    low: dict[V, float] = {}
    waiting: list[V] = []
    for root in graph:
        if root in low:
            continue
        low[root] = 0
        waiting.append(root)
        path = [(root, 0, iter(graph[root]))]
        while path:
            vertex, depth, successors = path[-1]
            for successor in successors:
                if successor not in low:
                    low[successor] = len(waiting)
                    path.append((successor, len(waiting), iter(graph.get(successor, ()))))
                    waiting.append(successor)
                    break
                low[vertex] = min(low[vertex], low[successor])
            else:
                path.pop()
                if low[vertex] < depth:
                    low[path[-1][0]] = min(low[path[-1][0]], low[vertex])
                    continue
                component = waiting[depth:]
                del waiting[depth:]
                low.update(dict.fromkeys(component, float("inf")))
                yield component


def cycles(graph: Mapping[V, Iterable[V]]) -> list[list[V]]:
    """The components whose vertices reach themselves. Among left corners, these are the left recursions."""
    return [each for each in components(graph) if len(each) > 1 or each[0] in graph.get(each[0], ())]


def cycle_of(graph: Mapping[V, Iterable[V]]) -> dict[V, frozenset[V]]:
    """For each vertex that reaches itself, all those that it reaches and that reach it."""
    return {vertex: members for members in map(frozenset, cycles(graph)) for vertex in members}


def on_cycles(graph: Mapping[V, Iterable[V]]) -> set[V]:
    """The vertices that reach themselves."""
    return {vertex for component in cycles(graph) for vertex in component}


def reaching_cycles(graph: Mapping[V, Collection[V]]) -> set[V]:
    """The vertices from which some path never ends."""
    endless: set[V] = set()
    for component in components(graph):
        successors = graph.get(component[0], ())
        if len(component) > 1 or component[0] in successors or not endless.isdisjoint(successors):
            endless.update(component)
    return endless


class UnionFind(Generic[V]):
    """Disjoint sets (Tarjan 1975). A member that was never merged is a set of its own."""

    def __init__(self) -> None:
        self._parents: dict[V, V] = {}

    def find(self, member: V) -> V:
        """The member that stands for this one's set."""
        parents = self._parents
        while member in parents:
            above = parents[member]
            parents[member] = parents.get(above, above)
            member = above
        return member

    def union(self, one: V, other: V) -> None:
        """Merge two sets. The second's representative stands for the whole."""
        one, other = self.find(one), self.find(other)
        if one != other:
            self._parents[one] = other


def shortest_yields(rules: Iterable[tuple[V, int, Sequence[V]]]) -> dict[V, int]:
    """The fewest words that each nonterminal derives (Knuth 1977). One that is absent derives none.

    A rule is its head, its number of words and the nonterminals in its body.
    """
    heads: list[V] = []
    lengths: list[int] = []
    unsettled: list[int] = []
    users: dict[V, list[int]] = {}
    for number, (head, words, body) in enumerate(rules):
        heads.append(head)
        lengths.append(words)
        unsettled.append(len(body))
        for symbol in body:
            users.setdefault(symbol, []).append(number)
    agenda = sorted((lengths[number], number) for number, left in enumerate(unsettled) if not left)
    shortest: dict[V, int] = {}
    while agenda:
        length, number = heappop(agenda)
        if heads[number] in shortest:
            continue
        shortest[heads[number]] = length
        for user in users.get(heads[number], ()):
            lengths[user] += length
            unsettled[user] -= 1
            if not unsettled[user]:
                heappush(agenda, (lengths[user], user))
    return shortest
