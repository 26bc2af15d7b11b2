"""Features on one line, as a linguist writes them: `+inv,agr=3s,gap=np(CASE={nom,acc})`."""

import re
from collections.abc import Callable, Sequence

from pydcg.terms.model import CONS, NIL, Compound, Term, is_compound, operands, split_list

Write = Callable[[Term], str]
"""Writes a term that is not a feature or an atomic value, as an argument."""

_BARE = re.compile(r"[^\W_]\w*")


def are_features(args: Sequence[Term]) -> bool:
    """Whether the arguments are all `name=value`."""
    return bool(args) and all(
        isinstance(arg, Compound) and is_compound(arg, "=", 2) and type(arg.args[0]) is str for arg in args
    )


def category_text(category: Term, write: Write) -> str:
    """A decoded category, with its name unquoted as in a tree: `NP`, `NP(NUM=sg)`, `np(_A,sg)`."""
    return _text([(category,)], write)


def feature_text(feature: Term, write: Write) -> str:
    """One `name=value`."""
    return _text(_feature(feature), write)


Part = str | tuple[Term]
"""Finished text, or a value still to be written."""


def _text(parts: list[Part], write: Write) -> str:
    done: list[str] = []
    pending = parts[::-1]
    while pending:
        part = pending.pop()
        if isinstance(part, str):
            done.append(part)
        else:
            pending += _value(part[0], write)[::-1]
    return "".join(done)


def _feature(feature: Term) -> list[Part]:
    assert isinstance(feature, Compound)
    name, value = feature.args
    return [str(value), (name,)] if value in ("+", "-") else [(name,), "=", (value,)]


def _value(value: Term, write: Write) -> list[Part]:
    if not isinstance(value, Compound):
        return [value if type(value) is str and _is_bare(value) else write(value)]
    if is_compound(value, "{}", 1):
        return _enclosed("{", operands(value.args[0], ","), "}")
    if value.name == CONS:
        items, tail = split_list(value)
        return _enclosed("[", items, "]") if tail is NIL else [write(value)]
    return [(value.name,), *_enclosed("(", value.args, ")")] if are_features(value.args) else [write(value)]


def _is_bare(atom: str) -> bool:
    """`'3s'` and `'NP'` need no quotes, since variables start with `_`. `'3'` does."""
    return bool(_BARE.fullmatch(atom)) and not atom.isdigit()


def _enclosed(opening: str, items: Sequence[Term], closing: str) -> list[Part]:
    named = are_features(items)
    parts: list[Part] = []
    for item in items:
        parts += [",", *_feature(item)] if named else [",", (item,)]
    return [opening, *parts[1:], closing]
