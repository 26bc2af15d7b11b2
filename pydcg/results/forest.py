"""Shared packed parse forests (Billot and Lang 1989), binarised, as flat tables of integers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from graphlib import CycleError
from itertools import dropwhile
from typing import Any, NamedTuple, TypeAlias

from pydcg.limits import TICKS_PER_CHECK, Budget, bulk_allocation
from pydcg.terms.model import Term

EMPTY = -1
"""The partial derivation that covers no symbol yet."""
WORD = -1
"""The child that a link has for a terminal."""
COUNTING_DEPTH = 60
"""How deep counting recurses before it starts afresh from where it has got to."""

Events: TypeAlias = Callable[[Any, list[Term]], object]
"""Gives a tree builder the steps of a derivation, with their categories."""


class Solution(NamedTuple):
    """An answer to a goal: its place among that call's answers, and the goal as it left it.

    A unit's answer also says how many tokens it read, and how: as the depth-first parser's events,
    or as a derivation of the unit's head.
    """

    rank: int
    goal: Term
    length: int = 0
    parts: "Events | Derivation | None" = None


Link: TypeAlias = tuple[int, int]
Vertex: TypeAlias = tuple[bool, int]
"""Whether it is a node rather than a partial, and its number."""
Visit: TypeAlias = "Iterator[Visit]"
"""The work on one vertex. It yields the visits that must finish before it can go on."""


@dataclass(eq=False)
class Forest:
    """Every derivation of a sentence by a `PureGrammar`, each exactly once.

    `nodes[n]` lists the ways to build constituent n as `(production, partial)`, where the partial
    covers the whole body of that production. `partials[p]` lists the ways to cover the first k
    symbols of a body as `(partial for k - 1 symbols, child)`. The child is a node for a
    nonterminal, `WORD` for a terminal, and `solution_child(i)` for a goal answered by `solutions[i]`.
    Productions may share partials. `roots` are the nodes for production 0 over the whole input.

    Lists may be in any order, and unreachable entries do no harm, if each has a derivation. A forest
    holds no categories and no positions: both follow from a derivation, so a parser may leave out any
    argument that cannot make a unification fail.
    """

    nodes: list[list[Link]] = field(default_factory=list)
    partials: list[list[Link]] = field(default_factory=list)
    roots: list[int] = field(default_factory=list)
    solutions: list[Solution] = field(default_factory=list)


def solution_child(index: int) -> int:
    """The child that stands for `solutions[index]`. The function is its own inverse."""
    return -2 - index


class Derivation(NamedTuple):
    """A production's number, and a child for each symbol of its body (None for a terminal)."""

    production: int
    children: "tuple[Derivation | Solution | None, ...]"


def ways(forest: Forest, vertex: Vertex) -> Iterator[tuple[int, list[Vertex]]]:
    """Each way to build a vertex: the number of words that it reads itself, and its parts."""
    is_node, number = vertex
    if is_node:
        for _, partial in forest.nodes[number]:
            yield 0, [] if partial == EMPTY else [(False, partial)]
    else:
        for before, child in forest.partials[number]:
            words = forest.solutions[solution_child(child)].length if child < WORD else int(child == WORD)
            yield words, [part for part in ((False, before), (True, child)) if part[1] >= 0]


def walk(first: Visit, budget: Budget) -> None:
    """Depth first, with a stack of its own, since a forest is as deep as its sentence is long."""
    stack = [first]
    with bulk_allocation():
        while True:
            for _ in range(TICKS_PER_CHECK):
                if (visit := next(stack[-1], None)) is not None:
                    stack.append(visit)
                elif stack.pop() is first:
                    return
            budget.check()


def bottom_up(
    forest: Forest, budget: Budget, *, cycles: bool = False, expand: Callable[[int], None] | None = None
) -> list[Vertex]:
    """Each vertex that the roots reach, once, after its parts.

    A vertex that is a part of itself raises `CycleError`, whose second argument lists the vertices of the
    cycle, unless `cycles` allows it. `expand` is given each partial before its links are read, and may add
    to the forest.
    """
    order: list[Vertex] = []
    path: dict[Vertex, None] = {}
    partials, nodes = {EMPTY}, {WORD, *map(solution_child, range(len(forest.solutions)))}  # those done

    def visit(is_node: bool, number: int) -> Visit:
        if (vertex := (is_node, number)) in path:
            if cycles:
                return
            raise CycleError("the forest has a cycle", [*dropwhile(vertex.__ne__, path)])
        path[vertex] = None
        if expand and not is_node:
            expand(number)
        for first, second in forest.nodes[number] if is_node else forest.partials[number]:
            if (partial := second if is_node else first) not in partials:
                yield visit(False, partial)
            if not is_node and second not in nodes:
                yield visit(True, second)
        (nodes if is_node else partials).add(number)
        order.append(path.popitem()[0])

    walk((visit(True, root) for root in forest.roots if root not in nodes), budget)
    return order


class Counts(NamedTuple):
    """How many derivations each reachable node and partial has.

    Both lists end in ones, which `EMPTY`, `WORD` and the solutions' negative numbers index.
    """

    nodes: list[int]
    partials: list[int]


def count_derivations(forest: Forest, budget: Budget) -> Counts | None:
    """The counts, or None if the roots reach a cycle and so have infinitely many derivations."""
    counter = _Counter(forest, budget)
    try:
        for root in forest.roots:
            counter.nodes[root] = sum(counter.in_stages(whole) for _, whole in forest.nodes[root])
    except CycleError:
        return None
    return Counts(counter.nodes, counter.partials)


class _TooDeepError(Exception):
    def __init__(self) -> None:
        self.path: list[int] = []
        """The partials that were being counted, the innermost first."""


class _Counter:
    """Recursion takes half the time of `walk`, so it is used, `COUNTING_DEPTH` levels at a time."""

    def __init__(self, forest: Forest, budget: Budget) -> None:
        self.nodes = [0] * len(forest.nodes) + [1] * (len(forest.solutions) + 1)
        self.partials = [0] * len(forest.partials) + [1]
        self._forest = forest
        self._budget = budget

    def in_stages(self, number: int) -> int:
        """Each pending partial is a part of the one before it, so only a cycle can bring one up twice.

        If the room runs out on the path a, b, c, then c is counted afresh, then b, and then a.
        """
        pending = {} if self.partials[number] else {number: None}
        while pending:
            try:
                self._count(pending.popitem()[0], COUNTING_DEPTH)
            except _TooDeepError as error:
                size = len(pending) + len(error.path)
                pending.update(dict.fromkeys(reversed(error.path)))
                if len(pending) < size:
                    raise CycleError from None
        return self.partials[number]

    def _count(self, number: int, room: int) -> int:
        nodes, partials, total = self.nodes, self.partials, 0
        try:
            if not room:
                raise _TooDeepError
            if not number % TICKS_PER_CHECK:
                self._budget.check()
            for before, child in self._forest.partials[number]:
                if not (count := nodes[child]):
                    for _, whole in self._forest.nodes[child]:
                        count += partials[whole] or self._count(whole, room - 1)
                    nodes[child] = count
                total += count * (partials[before] or self._count(before, room - 1))
        except _TooDeepError as error:
            error.path.append(number)
            raise
        partials[number] = total
        return total
