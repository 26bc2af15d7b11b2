"""Whether running a file's directives could teach Prolog operators that the reader has not seen."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import cast

from pydcg.grammar.graph import closure
from pydcg.grammar.purity import EXPANSIONS
from pydcg.grammar.rules import Clause, Item
from pydcg.notations.dcg.directives import is_about_syntax, is_declaration, operators_in
from pydcg.notations.dcg.imports import LOADERS
from pydcg.notations.dcg.libraries import is_system_predicate
from pydcg.notations.dcg.meta_predicates import Modes, system_modes
from pydcg.notations.dcg.modules import SourceModule, UnlinkableError
from pydcg.notations.dcg.references import References
from pydcg.notations.dcg.usage import DECLARING
from pydcg.terms.model import Key, Term, args_of, key_of, unqualified
from pydcg.terms.reader import ReadTerm
from pydcg.terms.syntax import Syntax

_LOADING = LOADERS | {("load_files", 2), ("expects_dialect", 1), ("push_operators", 1)}
OPERATORS = """
    findall(op(_P, _T, _N), current_op(_P, _T, _N), Now),
    findall(op(_P, _T, _N), current_op(_P, _T, system:_N), Standard)
"""
"""The goal that asks for them."""


class Doubt(IntEnum):
    NONE = 0
    POSSIBLE = 1
    """Prolog is worth asking if a clause cannot be read."""
    CERTAIN = 2
    """A goal declares operators, so even a clause that can be read may be read wrongly."""


class Doubts:
    """Follows the goals of directives through the clauses that a module has so far."""

    def __init__(self, module: SourceModule, items: Sequence[Item | ReadTerm]) -> None:
        self._module = module
        self._items = items
        self._seen = 0
        self._bodies: dict[Key, list[Term]] = {}
        self._named: list[Key] = []

    def about(self, goal: Term) -> Doubt:
        self._catch_up()
        references = References(self)
        try:
            reached = closure(
                self._calls([goal], references),
                lambda key: self._calls(self._bodies.get(key, ()), references),
            )
        except UnlinkableError:
            return Doubt.POSSIBLE
        if ("op", 3) in reached:
            return Doubt.CERTAIN
        foreign = (key for key in reached if key not in self._bodies)
        unknown = references.calling_data or any(
            key in _LOADING or not is_system_predicate(key) for key in foreign
        )
        return Doubt.POSSIBLE if unknown else Doubt.NONE

    def has_hooks(self) -> bool:
        """Whether the module rewrites its own clauses, and so may make directives of them."""
        self._catch_up()
        return any(name in EXPANSIONS for name, _ in self._bodies)

    def _catch_up(self) -> None:
        for item in self._items[self._seen :]:
            if isinstance(item, Clause):
                bodies = self._bodies.setdefault(key_of(unqualified(item.head)), [])
                bodies += [item.body] if item.body != "true" else []
        self._seen = len(self._items)

    def _calls(self, goals: Sequence[Term], references: References) -> list[Key]:
        self._named = []
        for goal in goals:
            references.goal(goal, self._module)
        return self._named

    # What `References` asks

    def name(self, module: SourceModule, key: Key, defines: bool) -> str:
        if defines:
            self._bodies.setdefault(key, [])
        else:
            self._named.append(key)
        return key[0]

    def modes(self, module: SourceModule, key: Key) -> Modes:
        return () if key in self._bodies else system_modes(key)

    def module_for(self, qualifier: Term, key: Key) -> SourceModule | None:
        return self._module


def may_run_anything(goal: Term) -> bool:
    """Whether the goal does more, as the file is read, than declare what is written in it."""
    key = key_of(goal)
    if key[0] == "initialization":
        return args_of(goal)[1:] == ("now",)
    if key == ("op", 3):
        return not is_about_syntax(goal)
    return key in _LOADING or not (key[0] in DECLARING or is_declaration(goal))


def learn_operators(answer: Mapping[str, Term], syntax: Syntax) -> None:
    """Take over what the file has changed in Prolog's operators, given the answer to `OPERATORS`."""
    now, standard = (set(operators_in(cast(list[Term], answer[name]))) for name in ("Now", "Standard"))
    for _, kind, name in standard - now:
        syntax.add_operator(0, kind, name)
    for operator in sorted(now - standard):
        syntax.add_operator(*operator)
