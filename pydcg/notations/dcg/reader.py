"""Reads definite clause grammars (Pereira and Warren 1980) and extraposition grammars (Pereira 1981)."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from pydcg.errors import Diagnostic, GrammarError
from pydcg.grammar.program import Program, Reading, Start
from pydcg.grammar.rules import Body, Clause, Item, NonTerminal, Rule, elements
from pydcg.notations.dcg import scryer
from pydcg.notations.dcg.bodies import RuleReader
from pydcg.notations.dcg.bounds import Bounds
from pydcg.notations.dcg.characters import character_readers
from pydcg.notations.dcg.declarations import declare
from pydcg.notations.dcg.directives import conjuncts, feature_directives
from pydcg.notations.dcg.libraries import PROTECTED_PREDICATES
from pydcg.notations.dcg.likely_start import first_nonterminal
from pydcg.notations.dcg.linking import Linked, link
from pydcg.notations.dcg.loader import MAX_FAULTS, Files, Loader
from pydcg.notations.dcg.modules import SourceModule
from pydcg.notations.dcg.usage import is_opaque, left_to_prolog, without_features
from pydcg.notations.dcg.warnings import find_warnings
from pydcg.source import Source
from pydcg.terms.model import Compound, Key, Term, Var, args_of, compound, key_of
from pydcg.terms.reader import ReadTerm
from pydcg.terms.syntax import Syntax
from pydcg.terms.writer import write_atom

_BRACKET_AFTER_NAME = re.compile(r"\[(?<=[\w']\[)")


def read_expanded(source: Source, *more: Source, reading: Reading | None = None) -> Program:
    """The program as the parsers take it: with named features compiled away, and with its warnings."""
    program = expand(read(source, *more, reading=reading))
    program.warnings = (*find_warnings(program), *program.warnings)
    return program


def read(source: Source, *more: Source, reading: Reading | None = None) -> Program:
    """The program as it is written. Raises one `GrammarError` for all of its faults."""
    reading = reading or Reading()
    files = Files(reading, Bounds(source, reading.sandbox), partial(_ask, source))
    loader = Loader(files, Path(source.path), Syntax())
    for each in (source, *more):
        loader.load(each)
    program = _assemble(source, files, loader.faults)
    loader.arrows.take_back()
    if loader.faults:
        raise GrammarError(_in_order(loader.faults))
    return program


def _ask(source: Source, files: Files, goal: str) -> Mapping[str, Term] | None:
    faults: list[Diagnostic] = []
    if not files.reading.ask:
        return None
    program = _assemble(source, files, faults)
    program.syntax = Syntax(program.syntax.double_quotes)  # so that Prolog tells only what it knows itself
    return None if faults else files.reading.ask(expand(program), goal)


def _assemble(source: Source, files: Files, faults: list[Diagnostic]) -> Program:
    """The program for all that has been read."""
    modules = [
        _module(source, loader, faults if loader is files.main else None) for loader in files.loaders.values()
    ]
    linked = _link(source, modules)
    rewritings = [each for module in linked.modules for each in module.rewritings]
    rewritings += [each.rewriting for each in linked.imports if each.rewriting]
    program = Program(
        source,
        linked.items,
        files.main.syntax,
        extraposition=any(module.extraposition for module in linked.modules),
        imported=frozenset(key for each in linked.imports if each.exports for key in each.exports.predicates),
        libraries=frozenset(each.library for each in linked.imports if each.library),
        rewritten=next(iter(rewritings), None),
        warnings=tuple(dict.fromkeys(warning for module in linked.modules for warning in module.warnings)),
        renamed={new: own.key[0] for own, new in linked.names.renamed.items()} if linked.names else {},
        scope=linked.names,
        reading=files.reading,
        trespass=files.bounds.trespass,
    )
    found = {each: clause for module in linked.modules for each, clause in module.declarations.items()}
    program = declare(program, found, faults)
    program = _with_start(program, linked)
    program.libraries |= {scryer.MARK for loader in files.loaders.values() if loader.scryer_style}
    program.borrowed = frozenset(_nonterminals(linked.modules[1:], linked))
    stand_ins = [module for module in linked.modules if scryer.is_stand_in(module.path)]
    program.hidden |= set(filter(scryer.is_helper, _nonterminals(stand_ins, linked)))
    program.opaque = bool(program.rewritten) or is_opaque(program)
    program.imported |= left_to_prolog(program)
    left = [module for module in modules if module not in linked.modules]
    program.character_readers = character_readers(program, linked.imports, left)
    return program


def _module(source: Source, loader: Loader, faults: list[Diagnostic] | None) -> SourceModule:
    """With its rules settled. A module with a fault in one of them is left to Prolog."""
    found = [] if faults is None else faults
    extraposition = loader.arrows.is_extraposition_grammar(loader.items)
    module = replace(
        loader.module, items=list(_settled(loader, extraposition, found)), extraposition=extraposition
    )
    module.items = _without_built_ins(module)
    module.linkable &= faults is not None or not found
    return module


def _without_built_ins(module: SourceModule) -> list[Item]:
    """SWI-Prolog refuses a clause for `number/1` and keeps its own, so no parser may use the clause."""
    clauses = [
        each for each in module.items if type(each) is Clause and key_of(each.head) in PROTECTED_PREDICATES
    ]
    if not clauses:
        return module.items
    program = Program(Source("", ""), module.items)
    goals = (goal for directive in program.directives for goal in conjuncts(directive.goal))
    allowed = {key_of(args_of(goal)[0]) for goal in goals if key_of(goal) == ("redefine_system_predicate", 1)}
    allowed |= {("-->", 2), (":", 2), *((name, arity + 2) for name, arity in program.rules)}
    refused = {each: key_of(each.head) for each in clauses if key_of(each.head) not in allowed}
    for name, arity in dict.fromkeys(refused.values()):
        message = f"{write_atom(name)}/{arity} is built in, so its clauses here are ignored, as in swipl"
        position = program.clauses[name, arity][0].position
        module.warnings.append(Diagnostic(position, message, "Give the predicate another name.", "warning"))
    return [item for item in module.items if item not in refused]


def _link(source: Source, modules: list[SourceModule]) -> Linked:
    main = modules[0]
    if all(each.library and each.exports for each in main.imports.values()):
        return Linked([main], main.items, list(main.imports.values()), None)
    for module in modules:
        module.linkable &= not _uses_features(Program(source, module.items))
    return link(modules)


def _with_start(program: Program, linked: Linked) -> Program:
    """Without a declared start, the grammar begins with its own file's rules, not with a module's."""
    own = [[item for item in module.items if type(item) is Rule] for module in linked.modules]
    start = program.start or _own_start(program.source, own[0])
    if start and linked.names:
        start = Start(linked.names.body(start.body), start.variables)
    module, rules = next(
        ((module, rules) for module, rules in zip(linked.modules, own, strict=True) if rules), (None, [])
    )
    first = first_nonterminal(rules)
    first = _linked_key(first, module, linked) if first and module else None
    if first != next(iter(program.rules), None):
        return replace(program, start=start, leading=first)
    program.start = start
    return program


def _nonterminals(modules: Sequence[SourceModule], linked: Linked) -> list[Key]:
    """Those that these modules have rules for, by their names in the program."""
    found = (
        (module, key_of(item.head)) for module in modules for item in module.items if isinstance(item, Rule)
    )
    return [_linked_key(key, module, linked) for module, key in dict.fromkeys(found)]


def _linked_key(key: Key, module: SourceModule, linked: Linked) -> Key:
    return (linked.names.name(module, (key[0], key[1] + 2), False), key[1]) if linked.names else key


def read_body(term: "Term | ReadTerm", syntax: Syntax) -> Body:
    """The rule body that a term stands for. A `ReadTerm` gives the elements, and any fault, a position."""
    if isinstance(term, ReadTerm):
        return RuleReader(syntax, term).body(term.term, term.position)
    return RuleReader(syntax).body(term)


def _settled(loader: Loader, extraposition: bool, faults: list[Diagnostic]) -> Iterator[Item]:
    for item in loader.items:
        if not isinstance(item, ReadTerm):
            yield item
        elif isinstance(item.term, Compound) and (extraposition or item.term.name == "-->"):
            try:
                yield RuleReader(loader.syntax, item).rule(item.term, extraposition)
            except GrammarError as error:
                loader.report(error.diagnostics, faults)
        else:
            yield Clause(item.term, position=item.position)


def _in_order(faults: list[Diagnostic]) -> list[Diagnostic]:
    """File by file, and from top to bottom."""
    by_file: dict[Source | None, list[Diagnostic]] = {}
    for fault in faults:
        by_file.setdefault(fault.position.source if fault.position else None, []).append(fault)
    ordered = [fault for group in by_file.values() for fault in sorted(group, key=_offset)]
    if len(faults) >= MAX_FAULTS:
        ordered.append(Diagnostic(None, f"stopped after {len(faults)} faults", severity="note"))
    return ordered


def _offset(fault: Diagnostic) -> int:
    return fault.position.offset if fault.position else 0


def _own_start(source: Source, rules: list[Rule]) -> Start | None:
    """The file's own first rule, if it follows rules loaded from elsewhere (a lexicon) that do not use it."""
    earlier: list[Rule] = []
    for rule in rules:
        if rule.position and rule.position.source is source:
            break
        earlier.append(rule)
    else:
        return None
    terms = [each.head for each in earlier]
    terms += [part.term for each in earlier for part in elements(each.body) if isinstance(part, NonTerminal)]
    name, arity = key = key_of(without_features(rule.head))
    if not earlier or key in {key_of(without_features(term)) for term in terms}:
        return None
    return Start((NonTerminal(compound(name, [Var() for _ in range(arity)]), rule.position),))


def expand(program: Program) -> Program:
    """The program with its features compiled to plain terms; one that uses none is returned as it is."""
    if not _uses_features(program):
        return program
    from pydcg.notations.features.reader import describe

    program.feature_directives = tuple(feature_directives(program))
    return describe(program).compiled()


def _uses_features(program: Program) -> bool:
    if not _may_use_features(program):
        return False
    from pydcg.notations.features.reader import uses_brackets

    return bool(feature_directives(program)) or uses_brackets(program)


def _may_use_features(program: Program) -> bool:
    sources = {program.source} | {item.position.source for item in program.items if item.position}
    return any(_BRACKET_AFTER_NAME.search(each.text) for each in sources) or bool(feature_directives(program))
