"""The chart: Earley deduction (Pereira and Warren 1983) joined to left-corner parsing (Moore 2000).

    predict     [A → α • B β, i, j]                     lets B and its left corners begin at j
    read        [A → α • w β, i, j] and w from j to k   give [A → α w • β, i, k]
    complete    [A → α • B β, i, j] and [B, j, k]       give [A → α B • β, i, k]
    project     [B, j, k], where A may begin at j,      gives [A → B • β, j, k]

An edge is a state (active) or a category (complete) from an origin to the current position. Its links go
straight into the forest. Active edges are grouped by state, so the grammar is consulted once for a group
and the inner loop handles only integers.
"""

from collections import defaultdict
from collections.abc import Container, Sequence
from itertools import chain
from typing import TypeAlias

from pydcg.grammar.backbone import GOAL
from pydcg.grammar.tables.deepening import BoundExceededError
from pydcg.grammar.tables.restriction import WHOLE_CALLS
from pydcg.parsers.chart.automaton import Automaton
from pydcg.parsers.chart.leo import DeterministicReduction, LeoItems
from pydcg.parsers.chart.states import CallPattern, Category, Completion, DottedState, Expectation, Token
from pydcg.parsers.chart.termination import Bound
from pydcg.parsers.goals import Goals
from pydcg.results.forest import EMPTY, WORD, Forest, Link, solution_child
from pydcg.terms.hash_consing import size_of

EDGES_PER_CHECK = 64
LEO_ITEMS_FROM = 100
"""Deterministic reduction paths are too short to be worth skipping before this position."""

Origins: TypeAlias = dict[int, int]
"""The partial that a state has from each origin."""
Edge: TypeAlias = tuple[DottedState | Category, int, int, int]
"""What was found, its origin, its number among the forest's partials or nodes, and for a state the mask
of the nonterminals that it completes: those that may begin at its origin and end before the next token."""
Waiters: TypeAlias = list[tuple[Expectation, Origins]]


class Chart:
    """Call `advance` with each token and then with the end of the input, and `finish`.

    `edges` is the agenda, which is left holding all the edges that end at `position`. `predicted` is the
    mask of the nonterminals that may begin at each position. An empty constituent or a goal's solution
    may be found before or after the edges that it extends, so each state's are kept in `_empty_moves`.
    A solution that reads tokens waits in `leaps`, under the position where it ends.
    """

    def __init__(self, automaton: Automaton, bound: Bound, goals: Goals) -> None:
        self.forest = Forest()
        self.position = -1
        self.edges: list[Edge] = []
        self.predicted: list[int] = []
        self.leaps: dict[int, list[tuple[Origins, DottedState, int]]] = {}
        self._automaton = automaton
        self._goals = goals
        self._bound = bound
        self._waiting: list[dict[CallPattern, Waiters]] = []
        self._predicting: list[list[tuple[Container[int], DottedState, Origins]]] = []
        self._groups: dict[DottedState, Origins] = {}
        self._leo = LeoItems(self.forest)
        self._token = automaton.end

    def advance(self, ahead: Token) -> None:
        """Find the edges that end just before a token, reading the token before it."""
        token, groups = self._token, self._groups
        self._open_column(ahead)
        if self.position:
            self._read(token, groups)
            for origins, target, child in self.leaps.pop(self.position, ()):
                self._extend(origins, (target,), child)
        else:
            self._open_call(self._automaton.call(0))
        self._run_agenda()

    def finish(self) -> Forest:
        """The forest, its roots being the start's nodes at the current position."""
        self.forest.roots = [
            node
            for found, origin, node, _ in self.edges
            if not origin and type(found) is Category and not found.call.nonterminal
        ]
        self._leo.fill_in(self._bound.budget)
        return self.forest if self.forest.roots else Forest()

    def _open_column(self, token: Token) -> None:
        self.position += 1
        self.edges = []
        self.predicted.append(0)
        self._token = token
        self._ahead = token.mask
        self._waiting.append({})
        self._predicting.append([])
        self._groups = {}
        self._links: dict[int, dict[DottedState | Category, list[Link]]] = defaultdict(dict)
        self._empty: dict[CallPattern, list[tuple[Category, int]]] = {}
        self._empty_moves: dict[DottedState, list[tuple[Sequence[DottedState], int]]] = {}
        self._tally: dict[object, int] = {}

    def _read(self, token: Token, groups: dict[DottedState, Origins]) -> None:
        automaton, before = self._automaton, self.position - 1
        for terminal in token.terminals:
            for state, origins in groups.items():
                if terminal in state.prefix.branches:
                    self._extend(origins, automaton.read(state, terminal, token), WORD)
            if terminal in automaton.bottom.prefix.branches:
                self._extend({before: EMPTY}, automaton.read(automaton.bottom, terminal, token), WORD)

    def _run_agenda(self) -> None:
        groups, rows, empty_moves = self._groups, self._links, self._empty_moves
        ahead, edges, nodes = self._ahead, self.edges, self.forest.nodes
        for found, origin, number, heads in edges:
            if not number % EDGES_PER_CHECK:
                self._bound.budget.check()
            if type(found) is Category:
                self._complete(found, origin, number)
                continue
            if heads:
                row = rows[origin]
                for production, category in found.only_answers or self._answers(found, heads):
                    if category in row:
                        row[category].append((production, number))
                    elif category.args:
                        self._add_node(category, origin, production, number)
                    else:
                        edges.append((category, origin, len(nodes), 0))
                        row[category] = links = [(production, number)]
                        nodes.append(links)
            if found in groups:
                groups[found][origin] = number
            elif found.prefix.continues & ahead:
                self._activate(found)[origin] = number
            if empty_moves:
                for targets, child in empty_moves.get(found, ()):
                    self._extend({origin: number}, targets, child)

    def _answers(self, state: DottedState, heads: int) -> list[Completion]:
        answers: list[Completion] = []
        while heads:
            head = heads.bit_length() - 1
            heads ^= 1 << head
            answers += state.answers.get(head) or self._automaton.answers(state, head)
        return answers

    def _activate(self, state: DottedState) -> Origins:
        """Do what is the same for all the edges of a state: make its calls and solve its goals."""
        automaton = self._automaton
        origins: Origins = {}
        self._groups[state] = origins
        predicts, enters, eager = state.next_calls or automaton.next_calls(state)
        if predicts:
            self._predicting[-1].append((state.prefix.branches, state, origins))
            if enters:
                self._predict(predicts)
            else:
                self.predicted[-1] |= predicts
        for nonterminal, mask in eager:
            if mask & self._ahead:
                for expectation in state.expectations.get(nonterminal) or automaton.expect(
                    state, nonterminal
                ):
                    self._wait(expectation, origins)
        if GOAL in state.prefix.branches:
            self._solve(state, origins)
        return origins

    def _solve(self, state: DottedState, origins: Origins) -> None:
        automaton, solutions = self._automaton, self.forest.solutions
        found = automaton.prove(state, self._token, self._bound)
        if automaton.grammar.has_prolog_goals:
            found = chain(found, automaton.ask(state, self._token, self._goals, self.position))
        for solution, target in found:
            child = solution_child(len(solutions))
            solutions.append(solution)
            if solution.length:
                self.leaps.setdefault(self.position + solution.length, []).append((origins, target, child))
            else:
                self._empty_moves.setdefault(state, []).append(((target,), child))

    def _wait(self, expectation: Expectation, origins: Origins) -> None:
        call, waiting = expectation.call, self._waiting[-1]
        if call not in waiting:
            call = self._make_call(expectation)
        waiting[call].append((expectation, origins))
        for category, node in self._empty.get(call, ()):
            if targets := self._move(expectation, category):
                self._empty_moves.setdefault(expectation.state, []).append((targets, node))

    def _make_call(self, expectation: Expectation) -> CallPattern:
        """Arguments that grow under left recursion make calls without end, so late ones are restricted."""
        call = expectation.call
        if call.args:
            made = self._tally[call.nonterminal] = self._tally.get(call.nonterminal, 0) + 1
            if made > WHOLE_CALLS and self._automaton.may_restrict(call):
                call = self._automaton.restricted(call)
                if call in self._waiting[-1]:
                    return call
            elif made > self._bound.limit:
                production = expectation.steps[0][1].production
                raise BoundExceededError(production, "calls", size=size_of(call.args))
        self._open_call(call)
        return call

    def _open_call(self, call: CallPattern) -> None:
        self._waiting[-1][call] = []
        if call.args and call.entry:
            self._enter(call.entry)
        self._predict(call.predicts)

    def _predict(self, nonterminals: int) -> None:
        """Let the nonterminals in a mask begin here, entering those that have top-down productions."""
        automaton, begun = self._automaton, self.predicted[-1]
        self.predicted[-1] = begun | nonterminals
        if new := nonterminals & automaton.tables.top_down:
            new &= ~begun & automaton.tables.enterable(self._ahead)
        while new:
            nonterminal = new.bit_length() - 1
            new ^= 1 << nonterminal
            if entry := automaton.call(nonterminal).entry:
                self._enter(entry)

    def _enter(self, root: DottedState) -> None:
        self.edges.append((root, self.position, EMPTY, root.prefix.ends & self._ahead))

    def _complete(self, category: Category, origin: int, node: int) -> None:
        """Extend all that was waiting for a new constituent, and begin the productions that it begins."""
        if origin == self.position:
            self._complete_empty(category, origin, node)
            return
        if self.position >= LEO_ITEMS_FROM and (
            topmost := self._leo.take((category, origin), node, self._only_use)
        ):
            top, partial = topmost
            self._add_node(*top.parent, top.production, partial)
            return
        call, ahead = category.call, self._ahead
        if call.nonterminal in self._automaton.awaited:
            waiters = self._waiting[origin].get(call)
            for expectation, origins in self._waiters(call, origin) if waiters is None else waiters:
                if expectation.viable & ahead:
                    targets = expectation.moves.get(category)
                    if targets or (targets is None and (targets := self._move(expectation, category))):
                        self._extend(origins, targets, node)
        targets = category.projections
        for target in self._automaton.project(category) if targets is None else targets:
            prefix, wanted = target.prefix, self.predicted[origin]
            if category.args and (links := self._links[origin].get(target)):
                links.append((EMPTY, node))
            elif (heads := prefix.ends & ahead & wanted) or (
                prefix.continues & ahead and prefix.heads & wanted
            ):
                partials = self.forest.partials
                self.edges.append((target, origin, len(partials), heads))
                partials.append(links := [(EMPTY, node)])
                if category.args:  # else no other constituent leads there
                    self._links[origin][target] = links

    def _waiters(self, call: CallPattern, origin: int) -> Waiters:
        """Find what waits at an earlier position for a call that was only predicted there."""
        nonterminal = call.nonterminal
        waiters = self._waiting[origin][call] = []
        for branches, state, origins in self._predicting[origin]:
            if nonterminal in branches:
                known = state.expectations.get(nonterminal)
                for expectation in known or self._automaton.expect(state, nonterminal):
                    waiters.append((expectation, origins))
        return waiters

    def _complete_empty(self, category: Category, origin: int, node: int) -> None:
        """An empty constituent must also be kept for the states and edges that are still to come."""
        self._empty.setdefault(category.call, []).append((category, node))
        for expectation, origins in self._waiting[origin][category.call]:
            if targets := self._move(expectation, category):
                self._empty_moves.setdefault(expectation.state, []).append((targets, node))
                self._extend(origins, targets, node)

    def _move(self, expectation: Expectation, category: Category) -> Sequence[DottedState]:
        self._bound.budget.tick()
        return self._automaton.move(expectation, category)

    def _extend(self, origins: Origins, targets: Sequence[DottedState], child: int) -> None:
        """Extend edges by one child, into each target that the next token and the origin allow."""
        for target in targets:
            prefix = target.prefix
            ends, continues = prefix.ends & self._ahead, prefix.continues & self._ahead
            if not (ends or continues):
                continue
            for origin, partial in origins.items():
                row = self._links[origin]
                if target in row:
                    row[target].append((partial, child))
                elif (heads := ends & self.predicted[origin]) or (
                    continues and prefix.heads & self.predicted[origin]
                ):
                    partials = self.forest.partials
                    self.edges.append((target, origin, len(partials), heads))
                    row[target] = links = [(partial, child)]
                    partials.append(links)

    def _add_node(self, category: Category, origin: int, production: int, partial: int) -> None:
        if category in (row := self._links[origin]):
            row[category].append((production, partial))
            return
        nodes = self.forest.nodes
        self.edges.append((category, origin, len(nodes), 0))
        row[category] = links = [(production, partial)]
        nodes.append(links)
        if category.args:
            place = category.call, origin
            answers = self._tally[place] = self._tally.get(place, 0) + 1
            if answers > self._bound.limit:
                raise BoundExceededError(production, "answers", size=size_of(category.args))

    def _only_use(self, category: Category, origin: int) -> DeterministicReduction | None:
        """The reduction that a constituent leads to, if it can do nothing but end one production."""
        automaton, predicted = self._automaton, self.predicted
        waiting = self._waiting[origin]
        waiters = waiting[category.call] if category.call in waiting else self._waiters(category.call, origin)
        moves = [(origins, automaton.move(expectation, category)) for expectation, origins in waiters]
        only = None
        for origins, targets in [*moves, ({origin: EMPTY}, automaton.project(category))]:
            for target in targets:
                for start, partial in origins.items():
                    if target.prefix.heads & predicted[start]:
                        if only or target.prefix.branches:
                            return None
                        only = target, start, partial
        if only is None:
            return None
        target, start, partial = only
        reductions = [
            DeterministicReduction(partial, production, (parent, start))
            for production, parent in automaton.complete(target)
            if predicted[start] >> parent.call.nonterminal & 1
        ]
        return reductions[0] if len(reductions) == 1 else None
