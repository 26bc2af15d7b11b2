"""What each name means in each of the linked modules, and what it is called in the one program."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pydcg.grammar.rules import Body, Directive, Rule
from pydcg.notations.dcg.imports import Origin
from pydcg.notations.dcg.libraries import built_in, is_system_predicate
from pydcg.notations.dcg.meta_predicates import Modes, declared_modes, exported_modes, system_modes
from pydcg.notations.dcg.references import References
from pydcg.notations.dcg.units import USER, Unit, UnlinkableError
from pydcg.terms.model import Key, Term, args_of, key_of, operands


class Own(NamedTuple):
    """A predicate that a linked unit defines."""

    unit: Unit
    key: Key


Meaning = Own | Origin | None
"""An `Origin` is a library's, or that of a module left to Prolog. None is built in, autoloaded or unknown."""


class Namespace:
    """Until it is settled, it only notes the names that it is asked for."""

    def __init__(self, units: Sequence[Unit]) -> None:
        self.main = units[0]
        self._by_path = {unit.path: unit for unit in units}
        self._by_name = {unit.name: unit for unit in reversed(units)}
        self._imported = {unit: _imported(unit) for unit in units}
        self._defined = {unit: set(_heads(unit)) for unit in units}
        self._modes = {unit: dict(meta_declarations(unit)) for unit in units}
        self.mentioned: dict[Unit, dict[Key, None]] = {unit: {} for unit in units}
        self._holders: dict[Key, Meaning] | None = None
        self.renamed: dict[Own, str] = {}

    def meaning(self, unit: Unit, key: Key) -> Meaning:
        seen = set()
        while key not in self._defined[unit]:
            if (unit, key) in seen:
                return None
            seen.add((unit, key))
            if origin := self._imported[unit].get(key):
                if origin.path not in self._by_path:
                    return origin
                unit, key = self._by_path[origin.path], origin.key
            elif self.main.name == USER and key not in built_in():
                unit = self.main
            else:
                return None
        return Own(unit, key)

    def name(self, unit: Unit, key: Key, defines: bool) -> str:
        if self._holders is None:
            self.mentioned[unit][key] = None
            if defines and key not in self._imported[unit]:
                self._defined[unit].add(key)
            return key[0]
        meaning = self.meaning(unit, key)
        if isinstance(meaning, Own):
            return self.renamed.get(meaning, meaning.key[0])
        return f"{unit.name}:{key[0]}" if isinstance(self._holders.get(key), Own) else key[0]

    def modes(self, unit: Unit, key: Key) -> Modes:
        match self.meaning(unit, key):
            case Own(owner, original):
                return self._modes[owner].get(original, ())
            case Origin() as origin:
                return exported_modes(origin)
        return system_modes(key)

    def unit_for(self, module: Term, key: Key) -> Unit | None:
        unit = self._by_name.get(module) if isinstance(module, str) else None
        # Prolog's hooks are in `user` too, and must stay there.
        return None if module == USER and not (unit and isinstance(self.meaning(unit, key), Own)) else unit

    def is_module(self, name: Term) -> bool:
        return isinstance(name, str) and name in self._by_name and self._by_name[name] is not self.main

    def settle(self, sparingly: bool) -> None:
        """Once every mention is known, give each name to one meaning, and rename the others.

        Unless `sparingly`, a module's private `member/2` also makes way for the library's, for queries.
        """
        claims: dict[Key, list[Meaning]] = {}
        for unit, keys in self.mentioned.items():
            for key in keys:
                meaning = self.meaning(unit, key)
                key = meaning.key if isinstance(meaning, Own) else key
                if meaning not in claims.setdefault(key, []):
                    claims[key].append(meaning)
        self._holders = {key: self._holder(key, meanings, sparingly) for key, meanings in claims.items()}
        for key, meanings in claims.items():
            losers = (each for each in meanings if isinstance(each, Own) and each != self._holders[key])
            self.renamed |= {own: f"{own.unit.name}:{key[0]}" for own in losers}

    def _holder(self, key: Key, meanings: list[Meaning], sparingly: bool) -> Meaning:
        """Only our own predicates can be renamed. Among those, the one that the grammar's file sees wins."""
        if foreign := [each for each in meanings if not isinstance(each, Own)]:
            return foreign[0]
        seen = self.meaning(self.main, key)
        is_library = isinstance(seen, Origin) or (seen is None and is_system_predicate(key))
        return seen if seen in meanings or (is_library and not sparingly) else meanings[0]

    def check_imports(self) -> None:
        """One module cannot import the same name from two libraries."""
        origins: dict[Key, tuple[Origin, Unit]] = {}
        for unit, imported in self._imported.items():
            for key, origin in imported.items():
                if origin.path not in self._by_path and origins.setdefault(key, (origin, unit))[0] != origin:
                    raise UnlinkableError(unit)

    def goal(self, goal: Term) -> Term:
        try:
            return References(self).goal(goal, self.main)
        except UnlinkableError:
            return goal

    def body(self, body: Body) -> Body:
        """A start may also be a nonterminal that its module does not export."""
        try:
            return References(_Lenient(self)).body(body, self.main)
        except UnlinkableError:
            return body


class _Lenient:
    def __init__(self, names: Namespace) -> None:
        self._names = names
        self.modes, self.unit_for = names.modes, names.unit_for

    def name(self, unit: Unit, key: Key, defines: bool) -> str:
        return self._names.name(unit, key, defines) if self._names.meaning(unit, key) else key[0]


def _imported(unit: Unit) -> dict[Key, Origin]:
    """The first import of a name holds."""
    loads = [each.exports for each in reversed(unit.imports.values()) if each.exports]
    return {key: origin for exports in loads for key, origin in exports.predicates.items()}


def _heads(unit: Unit) -> Iterator[Key]:
    for item in unit.items:
        if not isinstance(item, Directive) and (key := key_of(item.head)) not in ((":", 2), ("-->", 2)):
            yield key[0], key[1] + 2 * isinstance(item, Rule)


def meta_declarations(unit: Unit) -> Iterator[tuple[Key, Modes]]:
    for goal in (
        each for item in unit.items if isinstance(item, Directive) for each in operands(item.goal, ",")
    ):
        if key_of(goal) == ("meta_predicate", 1):
            yield from declared_modes(args_of(goal)[0])
