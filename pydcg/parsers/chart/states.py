"""What an automaton is made of. It keeps one of each, so they are compared and hashed by identity."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pydcg.grammar.tables.prefix_tree import Prefix
from pydcg.parsers.chart.quick_check import Signature
from pydcg.terms.hash_consing import Values


class Token(NamedTuple):
    """`value` is the token as a sequence of one, ready to unify; the rest is its `Reading`."""

    value: Values
    terminals: tuple[int, ...]
    mask: int


@dataclass(slots=True, eq=False)
class Call:
    """A nonterminal with the arguments that it is passed.

    `predicts` is the mask of it and its left corners in the bottom-up tree. `entry` begins the rest of its
    productions, top-down.
    """

    nonterminal: int
    args: Values
    predicts: int
    entry: "State | None" = None


@dataclass(slots=True, eq=False)
class Category:
    """An answer to a call: the kept arguments. `rises_to` is where it leads in the bottom-up tree."""

    call: Call
    args: Values
    signature: Signature
    rises_to: "Sequence[State] | None" = None


@dataclass(slots=True, eq=False)
class State:
    """A prefix with values for its live variables; at a root, the values are the call's arguments.

    `call` is None in the bottom-up tree, where a prefix may serve many nonterminals.
    """

    prefix: Prefix
    call: Call | None
    values: Values
    completions: "Sequence[Completion] | None" = None
    expectations: "dict[int, Sequence[Expectation]]" = field(default_factory=dict)


class Plan(NamedTuple):
    """What a prefix calls next.

    A nonterminal that is passed nothing and reads something need only be predicted: its answers can look
    for their callers later. `predicts` is the mask of all those and their left corners. The others are in
    `eager`, each with the mask under which it is worth calling.
    """

    predicts: int
    eager: list[tuple[int, int]]


class Completion(NamedTuple):
    """A production that ends in a state, with its answer, its head's bit and its head's FOLLOW mask."""

    production: int
    category: Category
    head: int
    follow: int


@dataclass(slots=True, eq=False)
class Step:
    """An edge of a prefix tree, its terms encoded. `live` is the target's variables."""

    production: int
    entry: Values
    terms: Values
    live: Values
    target: Prefix


@dataclass(slots=True, eq=False)
class Expectation:
    """The steps from a state that make one call, and where each answer has been found to lead."""

    state: State
    call: Call
    steps: list[tuple[Signature, Step]]
    moves: dict[Category, Sequence[State]]
