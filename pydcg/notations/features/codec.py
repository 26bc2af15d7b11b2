"""Feature structures as terms of fixed arity, and back.

A structure has one argument for each feature that it can carry. A value set over n atoms has
n + 1 arguments that run from 0 to 1, the two around each excluded atom being the same, so that
sets unify by intersection (Colmerauer's encoding: Mellish 1988, "Implementing systemic
classification by unification").
"""

from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise, repeat

from pydcg.errors import UsageError
from pydcg.grammar.rewriting import Role
from pydcg.terms.features.avm import CATEGORY, Avm, ValueSet
from pydcg.terms.features.descriptions import Describer, Templates
from pydcg.terms.model import CONS, NIL, Compound, Key, Term, Var, chain, compound, key_of, make_list
from pydcg.terms.trampoline import Recursion, run

Slot = Hashable
"""A place where values stand: a feature, an argument of a functor, or a `Role`."""

_EQUATING = frozenset(
    {"=", "\\=", "==", "\\==", "dif", "copy_term", "findall", "bagof", "setof"}
    | {"member", "memberchk", "append", "select", "reverse", "last", "permutation"}
)
_BODY_OPERATORS = frozenset({",", ";", "|", "->", "\\+"})


def slots_of(term: Compound, slot: Slot) -> Iterable[Slot]:
    """Where the arguments of a term in `slot` stand. A list's elements stand where the list does."""
    if isinstance(term, Avm):
        return term.features
    name = term.name
    if name == CONS or (slot is Role.CATEGORY and name in _BODY_OPERATORS):
        return repeat(slot)
    if name in _EQUATING:
        return repeat(id(term))
    slots: list[Slot] = [(name, index) for index in range(len(term.args))]
    if name in ("call", "maplist") and term.args and isinstance(term.args[0], str | Compound):
        called, given = key_of(term.args[0])
        slots[1:] = [(called, given + index) for index in range(len(slots) - 1)]
    if name == "phrase" or (name == "call" and slot is Role.CATEGORY and len(slots) == 1):
        slots[:1] = [Role.CATEGORY]
    return slots


@dataclass(frozen=True, eq=False)
class FeatureLayout:
    """The term for a structure. Arguments beyond the features only keep it apart from a user's term."""

    functor: str
    features: tuple[str, ...]
    arity: int
    named: bool


@dataclass(frozen=True, eq=False)
class Domain:
    """The atoms of value sets that overlap."""

    functor: str
    members: tuple[Term, ...]

    def encode(self, chosen: Collection[Term]) -> Term:
        last = max(index for index, member in enumerate(self.members) if member in chosen)
        args: list[Term] = [0]
        for index, member in enumerate(self.members):
            args.append(1 if index >= last else Var() if member in chosen else args[-1])
        return Compound(self.functor, tuple(args))

    def decode(self, args: tuple[Term, ...]) -> Term:
        steps = zip(self.members, pairwise(args), strict=True)
        chosen = [member for member, (before, after) in steps if before != after]
        return chosen[0] if len(chosen) == 1 else Compound("{}", (chain(chosen, ","),))


@dataclass(eq=False)
class Sort:
    """How the values are written in slots that can meet.

    `layout` is set where structures may be anonymous; elsewhere each category has its own.
    `categories` are the atoms that stand for a category with nothing specified.
    """

    layout: FeatureLayout | None = None
    categories: frozenset[str] = frozenset()
    domains: dict[Term, Domain] = field(default_factory=dict)


_PLAIN = Sort()


@dataclass(eq=False)
class FeatureCodec:
    """A grammar's encoding. A feature in `defaults` has that value wherever it is left out.

    `templates` is None for NLTK's notation, in which an atom never stands for a category.
    """

    categories: dict[str, FeatureLayout]
    sorts: dict[Slot, Sort]
    defaults: dict[str, Term]
    templates: Templates | None

    def __post_init__(self) -> None:
        layouts = [*self.categories.values(), *(sort.layout for sort in self.sorts.values() if sort.layout)]
        domains = {domain for sort in set(self.sorts.values()) for domain in sort.domains.values()}
        self.forms: dict[Key, FeatureLayout | Domain] = {(each.functor, each.arity): each for each in layouts}
        self.forms |= {(each.functor, len(each.members) + 1): each for each in domains}

    def encode(self, term: Term) -> Term:
        if isinstance(term, Compound) and key_of(term) in self.forms:
            return term
        if type(term) is str and term in self.categories:
            term = Avm(term, {})
        describer = Describer(self.templates)
        return Encoder(self)(describer.resolve(describer.convert(term)), Role.CATEGORY)

    def decode(self, term: Term) -> Term:
        """`np(agr=A, head=[vform=fin])`, without the features that are unspecified."""
        return run(self._decode(term)) if type(term) is Compound else term

    def _decode(self, term: Compound) -> Recursion[Term]:
        form = self.forms.get((term.name, len(term.args)))
        if isinstance(form, Domain):
            return form.decode(term.args)
        args = []
        for arg in term.args:
            args.append((yield self._decode(arg)) if type(arg) is Compound else arg)
        if form is None:
            return Compound(term.name, tuple(args))
        values = {
            feature: value
            for feature, value, plain in zip(form.features, args, term.args, strict=False)
            if type(value) is not Var
            and value != self.defaults.get(feature)
            and (value is not NIL or plain is NIL)
        }
        name = form.functor if form.named else values.pop(CATEGORY, None)
        pairs = [Compound("=", pair) for pair in values.items()]
        return make_list(pairs) if name is None else compound(str(name), pairs)


class Encoder:
    """Encodes terms, so that a structure or set met twice becomes the same term both times."""

    def __init__(self, codec: FeatureCodec) -> None:
        self._codec = codec
        self._done: dict[int, tuple[Term, Term]] = {}

    def __call__(self, term: Term, slot: Slot) -> Term:
        if not isinstance(term, Compound):
            return self._leaf(term, slot)
        done = self._done.get(id(term))
        return done[1] if done else run(self._compound(term, slot))

    def _leaf(self, term: Term, slot: Slot) -> Term:
        sort = self._codec.sorts.get(slot)
        if sort is None or type(term) not in (str, int):
            return term
        if term in sort.categories:
            return self._structure(str(term), {}, sort)
        domain = sort.domains.get(term)
        return domain.encode([term]) if domain else term

    def _compound(self, term: Compound, slot: Slot) -> Recursion[Term]:
        if done := self._done.get(id(term)):
            return done[1]
        sort = self._codec.sorts.get(slot, _PLAIN)
        if isinstance(term, ValueSet):
            result = _value_set(term, sort)
        else:
            args = []
            for arg, place in zip(term.args, slots_of(term, slot), strict=False):
                args.append(
                    (yield self._compound(arg, place))
                    if isinstance(arg, Compound)
                    else self._leaf(arg, place)
                )
            if isinstance(term, Avm):
                result = self._structure(term.name, dict(zip(term.features, args, strict=True)), sort)
            else:
                result = Compound(term.name, tuple(args))
        self._done[id(term)] = term, result  # holding the term keeps its id from being reused
        return result

    def _structure(self, name: str, values: dict[str, Term], sort: Sort) -> Term:
        layout = sort.layout or self._codec.categories.get(name)
        if layout is None:
            raise UsageError(
                f"the grammar has no {'category ' + name + ' with features' if name else 'structure there'}"
            )
        if name and not layout.named:
            values[CATEGORY] = name
        defaults = self._codec.defaults
        args = [
            values.pop(feature) if feature in values else defaults.get(feature) or Var()
            for feature in layout.features
        ]
        if unknown := [feature for feature, value in values.items() if value != defaults.get(feature)]:
            known = ", ".join(layout.features) or "none"
            raise UsageError(f"{layout.functor} has no feature {unknown[0]}; it has {known}")
        return compound(layout.functor, args + [Var() for _ in range(layout.arity - len(args))])


def _value_set(values: ValueSet, sort: Sort) -> Term:
    domains = {sort.domains.get(member) for member in values.args}
    domain = domains.pop()
    if domains or domain is None:
        members = ", ".join(map(str, values.args))
        raise UsageError(f"the grammar's value sets do not combine {members}: give one value, or a variable")
    return domain.encode(values.args)
