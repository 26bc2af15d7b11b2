"""The bracket notation for feature structures: from terms as they are read to `Avm`s, and back."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import count

from pydcg.errors import UsageError, nearest
from pydcg.terms.features.avm import MINUS, PLUS, Avm, GraphUnifier, ValueSet, value_set, with_args
from pydcg.terms.model import (
    CONS,
    NIL,
    Compound,
    Key,
    Term,
    Var,
    args_of,
    chain,
    is_compound,
    key_of,
    make_list,
    operands,
    split_list,
)
from pydcg.terms.precedence import BLOCK
from pydcg.terms.trampoline import Recursion, run
from pydcg.terms.unify import Bindings, rename, resolve, unify

Templates = Mapping[Key, tuple[Term, Term]]
"""The head and the body of each template."""


def is_block(term: Term) -> bool:
    return is_compound(term, BLOCK, 2) and type(args_of(term)[1]) is str


def feature_of(item: Term) -> "tuple[list[str], Term] | None":
    """The path and value that `f=v`, `f:g=v`, `+f` or `-f` gives; None for any other term."""
    match item:
        case Compound("=", (path, value)):
            names = operands(path, ":")
            return (list(map(str, names)), value) if all(type(name) is str for name in names) else None
        case Compound("+" | "-" as sign, (str(name),)):
            return [name], sign
    return None


def template_body(call: Term, templates: Templates, active: tuple[Key, ...]) -> Term:
    """What a use of a template stands for. `active` are the templates being expanded around it."""
    key = key_of(call)
    if isinstance(call, Var) or key not in templates:
        raise UsageError(_unknown(call, templates))
    if key in active:
        raise UsageError(f"the template {key[0]} is defined in terms of itself")
    head, body = rename(templates[key])
    bindings: Bindings = {}
    if not unify(head, call, bindings):
        raise UsageError(f"{call} does not match the template {head}")
    return resolve(body, bindings) if bindings else body


def _unknown(call: Term, templates: Templates) -> str:
    meant = nearest(key_of(call)[0], (name for name, _ in templates))
    advice = f"did you mean {meant}?" if meant else "write name=value, +name or -name"
    return f"{call} is neither a feature nor a template: {advice}"


class Describer:
    """Converts the terms of one rule or clause. Pass each through `convert`, then through `resolve`.

    Outside brackets a list is a structure only if it gives nothing but features named in `known`.
    """

    def __init__(self, templates: Templates | None = None, known: Collection[str] = ()) -> None:
        self._templates = templates or {}
        self._known = known
        self._active: tuple[Key, ...] = ()
        self._unifier = GraphUnifier()
        self.resolve = self._unifier.resolve

    def convert(self, term: Term) -> Term:
        return run(self._term(term, False)) if isinstance(term, Compound) else term

    def description(self, term: Term) -> Avm:
        """The structure that a category, a template, a feature or a list of these describes."""
        structure = self.resolve(run(self._structure("", [term])))
        assert isinstance(structure, Avm)
        return structure

    def _term(self, term: Term, inside: bool) -> Recursion[Term]:
        if type(term) is not Compound:
            return term
        if is_block(term):
            return (yield from self._structure(str(term.args[1]), _items(term.args[0])))
        if is_compound(term, CONS, 2):
            return (yield from self._list(term, inside))
        if is_compound(term, "{}", 1) and (values := _value_set(term.args[0], inside)) is not None:
            return values
        args = []
        for arg in term.args:
            args.append((yield self._term(arg, inside)) if type(arg) is Compound else arg)
        match term.name, args:
            case ":", [Var() as tag, Avm() | ValueSet() as value]:
                self._unifier.unify(tag, value)
                return tag
        return Compound(term.name, tuple(args))

    def _list(self, term: Term, inside: bool) -> Recursion[Term]:
        items, tail = split_list(term)
        if tail is NIL and self._is_structure(items, inside):
            return (yield from self._structure("", items))
        parts = []
        for item in [*items, tail]:
            parts.append((yield self._term(item, inside)) if type(item) is Compound else item)
        return make_list(parts[:-1], parts[-1])

    def _is_structure(self, items: list[Term], inside: bool) -> bool:
        if inside:
            return any(map(feature_of, items)) or all(map(self._is_template, items))
        return all((given := feature_of(item)) and given[0][0] in self._known for item in items)

    def _is_template(self, item: Term) -> bool:
        return not isinstance(item, Var) and key_of(item) in self._templates

    def _structure(self, name: str, items: list[Term]) -> Recursion[Term]:
        values: dict[str, Term] = {}
        parts = []
        for item in items:
            given = feature_of(item)
            if given is None:
                parts.append((yield self._part(item)))
                continue
            (feature, *below), value = given
            value = yield self._term(value, True)
            for inner in reversed(below):
                value = Avm("", {inner: value})
            self._unifier.unify(values.setdefault(feature, value), value, (feature,))
        structure = Avm(name, values)
        for part in parts:
            self._unifier.unify(structure, part)
        return structure

    def _part(self, item: Term) -> Recursion[Term]:
        if is_block(item):
            return (yield from self._term(item, True))
        if item is NIL or is_compound(item, CONS, 2):
            return (yield from self._structure("", _items(item)))
        if is_compound(item, ";", 2):
            raise UsageError("descriptions may be joined by ; only in words and stems: try a set, f={a, b}")
        outer = self._active
        body = template_body(item, self._templates, outer)
        self._active = (*outer, key_of(item))
        part: Term = yield self._structure("", [body])
        self._active = outer
        return part


def _items(term: Term) -> list[Term]:
    items, tail = split_list(term)
    if tail is not NIL:
        raise UsageError("a list of features has no tail: those left out are unspecified")
    return items


def _value_set(content: Term, inside: bool) -> "Term | None":
    members = operands(content, ",")
    if all(type(member) in (str, int) for member in members):
        return value_set(members) if inside or len(members) > 1 else None
    if inside:
        raise UsageError(f"a value set holds only atoms and integers, not {{{content}}}")
    return None


def shared_nodes(*terms: Term) -> set[int]:
    """The ids of the structures, sets and variables that the terms reach in more than one way."""
    meetings: Counter[int] = Counter()
    pending = list(terms)
    while pending:
        term = pending.pop()
        if isinstance(term, Avm | ValueSet | Var):
            meetings[id(term)] += 1
        if isinstance(term, Compound) and meetings[id(term)] <= 1:
            pending += term.args
    return {node for node, times in meetings.items() if times > 1}


class Bracketer:
    """The inverse of `Describer`, for the terms of one rule, which it must all be shown first."""

    def __init__(self, *terms: Term) -> None:
        self._shared = shared_nodes(*terms)
        self._tags: dict[int, Var] = {}
        self._names: Iterator[str] = (f"T{number}" for number in count(1))

    def __call__(self, term: Term) -> Term:
        return run(self._term(term))

    def _term(self, term: Term) -> Recursion[Term]:
        if not isinstance(term, Compound):
            return term
        if id(term) in self._tags:
            return self._tags[id(term)]
        args = []
        for arg in term.args:
            args.append((yield self._term(arg)))
        written = _bracketed(with_args(term, args))
        if id(term) not in self._shared:
            return written
        tag = self._tags[id(term)] = Var(next(self._names))
        return Compound(":", (tag, Compound(BLOCK, (NIL, written)) if type(written) is str else written))


def _bracketed(term: Compound) -> Term:
    if isinstance(term, ValueSet):
        return Compound("{}", (chain(term.args, ","),))
    if not isinstance(term, Avm):
        return term
    items = make_list(
        Compound(value, (name,))
        if value in (PLUS, MINUS) and type(value) is str
        else Compound("=", (name, value))
        for name, value in term.values.items()
    )
    if not term.name:
        return items
    return Compound(BLOCK, (items, term.name)) if term.features else term.name
