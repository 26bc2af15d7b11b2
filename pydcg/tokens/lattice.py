"""A word lattice: all the ways to split one text, in space linear in its length.

8 - -3      ○──8──○──-──○──-──○──3──◎
                        └─── -3 ────┘
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from pydcg.terms.model import Term
from pydcg.tokens.spans import Span


@dataclass(slots=True, eq=False)
class TokenArc:
    """A token that leads to the node `target`. `unknown` counts its characters if the grammar lacks it."""

    target: int
    token: Term
    word: Term
    span: Span
    cost: int = 0
    unknown: int = 0


Path = list[TokenArc]


class TooManySplittingsError(Exception):
    """A search among the paths has reached one of its limits."""


class Lattice:
    """The arcs from each node, which all lead to higher ones. Only those on some path are kept."""

    def __init__(self, arcs: Mapping[int, Sequence[TokenArc]], start: int, finals: Collection[int]) -> None:
        self.start = start
        live = set(finals)
        for node in sorted(arcs, reverse=True):
            if any(arc.target in live for arc in arcs[node]):
                live.add(node)
        self.arcs: dict[int, list[TokenArc]] = {}
        reached = {start}
        for node in sorted(live):
            if node in reached:
                self.arcs[node] = [arc for arc in arcs.get(node, ()) if arc.target in live]
                reached.update(arc.target for arc in self.arcs[node])
        self.finals = reached.intersection(finals)

    def count(self, most: int) -> int:
        """The number of paths, or `most` if there are more."""
        counts: dict[int, int] = {}
        for node, arcs in reversed(self.arcs.items()):
            counts[node] = min(most, (node in self.finals) + sum(counts[arc.target] for arc in arcs))
        return counts.get(self.start, 0)

    def cheapest(self, cost: Callable[[TokenArc], int] = lambda arc: arc.cost) -> Path | None:
        if self.start not in self.arcs:
            return None
        best: dict[int, tuple[int, TokenArc | None]] = {}
        for node, arcs in reversed(self.arcs.items()):
            ways: list[tuple[int, TokenArc | None]] = [(0, None)] if node in self.finals else []
            ways += ((cost(arc) + best[arc.target][0], arc) for arc in arcs)
            best[node] = min(ways, key=lambda way: way[0])
        path, node = [], self.start
        while step := best[node][1]:
            path.append(step)
            node = step.target
        return path

    def likeliest(self, prefix: Sequence[TokenArc] = ()) -> Path:
        """Of the paths that begin so, the one that leaves the fewest characters in unknown words."""
        rest = Lattice(self.arcs, prefix[-1].target, self.finals) if prefix else self
        scale = 1 + sum(arc.cost for arcs in self.arcs.values() for arc in arcs)
        return [*prefix, *(rest.cheapest(lambda arc: arc.unknown * scale + arc.cost) or ())]

    def without(self, path: Path) -> "Lattice":
        """All the other paths. This one gets nodes of its own, the last of which is not final."""
        arcs, finals = dict(self.arcs), set(self.finals)
        node, start = self.start, self.start - len(path) - 1
        for copy, taken in enumerate(path, start):
            arcs[copy] = [replace(arc, target=copy + 1) if arc is taken else arc for arc in self.arcs[node]]
            finals.update([copy] if node in self.finals else ())
            node = taken.target
        arcs[start + len(path)] = self.arcs[node]
        return Lattice(arcs, start, finals)

    def paths(self, find: "Callable[[Lattice], Path | None]" = cheapest) -> Iterator[Path]:
        """The path that `find` picks, then the one that it picks among the rest, and so on."""
        rest = self
        while rest.arcs and (path := find(rest)) is not None:
            yield path
            rest = rest.without(path)


def side_by_side(readings: Iterable[tuple[Sequence[Term], Sequence[Term]]]) -> Lattice:
    """A path for each pair of tokens and words, each dearer than the one before."""
    arcs: dict[int, list[TokenArc]] = {0: []}
    finals = [0]
    for cost, (tokens, words) in enumerate(readings):
        node = 0
        for target, (token, word) in enumerate(zip(tokens, words, strict=True), finals[-1] + 1):
            arcs.setdefault(node, []).append(TokenArc(target, token, word, (0, 0), cost))
            node = target
        finals.append(node)
    return Lattice(arcs, 0, finals[1:])
