"""Attribute-value matrices as terms, with graph unification and subsumption (Shieber 1986).

A value is an `Avm`, a `ValueSet`, a `Var` (unspecified) or any other term. Two paths are
reentrant when they lead to the very same object.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from pydcg.errors import Error
from pydcg.terms.model import Compound, Term, Var
from pydcg.terms.trampoline import Recursion, run

PLUS, MINUS = "+", "-"
CATEGORY = "category"
"""The feature that holds a structure's name where the name may be a variable."""

Path = tuple[str, ...]


class Avm(Compound):
    """A structure whose `args` are the values of its `features`. An anonymous one has the name ""."""

    __slots__ = ("features",)

    def __init__(self, name: str, values: Mapping[str, Term]) -> None:
        self.name = name
        self.args = tuple(values.values())
        self.features = tuple(values)

    @property
    def values(self) -> dict[str, Term]:
        return dict(zip(self.features, self.args, strict=True))

    def get(self, feature: str) -> "Term | None":
        return self.args[self.features.index(feature)] if feature in self.features else None

    def updated(self, values: Mapping[str, Term]) -> "Avm":
        return Avm(self.name, {**self.values, **values})


class ValueSet(Compound):
    """One of the atoms in `args`, of which there are at least two."""

    __slots__ = ()


def value_set(members: Iterable[Term]) -> Term:
    distinct = tuple(dict.fromkeys(members))
    return distinct[0] if len(distinct) == 1 else ValueSet("{}", distinct)


def with_args(term: Compound, args: Iterable[Term]) -> Compound:
    """A term of the same kind and shape with other arguments."""
    if isinstance(term, Avm):
        return Avm(term.name, dict(zip(term.features, args, strict=True)))
    return type(term)(term.name, tuple(args))


def signature(values: Iterable[Term], by_name: bool = False) -> Hashable:
    """A key that ignores the order of features, and unless `by_name` the names of variables."""
    parts: list[object] = []
    seen: dict[int, int] = {}
    pending = list(values)
    while pending:
        value = pending.pop()
        if not isinstance(value, Var | Compound):
            parts.append(value)
        elif id(value) in seen:
            parts.append((seen[id(value)],))
        else:
            seen[id(value)] = len(seen)
            if isinstance(value, Var):
                parts.append((value.name,) if by_name else ())
            elif isinstance(value, Avm):
                features = sorted(value.features)
                parts.append((value.name, tuple(features)))
                pending += map(value.values.__getitem__, features)
            elif isinstance(value, ValueSet):
                parts.append(frozenset(value.args))
            else:
                parts.append((value.name, len(value.args)))
                pending += value.args
    return tuple(parts)


class UnificationError(Error):
    """Two feature structures do not unify. `path` leads to the values that clash, or round a cycle."""

    def __init__(self, problem: str, path: Path) -> None:
        super().__init__(problem, path)
        self.path = path

    def __str__(self) -> str:
        return f"{self.args[0]} at {':'.join(self.path)}" if self.path else str(self.args[0])


_Trail = tuple[str, Any] | None  # a path, last feature first, that grows in constant time


def _path(trail: _Trail) -> Path:
    features = []
    while trail:
        feature, trail = trail
        features.append(feature)
    return tuple(features[::-1])


def _sketch(value: Term) -> str:
    if isinstance(value, ValueSet):
        return "{" + ", ".join(map(str, value.args)) + "}"
    if isinstance(value, Avm):
        return f"{value.name}[...]"
    return f"{value.name}(...)" if isinstance(value, Compound) else str(value)


class GraphUnifier:
    """Unifies values without changing them: each node is forwarded to the node that replaces it."""

    def __init__(self) -> None:
        self._forward: dict[int, tuple[Term, Term]] = {}  # holding a node keeps its id from being reused
        self._resolved: dict[int, tuple[Term, Term | None]] = {}

    def _find(self, value: Term) -> Term:
        while entry := self._forward.get(id(value)):
            value = entry[1]
        return value

    def unify(self, left: Term, right: Term, path: Path = ()) -> None:
        self._resolved.clear()
        pending: list[tuple[Term, Term, _Trail]] = [(left, right, None)]
        while pending:
            left, right, trail = pending.pop()
            left, right = self._find(left), self._find(right)
            if left is right:
                continue
            merged = _merge(left, right)
            if merged is None:
                raise UnificationError(f"{_sketch(left)} clashes with {_sketch(right)}", path + _path(trail))
            for value in (left, right):
                if value is not merged and isinstance(value, Var | Compound):
                    self._forward[id(value)] = value, merged
            pending += _common_parts(left, right, trail)[::-1]

    def resolve(self, value: Term) -> Term:
        """The value with all that unification has added to it. What was shared stays shared."""
        return run(self._resolve(value, None)) if self._forward else value

    def _resolve(self, value: Term, trail: _Trail) -> Recursion[Term]:
        value = self._find(value)
        if not isinstance(value, Compound):
            return value
        if entry := self._resolved.get(id(value)):
            if entry[1] is None:
                raise UnificationError("a structure would contain itself", _path(trail))
            return entry[1]
        self._resolved[id(value)] = value, None
        args = []
        for index, arg in enumerate(value.args):
            below = (value.features[index], trail) if isinstance(value, Avm) else trail
            args.append(arg if type(arg) is str else (yield self._resolve(arg, below)))
        result = with_args(value, args)
        self._resolved[id(value)] = value, result
        return result


def _members(value: Term) -> tuple[Term, ...]:
    return value.args if isinstance(value, ValueSet) else () if isinstance(value, Compound) else (value,)


def _merge(left: Term, right: Term) -> "Term | None":
    """The node that stands for both, their parts aside, or None if they clash."""
    if isinstance(left, Var) or isinstance(right, Var):
        return left if isinstance(right, Var) else right
    if isinstance(left, Avm) and isinstance(right, Avm):
        if left.name and right.name and left.name != right.name:
            return None
        return Avm(left.name or right.name, {**left.values, **right.values})
    if isinstance(left, Avm) or isinstance(right, Avm):
        return left if _names(right, left) else right if _names(left, right) else None
    if isinstance(left, ValueSet) or isinstance(right, ValueSet):
        common = [member for member in _members(left) if member in _members(right)]
        return value_set(common) if common else None
    return left if _same_functor(left, right) else None


def _names(atom: Term, structure: Term) -> bool:
    """Whether one is `np` and the other `np[...]`."""
    return isinstance(structure, Avm) and type(atom) is str and atom == structure.name != ""


def _same_functor(left: Term, right: Term) -> bool:
    if type(left) is not type(right):
        return False
    if isinstance(left, Compound) and isinstance(right, Compound):
        return left.name == right.name and len(left.args) == len(right.args)
    return left == right


def _common_parts(left: Term, right: Term, trail: _Trail) -> list[tuple[Term, Term, _Trail]]:
    if isinstance(left, Avm) and isinstance(right, Avm):
        others = right.values
        return [(value, others[name], (name, trail)) for name, value in left.values.items() if name in others]
    if type(left) is Compound and type(right) is Compound:
        return [(one, other, trail) for one, other in zip(left.args, right.args, strict=True)]
    return []


def subsumes(general: Term, specific: Term) -> bool:
    """Whether `specific` has every path, value and reentrancy that `general` has."""
    image: dict[int, Term] = {}
    pending = [(general, specific)]
    while pending:
        general, specific = pending.pop()
        if id(general) in image:
            if not _same_node(image[id(general)], specific):
                return False
            continue
        if not _covers(general, specific):
            return False
        if isinstance(general, Var | Compound):
            image[id(general)] = specific
        pending += [(one, other) for one, other, _ in _common_parts(general, specific, None)]
    return True


def _same_node(left: Term, right: Term) -> bool:
    if type(left) is Compound:  # a plain term can gain nothing but through its parts
        return left == right
    return left is right or (not isinstance(left, Compound) and _same_functor(left, right))


def _covers(general: Term, specific: Term) -> bool:
    if isinstance(general, Var) or _names(general, specific):
        return True
    if isinstance(general, Avm):
        return (
            isinstance(specific, Avm)
            and general.name in ("", specific.name)
            and set(general.features) <= set(specific.features)
        )
    if isinstance(general, ValueSet):
        return bool(_members(specific)) and all(member in general.args for member in _members(specific))
    return _same_functor(general, specific)
