"""Parses a whole lattice in one chart (Bar-Hillel's intersection), to find its cheapest sentence.

The chart's positions are the lattice's arcs, so that each has one next token to look ahead to.
"""

from collections.abc import Sequence
from contextlib import suppress

from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.tables.deepening import BoundExceededError
from pydcg.grammar.tables.restriction import passed_arguments
from pydcg.limits import Budget
from pydcg.parsers.chart.states import DottedState, Token
from pydcg.results.parses import Task
from pydcg.terms.model import Term
from pydcg.tokens.lattice import Lattice, Path, TooManySplittingsError, side_by_side
from pydcg.tools.deduction.approximation import over_approximation
from pydcg.tools.deduction.engine import Deduction, Edge, has_passed
from pydcg.tools.deduction.judge import Judge
from pydcg.tools.deduction.slicing import with_word_tests_only, without_idle_values
from pydcg.tools.deduction.transitions import Transitions, borrowed
from pydcg.tools.deduction.vocabulary import Vocabulary

MOST_LINKS = 400_000
"""The size at which a chart is given up: a second or two of work."""


def sieve_for(task: Task) -> "Sieve | None":
    """None if the rules say too little to make one."""
    if task.options.fragments or task.program.formalism:
        return None
    grammar = over_approximation(task.program, task.start)
    return Sieve(grammar, task) if grammar else None


class Sieve:
    """Passes every path that the grammar accepts, and few others. It runs no side effect.

    It runs only the goals that test words, since computed values could differ on every path and then nothing
    would be shared. Once it is `sharp`, it runs them all for as long as that is affordable.
    """

    def __init__(self, grammar: PureGrammar, task: Task) -> None:
        self.sharp = False
        self._task = task
        self._coarse, self._fine = with_word_tests_only(grammar), without_idle_values(grammar)
        self._judges = {each: Judge(each, task) for each in (self._coarse, self._fine)}
        self._found: dict[tuple[PureGrammar, Lattice], tuple[Path, bool]] = {}

    def cheapest(self, lattice: Lattice) -> Path | None:
        if self.sharp and self._fine is not self._coarse:
            with suppress(TooManySplittingsError):
                path, passes = self._search(self._fine, lattice)
                return path if passes else None
            self._fine = self._coarse
        path, passes = self._search(self._coarse, lattice)
        return path if passes else None

    def passes(self, tokens: Sequence[Term]) -> bool:
        return self._search(self._coarse, side_by_side([(tokens, tokens)]))[1]

    def furthest(self, lattice: Lattice) -> Path:
        """The cheapest path or, if none passes, one that can be read as far as any."""
        path, passes = self._search(self._coarse, lattice)
        return path if passes else lattice.likeliest(path)

    def _search(self, grammar: PureGrammar, lattice: Lattice) -> tuple[Path, bool]:
        if (grammar, lattice) not in self._found:
            with borrowed(derived(grammar, _as_it_is), passed_arguments) as transitions:
                chart = _LatticeChart(transitions, lattice, self._task.budget, self._judges[grammar])
                try:
                    self._found[grammar, lattice] = chart.search()
                except BoundExceededError:
                    raise TooManySplittingsError from None
        return self._found[grammar, lattice]


def _as_it_is(grammar: PureGrammar) -> Vocabulary:
    """Folding the lexicon up would take time."""
    return Vocabulary(grammar, {}, [], [])


class _LatticeChart(Deduction):
    def __init__(self, transitions: Transitions, lattice: Lattice, budget: Budget, judge: Judge) -> None:
        self._arcs = [arc for arcs in lattice.arcs.values() for arc in arcs]
        self._positions: dict[int, list[int]] = {}
        """Those at each node: its arcs, and the end of the sentence if it is final."""
        first = 0
        for node, arcs in lattice.arcs.items():
            self._positions[node] = [*range(first, first := first + len(arcs))]
            self._positions[node] += [len(self._arcs)] * (node in lattice.finals)
        super().__init__(transitions, [arc.token for arc in self._arcs], budget, judge=judge)
        self._starts = [self.predict(self.start.call, each) for each in self._positions[lattice.start]]

    def _read(self, edge: Edge, state: DottedState, token: Token) -> None:
        for terminal in token.terminals:
            if terminal in state.prefix.branches:
                arc = self._arcs[edge.end]
                for target in self.transitions.read(state, terminal, token):
                    for position in self._positions[arc.target]:
                        self._offer(target, edge.table, position, edge.cost + arc.cost, (edge, None, None))

    def search(self) -> tuple[Path, bool]:
        """The cheapest sentence, or else the longest beginning of one; and which of these it is."""
        while not self.finished:
            self.run(min(self._agenda), MOST_LINKS)
            roots = [edge for table in self._starts for edge in table.answers if edge.end == len(self._arcs)]
            if roots:
                return self._path(roots[:1]), True
            if self.size >= MOST_LINKS:
                raise TooManySplittingsError
        return self._path(self._open_edges()), False

    def _open_edges(self) -> list[Edge]:
        """The cheapest of the edges that got furthest, and those that wait for it."""
        node = {position: node for node, positions in self._positions.items() for position in positions}
        every = (edge for column in self.columns.values() for edge in column if has_passed(edge))
        edges = [min(every, key=lambda edge: (-node[edge.end], edge.table.offset + edge.cost), default=None)]
        while edges[-1] and edges[-1].table not in self._starts:
            edges.append(edges[-1].table.waiting[0][1])
        return list(filter(None, edges))

    def _path(self, pending: list[Edge]) -> Path:
        """The arcs that were read on the way to these edges, by the cheapest link of each."""
        positions = []
        while pending:
            edge = pending.pop()
            before, daughter, _ = edge.links[0]
            if before and not daughter and before.end != edge.end:
                positions.append(before.end)
            pending += (part for part in (before, daughter) if isinstance(part, Edge))
        return [self._arcs[position] for position in sorted(positions)]
