"""Constituents with registers, and the tests and assignments that ATNs and Marcus grammars make on them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from pydcg.terms.model import Term

Values: TypeAlias = frozenset[Term]
"""The values that a feature may still take. The empty set is also an unset register and a failed test."""

NOTHING: Values = frozenset()
TRUE: Values = frozenset({"true"})


@dataclass(slots=True, eq=False)
class RegisterNode:
    """A word, a phrase or a trace. A word's features are its registers.

    Each child comes with the register that it filled, if any; a token is given by its index.
    `identity` survives copying, and a trace's `antecedent` is the identity of its filler.
    """

    label: str
    registers: "Registers"
    children: "Sequence[Child]" = ()
    antecedent: object | None = None
    identity: object = field(default_factory=object)

    def trace(self) -> "RegisterNode":
        return RegisterNode(self.label, self.registers, antecedent=self.identity)

    def having(self, name: str, value: "Value") -> "RegisterNode":
        return replace(self, registers=assigned(self.registers, name, value))


Child: TypeAlias = tuple[str | None, RegisterNode | int]
Value: TypeAlias = Values | RegisterNode
Registers: TypeAlias = Mapping[str, Value]
Items: TypeAlias = Callable[[int], Value]
"""Gives the input by number: `it` in an ATN is item 1, and a Marcus rule's items are its buffer cells."""


def assigned(registers: Registers, name: str, value: Value) -> Registers:
    return {**registers, name: value} if value else {k: v for k, v in registers.items() if k != name}


@dataclass(frozen=True, slots=True)
class Description:
    """`v[vform={pres, past}]`: a lexical entry, or a pattern for constituents."""

    label: str
    features: Mapping[str, Values]

    def matches(self, constituent: RegisterNode) -> bool:
        return self.label in (constituent.label, "any") and all(
            _meet(values, constituent.registers.get(name, NOTHING)) for name, values in self.features.items()
        )

    def over(self, index: int) -> RegisterNode:
        """The entry as a constituent that covers one token."""
        return RegisterNode(self.label, self.features, ((None, index),))


WordEntries: TypeAlias = dict[Term, list[Description]]


@dataclass(frozen=True, slots=True)
class Constant:
    values: Values

    def value(self, registers: Registers, items: Items) -> Value:
        return self.values


@dataclass(frozen=True, slots=True)
class Register:
    name: str

    def value(self, registers: Registers, items: Items) -> Value:
        return registers.get(self.name, NOTHING)


@dataclass(frozen=True, slots=True)
class InputItem:
    number: int

    def value(self, registers: Registers, items: Items) -> Value:
        return items(self.number)


@dataclass(frozen=True, slots=True)
class Feature:
    """`agr(subj)`."""

    name: str
    owner: "Expression"

    def value(self, registers: Registers, items: Items) -> Value:
        owner = self.owner.value(registers, items)
        return owner.registers.get(self.name, NOTHING) if isinstance(owner, RegisterNode) else NOTHING


@dataclass(frozen=True, slots=True)
class Meet:
    """`A /\\ B`: the values that both allow."""

    left: "Expression"
    right: "Expression"

    def value(self, registers: Registers, items: Items) -> Value:
        return _meet(self.left.value(registers, items), self.right.value(registers, items))


@dataclass(frozen=True, slots=True)
class Negation:
    test: "Expression"

    def value(self, registers: Registers, items: Items) -> Value:
        return NOTHING if self.test.value(registers, items) else TRUE


@dataclass(frozen=True, slots=True)
class Conjunction:
    tests: "tuple[Expression, ...]"

    def value(self, registers: Registers, items: Items) -> Value:
        return TRUE if all(test.value(registers, items) for test in self.tests) else NOTHING


@dataclass(frozen=True, slots=True)
class Alternatives:
    """`A ; B`: the first that has a value."""

    options: "tuple[Expression, ...]"

    def value(self, registers: Registers, items: Items) -> Value:
        return next(filter(None, (option.value(registers, items) for option in self.options)), NOTHING)


Expression: TypeAlias = (
    Constant | Register | InputItem | Feature | Meet | Negation | Conjunction | Alternatives
)


@dataclass(frozen=True, slots=True)
class Assignment:
    """`name := Expression`, or `name(Item) := Expression` to set a feature of the input."""

    name: str
    expression: Expression
    item: int | None = None

    def value(self, registers: Registers, items: Items) -> Value | None:
        """What to store, or None for an intersection that came out empty: a failure of agreement."""
        value = self.expression.value(registers, items)
        return None if isinstance(self.expression, Meet) and not value else value


def _meet(left: Value, right: Value) -> Values:
    return left & right if isinstance(left, frozenset) and isinstance(right, frozenset) else NOTHING
