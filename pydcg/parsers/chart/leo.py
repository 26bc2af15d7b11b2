"""Right recursion in linear time (Leo 1991).

Lookahead usually keeps a right-recursive list open until it really ends. Where it cannot, every token
completes the whole list again. A constituent that can only complete one other is therefore joined straight
to the top of its chain, and the constituents in between are made at the end, if a parse uses them.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from pydcg.grammar.graph import closure
from pydcg.limits import Budget
from pydcg.parsers.chart.states import Category
from pydcg.results.forest import EMPTY, Forest

Constituent: TypeAlias = tuple[Category, int]
"""A category and its origin."""


class Rung(NamedTuple):
    """The only use of a constituent: after `partial`, it ends `production`, which makes `parent`."""

    partial: int
    production: int
    parent: Constituent


OnlyUse: TypeAlias = Callable[[Category, int], Rung | None]
"""Gives a constituent's rung, if it has one. That does not depend on where it ends."""


class Chain(NamedTuple):
    rung: Rung
    above: "Chain | None"
    top: Rung


class Shortcuts:
    def __init__(self, forest: Forest) -> None:
        self._forest = forest
        self._chains: dict[Constituent, Chain | None] = {}
        self._skipped: dict[int, tuple[Chain, int]] = {}

    def take(self, constituent: Constituent, node: int, only_use: OnlyUse) -> tuple[Rung, int] | None:
        """The top rung over a node, and the partial that ends its production; None if nothing is saved."""
        chain = self._chain(constituent, only_use)
        if chain is None or chain.above is None:
            return None
        partial = len(self._forest.partials)
        self._forest.partials.append([])
        self._skipped[partial] = chain, node
        return chain.top, partial

    def _chain(self, constituent: Constituent, only_use: OnlyUse) -> Chain | None:
        chains, path = self._chains, []
        while constituent not in chains:
            chains[constituent] = None
            if (rung := only_use(*constituent)) is None:
                break
            path.append((constituent, rung))
            constituent = rung.parent
        chain = chains[constituent]
        for constituent, rung in reversed(path):
            chain = chains[constituent] = Chain(rung, chain, chain.top if chain else rung)
        return chain

    def fill_in(self, budget: Budget) -> None:
        """Make the skipped constituents that the forest's roots reach."""
        nodes, partials = self._forest.nodes, self._forest.partials

        def below(partial: int) -> list[int]:
            budget.tick()
            if partial == EMPTY:
                return []
            if partial in self._skipped:
                self._climb(partial, *self._skipped[partial])
            links = partials[partial]
            inside = [last for _, child in links if child >= 0 for _, last in nodes[child]]
            return inside + [before for before, _ in links]

        if self._skipped:
            closure((partial for root in self._forest.roots for _, partial in nodes[root]), below)

    def _climb(self, top: int, chain: Chain, node: int) -> None:
        nodes, partials = self._forest.nodes, self._forest.partials
        while chain.above:
            partials.append([(chain.rung.partial, node)])
            nodes.append([(chain.rung.production, len(partials) - 1)])
            chain, node = chain.above, len(nodes) - 1
        partials[top].append((chain.rung.partial, node))
