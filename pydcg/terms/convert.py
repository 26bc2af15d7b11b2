"""Between the terms inside pydcg, whose lists are chains of cells, and users' terms, with Python lists."""

import reprlib
from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from fractions import Fraction
from functools import partial
from numbers import Integral
from typing import Any

from pydcg.errors import UsageError
from pydcg.terms.model import (
    CONS,
    NIL,
    Compound,
    Nil,
    String,
    Term,
    TermList,
    Var,
    compound,
    make_list,
    split_list,
)

QUICK_LOOK = 2000  # parts; sharing can make a small term look endless
_PLAIN = frozenset([str, int, float, String, Var, Nil])
"""The types of the values that are terms as they stand."""
_Parts = tuple[Sequence[Any], Callable[[list[Term]], Term]]


def to_python(term: Term) -> Term:
    """The term with every proper list as a Python list."""
    return _rebuild(term, _python_parts) if _may_hold_lists(term) else term


def _may_hold_lists(term: Term) -> bool:
    """A quick look, since most terms hold none and need no copy."""
    parts = [term]
    for part in parts:
        if type(part) is Compound:
            if part.name == CONS or len(parts) > QUICK_LOOK:
                return True
            parts += part.args
        elif part is NIL:
            return True
    return False


def from_python(value: object) -> Term:
    """The inverse of `to_python`, which also takes records. Raises `UsageError` for what is no term.

    `("the", "DT")` is `the-'DT'`, and the named tuple or dataclass `Word("the", "DT")` is `word(the, 'DT')`.
    """
    if type(value) is str:
        return _valid(value)
    return value if type(value) in _PLAIN else _rebuild(value, _prolog_parts)  # type: ignore[return-value]


def _valid(text: str) -> str:
    try:
        text.isascii() or text.encode()
    except UnicodeEncodeError as error:
        raise UsageError(
            f"character {error.start + 1} of {reprlib.repr(text)} is not valid Unicode"
        ) from None
    return text


def _python_parts(term: Term) -> _Parts | None:
    items, tail = split_list(term)
    if tail is NIL:
        return items, TermList
    if items:
        return [*items, tail], lambda parts: make_list(parts[:-1], parts[-1])
    return _compound_parts(term)


def _prolog_parts(value: Any) -> _Parts | None:
    if type(value) is str:
        _valid(value)
    if type(value) in _PLAIN or isinstance(value, String):  # a meaning is a String, and no record
        return None
    if isinstance(value, Compound):
        return _compound_parts(value)
    if isinstance(value, list):
        return value, make_list
    record = partial(compound, type(value).__name__.lower())
    if isinstance(value, tuple):
        return value, record if hasattr(value, "_fields") else partial(compound, "-")
    if is_dataclass(value) and not isinstance(value, type):
        return [getattr(value, each.name) for each in fields(value)], record
    return (), lambda _: _constant(value)


def _constant(value: object) -> Term:
    """The plain value of a `StrEnum`, a NumPy number and the like, since terms are told apart by type."""
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, float):
        return float(value)
    if isinstance(value, Fraction):
        return value.numerator if value.denominator == 1 else value
    raise UsageError(
        f"{reprlib.repr(value)} is not a Prolog term: "
        "use a str, a number, a list, a tuple, a dataclass or a pydcg.Compound"
    )


def _compound_parts(term: Term) -> _Parts | None:
    if not isinstance(term, Compound):
        return None
    return term.args, lambda args: Compound(term.name, tuple(args))


def _rebuild(root: Any, parts_of: Callable[[Any], _Parts | None]) -> Term:
    """Rebuild a term from the leaves up, converting what is shared only once."""
    done: dict[int, Term] = {}
    begun: set[int] = set()
    pending: list[tuple[Any, _Parts | None]] = [(root, None)]
    while pending:
        term, parts = pending.pop()
        if parts:
            built: list[Any] = [done.get(id(part), part) for part in parts[0]]
            done[id(term)] = parts[1](built)
        elif id(term) not in done and (parts := parts_of(term)):
            if id(term) in begun:
                raise UsageError(f"a {type(term).__name__} that contains itself is not a Prolog term")
            begun.add(id(term))
            pending.append((term, parts))
            pending += ((part, None) for part in parts[0])
    result: Term = done.get(id(root), root)
    return result


def variants(left: Term, right: Term) -> bool:
    """Whether the terms differ at most in their variables and in how they hold their lists."""
    roots = from_python(left), from_python(right)  # held to the end, so that ids stay unique
    pending = [roots]
    forward: dict[Var, Var] = {}
    met: set[tuple[int, int]] = set()
    while pending:
        left, right = pending.pop()
        if isinstance(left, Compound) and isinstance(right, Compound):
            if (left.name, len(left.args)) != (right.name, len(right.args)):
                return False
            if (id(left), id(right)) not in met:
                met.add((id(left), id(right)))
                pending += zip(left.args, right.args, strict=True)
        elif isinstance(left, Var) and isinstance(right, Var):
            if forward.setdefault(left, right) is not right:
                return False
        elif type(left) is not type(right) or left != right:
            return False
    return len(set(forward.values())) == len(forward)
