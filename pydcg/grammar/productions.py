"""The flat form of a grammar, which every forest-building and native parser runs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from pydcg.errors import Diagnostic
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rules import Body, Clause, Goal, NonTerminal, Rule, Terminal
from pydcg.terms.model import Key, Term, args_of, compound, key_of

Symbol: TypeAlias = Terminal | NonTerminal | Goal

START = "$start"
UNIT = ("$unit", 3)
"""The goal `'$unit'(Wanted, Head, Terms)` runs the unit with that head, where the parser stands.

It may read tokens. `Terms` occurs nowhere else, and takes the categories of the answer's subtrees.
"""
ALL, FIRST, NONE = "all", "first", "none"
"""What is wanted of a unit: its solutions, the first of them, or that it has none."""
UNLESS = "unless"
"""`unless(A, B)` is `NONE` once A and B are unified, in an alternative to a production that wants `FIRST`."""
SIDE_EFFECT = "$side_effect"
"""The goal in place of one that a chart must not run. A parse that comes to it starts again depth first."""
UNBOUND = "$unbound"
"""`'$unbound'(X)` does the same if X is bound. That is no reason to keep X in the chart."""
DOUBTFUL = "$doubtful"
"""A goal that succeeds, but does the same if it is part of a whole parse."""
DIF = ("dif", 2)
"""The one constraint that the Prolog chart can hold."""
_TESTS = {
    1: "var nonvar atom number integer float atomic compound callable is_list ground",
    2: r"== \== @< @> @=< @>=",
}
TESTS = frozenset((name, arity) for arity, names in _TESTS.items() for name in names.split())
"""The Prolog goals that bind nothing, raise no error and take no notice of constraints."""


class Unit(NamedTuple):
    """A body that Prolog runs depth first: a nonterminal that cannot be packed, or a condition.

    A condition, which is also what stands before a cut, has productions as well, under the same head.
    """

    head: Term
    body: Body


class Obstacle(NamedTuple):
    """Why a nonterminal is not packed: it commits, only Prolog has its definition, or it has effects."""

    nonterminal: Key
    kind: Literal["commits", "external", "side effects"]
    reason: Diagnostic


class DepthFirstNeededError(Exception):
    """Only Prolog's own search can answer for this sentence: a goal raised an error, say.

    Prolog might come to that goal only after a solution, so a chart cannot simply report the error.
    """


@dataclass(slots=True, eq=False)
class Production:
    """One alternative of a rule: a plain sequence, with its `=` goals solved where no goal could tell.

    Parsers need only `head` and `body`. The rest says how to build a tree: `pushes` symbols go
    on the filler list when it is complete, and with `gap` it takes one off instead of reading input.
    A `transparent` one has no node, since the unit that is its body brings it.
    """

    head: Term
    body: tuple[Symbol, ...]
    rule: Rule | None = None
    pushes: int = 0
    gap: bool = False
    transparent: bool = False


@dataclass(eq=False)
class PureGrammar:
    """The productions that a start can reach, each nonterminal's in the order in which Prolog tries them.

    `productions[0]` is the only one for `'$start'`, whose arguments are the start's variables.
    Helper nonterminals have names that begin with `$`, and never show in trees. Extraposition is
    gone: the nonterminals in `threaded` (by their new arity) end in filler-in and filler-out
    arguments.

    A *pure goal* is a call to one of `clauses`, whose bodies use only `,`, `;`, `=`, `true`, `fail`
    and further such calls. It may be solved early or late. Any other is a *Prolog goal*: a test,
    arithmetic, a library call, a unit. That must be run in its turn, with the bindings that Prolog
    would show it, and the parse gives up if it raises an error or leaves a constraint that it cannot hold.
    """

    program: Program
    start: Start
    productions: list[Production]
    clauses: dict[Key, list[Clause]]
    threaded: frozenset[Key] = frozenset()
    units: dict[Key, Unit] = field(default_factory=dict)
    obstacles: list[Obstacle] = field(default_factory=list)
    prelude: Body = ()
    """What to run for the side effects that are left out of the productions (prelude.py)."""

    def is_pure(self, goal: Term) -> bool:
        return key_of(goal) in self.clauses

    @cached_property
    def has_prolog_goals(self) -> bool:
        symbols = (symbol for production in self.productions for symbol in production.body)
        return any(type(symbol) is Goal and not self.is_pure(symbol.term) for symbol in symbols)

    @cached_property
    def alternatives(self) -> dict[Key, list[int]]:
        """The numbers of each nonterminal's productions. One that is called but undefined is absent."""
        numbers: dict[Key, list[int]] = {}
        for number, production in enumerate(self.productions):
            numbers.setdefault(key_of(production.head), []).append(number)
        return numbers

    def category(self, term: Term) -> Term:
        """A nonterminal as its author wrote it, without the filler arguments."""
        if self.threaded and (key := key_of(term)) in self.threaded:
            return compound(key[0], args_of(term)[:-2])
        return term


def dotted_rule(head: str, body: Iterable[str], dot: int | None = None, arrow: str = "→") -> str:
    """`s → np • vp`, from symbols that are already text. With no dot, an empty body is written `ε`."""
    parts = list(body)
    if dot is not None:
        parts.insert(dot, "•")
    return " ".join([head, arrow, *(parts or ["ε"])])
