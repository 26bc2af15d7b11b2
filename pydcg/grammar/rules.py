"""Grammar rules, clauses and directives, as every notation delivers them. None is changed once built."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from pydcg.source import Position
from pydcg.terms.model import Key, Term, Var, args_of, compound, variables


@dataclass(slots=True, eq=False)
class Terminal:
    """One token. `literal` says that it comes from a string literal, so the grammar reads characters."""

    term: Term
    literal: bool = False


@dataclass(slots=True, eq=False)
class NonTerminal:
    """A category. With `filler`, its node fills the next gap that a rule marked `gap` leaves."""

    term: Term
    position: Position | None = None
    filler: bool = False


@dataclass(slots=True, eq=False)
class Goal:
    """`{Goal}`."""

    term: Term
    position: Position | None = None


@dataclass(slots=True, eq=False)
class Call:
    """A body known only at run time: a variable, `call(G, ...)`, `Module:Body` or a partial list."""

    term: Term
    position: Position | None = None


@dataclass(slots=True, eq=False)
class Cut:
    position: Position | None = None


@dataclass(slots=True, eq=False)
class Not:
    body: "Body"
    position: Position | None = None


@dataclass(slots=True, eq=False)
class Choice:
    """`A ; B ; ...`, or the same with `|`."""

    branches: "tuple[Body, ...]"


@dataclass(slots=True, eq=False)
class Conditional:
    """`If -> Then ; Else`, with `*->` if `soft`. `otherwise` is None where there is no else branch."""

    condition: "Body"
    then: "Body"
    otherwise: "Body | None" = None
    soft: bool = False
    position: Position | None = None


Element: TypeAlias = Terminal | NonTerminal | Goal | Call | Cut | Not | Choice | Conditional
Body: TypeAlias = tuple[Element, ...]
"""A sequence; `[]` is the empty one."""
PLAIN = frozenset([Terminal, NonTerminal])


@dataclass(slots=True, eq=False)
class Extraposed:
    """A symbol on the left of an extraposition rule: after `,` if `adjacent`, else after `...`."""

    symbol: Terminal | NonTerminal
    adjacent: bool


@dataclass(slots=True, eq=False)
class Rule:
    """`head --> body`.

    What follows the head on the left is `extraposed` in an extraposition grammar and `pushback`
    in a DCG. `gap` marks an empty rule whose node is a gap; `probability` comes from a PCFG.
    """

    head: Term
    body: Body
    position: Position | None = None
    extraposed: tuple[Extraposed, ...] = ()
    pushback: Body = ()
    gap: bool = False
    probability: float | None = None


@dataclass(slots=True, eq=False)
class Clause:
    """`head :- body`, or a fact if the body is `true`. `neck` is `=>` in a single-sided unification rule."""

    head: Term
    body: Term = "true"
    position: Position | None = None
    neck: str = ":-"


@dataclass(slots=True, eq=False)
class Directive:
    """`:- goal`."""

    goal: Term
    position: Position | None = None


Item: TypeAlias = Rule | Clause | Directive


def elements(body: Body) -> Iterator[Element]:
    """Every element of a body, nested ones too, in the order in which they are written."""
    pending = list(body[::-1])
    while pending:
        element = pending.pop()
        yield element
        if type(element) in PLAIN:
            continue
        if isinstance(element, Choice):
            pending += [part for branch in element.branches for part in branch][::-1]
        elif isinstance(element, Conditional):
            pending += (*element.condition, *element.then, *(element.otherwise or ()))[::-1]
        elif isinstance(element, Not):
            pending += element.body[::-1]


def is_plain(rule: Rule) -> bool:
    """Whether it has only words and categories, like nearly all the rules of a large grammar."""
    return not rule.pushback and PLAIN.issuperset(map(type, rule.body))


def terms_in(body: Body) -> list[Term]:
    return [part.term for part in elements(body) if isinstance(part, Terminal | NonTerminal | Goal | Call)]


def general(key: Key) -> Term:
    """The head that any call matches."""
    return compound(key[0], [Var("A") for _ in range(key[1])])


def is_general(head: Term) -> bool:
    return list(args_of(head)) == variables(head)
