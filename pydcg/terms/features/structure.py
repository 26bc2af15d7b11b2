"""Feature structures for Python programs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydcg.errors import UsageError
from pydcg.terms.convert import from_python, to_python
from pydcg.terms.features import display
from pydcg.terms.features.avm import (
    MINUS,
    PLUS,
    Avm,
    GraphUnifier,
    UnificationError,
    ValueSet,
    subsumes,
    value_set,
    with_args,
)
from pydcg.terms.features.descriptions import Bracketer, Describer, feature_of
from pydcg.terms.model import NIL, Compound, Term, Var, args_of, make_list, split_list
from pydcg.terms.precedence import BLOCK
from pydcg.terms.reader import read_term
from pydcg.terms.trampoline import Recursion, run
from pydcg.terms.writer import writeq


class FeatureStructure(Mapping[str, Any]):
    """An unchangeable mapping from features to values, perhaps with a category.

    Make one from text, `FeatureStructure("np[agr=A, head=[agr=A], +wh]")`, or from a mapping, in
    which an object met twice is shared. A value is an atom, a number, a bool, a frozenset of
    alternatives, a term or a `FeatureStructure`. The empty structure is the unspecified value.
    """

    __slots__ = ("_root",)
    _root: Term

    def __init__(self, features: "str | Mapping[str, Any]" = "[]", category: str | None = None) -> None:
        root = _read(features) if isinstance(features, str) else run(_Importer().value(features))
        if not isinstance(root, Avm | Var):
            raise UsageError("a feature structure is made from a mapping, or from text such as np[agr=3s]")
        self._root = _unified(root, Avm(category, {})) if category else root

    @classmethod
    def of_category(cls, label: str, args: Sequence[Term]) -> "FeatureStructure":
        """The features of a tree's node. Positional arguments are the features "1", "2" and so on."""
        args = [run(_as_written(from_python(arg))) for arg in args]
        if not all(map(_is_pair, args)):
            args = [Compound("=", (str(number), arg)) for number, arg in enumerate(args, 1)]
        return _wrapped(Describer().description(Compound(BLOCK, (make_list(args), label))))

    @property
    def category(self) -> str | None:
        return self._root.name or None if isinstance(self._root, Avm) else None

    def unify(self, other: "FeatureStructure") -> "FeatureStructure":
        """The most general structure that both subsume. Raises `UnificationError`, which has the path."""
        return _wrapped(_unified(self._root, run(_Importer().value(other))))

    def unifies(self, other: "FeatureStructure") -> bool:
        try:
            self.unify(other)
        except UnificationError:
            return False
        return True

    def subsumes(self, other: "FeatureStructure") -> bool:
        """Whether `other` has all the paths, values and reentrancies of this structure."""
        return subsumes(self._root, run(_Importer().value(other)))

    def reentrant(self, path: str | Sequence[str], other: str | Sequence[str]) -> bool:
        """Whether two paths lead to one and the same value. Equal atoms are always the same."""
        left, right = self._at(path), self._at(other)
        return left is right or (not isinstance(left, Compound) and left == right)

    def paths(self) -> Iterator[tuple[str, ...]]:
        """Every path but the empty one, each before those that extend it."""
        pending: list[tuple[tuple[str, ...], Term]] = [((), self._root)]
        while pending:
            path, value = pending.pop()
            if path:
                yield path
            if isinstance(value, Avm):
                pending += [((*path, name), part) for name, part in reversed(value.values.items())]

    def _at(self, path: str | Sequence[str]) -> Term:
        value: Term | None = self._root
        for feature in path if isinstance(path, tuple | list) else (path,):
            value = value.get(feature) if isinstance(value, Avm) else None
        if value is None:
            raise KeyError(path)
        return value

    def __getitem__(self, path: str | Sequence[str]) -> Any:
        """The value of a feature, or at a path: `structure["head", "agr"]`."""
        return run(_exported(self._at(path)))

    def __iter__(self) -> Iterator[str]:
        return iter(self._root.features if isinstance(self._root, Avm) else ())

    def __len__(self) -> int:
        return len(self._root.features) if isinstance(self._root, Avm) else 0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FeatureStructure):
            return NotImplemented
        return subsumes(self._root, other._root) and subsumes(other._root, self._root)

    def __hash__(self) -> int:
        return hash((self.category, frozenset(self)))

    def _text(self) -> str:
        return "[]" if isinstance(self._root, Var) else writeq(Bracketer(self._root)(self._root))

    def __repr__(self) -> str:
        return f"FeatureStructure({self._text()!r})"

    def __str__(self) -> str:
        """The attribute-value matrix."""
        return display.as_text(self._root)

    def _repr_html_(self) -> str:
        return display.as_html(self._root)

    def __reduce__(self) -> tuple[Any, ...]:
        return FeatureStructure, (self._text(),)


def _wrapped(root: Term) -> FeatureStructure:
    structure = FeatureStructure.__new__(FeatureStructure)
    structure._root = root
    return structure


def _unified(left: Term, right: Term) -> Term:
    unifier = GraphUnifier()
    unifier.unify(left, right)
    return unifier.resolve(left)


def _read(text: str) -> Term:
    # Only inside a category's brackets does 3s read as an atom, so an anonymous structure borrows a name.
    anonymous = text.lstrip().startswith("[")
    term = read_term(f"fs{text.lstrip()}" if anonymous else text).term
    if isinstance(term, str):
        return Avm(term, {})
    root = Describer().description(term.args[0] if anonymous and isinstance(term, Compound) else term)
    return run(_Importer().node(root))


class _Importer:
    """Makes nodes for Python values. Other structures are copied, so that nothing is shared by chance."""

    def __init__(self) -> None:
        self._done: dict[int, tuple[object, Term]] = {}
        self._begun: set[int] = set()

    def value(self, value: Any) -> Recursion[Term]:
        if isinstance(value, bool):
            return PLUS if value else MINUS
        if isinstance(value, FeatureStructure):
            return (yield from self.node(value._root))
        if isinstance(value, set | frozenset):
            if not value or not all(isinstance(member, str | int) for member in value):
                raise UsageError(f"a value set holds one or more atoms or integers, not {value!r}")
            members = [(PLUS if each else MINUS) if isinstance(each, bool) else each for each in value]
            return self._done.setdefault(id(value), (value, value_set(sorted(members, key=str))))[1]
        if isinstance(value, list) and value:
            self._begin(value)
            items = []
            for item in value:
                items.append((yield self.value(item)))
            self._begun.remove(id(value))
            return make_list(items)
        if isinstance(value, Mapping):
            return (yield from self._mapping(value))
        return (yield from self.node(from_python(value)))

    def _begin(self, container: object) -> None:
        if id(container) in self._begun:
            raise UsageError("a feature structure cannot contain itself")
        self._begun.add(id(container))

    def _mapping(self, mapping: Mapping[Any, Any]) -> Recursion[Term]:
        if done := self._done.get(id(mapping)):
            return done[1]
        self._begin(mapping)
        values = {}
        for feature, value in mapping.items():
            if not isinstance(feature, str):
                raise UsageError(f"a feature's name is a string, not {feature!r}")
            values[feature] = yield self.value(value)
        node = Avm("", values) if values else Var()
        self._done[id(mapping)] = mapping, node
        return node

    def node(self, node: Term, in_term: bool = False) -> Recursion[Term]:
        if node is NIL and not in_term:
            return Var()
        if not isinstance(node, Var | Compound):
            return node
        if id(node) not in self._done:
            args = []
            for arg in args_of(node):
                args.append((yield self.node(arg, type(node) is Compound)))
            self._done[id(node)] = (
                node,
                with_args(node, args) if isinstance(node, Compound) and (node.name or args) else Var(),
            )
        return self._done[id(node)][1]


def _exported(value: Term) -> Recursion[Any]:
    if isinstance(value, Avm | Var):
        return _wrapped(value)
    if isinstance(value, ValueSet):
        return frozenset(map(_atom, value.args))
    items, tail = split_list(value)
    if items and tail is NIL:
        exported = []
        for item in items:
            exported.append((yield _exported(item)))
        return exported
    return to_python(Bracketer(value)(value)) if isinstance(value, Compound) else _atom(value)


def _atom(value: Term) -> Any:
    return value == PLUS if value in (PLUS, MINUS) else value


def _is_pair(term: Term) -> bool:
    return isinstance(term, Compound) and term.name == "=" and feature_of(term) is not None


def _as_written(shown: Term) -> Recursion[Term]:
    """Trees show `np[agr=3s]` as `np(agr=3s)`."""
    if not isinstance(shown, Compound):
        return shown
    args = []
    for arg in shown.args:
        args.append((yield _as_written(arg)))
    if args and all(map(_is_pair, args)) and shown.name.isidentifier():
        return Compound(BLOCK, (make_list(args), shown.name))
    return Compound(shown.name, tuple(args))
