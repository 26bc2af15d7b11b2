"""Which constants and tests can meet a variable terminal, through the argument places that they share."""

from collections.abc import Hashable, Iterable

from pydcg.grammar.graph import closure
from pydcg.grammar.program import Program, derived
from pydcg.grammar.purity import declarations, is_dynamic
from pydcg.grammar.rules import Clause, Goal, NonTerminal, Rule, elements
from pydcg.terms.model import (
    NIL,
    Compound,
    Term,
    Var,
    args_of,
    key_of,
    operands,
    split_list,
    unqualified,
    variables,
)

CONTROL = frozenset([(",", 2), ("->", 2), ("*->", 2), ("once", 1)])
# Library goals whose two arguments hold the same words.
COMPARISONS = frozenset([("=", 2), ("==", 2), ("member", 2), ("memberchk", 2)])


def word_flow(program: Program) -> "WordFlow":
    return derived(program, WordFlow)


class WordFlow:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._links: dict[Hashable, list[Hashable]] = {}
        self._constants: dict[Hashable, list[Term]] = {}
        self._tests: dict[Hashable, list[tuple[Term, int]]] = {}
        self._unlisted: list[Hashable] = []  # where words may come from that the file does not list
        declared = declarations(program)
        for item in program.items:
            if isinstance(item, Clause) and item.body == "true" and key_of(item.head) not in declared:
                self._add_places(("/", key_of(item.head)), item.head)
            elif isinstance(item, Clause):
                self._add_goals([item.head, item.body])
            elif isinstance(item, Rule):
                parts = list(elements(item.body))
                self._add_goals(part.term for part in parts if isinstance(part, Goal))
                for category in (item.head, *(part.term for part in parts if isinstance(part, NonTerminal))):
                    self._add_places(("//", key_of(category)), category)

    def _add_goals(self, goals: Iterable[Term]) -> None:
        pending = [(goal, False) for goal in goals]
        while pending:
            goal, optional = pending.pop()
            key = key_of(goal := unqualified(goal))
            if key in CONTROL:
                pending += ((part, optional) for part in args_of(goal))
            elif key in ((";", 2), ("|", 2)):
                pending += ((part, True) for part in operands(goal, key[0]))
            elif key in (("\\+", 1), ("not", 1)):
                self._unlisted += variables(goal)
                pending.append((args_of(goal)[0], optional))
            elif key in self._program.functions:
                self._unlisted += variables(goal)
            elif key in COMPARISONS:
                for arg in args_of(goal):
                    self._add(id(goal), arg)
            elif key in self._program.clauses:
                self._add_places(("/", key), goal)
                if is_dynamic(self._program, key):
                    self._unlisted += variables(goal)
            else:
                self._add_test(goal, optional)

    def _add_test(self, goal: Term, optional: bool) -> None:
        """A library goal. As one of several alternatives, it lets in words that the others do not list."""
        for place, arg in enumerate(args_of(goal)):
            items, tail = split_list(arg)
            for variable in (part for part in (*items, tail) if isinstance(part, Var)):
                self._tests.setdefault(variable, []).append((goal, place))
                self._unlisted += [variable] * optional

    def _add_places(self, owner: Hashable, call: Term) -> None:
        for place, arg in enumerate(args_of(call)):
            self._add((owner, place), arg)

    def _add(self, place: Hashable, arg: Term) -> None:
        if type(arg) is str:  # as in most facts, of which there may be a great many
            self._constants.setdefault(place, []).append(arg)
            return
        items, tail = split_list(arg)
        for part in (*items, tail):
            if isinstance(part, Var):
                self._links.setdefault(place, []).append(part)
                self._links.setdefault(part, []).append(place)
            elif part is not NIL and not isinstance(part, Compound):
                self._constants.setdefault(place, []).append(part)

    def _met(self, places: Iterable[Hashable]) -> list[Hashable]:
        return closure(places, lambda place: self._links.get(place, ()))

    def words(self, tokens: Iterable[Var]) -> list[Term]:
        return [word for place in self._met(tokens) for word in self._constants.get(place, ())]

    def tests(self, tokens: Iterable[Var]) -> list[tuple[Term, int]]:
        """The library goals that the tokens are given to, each with the number of the argument."""
        return [test for place in self._met(tokens) for test in self._tests.get(place, ())]

    def lists_all(self, tokens: Iterable[Var]) -> bool:
        """Whether every token has to be one of the constants, rather than any word."""
        return set(self._met(self._constants)).difference(self._met(self._unlisted)).issuperset(tokens)
