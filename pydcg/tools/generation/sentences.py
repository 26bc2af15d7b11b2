"""The sentences in the chart of an open-ended deduction, as sequences of word classes.

With a length attached to each edge, the chart is a grammar with no empty or useless symbol. Running Earley's
recogniser (1970) on it, down every branch, meets each sentence once however ambiguous it is.
"""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from pydcg.grammar.tables.lookahead import bits_of
from pydcg.limits import Budget
from pydcg.tools.deduction.engine import Edge, edges_under
from pydcg.tools.deduction.transitions import Classes

Symbol: TypeAlias = tuple[Edge | Classes | None, int] | int
"""An edge or a choice of classes over so many words (None for the whole sentence), or one class."""
Column: TypeAlias = "dict[Symbol, list[tuple[tuple[Symbol, ...], Symbol, Column]]]"
"""For each symbol that may come next: what follows it in a parent, that parent, and where it began."""


class Sentences:
    """The sentences of up to `horizon` words. `longer` says whether the chart holds more."""

    def __init__(self, roots: Sequence[Edge], horizon: int, budget: Budget) -> None:
        self._roots = roots
        self._budget = budget
        self._beyond = 1 << horizon + 1
        self._masks: dict[Edge, int] = {}
        self._expansions: dict[Symbol, list[tuple[Symbol, ...]]] = {}
        self._first_columns: dict[int, Column] = {}
        self._measure(edges_under(roots))
        whole = 0
        for root in roots:
            whole |= self._masks[root]
        self.lengths = bits_of(whole % self._beyond)
        self.longer = whole >= self._beyond

    def _measure(self, edges: list[Edge]) -> None:
        """Give each edge the mask of its lengths, with one last bit for all beyond the horizon."""
        masks = self._masks = dict.fromkeys(edges, 0)
        changed = True
        while changed:
            changed = False
            for edge in reversed(edges):
                self._budget.tick()
                mask = 0
                for one, other in {(self._mask(link[0]), self._mask(link[1])) for link in edge.links}:
                    mask |= _sums(one, other)
                if mask >= self._beyond:
                    mask = mask % self._beyond | self._beyond
                changed |= mask != masks[edge]
                masks[edge] = mask

    def _mask(self, part: Edge | Classes | None) -> int:
        return 1 if part is None else 2 if isinstance(part, tuple) else self._masks[part]

    def _expand(self, symbol: Symbol) -> list[tuple[Symbol, ...]]:
        if isinstance(symbol, int):
            return []
        if symbol not in self._expansions:
            self._expansions[symbol] = list(dict.fromkeys(self._splits(*symbol)))
        return self._expansions[symbol]

    def _splits(self, edge: Edge | Classes | None, length: int) -> Iterator[tuple[Symbol, ...]]:
        if isinstance(edge, tuple):
            yield from ((number,) for number in edge)
            return
        pairs = [link[:2] for link in edge.links] if edge else [(None, root) for root in self._roots]
        for before, child in pairs:
            self._budget.tick()
            for last in bits_of(self._mask(child) % (2 << length)):
                if self._mask(before) >> length - last & 1:
                    yield tuple(part for part in ((before, length - last), (child, last)) if part[1])

    def of_length(self, length: int, beginning: int | None = None) -> Iterator[tuple[int, ...]]:
        """All those of this length, or those that begin with one class."""
        if not length:
            yield ()
            return
        if length not in self._first_columns:
            self._first_columns[length] = self._predicted({(None, length): []})
        first = self._first_columns[length]
        openers = _classes(first) if beginning is None else iter([beginning] * (beginning in first))
        columns, choices, sentence = [first], [openers], list[int]()
        while columns:
            word = next(choices[-1], None)
            del sentence[len(columns) - 1 :]
            if word is None:
                del columns[-1], choices[-1]
            elif len(columns) == length:
                yield (*sentence, word)
            else:
                sentence.append(word)
                columns.append(self._predicted(self._after(columns[-1], word)))
                choices.append(_classes(columns[-1]))

    def _predicted(self, column: Column) -> Column:
        pending = list(column)
        for parent in pending:
            self._budget.tick()
            for first, *rest in self._expand(parent):
                if first not in column:
                    column[first] = []
                    pending.append(first)
                column[first].append((tuple(rest), parent, column))
        return column

    def _after(self, column: Column, word: int) -> Column:
        following: Column = {}
        pending: list[tuple[Symbol, Column]] = [(word, column)]
        done = set()
        for symbol, origin in pending:
            self._budget.tick()
            for rest, parent, begun in origin[symbol]:
                if (rest, parent, id(begun)) not in done:
                    done.add((rest, parent, id(begun)))
                    if rest:
                        following.setdefault(rest[0], []).append(((), parent, begun))
                    else:
                        pending.append((parent, begun))
        return following


def _classes(column: Column) -> Iterator[int]:
    return iter(sorted(symbol for symbol in column if isinstance(symbol, int)))


def _sums(one: int, other: int) -> int:
    """The mask of every sum of a number in one mask and a number in the other."""
    if one.bit_count() > other.bit_count():
        one, other = other, one
    sums = 0
    for shift in bits_of(one):
        sums |= other << shift
    return sums
