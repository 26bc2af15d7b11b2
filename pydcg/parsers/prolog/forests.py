"""Reading the forest that prolog/pydcg_forest.pl writes."""

import json
from collections.abc import Callable

from pydcg.results.forest import EMPTY, WORD, Forest, Link, Solution, solution_child
from pydcg.swipl.wire import read_terms
from pydcg.terms.model import Term

PARTIAL, NODE = 0, 1
"""The kinds of row. A Leo item's is minus one more than its production."""


def read_forest(text: str, solution: Callable[[int, Term], Solution]) -> Forest:
    structure, _, terms = text.partition(" ")
    roots, rows = json.loads(structure)
    flat, _ = read_terms(terms)
    solutions = list(map(solution, flat[::2], flat[1::2]))  # type: ignore[arg-type]
    nodes = {row[0]: number for number, row in enumerate(row for row in rows if row[1] == NODE)}
    partials = {row[0]: number for number, row in enumerate(row for row in rows if row[1] == PARTIAL)}
    leo_items = {row[0]: row[1:] for row in rows if row[1] < 0}
    forest = Forest([[] for _ in nodes], [[] for _ in partials], [nodes[root] for root in roots], solutions)
    unused = map(solution_child, range(len(solutions)))

    def child(number: int) -> int:
        if number < 0 and number not in nodes:
            nodes[number] = len(forest.nodes)
            forest.nodes.append([(-number, EMPTY)])
        return nodes.get(number, WORD) if number else next(unused)

    def unfolded(item: int, node: int) -> Link:
        """Make the constituents that a Leo item has skipped, and give the link for its topmost."""
        kind, partial, above = leo_items[item]
        while above in leo_items:
            forest.partials.append([(partials.get(partial, EMPTY), node)])
            forest.nodes.append([(-1 - kind, len(forest.partials) - 1)])
            node, (kind, partial, above) = len(forest.nodes) - 1, leo_items[above]
        return partials.get(partial, EMPTY), node

    for edge, kind, *numbers in rows:
        links = zip(numbers[::2], numbers[1::2], strict=True)
        if kind == NODE:
            forest.nodes[nodes[edge]] = [(production, partials.get(end, EMPTY)) for production, end in links]
        elif kind == PARTIAL and numbers[0] in leo_items:
            forest.partials[partials[edge]] = [unfolded(numbers[0], nodes[numbers[1]])]
        elif kind == PARTIAL:
            forest.partials[partials[edge]] = [
                (partials.get(left, EMPTY), child(right)) for left, right in links
            ]
    return forest
