"""What a module may do by which it would notice being linked, so that Prolog must load it instead."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from pydcg.grammar.purity import EXPANSIONS
from pydcg.grammar.rewriting import terms_of
from pydcg.grammar.rules import Clause, Directive, Rule
from pydcg.notations.dcg.directives import conjuncts, indicated_key
from pydcg.notations.dcg.imports import LOADERS
from pydcg.notations.dcg.meta_predicates import is_called
from pydcg.notations.dcg.modules import SourceModule
from pydcg.notations.dcg.namespace import meta_declarations
from pydcg.terms.model import Compound, Key, Term, Var, args_of, is_compound, key_of, subterms, unqualified


def _keys(text: str) -> frozenset[Key]:
    return frozenset((name, int(arity)) for name, _, arity in (each.partition("/") for each in text.split()))


INSPECTING_MODULES = _keys(
    "current_module/1 module_property/2 add_import_module/3 import/1 export/1 set_module/1 @/2"
)
DEPENDING_ON_FILE = LOADERS | _keys(
    """prolog_load_context/2 source_file/1 source_file/2 source_location/2 context_module/1 load_files/2
    module_transparent/1 use_foreign_library/1 use_foreign_library/2 expects_dialect/1 op/3 current_op/3
    compile_aux_clauses/1 absolute_file_name/2 absolute_file_name/3 exists_source/1 put_attr/3
    strip_module/3"""
)
READING_CLAUSES = _keys("clause/2 clause/3 rule/2 rule/3 listing/1")


def _hooks(module: SourceModule) -> list[Term]:
    heads = (item.head for item in module.items if isinstance(item, Clause))
    return [head for head in heads if key_of(unqualified(head))[0] in EXPANSIONS]


def fits(module: SourceModule, modules: Sequence[SourceModule]) -> bool:
    """Whether the module's items mean the same among those of the other modules."""
    if _hooks(module) or sum(other.name == module.name for other in modules) > 1:
        return False
    if any(each.library == "chr" for each in module.imports.values()):
        return False
    if _sees_qualifiers(module) or _sets_own_flag(module):
        return False
    if _has_records(module) and sum(map(_has_records, modules)) > 1:
        return False
    return (
        module.extraposition
        or not any(other.extraposition for other in modules)
        or _reads_alike_as_xg(module)
    )


def _sees_qualifiers(module: SourceModule) -> bool:
    """Prolog puts `Module:` before a meta-predicate's arguments, which shows if they are taken apart."""
    modes = dict(meta_declarations(module))
    if not modes:
        return False
    for item in module.items:
        if not isinstance(item, Directive):
            name, arity = key_of(item.head)
            pairs = zip(
                args_of(item.head), modes.get((name, arity + 2 * isinstance(item, Rule)), ()), strict=False
            )
            if any(mode == ":" or (is_called(mode) and not isinstance(arg, Var)) for arg, mode in pairs):
                return True
    return any(is_compound(part, ":", 2) and isinstance(args_of(part)[0], Var) for part in _parts(module))


def _sets_own_flag(module: SourceModule) -> bool:
    """Each module has its own `unknown`."""
    goals = (goal for item in module.items if isinstance(item, Directive) for goal in conjuncts(item.goal))
    return any(key_of(goal) == ("set_prolog_flag", 2) and args_of(goal)[0] == "unknown" for goal in goals)


def catches_names(module: SourceModule) -> bool:
    """Whether it looks at the predicate that an error names, with its module."""
    for part in subterms([args_of(each)[1] for each in _parts(module) if is_compound(each, "catch", 3)]):
        match part:
            case Compound("existence_error", ("procedure" | "matching_rule" | Var(), name)) | Compound(
                "context", (name, _)
            ):
                if not (isinstance(name, Var) and name.name.startswith("_")):
                    return True
    return False


def lists_predicates(module: SourceModule) -> bool:
    """Whether it asks which predicates there are, and so would be told of other modules' private ones."""
    return any(
        is_compound(part, "current_predicate", 1) and not indicated_key(args_of(part)[0])
        for part in _parts(module)
    )


def _parts(module: SourceModule) -> Iterator[Term]:
    return subterms([term for item in module.items for term, _ in terms_of(item)])


def _has_records(module: SourceModule) -> bool:
    """Such libraries make predicates whose names stand nowhere in the file, and so cannot be changed."""
    return any(each.library in ("record", "persistency") for each in module.imports.values())


def _reads_alike_as_xg(module: SourceModule) -> bool:
    rules = [item for item in module.items if isinstance(item, Rule)]
    predicates = {(key_of(rule.head)[0], key_of(rule.head)[1] + 2) for rule in rules}
    clauses = (key_of(item.head) for item in module.items if isinstance(item, Clause))
    return predicates.isdisjoint(clauses) and not any(rule.pushback for rule in rules)


def expands_modules(modules: Sequence[SourceModule]) -> bool:
    """Whether a hook may be meant for some modules' clauses and not for others."""
    main, paths = modules[0], {module.path for module in modules}
    loads = (each for module in modules for each in module.imports.values() if each.rewriting)
    return (
        not main.linkable
        or bool(_hooks(main))
        or any(is_compound(head, ":", 2) for module in modules for head in _hooks(module))
        or any(each.rewriting and each.library for each in main.imports.values())
        or any(not each.library and not (each.exports and each.exports.path in paths) for each in loads)
    )


def needed(module: SourceModule, modules: Sequence[SourceModule]) -> list[SourceModule]:
    """The modules that must really exist if this one is left to Prolog: those that it loads or names."""
    paths: set[Path] = {each.exports.path for each in module.imports.values() if each.exports}
    named = {key_of(args_of(part)[0])[0] for part in _parts(module) if is_compound(part, ":", 2)}
    return [other for other in modules[1:] if other.path in paths or other.name in named]
