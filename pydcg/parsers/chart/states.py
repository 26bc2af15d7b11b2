"""What an automaton is made of. It keeps one of each, so they are compared and hashed by identity."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias, final

from pydcg.grammar.tables.prefix_tree import Prefix
from pydcg.terms.hash_consing import Consed, Environment, Values

CheckVector: TypeAlias = tuple[int, int]
"""A byte for each argument in each of two integers: whether it is bound, and a code for its functor."""

_KNOWN = bytes([0, *[255] * 255])


class Token(NamedTuple):
    """`value` is the token as a sequence of one, ready to unify; the rest is its `TokenReading`."""

    value: Values
    terminals: tuple[int, ...]
    mask: int


@dataclass(slots=True, eq=False)
class CallPattern:
    """A nonterminal with the arguments that it is passed.

    `predicts` is the mask of the nonterminal and its left corners in the bottom-up tree.
    `entry` begins the rest of its productions, top-down.
    """

    nonterminal: int
    args: Values
    predicts: int
    entry: "DottedState | None" = None


@final
@dataclass(slots=True, eq=False)
class Category:
    """An answer to a call: the kept arguments. `projections` are the states that it begins bottom-up."""

    call: CallPattern
    args: Values
    check_vector: CheckVector
    projections: "Sequence[DottedState] | None" = None


@dataclass(slots=True, eq=False)
class DottedState:
    """A prefix with values for its live variables; at a root, the values are the call's arguments.

    `call` is None in the bottom-up tree, where a prefix may serve many nonterminals. `answers` are
    those for each head that has been wanted, and `only_answers` the same if there is but one head.
    """

    prefix: Prefix
    call: CallPattern | None
    values: Values
    answers: "dict[int, Sequence[Completion]]" = field(default_factory=dict)
    only_answers: "Sequence[Completion] | None" = None
    next_calls: "NextCalls | None" = None
    expectations: "dict[int, Sequence[Expectation]]" = field(default_factory=dict)


class NextCalls(NamedTuple):
    """What a prefix calls next.

    A nonterminal that is passed nothing and reads something need only be predicted: its answers can look
    for their callers later. `predicts` is the mask of all those and their left corners. The others are in
    `eager`, each with the mask under which it is worth calling. `enters` says whether any that is predicted
    has productions that begin top-down.
    """

    predicts: int
    enters: bool
    eager: list[tuple[int, int]]


Completion: TypeAlias = tuple[int, Category]
"""A production that ends in a state, and its answer."""


@dataclass(slots=True, eq=False)
class Step:
    """An arc of a prefix tree, its terms encoded. `live` is the target's variables."""

    production: int
    entry: Values
    terms: Values
    live: Values
    target: Prefix


@dataclass(slots=True, eq=False)
class Expectation:
    """The steps from a state that make one call, and where each answer has been found to lead.

    `viable` is the mask of the next tokens under which any of the steps is worth trying.
    """

    state: DottedState
    call: CallPattern
    steps: list[tuple[CheckVector, Step]]
    moves: dict[Category, Sequence[DottedState]]
    viable: int


class QuickCheck:
    """The quick check (Kiefer, Krieger, Carroll and Malouf 1999): most unifications fail at the top level.

    Two sequences cannot unify if their vectors make `known & known2 & (codes ^ codes2)` other than zero.
    Symbols share codes beyond 255, which only lets a clash through to unification.
    """

    def __init__(self) -> None:
        self._codes: dict[Hashable, int] = {}

    def vector(self, values: Values, environment: Environment) -> CheckVector:
        if not values:
            return 0, 0
        table, codes = self._codes, bytearray()
        for value in values:
            while value in environment:
                value = environment[value]
            if type(value) is int:
                codes.append(0)
            else:
                symbol = value.name if type(value) is Consed else value
                codes.append(table.get(symbol) or table.setdefault(symbol, len(table) % 255 + 1))
        return int.from_bytes(codes.translate(_KNOWN)), int.from_bytes(codes)
