"""Prolog terms as Python values.

An atom is a `str` and a number is an `int`, `float` or `Fraction`. Inside pydcg a list is a
chain of `'[|]'` cells that ends in `NIL`; the terms that users get hold Python lists instead
(see `pydcg.terms.convert`). Nothing here recurses, so terms may be of any depth.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import Any, TypeAlias

CONS = "[|]"
SAFE_DEPTH = 50  # how deeply lists may nest before Python's own recursion is avoided

_write: "Callable[[Term], str]" = object.__repr__


def print_terms_with(write: "Callable[[Term], str]") -> None:
    """Give `repr` its writer. The writer is built on this module, so the package joins the two."""
    global _write
    _write = write


class Var:
    """A logic variable. Two are the same variable only if they are the same object."""

    __slots__ = ("name",)
    __match_args__ = ("name",)

    def __init__(self, name: str = "_") -> None:
        self.name = name

    def __repr__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True)
class String:
    """A Prolog string, `"like this"`, as opposed to an atom."""

    text: str

    def __str__(self) -> str:
        return self.text


class Nil(Enum):
    """The empty list, which SWI-Prolog keeps apart from the atom `'[]'`."""

    NIL = "[]"

    def __repr__(self) -> str:
        return "[]"

    __str__ = __repr__


NIL = Nil.NIL


class Compound:
    """A compound term, never changed once built. It matches `case Compound("likes", (who, whom))`."""

    __slots__ = ("args", "name")
    __match_args__ = ("name", "args")

    def __init__(self, name: str, args: "tuple[Term, ...]") -> None:
        self.name = name
        self.args = args

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Compound) and identical(self, other)

    def __hash__(self) -> int:
        return hash(tuple(map(_shape, subterms(self))))

    def __repr__(self) -> str:
        return _write(self)

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle recurses, so it is handed the term in postfix order.
        return _from_postfix, (_postfix(self),)


class TermList(list["Term"]):
    """A proper list as users get it: a Python list that can be compared and printed at any depth."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, list) and _deeper_than(self, SAFE_DEPTH):
            return identical(self, other)
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __repr__(self) -> str:
        return _write(self) if _deeper_than(self, SAFE_DEPTH) else super().__repr__()

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_postfix, (_postfix(self),)


def _deeper_than(items: "list[Term]", depth: int) -> bool:
    for _ in range(depth):
        items = [inner for item in items if isinstance(item, list) for inner in item]
    return bool(items)


Term: TypeAlias = str | int | float | Fraction | String | Var | Nil | Compound | list["Term"]
Key: TypeAlias = tuple[str, int]
"""The name and arity of a nonterminal or predicate."""


def compound(name: str, args: Sequence[Term]) -> Term:
    """`name(args)`, or the atom `name` if there are no arguments."""
    return Compound(name, tuple(args)) if args else name


def key_of(term: Term) -> Key:
    """The name and arity of an atom or compound."""
    return (term.name, len(term.args)) if isinstance(term, Compound) else (str(term), 0)


def args_of(term: Term) -> tuple[Term, ...]:
    return term.args if isinstance(term, Compound) else ()


def is_compound(term: Term, name: str, arity: int) -> bool:
    return isinstance(term, Compound) and term.name == name and len(term.args) == arity


def unqualified(term: Term) -> Term:
    """The term without its `module:` prefixes."""
    while isinstance(term, Compound) and is_compound(term, ":", 2):
        term = term.args[1]
    return term


def make_list(items: Iterable[Term], tail: Term = NIL) -> Term:
    for item in reversed(list(items)):
        tail = Compound(CONS, (item, tail))
    return tail


def split_list(term: Term) -> tuple[list[Term], Term]:
    """The elements of a chain of list cells and its tail, which is `NIL` for a proper list."""
    items: list[Term] = []
    while isinstance(term, Compound) and term.name == CONS and len(term.args) == 2:
        items.append(term.args[0])
        term = term.args[1]
    return items, term


def operands(term: Term, operator: str) -> list[Term]:
    """The parts of `a, b, c`, or of any other chain of one binary operator, left to right."""
    parts, pending = [], [term]
    while pending:
        part = pending.pop()
        if isinstance(part, Compound) and part.name == operator and len(part.args) == 2:
            pending += part.args[::-1]
        else:
            parts.append(part)
    return parts


def chain(parts: Sequence[Term], operator: str) -> Term:
    """The inverse of `operands`, nested to the right."""
    term = parts[-1]
    for part in reversed(parts[:-1]):
        term = Compound(operator, (part, term))
    return term


def subterms(term: Term) -> Iterator[Term]:
    """The term and everything in it, in the order in which it is written."""
    pending = [term]
    while pending:
        term = pending.pop()
        yield term
        if isinstance(term, Compound):
            pending += term.args[::-1]
        elif isinstance(term, list):
            pending += term[::-1]


def variables(*terms: Term) -> list[Var]:
    """The distinct variables of the terms, in order of appearance."""
    found: dict[Var, None] = {}
    pending = list(terms[::-1])
    while pending:  # as in `subterms`, whose generator would double the time
        term = pending.pop()
        if isinstance(term, Var):
            found[term] = None
        elif isinstance(term, Compound):
            pending += term.args[::-1]
        elif isinstance(term, list):
            pending += term[::-1]
    return list(found)


def is_ground(term: Term) -> bool:
    return isinstance(term, str) or not any(isinstance(part, Var) for part in subterms(term))


def identical(left: Term, right: Term) -> bool:
    """Prolog's `==`: unlike in Python, 1 and 1.0 differ."""
    return left is right or all(
        _shape(one) == _shape(other) for one, other in zip(subterms(left), subterms(right), strict=False)
    )


def _shape(term: Term) -> tuple[object, ...]:
    if isinstance(term, Compound):
        return Compound, term.name, len(term.args)
    return (list, len(term)) if isinstance(term, list) else (type(term), term)


def _postfix(term: Term) -> list[Any]:
    """A step for each part: `[leaf]`, `(name, arity)`, `(length,)`, or the number of a shared part."""
    steps: list[Any] = []
    numbers: dict[int, int] = {}
    pending = [(term, False)]
    while pending:
        part, expanded = pending.pop()
        if expanded:
            numbers[id(part)] = len(numbers)
            steps.append(_shape(part)[1:])
        elif id(part) in numbers:
            steps.append(numbers[id(part)])
        elif isinstance(part, Compound | list):
            inner = part.args if isinstance(part, Compound) else part
            pending += [(part, True), *((arg, False) for arg in reversed(inner))]
        else:
            steps.append([part])
    return steps


def _from_postfix(steps: list[Any]) -> Term:
    stack: list[Term] = []
    built: list[Term] = []
    for step in steps:
        if isinstance(step, tuple):
            first = len(stack) - step[-1]
            built.append(
                Compound(step[0], tuple(stack[first:])) if len(step) == 2 else TermList(stack[first:])
            )
            stack[first:] = built[-1:]
        else:
            stack.append(built[step] if isinstance(step, int) else step[0])
    return stack[0]
