"""Compiling a program with feature structures to plain terms, as small as they can be.

Slots that share a variable are merged, as in unification-based type inference (Steensgaard 1996).
What is written in a class of slots then decides how values are encoded in all of them.

`s --> np[agr=A], vp[subj=A]` puts the slots `agr` and `subj` in one class. If one rule then has
`agr=[num=sg]` and another `subj=[per=3]`, both are terms of two arguments: `agr(sg, _)` and `agr(_, 3)`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import count

from pydcg.errors import Diagnostic, GrammarError
from pydcg.grammar.graph import UnionFind
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rewriting import Role, body_terms, rewrite_body, rewrite_item, terms_of
from pydcg.notations.features.codec import Domain, Encoder, FeatureCodec, FeatureLayout, Slot, Sort, slots_of
from pydcg.source import Position
from pydcg.terms.features.avm import CATEGORY, Avm, ValueSet
from pydcg.terms.features.descriptions import Templates
from pydcg.terms.model import Compound, Key, Term, Var


def encode_features(program: Program, defaults: dict[str, Term], templates: Templates | None) -> Program:
    """The program without `Avm`s and `ValueSet`s, and with a `FeatureCodec`."""
    survey = _Survey()
    for item in program.items:
        survey.add(terms_of(item), item.position)
    start = program.start
    if start:
        survey.add(body_terms(start.body), None)
    designer = _Designer(survey, bare_names=templates is not None)
    codec = FeatureCodec(designer.categories, designer.sorts(), defaults, templates)
    encode = Encoder(codec)
    return replace(
        program,
        items=[rewrite_item(item, encode) for item in program.items],
        start=start and Start(rewrite_body(start.body, encode), start.variables),
        hidden=frozenset(_encoded_key(codec, *key) for key in program.hidden),
        codec=codec,
    )


def _encoded_key(codec: FeatureCodec, name: str, arity: int) -> Key:
    return name, codec.categories[name].arity if name in codec.categories and not arity else arity


@dataclass
class _Contents:
    """What is written in a class of slots. Dicts stand for ordered sets."""

    slots: list[Slot] = field(default_factory=list)
    atoms: set[Term] = field(default_factory=set)
    structures: dict[str, dict[str, None]] = field(default_factory=dict)
    sets: dict[tuple[Term, ...], Position | None] = field(default_factory=dict)
    anonymous: Position | None = None


class _Survey:
    """Records what stands in each slot, and which slots meet."""

    def __init__(self) -> None:
        self.functors: set[Key] = set()
        self._merged: UnionFind[Slot] = UnionFind()
        self._slots: set[Slot] = set()
        self._homes: dict[int, Slot] = {}
        self._atoms: set[tuple[Slot, Term]] = set()
        self._nodes: list[tuple[Slot, Compound, Position | None]] = []

    def add(self, terms: Iterable[tuple[Term, Slot]], position: Position | None) -> None:
        pending = list(terms)[::-1]
        while pending:
            term, slot = pending.pop()
            self._slots.add(slot)
            if not isinstance(term, Var | Compound):
                self._atoms.add((slot, term))
            elif id(term) in self._homes:
                self._merged.union(slot, self._homes[id(term)])
            else:
                self._homes[id(term)] = slot
                if type(term) is Compound:
                    self.functors.add((term.name, len(term.args)))
                elif isinstance(term, Compound):
                    self._nodes.append((slot, term, position))
                if isinstance(term, Compound) and not isinstance(term, ValueSet):
                    pending += zip(term.args, slots_of(term, slot), strict=False)

    def classes(self) -> list[_Contents]:
        classes: dict[Slot, _Contents] = {}

        def contents(slot: Slot) -> _Contents:
            root = self._merged.find(slot)
            return classes.get(root) or classes.setdefault(root, _Contents())

        for slot, node, position in self._nodes:
            found = contents(slot)
            if isinstance(node, Avm):
                found.structures.setdefault(node.name, {}).update(dict.fromkeys(node.features))
                found.anonymous = found.anonymous if node.name else position
            else:
                found.sets.setdefault(node.args, position)
        for slot, atom in self._atoms:
            contents(slot).atoms.add(atom)
        for slot in self._slots:
            contents(slot).slots.append(slot)
        return list(classes.values())


class _Designer:
    """Chooses the terms, with functors that none of the user's own terms has."""

    def __init__(self, survey: _Survey, bare_names: bool) -> None:
        self._classes = survey.classes()
        self._taken = set(survey.functors)
        self._bare_names = bare_names
        if not bare_names:  # then `B[]` must not be written as the atom `B` that it can meet
            self._taken |= {
                (name, 0) for each in self._classes for name in each.structures if name in each.atoms
            }
        self._names = {name for each in self._classes for name in each.structures if name}
        features: dict[str, dict[str, None]] = {}
        for each in self._classes:
            if "" not in each.structures:
                for name, found in each.structures.items():
                    features.setdefault(name, {}).update(found)
        self.categories = {name: self._category(name, tuple(found)) for name, found in features.items()}

    def _category(self, name: str, features: tuple[str, ...]) -> FeatureLayout:
        arity = next(arity for arity in count(len(features)) if (name, arity) not in self._taken)
        self._taken.add((name, arity))
        return FeatureLayout(name, features, arity, named=True)

    def _functor(self, contents: _Contents, suffix: str, arity: int) -> str:
        """A functor named after a feature that holds it."""
        base = min((slot for slot in contents.slots if isinstance(slot, str)), default="value") + suffix
        names = (f"{base}{number if number > 1 else ''}" for number in count(1))
        name = next(name for name in names if (name, arity) not in self._taken)
        self._taken.add((name, arity))
        return name

    def sorts(self) -> dict[Slot, Sort]:
        sorts: dict[Slot, Sort] = {}
        for contents in self._classes:
            if contents.structures or contents.sets:
                sort = self._sort(contents)
                _check(contents, sort)
                sorts |= dict.fromkeys(contents.slots, sort)
        return sorts

    def _sort(self, contents: _Contents) -> Sort:
        names = {name for name in contents.structures if name}
        if "" in contents.structures:
            names |= {name for name in self._names if name in contents.atoms and self._bare_names}
        elif Role.CATEGORY in contents.slots:
            names |= self.categories.keys()
        layout = self._anonymous(contents, bool(names)) if "" in contents.structures else None
        domains = [
            Domain(self._functor(contents, "_set", len(members) + 1), members)
            for members in _overlapping(contents.sets)
        ]
        return Sort(
            layout,
            frozenset(names if self._bare_names else ()),
            {member: domain for domain in domains for member in domain.members},
        )

    def _anonymous(self, contents: _Contents, any_named: bool) -> FeatureLayout:
        found = [feature for features in contents.structures.values() for feature in features]
        features = tuple(dict.fromkeys([CATEGORY, *found] if any_named else found))
        arity = max(len(features), 1)
        return FeatureLayout(self._functor(contents, "", arity), features, arity, named=False)


def _overlapping(sets: Iterable[tuple[Term, ...]]) -> list[tuple[Term, ...]]:
    """The unions of the sets that overlap. An atom in no set needs no encoding at all."""
    unions: list[tuple[Term, ...]] = []
    for members in sets:
        touched = [union for union in unions if not set(union).isdisjoint(members)]
        unions = [union for union in unions if union not in touched]
        unions.append(tuple(dict.fromkeys(member for union in [*touched, members] for member in union)))
    return unions


def _check(contents: _Contents, sort: Sort) -> None:
    """Refuse the few mixtures that plain unification would get wrong."""
    for members, position in contents.sets.items():
        if Role.TOKEN in contents.slots:
            raise GrammarError(
                Diagnostic(
                    position,
                    "this value set can meet a word that a rule reads into a variable",
                    "list those words in rules or with words/2, or keep them in a feature of another name",
                )
            )
        if not sort.categories.isdisjoint(members):
            hint = "write one rule for each category"
            raise GrammarError(Diagnostic(position, "a value set cannot hold a category with features", hint))
    if sort.layout and Role.CATEGORY in contents.slots:
        message = "a structure with no name cannot stand where a category does"
        raise GrammarError(Diagnostic(contents.anonymous, message, "give it a name, as in np[...]"))
