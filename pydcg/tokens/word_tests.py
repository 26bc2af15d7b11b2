"""Which variable terminals their own rule limits to numbers and listed words, as `[N], {number(N)}` does."""

from collections.abc import Iterable, Iterator

from pydcg.grammar.analysis import branches
from pydcg.grammar.program import Program
from pydcg.grammar.purity import declarations
from pydcg.grammar.rules import Body, Choice, Conditional, Goal, Rule, Terminal, elements
from pydcg.terms.model import Compound, Key, Term, Var, args_of, key_of, operands

NUMBER_TESTS = frozenset(
    [
        *((name, 1) for name in ("number", "integer", "float", "rational")),
        *((name, 2) for name in ("<", ">", "=<", ">=", "=:=", "=\\=", "succ")),
        ("between", 3),
    ]
)
"""Library goals that only numbers pass."""
DEEPEST = 20
"""How many calls deep a test is looked for. Beyond that the terminal counts as taking any word."""


class WordTests:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._places: dict[tuple[Key, int], bool] = {}
        self.met_numbers = False

    def limited_terminals(self, rules: Iterable[Rule]) -> set[Var]:
        limited: set[Var] = set()
        free: set[Var] = set()
        for rule in rules:
            if any(type(part) is Terminal and type(part.term) is Var for part in elements(rule.body)):
                for token, goals in _terminals(rule.body, []):
                    (limited if any(self._limits(goal, token, 0) for goal in goals) else free).add(token)
        return limited - free

    def _limits(self, goal: Term, token: Var, depth: int) -> bool:
        if not isinstance(goal, Compound) or depth > DEEPEST:
            return False
        key = key_of(goal)
        if key in ((",", 2), ("->", 2), ("*->", 2)):
            return any(self._limits(part, token, depth + 1) for part in operands(goal, key[0]))
        if key in ((";", 2), ("|", 2)):
            return all(self._limits(part, token, depth + 1) for part in operands(goal, key[0]))
        places = [place for place, arg in enumerate(goal.args) if arg is token]
        if key in self._program.clauses:
            return any(self._limits_place(key, place, depth) for place in places)
        is_number = bool(places) and key in NUMBER_TESTS
        self.met_numbers |= is_number
        return is_number

    def _limits_place(self, key: Key, place: int, depth: int) -> bool:
        """Whether each clause of the predicate has a constant there, or a variable that it limits."""
        if (key, place) not in self._places:
            self._places[key, place] = False  # for a call that comes back to it
            heads = ((args_of(each.head)[place], each.body) for each in self._program.clauses[key])
            self._places[key, place] = key not in declarations(self._program) and all(
                type(arg) is not Var or self._limits(body, arg, depth + 1) for arg, body in heads
            )
        return self._places[key, place]


def _terminals(body: Body, outer: list[Term]) -> Iterator[tuple[Var, list[Term]]]:
    """Each variable terminal, with the goals that must succeed whenever it is read."""
    goals = [*outer, *(part.term for part in body if isinstance(part, Goal))]
    for part in body:
        if isinstance(part, Terminal) and isinstance(part.term, Var):
            yield part.term, goals
        elif isinstance(part, Choice | Conditional):
            for branch in branches(part):
                yield from _terminals(branch, goals)
