"""What each name means in each of the linked modules, and what it is called in the one program."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pydcg.grammar.rules import Body, Directive, Rule
from pydcg.notations.dcg.imports import ImportedFrom
from pydcg.notations.dcg.libraries import built_in, is_system_predicate
from pydcg.notations.dcg.meta_predicates import Modes, declared_modes, exported_modes, system_modes
from pydcg.notations.dcg.modules import USER, SourceModule, UnlinkableError
from pydcg.notations.dcg.references import References
from pydcg.terms.model import Key, Term, args_of, key_of, operands


class Own(NamedTuple):
    """A predicate that a linked module defines."""

    module: SourceModule
    key: Key


Meaning = Own | ImportedFrom | None
"""`ImportedFrom` a library or a module that is left to Prolog. None is built in, autoloaded or unknown."""


class Namespace:
    """Until it is settled, it only notes the names that it is asked for."""

    def __init__(self, modules: Sequence[SourceModule]) -> None:
        self.main = modules[0]
        self._by_path = {module.path: module for module in modules}
        self._by_name = {module.name: module for module in reversed(modules)}
        self._imported = {module: _imported(module) for module in modules}
        self._defined = {module: set(_heads(module)) for module in modules}
        self._modes = {module: dict(meta_declarations(module)) for module in modules}
        self.mentioned: dict[SourceModule, dict[Key, None]] = {module: {} for module in modules}
        self._holders: dict[Key, Meaning] | None = None
        self.renamed: dict[Own, str] = {}

    def meaning(self, module: SourceModule, key: Key) -> Meaning:
        seen = set()
        while key not in self._defined[module]:
            if (module, key) in seen:
                return None
            seen.add((module, key))
            if origin := self._imported[module].get(key):
                if origin.path not in self._by_path:
                    return origin
                module, key = self._by_path[origin.path], origin.key
            elif self.main.name == USER and key not in built_in():
                module = self.main
            else:
                return None
        return Own(module, key)

    def name(self, module: SourceModule, key: Key, defines: bool) -> str:
        if self._holders is None:
            self.mentioned[module][key] = None
            if defines and key not in self._imported[module]:
                self._defined[module].add(key)
            return key[0]
        meaning = self.meaning(module, key)
        if isinstance(meaning, Own):
            return self.renamed.get(meaning, meaning.key[0])
        return f"{module.name}:{key[0]}" if isinstance(self._holders.get(key), Own) else key[0]

    def modes(self, module: SourceModule, key: Key) -> Modes:
        match self.meaning(module, key):
            case Own(owner, original):
                return self._modes[owner].get(original, ())
            case ImportedFrom() as origin:
                return exported_modes(origin)
        return system_modes(key)

    def module_for(self, qualifier: Term, key: Key) -> SourceModule | None:
        module = self._by_name.get(qualifier) if isinstance(qualifier, str) else None
        # Prolog's hooks are in `user` too, and must stay there.
        return (
            None
            if qualifier == USER and not (module and isinstance(self.meaning(module, key), Own))
            else module
        )

    def is_module(self, name: Term) -> bool:
        return isinstance(name, str) and name in self._by_name and self._by_name[name] is not self.main

    def settle(self, sparingly: bool) -> None:
        """Once every mention is known, give each name to one meaning, and rename the others.

        Unless `sparingly`, a module's private `member/2` also makes way for the library's, for queries.
        """
        claims: dict[Key, list[Meaning]] = {}
        for module, keys in self.mentioned.items():
            for key in keys:
                meaning = self.meaning(module, key)
                key = meaning.key if isinstance(meaning, Own) else key
                if meaning not in claims.setdefault(key, []):
                    claims[key].append(meaning)
        self._holders = {key: self._holder(key, meanings, sparingly) for key, meanings in claims.items()}
        for key, meanings in claims.items():
            losers = (each for each in meanings if isinstance(each, Own) and each != self._holders[key])
            self.renamed |= {own: f"{own.module.name}:{key[0]}" for own in losers}

    def _holder(self, key: Key, meanings: list[Meaning], sparingly: bool) -> Meaning:
        """Only our own predicates can be renamed. Among those, the one that the grammar's file sees wins."""
        if foreign := [each for each in meanings if not isinstance(each, Own)]:
            return foreign[0]
        seen = self.meaning(self.main, key)
        is_library = isinstance(seen, ImportedFrom) or (seen is None and is_system_predicate(key))
        return seen if seen in meanings or (is_library and not sparingly) else meanings[0]

    def check_imports(self) -> None:
        """One module cannot import the same name from two libraries."""
        origins: dict[Key, tuple[ImportedFrom, SourceModule]] = {}
        for module, imported in self._imported.items():
            for key, origin in imported.items():
                if (
                    origin.path not in self._by_path
                    and origins.setdefault(key, (origin, module))[0] != origin
                ):
                    raise UnlinkableError(module)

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
        self.modes, self.module_for = names.modes, names.module_for

    def name(self, module: SourceModule, key: Key, defines: bool) -> str:
        return self._names.name(module, key, defines) if self._names.meaning(module, key) else key[0]


def _imported(module: SourceModule) -> dict[Key, ImportedFrom]:
    """The first import of a name holds."""
    loads = [each.exports for each in reversed(module.imports.values()) if each.exports]
    return {key: origin for exports in loads for key, origin in exports.predicates.items()}


def _heads(module: SourceModule) -> Iterator[Key]:
    for item in module.items:
        if not isinstance(item, Directive) and (key := key_of(item.head)) not in ((":", 2), ("-->", 2)):
            yield key[0], key[1] + 2 * isinstance(item, Rule)


def meta_declarations(module: SourceModule) -> Iterator[tuple[Key, Modes]]:
    for goal in (
        each for item in module.items if isinstance(item, Directive) for each in operands(item.goal, ",")
    ):
        if key_of(goal) == ("meta_predicate", 1):
            yield from declared_modes(args_of(goal)[0])
