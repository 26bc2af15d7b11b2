"""Parses a whole lattice in one chart (Bar-Hillel's intersection), to find its cheapest sentence.

The chart's positions are the lattice's arcs, so that each has one next token to look ahead to.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from pydcg.errors import GoalError, PrologError
from pydcg.grammar.backbone import GOAL
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.tables.deepening import BoundExceededError
from pydcg.grammar.tables.restriction import passed_arguments
from pydcg.limits import Budget
from pydcg.parsers.chart.automaton import borrowed
from pydcg.parsers.chart.states import DottedState, Token
from pydcg.results.forest import Solution
from pydcg.results.parses import Task
from pydcg.terms.model import Term, args_of, is_compound, is_ground, key_of
from pydcg.terms.unify import Bindings, resolve, unify, variant_key
from pydcg.terms.writer import writeq
from pydcg.tokens.lattice import Lattice, Path, TooManySplittingsError, side_by_side
from pydcg.tools.deduction.engine import Deduction, Edge
from pydcg.tools.deduction.transitions import Transitions
from pydcg.tools.deduction.vocabulary import Vocabulary
from pydcg.tools.splitting.relaxed import TEST, TYPES, Relaxed, relaxed

MOST_LINKS = 400_000
"""The size at which a chart is given up: a second or two of work."""


def sieve_for(task: Task, side_effects: bool) -> "Sieve | None":
    """None if the rules say too little to make one."""
    found = None if task.options.fragments else relaxed(task.program, task.start, side_effects)
    return Sieve(found, task) if found else None


class Sieve:
    """Passes every path that the grammar accepts, and few others. It runs no side effect."""

    def __init__(self, grammar: Relaxed, task: Task) -> None:
        self._vocabulary = derived(grammar.grammar, _as_it_is)
        self._examiner = _Examiner(grammar, task)
        self._budget = task.budget
        self._found: dict[Lattice, tuple[Path, bool]] = {}

    def cheapest(self, lattice: Lattice) -> Path | None:
        path, passes = self._search(lattice)
        return path if passes else None

    def passes(self, tokens: Sequence[Term]) -> bool:
        return self._search(side_by_side([(tokens, tokens)]))[1]

    def furthest(self, lattice: Lattice) -> Path:
        """The cheapest path or, if none passes, one that can be read as far as any."""
        path, passes = self._search(lattice)
        return path if passes else lattice.likeliest(path)

    def _search(self, lattice: Lattice) -> tuple[Path, bool]:
        if lattice not in self._found:
            with borrowed(
                _Tested, self._vocabulary, passed_arguments, survives=TooManySplittingsError
            ) as table:
                table.holds = self._examiner.holds
                try:
                    self._found[lattice] = _LatticeChart(table, lattice, self._budget).search()
                except BoundExceededError:
                    raise TooManySplittingsError from None
        return self._found[lattice]


def _as_it_is(grammar: PureGrammar) -> Vocabulary:
    """Folding the lexicon up would take time, and would solve the tests away."""
    return Vocabulary(grammar, {}, [], [])


class _Tested(Transitions):
    holds: Callable[[Term], bool]

    def prove(self, *args: Any, **keywords: Any) -> Iterator[tuple[Solution, DottedState]]:
        return (each for each in super().prove(*args, **keywords) if self.holds(each[0].goal))


class _Examiner:
    """Runs the tests on words, each once for a sentence."""

    def __init__(self, grammar: Relaxed, task: Task) -> None:
        self._tests, self._task = grammar.tests, task
        self._verdicts: dict[Hashable, bool] = {}

    def holds(self, goal: Term) -> bool:
        if not is_compound(goal, TEST, 2) or not is_ground(goal):
            return True
        if (key := variant_key(goal)) not in self._verdicts:
            number, words = args_of(goal)
            assert isinstance(number, int)
            bindings: Bindings = {}
            unify(self._tests[number].words, words, bindings)
            self._verdicts[key] = self._succeeds(resolve(self._tests[number].goal, bindings))
        return self._verdicts[key]

    def _succeeds(self, goal: Term) -> bool:
        task = self._task
        if (key := key_of(goal)) in TYPES and type(word := args_of(goal)[0]) in (str, int, float):
            return type(word) in TYPES[key]
        from pydcg.swipl.query import query

        text = f"once(({writeq(goal, task.program.syntax)}))"
        try:
            return bool(list(query(task.program, text, task.budget, task.options.sandbox)))
        except GoalError:
            return False
        except PrologError:
            return True  # the parser will tell


class _LatticeChart(Deduction):
    def __init__(self, transitions: Transitions, lattice: Lattice, budget: Budget) -> None:
        self._arcs = [arc for arcs in lattice.arcs.values() for arc in arcs]
        self._positions: dict[int, list[int]] = {}
        """Those at each node: its arcs, and the end of the sentence if it is final."""
        first = 0
        for node, arcs in lattice.arcs.items():
            self._positions[node] = [*range(first, first := first + len(arcs))]
            self._positions[node] += [len(self._arcs)] * (node in lattice.finals)
        super().__init__(transitions, [arc.token for arc in self._arcs], budget)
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
        every = (edge for column in self.columns.values() for edge in column if _has_passed(edge))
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


def _has_passed(edge: Edge) -> bool:
    """A word that has yet to pass its test does not count as read."""
    return not isinstance(edge.found, DottedState) or edge.found.prefix.branches.keys() != {GOAL}
