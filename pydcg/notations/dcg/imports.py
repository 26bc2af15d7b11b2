"""Finds the files that a grammar loads, and what modules provide, without running them."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeAlias

from pydcg.installation import GRAMMAR_FOLDER
from pydcg.notations.dcg.directives import Operator, conjuncts, indicated_key, members, operators_in
from pydcg.notations.dcg.libraries import library_folders
from pydcg.notations.text import read_source
from pydcg.source import Source
from pydcg.terms.model import Compound, Key, String, Term, args_of, is_compound, key_of, operands
from pydcg.terms.reader import ReadTerm, read_terms
from pydcg.terms.syntax import Syntax

SUFFIXES = (".pl", ".prolog", ".xg", ".dcg", "")
LOADERS = {
    ("include", 1),
    ("consult", 1),
    ("ensure_loaded", 1),
    ("load_files", 1),
    *((name, arity) for name in ("use_module", "reexport", "autoload") for arity in (1, 2)),
}
_EXPORTING = re.compile(r":-\s*(re)?export\(")
_HARMLESS_OPTIONS = ("silent", "if", "must_be_module", "qcompile", "optimise", "register", "check_script")

Finder: TypeAlias = Callable[[Term, Path], Path | None]
"""Gives the file for what a directive names, in a file that lies in the given folder."""


class ImportedFrom(NamedTuple):
    """The module that exports a predicate, and the predicate's name there."""

    path: Path
    key: Key


@dataclass
class Exports:
    """What a module gives the file that loads it. It `expands` if it may rewrite that file's clauses."""

    path: Path
    predicates: dict[Key, ImportedFrom] = field(default_factory=dict)
    operators: list[Operator] = field(default_factory=list)
    expands: bool = False

    def selected(self, imports: Term) -> "Exports":
        """What is left after the second argument of `use_module/2`."""
        excluding = isinstance(imports, Compound) and imports.name == "except"
        entries = members(imports.args[0] if isinstance(imports, Compound) and excluding else imports)
        names: dict[Key, Key] = {}
        patterns = []
        for entry in entries:
            match entry:
                case Compound("as", (original, str(name))) if key := indicated_key(original):
                    names[name, key[1]] = key
                case Compound("op", (_, _, name)):
                    patterns.append(name)
                case _ if key := indicated_key(entry):
                    names[key] = key
        matching = [
            op for op in self.operators if any(not isinstance(n, str) or n == op[2] for n in patterns)
        ]
        if excluding:
            kept = {key: key for key in self.predicates if key not in names.values()}
            names = kept | {new: old for new, old in names.items() if new != old}
            matching = [op for op in self.operators if op not in matching]
        origins = {new: self.predicates.get(old, ImportedFrom(self.path, old)) for new, old in names.items()}
        return Exports(self.path, origins, matching, self.expands)


def plain_load(goal: Term, module: str) -> Term:
    """One of the `LOADERS`, if the goal is another way to write that in this module. Else it is unchanged."""
    match goal:
        case Compound(":", (qualifier, inner)) if qualifier == module:
            plain = plain_load(inner, module)
            return plain if key_of(plain) in LOADERS else goal
        case Compound("[|]", (_, _)):
            return Compound("consult", (goal,))
        case Compound("load_files", (files, options)):
            match [each for each in members(options) if key_of(each)[0] not in _HARMLESS_OPTIONS]:
                case [] | [Compound("imports", ("all",))]:
                    return Compound("load_files", (files,))
                case [Compound("imports", (names,))]:
                    return Compound("use_module", (files, names))
    return goal


def path_text(term: Term) -> str | None:
    """`'dcg/basics'`, whether it is written as an atom, as a string or with the operator `/`."""
    parts = operands(term, "/")
    return "/".join(map(str, parts)) if all(isinstance(part, str | String) for part in parts) else None


def library_name(spec: Term) -> str | None:
    return path_text(spec.args[0]) if isinstance(spec, Compound) and is_compound(spec, "library", 1) else None


def find_file(spec: Term, folder: Path) -> Path | None:
    """The file for `name`, `library(name)` or `pydcg(name)`, as named in a file that lies in `folder`."""
    if library := library_name(spec):
        return find_library(library)
    match spec:
        case Compound("pydcg", (name,)):
            return _first_file(path_text(name), [GRAMMAR_FOLDER])
    return _first_file(path_text(spec), [folder])


def find_library(name: str) -> Path | None:
    return _first_file(name, library_folders())


def _first_file(name: str | None, folders: Sequence[Path]) -> Path | None:
    if not name:
        return None
    name = os.path.expanduser(name)  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    paths = (folder / (name + suffix) for folder in folders for suffix in SUFFIXES)
    return next(filter(os.path.isfile, paths), None)


def module_exports(
    path: Path, find: Finder = find_file, within: frozenset[Path] = frozenset()
) -> Exports | None:
    """What the file exports and re-exports, or None if it is not a module."""
    source, _ = read_source(path)
    goals = _directives(source)
    header = next((goal for goal in goals if not is_compound(goal, "encoding", 1)), None)
    if not (isinstance(header, Compound) and header.name == "module" and len(header.args) in (2, 3)):
        return None
    entries, real = members(header.args[1]), path.resolve()
    predicates = {key: ImportedFrom(real, key) for entry in entries if (key := indicated_key(entry))}
    exports = Exports(real, predicates, operators_in(entries), "_expansion(" in source.text)
    for goal in goals if "export(" in source.text else ():
        match goal:
            case Compound("reexport", (_, *_)):
                _reexport(exports, goal, path.parent, find, within | {real})
            case Compound("export", (names,)):
                exports.predicates |= {
                    key: ImportedFrom(real, key) for key in filter(None, map(indicated_key, conjuncts(names)))
                }
    return exports


def _directives(source: Source) -> Iterator[Term]:
    """From the first clause, if that is one, to the last that may export something."""
    last = max((match.start() for match in _EXPORTING.finditer(source.text)), default=0)
    begun = False
    for clause in read_terms(source, Syntax()):
        if isinstance(clause, ReadTerm):
            if is_compound(clause.term, ":-", 1):
                yield from conjuncts(args_of(clause.term)[0])
            elif not begun or clause.position.offset > last:
                return
            begun = True


def _reexport(exports: Exports, goal: Compound, folder: Path, find: Finder, within: frozenset[Path]) -> None:
    for spec in members(goal.args[0]):
        found = find(spec, folder)
        if found and found.resolve() not in within and (more := imported_by(goal, found, find, within)):
            exports.predicates = more.predicates | exports.predicates
            exports.operators += more.operators


def imported_by(
    goal: Compound, path: Path, find: Finder = find_file, within: frozenset[Path] = frozenset()
) -> Exports | None:
    """What a goal such as `use_module(File, Imports)` takes from the module at `path`."""
    exports = module_exports(path, find, within)
    return exports.selected(goal.args[1]) if exports and len(goal.args) == 2 else exports
