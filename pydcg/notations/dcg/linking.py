"""Links the user's own modules into one program, so that every parser and tool sees their rules.

Each name is looked up as SWI-Prolog would: in the module, in what it imports, then in `user`. Where one
name turns out to mean several predicates, all but one get their module's name in front:

    main.pl     s --> item, word.      item --> [a].      ⇒  s --> item, word.        item --> [a].
    lexer.pl    word --> item.         item --> [b].         word --> 'lexer:item'.   'lexer:item' --> [b].

A module whose meaning this could change is left for Prolog to load, with all that it loads.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pydcg.errors import GrammarError
from pydcg.grammar.graph import closure
from pydcg.grammar.rules import Clause, Directive, Item, Rule
from pydcg.notations.dcg.bodies import RuleReader
from pydcg.notations.dcg.directives import HEADERS, is_about_syntax, members
from pydcg.notations.dcg.linkable import (
    DEPENDING_ON_FILE,
    INSPECTING_MODULES,
    READING_CLAUSES,
    catches_names,
    expands_modules,
    fits,
    lists_predicates,
    needed,
)
from pydcg.notations.dcg.modules import USER, Import, SourceModule, UnlinkableError
from pydcg.notations.dcg.namespace import Namespace, Own
from pydcg.notations.dcg.references import References
from pydcg.terms.model import (
    Compound,
    Term,
    args_of,
    chain,
    is_compound,
    key_of,
    operands,
    subterms,
    unqualified,
)
from pydcg.terms.reader import read_term
from pydcg.terms.syntax import Syntax
from pydcg.terms.unify import resolve

_FILE_FLAGS = ("generate_debug_info", "optimise", "xref")
_LOAD_HOOK = """
    user:prolog_load_file(Into:Spec, Options) :-
        absolute_file_name(Spec, File, [file_type(prolog), access(read), file_errors(fail)]),
        same_file(File, Path),
        '$import_from_loaded_module'(Module, Into, Options)
"""
"""Prolog has the grammar's translation in place of its file, which a module may import in its turn."""


class Linked(NamedTuple):
    modules: list[SourceModule]
    items: list[Item]
    imports: list[Import]
    """Those that are left to Prolog."""
    names: Namespace | None


def link(modules: Sequence[SourceModule]) -> Linked:
    """The first module, which is the grammar's own file, with as many of the others as can be linked."""
    main = modules[0]
    left = {module for module in modules[1:] if not module.linkable or not fits(module, modules)}
    if expands_modules(modules):
        left = set(modules[1:])
    while True:
        left = set(closure(left, lambda module: needed(module, modules))) - {main}
        if len(linked := [module for module in modules if module not in left]) == 1:
            return Linked(linked, _with_load_hook(main.items, linked), list(main.imports.values()), None)
        try:
            return _Linker(linked, bool(left)).link()
        except UnlinkableError as error:
            left |= set(linked[1:]) if error.module is main else {error.module}


class _Linker:
    def __init__(self, modules: list[SourceModule], some_left: bool) -> None:
        self._modules = modules
        self._main = modules[0]
        self._some_left = some_left
        self._names = Namespace(modules)

    def link(self) -> Linked:
        names, survey = self._names, References(self._names)
        for _ in self._items(survey):
            pass
        names.check_imports()
        # A module that is left to Prolog would inherit from `user` whatever keeps its name there.
        names.settle(sparingly=bool(survey.calling_data) and not self._some_left)
        self._check(survey)
        items = list(self._items(References(names)))
        foreign = [
            each for module in self._modules for each in module.imports.values() if not self._target(each)
        ]
        return Linked(self._modules, _with_load_hook(items, self._modules), foreign, names)

    def _check(self, survey: References) -> None:
        names = self._names
        for module, keys in names.mentioned.items():
            used = {key for key in keys if not isinstance(names.meaning(module, key), Own)}
            if survey.computes_modules or used & INSPECTING_MODULES:
                raise UnlinkableError(self._main)
            if names.renamed and used & READING_CLAUSES:
                raise UnlinkableError(self._main)
            if ("current_predicate", 1) in used and lists_predicates(module):
                raise UnlinkableError(self._main)
            if ("catch", 3) in used and catches_names(module):
                raise UnlinkableError(module)
            if module is not self._main and used & DEPENDING_ON_FILE:
                raise UnlinkableError(module)
        unknown = any(each.exports is None for module in self._modules for each in module.imports.values())
        if survey.calling_data or unknown:
            self._check_data(survey)

    def _check_data(self, survey: References) -> None:
        """A term that is called at run time would find no module, and a predicate under its new name."""
        names = self._names
        changed = {own.key: own.module for own in names.renamed}
        for module in self._modules:
            imported = (
                key for each in module.imports.values() if each.exports for key in each.exports.predicates
            )
            seen = (*imported, *(own.key for own in names.renamed if names.meaning(module, own.key) == own))
            here = {key: module for key in seen if names.name(module, key, False) != key[0]}
            if here and module in survey.calling_data:  # it may make any name, or read it from the input
                raise UnlinkableError(module)
            changed |= here
        by_name = {
            name: (arity, module) for (name, arity), module in sorted(changed.items(), key=lambda e: e[0])
        }
        for part in subterms(survey.data):
            if is_compound(part, ":", 2) and names.is_module(args_of(part)[0]):
                raise UnlinkableError(self._main)
            found = by_name.get(key_of(part)[0]) if isinstance(part, str | Compound) else None
            if found and key_of(part)[1] <= found[0]:
                raise UnlinkableError(found[1])

    def _target(self, load: Import) -> SourceModule | None:
        path = load.exports.path if load.exports else None
        return next((module for module in self._modules if module.path == path), None)

    def _items(self, references: References) -> Iterator[Item]:
        """A module's items come where it is first loaded, so that directives run in Prolog's order."""
        loaded = {self._main}
        yield from self._module_items(self._main, references, loaded)
        for module in self._modules:  # those that only a module left to Prolog loads are left with it
            if module not in loaded:
                raise UnlinkableError(module)

    def _module_items(
        self, module: SourceModule, references: References, loaded: set[SourceModule]
    ) -> Iterator[Item]:
        when_loaded: list[Directive] = []
        for item in module.items:
            if isinstance(item, Rule):
                yield references.rule(item, module)
            elif isinstance(item, Clause):
                yield self._clause(item, module, references)
            elif item in module.imports:
                yield from self._import(item, module, references, loaded)
            elif item in module.declarations and self._names.meaning(module, key_of(item.goal)) is None:
                # no module's own start/1 may take its name
                self._names.name(module, key_of(item.goal), False)
                yield from [item] if module is self._main or key_of(item.goal)[0] != "start" else []
            elif module is not self._main and key_of(item.goal) == ("initialization", 1):
                when_loaded.append(Directive(references.goal(args_of(item.goal)[0], module), item.position))
            else:
                yield from self._directive(item, module, references)
        yield from when_loaded

    def _clause(self, clause: Clause, module: SourceModule, references: References) -> Item:
        """`lexicon:noun --> [cat].` is a rule of that module's, if it is linked."""
        if not is_compound(clause.head, "-->", 2):
            if is_compound(clause.head, ":", 2) and key_of(unqualified(clause.head))[0] in (":-", "-->"):
                raise UnlinkableError(self._main)
            return references.clause(clause, module)
        left, right = args_of(clause.head)
        head, *pushback = operands(left, ",")
        name, arity = key_of(unqualified(head))
        owner = (
            self._names.module_for(args_of(head)[0], (name, arity + 2))
            if key_of(head) == (":", 2)
            else module
        )
        if owner is module:  # under an :- if that Prolog decides, so its head must keep its name
            references.data.append(clause.head)
            references.calling_data.add(module)
            self._names.name(module, (name, arity + 2), True)
        try:
            term = Compound("-->", (chain([unqualified(head), *pushback], ","), right))
            rule = replace(RuleReader(Syntax()).rule(term, False), position=clause.position)
        except GrammarError:
            return clause
        if owner and owner is not module:
            return references.rule(rule, module, owner)
        return replace(clause, head=Compound("-->", (left, references.rule_body(right, module))))

    def _import(
        self, load: Directive, module: SourceModule, references: References, loaded: set[SourceModule]
    ) -> Iterator[Item]:
        exports, target = module.imports[load].exports, self._target(module.imports[load])
        name, arguments = key_of(load.goal)[0], args_of(load.goal)
        if not (target and exports):
            if exports and len(arguments) == 2 and members(arguments[1]) != [arguments[1]]:
                for key in exports.predicates:  # Prolog lets nothing override what is imported by name
                    self._names.name(module, key, False)
            keeps = module is self._main or name != "reexport"
            yield load if keeps else Directive(Compound("use_module", arguments), load.position)
            return
        if target not in loaded:
            loaded.add(target)
            for priority, kind, operator in target.global_operators if self._some_left else ():
                yield Directive(
                    Compound("op", (priority, kind, Compound(":", (USER, operator)))), load.position
                )
            yield from self._module_items(target, references, loaded)
        if module is self._main:
            yield from (Directive(Compound("op", each), load.position) for each in exports.operators)

    def _directive(
        self, directive: Directive, module: SourceModule, references: References
    ) -> Iterator[Directive]:
        goal = directive.goal
        if module is not self._main:
            parts = [part for part in operands(goal, ",") if not _ends_with_file(part)]
            if parts:
                yield Directive(references.goal(chain(parts, ","), module), directive.position)
        elif key_of(goal) in HEADERS:
            name, exports, *rest = args_of(goal)
            header = Compound("module", (name, references.predicates(exports, module), *rest))
            yield Directive(header, directive.position)
        else:
            yield Directive(references.goal(goal, module), directive.position)


def _ends_with_file(goal: Term) -> bool:
    is_flag = key_of(goal) == ("set_prolog_flag", 2) and args_of(goal)[0] in _FILE_FLAGS
    return is_flag or is_about_syntax(goal) or key_of(goal) in HEADERS


def _with_load_hook(items: list[Item], modules: list[SourceModule]) -> list[Item]:
    main, paths = modules[0], {module.path for module in modules}
    loads = (each for module in modules for each in module.imports.values() if not each.library)
    if main.name == USER or all(each.exports and each.exports.path in paths for each in loads):
        return items
    read = read_term(_LOAD_HOOK)
    term = resolve(read.term, {read.variables["Path"]: str(main.path), read.variables["Module"]: main.name})
    return [*items[:1], Clause(args_of(term)[0], args_of(term)[1]), *items[1:]]
