"""The rules, and the alternatives inside them, that no parse of some sentences uses.

Each alternative is given an empty marker as its last daughter. A pure grammar's rules and markers are then
read off its forests. A procedural grammar's rules get markers too, since a forest does not say which rules a
unit has used. Where side effects leave no forest, the markers are looked for in the trees.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count, islice

from pydcg.grammar.flatten import as_flat, is_pure
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rules import Body, Choice, Conditional, Element, NonTerminal, Rule
from pydcg.limits import Budget
from pydcg.parsers import find_parser
from pydcg.results.forest import WORD, Derivation, Forest, Solution, bottom_up, solution_child
from pydcg.results.packed import PackedParses
from pydcg.results.parses import Task
from pydcg.source import Position
from pydcg.terms.model import Compound, Term, key_of, subterms

MOST_TREES = 1000
"""How many of a sentence's parses are looked at, where there is no forest."""

Part = tuple[Position | None, int]
"""A rule as it was written, and 0 for the whole of it or the number of one of its alternatives."""


@dataclass
class Unused:
    """A rule that no parse used or, if there are `alternatives`, one that was used but for those."""

    rule: Rule
    alternatives: list[Body]


class Coverage:
    """The rules that one line stands for, as in a word list or under the gap algorithm, count as one."""

    def __init__(self, program: Program, start: Start) -> None:
        self._pure = is_pure(program, start)
        self._rules: dict[Position | None, Rule] = {}
        self._alternatives: dict[Part, Body] = {}
        self._markers: dict[Part, str] = {}
        self._used: set[Part] = set()
        items = [
            self._marked(item) if isinstance(item, Rule) and item.position else item for item in program.items
        ]
        self._parts = {name: part for part, name in self._markers.items()}
        self._program = replace(program, items=[*items, *(Rule(_category(name), ()) for name in self._parts)])
        self._start = Start(start.body, start.variables)

    def _marked(self, rule: Rule) -> Rule:
        self._rules.setdefault(rule.position, rule)
        body = self._with_markers(rule.body, rule.position, count(1))
        return replace(rule, body=body if self._pure else (*body, self._marker((rule.position, 0))))

    def _with_markers(self, body: Body, position: Position | None, numbers: Iterator[int]) -> Body:
        def branch(inner: Body, shown: Body) -> Body:
            part = position, next(numbers)
            self._alternatives.setdefault(part, shown)
            return (*self._with_markers(inner, position, numbers), self._marker(part))

        def marked(element: Element) -> Element:
            if isinstance(element, Choice):
                return Choice(tuple(branch(each, each) for each in element.branches))
            if isinstance(element, Conditional) and (otherwise := element.otherwise) is not None:
                then = branch(element.then, element.condition + element.then)
                return replace(element, then=then, otherwise=branch(otherwise, otherwise))
            return element

        return tuple(map(marked, body))

    def _marker(self, part: Part) -> NonTerminal:
        return NonTerminal(_category(self._markers.setdefault(part, f"coverage marker {len(self._markers)}")))

    def add(self, task: Task) -> None:
        """Note what the parses of one sentence use."""
        task = replace(
            task, program=self._program, start=self._start, options=replace(task.options, search="chart")
        )
        with task.budget:
            parses = find_parser("chart" if self._pure else "prolog")(task)
            grammar = as_flat(self._program, self._start)
            if isinstance(grammar, PureGrammar) and isinstance(parses, PackedParses):
                numbers, answers = _used_in(parses.forest(), task.budget)
                used = [grammar.productions[number] for number in numbers]
                self._used.update((each.rule.position, 0) for each in used if each.rule and self._pure)
                terms = subterms([*(each.head for each in used), *answers])
                names: Iterable[str] = (key_of(each)[0] for each in terms if isinstance(each, Compound))
            else:
                names = (node.label for parse in islice(parses, MOST_TREES) for node in parse.tree.subtrees())
            self._used.update(self._parts[name] for name in names if name in self._parts)

    @property
    def rules(self) -> int:
        return len(self._rules)

    def unused(self) -> Iterator[Unused]:
        missed: dict[Position | None, list[Body]] = {}
        for part, body in self._alternatives.items():
            if part not in self._used:
                missed.setdefault(part[0], []).append(body)
        for position, rule in self._rules.items():
            if (position, 0) not in self._used:
                yield Unused(rule, [])
            elif position in missed:
                yield Unused(rule, missed[position])


def _category(marker: str) -> Term:
    """With an argument, it is among the terms of a unit's answer."""
    return Compound(marker, ("used",))


def _used_in(forest: Forest, budget: Budget) -> tuple[set[int], list[Term]]:
    """The productions and the answers to goals that the roots reach."""
    productions: set[int] = set()
    solutions: set[int] = set()
    for is_node, number in bottom_up(forest, budget, cycles=True):
        if is_node:
            productions.update(production for production, _ in forest.nodes[number])
        else:
            solutions.update(solution_child(child) for _, child in forest.partials[number] if child < WORD)
    answers = []
    pending: list[object] = [forest.solutions[number] for number in solutions]
    for part in pending:
        if isinstance(part, Solution):
            answers.append(part.goal)
            pending.append(part.parts)
        elif isinstance(part, Derivation):
            productions.add(part.production)
            pending += part.children
    return productions, answers
