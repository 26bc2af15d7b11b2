"""Leo items: right recursion in linear time (Leo 1991).

    s --> list, [a].
    list --> [a] ; [a], list.

Lookahead usually keeps a right-recursive list open until it really ends. Here it cannot, so the third `a`
completes a list from 2, which completes one from 1, which completes one from 0, and each later `a` does
it all again. That is a deterministic reduction path: each constituent can only complete the next. A Leo
item remembers the path's top, so the list from 2 is joined straight to the one from 0. The constituents in
between are made at the end, if a parse uses them.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from pydcg.limits import Budget
from pydcg.parsers.chart.states import Category
from pydcg.results.forest import Forest, bottom_up

Constituent: TypeAlias = tuple[Category, int]
"""A category and its origin."""


class DeterministicReduction(NamedTuple):
    """The only use of a constituent: after `partial`, it ends `production`, which makes `parent`."""

    partial: int
    production: int
    parent: Constituent


OnlyUse: TypeAlias = Callable[[Category, int], DeterministicReduction | None]
"""Gives a constituent's reduction, if it has one. That does not depend on where it ends."""


class LeoItem(NamedTuple):
    """A path of reductions: its first, the rest of it, and its topmost."""

    reduction: DeterministicReduction
    above: "LeoItem | None"
    top: DeterministicReduction


class LeoItems:
    """The Leo items of one chart, and the constituents that they have skipped."""

    def __init__(self, forest: Forest) -> None:
        self._forest = forest
        self._items: dict[Constituent, LeoItem | None] = {}
        self._skipped: dict[int, tuple[LeoItem, int]] = {}

    def take(
        self, constituent: Constituent, node: int, only_use: OnlyUse
    ) -> tuple[DeterministicReduction, int] | None:
        """The top reduction over a node and the partial that ends it; None if nothing is saved."""
        item = self._item(constituent, only_use)
        if item is None or item.above is None:
            return None
        partial = len(self._forest.partials)
        self._forest.partials.append([(item.top.partial, node)])  # a stand-in, until a parse uses it
        self._skipped[partial] = item, node
        return item.top, partial

    def _item(self, constituent: Constituent, only_use: OnlyUse) -> LeoItem | None:
        items, path = self._items, []
        while constituent not in items:
            items[constituent] = None
            if (reduction := only_use(*constituent)) is None:
                break
            path.append((constituent, reduction))
            constituent = reduction.parent
        item = items[constituent]
        for constituent, reduction in reversed(path):
            item = items[constituent] = LeoItem(reduction, item, item.top if item else reduction)
        return item

    def fill_in(self, budget: Budget) -> None:
        """Make the skipped constituents that the forest's roots reach."""
        if self._skipped:
            bottom_up(self._forest, budget, cycles=True, expand=self._unfold)

    def _unfold(self, top: int) -> None:
        if top not in self._skipped:
            return
        item, node = self._skipped[top]
        nodes, partials = self._forest.nodes, self._forest.partials
        while item.above:
            partials.append([(item.reduction.partial, node)])
            nodes.append([(item.reduction.production, len(partials) - 1)])
            item, node = item.above, len(nodes) - 1
        partials[top] = [(item.reduction.partial, node)]
