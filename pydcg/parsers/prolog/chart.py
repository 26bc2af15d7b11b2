"""Pure grammars parsed in SWI-Prolog into a packed forest."""

import json
import math
from functools import partial
from typing import NamedTuple

from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.tables.deepening import BoundExceededError, deepen
from pydcg.limits import bulk_allocation
from pydcg.parsers.prolog.chart_facts import ChartFacts
from pydcg.parsers.prolog.switches import SMALL_FOREST
from pydcg.results.forest import EMPTY, WORD, Forest, Solution, solution_child
from pydcg.results.packed import PackedParses
from pydcg.results.parses import Task
from pydcg.swipl.module import Cursor
from pydcg.swipl.process import SHARED
from pydcg.swipl.wire import read_terms

ANY_FOREST = 1 << 60


class _Reply(NamedTuple):
    parses: int | float
    steps: int
    forest: str


def parse_into_forest(grammar: PureGrammar, task: Task) -> PackedParses | None:
    """None if a cyclic term arose, which only the depth-first parser can hold."""
    reply = _ask(grammar, task, SMALL_FOREST)
    if reply is None:
        return None

    def forest() -> Forest:
        whole = reply if reply.forest or not reply.parses else _ask(grammar, task, ANY_FOREST)
        assert whole
        with bulk_allocation():
            return _read_forest(whole.forest) if whole.forest else Forest()

    parses = PackedParses(grammar, task, forest, reply.parses)
    parses.steps = reply.steps
    return parses


def _ask(grammar: PureGrammar, task: Task, largest: int) -> _Reply | None:
    return deepen(grammar, partial(_iteration, grammar, task, largest))


def _iteration(grammar: PureGrammar, task: Task, largest: int, exact: bool, bound: int) -> _Reply | None:
    budget = task.budget
    # One turn for the whole exchange: a parse that was half done could not go on in a new process.
    with SHARED.turn(budget), bulk_allocation():
        facts = derived(grammar, ChartFacts, exact)
        sentence = facts.sentence(task.tokens, budget)
        mode = f"mode({str(exact).lower()},{bound})"
        cursor = Cursor(facts.module, f"pydcg_forest:forest({facts.module.name},{mode},{sentence},{largest})")
        while (answer := str(cursor.next(budget))).startswith("?"):
            _, table, number = answer.split()
            facts.answer(table, int(number))
    match answer.split(" ", 2):
        case ["exceeded", production, rest]:
            symptom, cyclic = rest.split()
            raise BoundExceededError(int(production), symptom, cyclic == "true")
        case [count, steps, *forest]:
            return _Reply(math.inf if count == "infinite" else int(count, 16), int(steps), "".join(forest))
    return None


def _read_forest(text: str) -> Forest:
    structure, _, terms = text.partition(" ")
    roots, rows = json.loads(structure)
    flat, _ = read_terms(terms)
    solutions = [Solution(rank, goal) for rank, goal in zip(flat[::2], flat[1::2], strict=True)]  # type: ignore[arg-type]
    nodes = {row[0]: number for number, row in enumerate(row for row in rows if row[1])}
    partials = {row[0]: number for number, row in enumerate(row for row in rows if not row[1])}
    forest = Forest([[] for _ in nodes], [], [nodes[root] for root in roots], solutions)
    unused = map(solution_child, range(len(solutions)))

    def child(number: int) -> int:
        if number < 0 and number not in nodes:
            nodes[number] = len(forest.nodes)
            forest.nodes.append([(-number, EMPTY)])
        return nodes.get(number, WORD) if number else next(unused)

    for edge, is_node, *numbers in rows:
        links = zip(numbers[::2], numbers[1::2], strict=True)
        if is_node:
            forest.nodes[nodes[edge]] = [(production, partials.get(end, EMPTY)) for production, end in links]
        else:
            forest.partials.append([(partials.get(left, EMPTY), child(right)) for left, right in links])
    return forest
