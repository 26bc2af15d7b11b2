"""Reads definite clause grammars (Pereira and Warren 1980) and extraposition grammars (Pereira 1981)."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from pydcg.errors import Diagnostic, GrammarError
from pydcg.grammar.program import Program, Reading, Start
from pydcg.grammar.rules import Body, Clause, Directive, Item, NonTerminal, Rule, elements
from pydcg.notations.dcg.bodies import RuleReader
from pydcg.notations.dcg.directives import feature_directives, members
from pydcg.notations.dcg.loader import MAX_FAULTS, Loader
from pydcg.notations.dcg.usage import calls, has_features, is_opaque, left_to_prolog, without_features
from pydcg.notations.dcg.warnings import find_warnings
from pydcg.source import Source
from pydcg.terms.model import Compound, Key, Term, Var, args_of, compound, is_ground, key_of, operands
from pydcg.terms.reader import ReadTerm
from pydcg.terms.syntax import Syntax
from pydcg.terms.writer import writeq

_BRACKET_AFTER_NAME = re.compile(r"\[(?<=[\w']\[)")


def read_expanded(source: Source, *more: Source, reading: Reading | None = None) -> Program:
    """The program as the parsers take it: with named features compiled away, and with its warnings."""
    program = expand(read(source, *more, reading=reading))
    program.warnings = (*find_warnings(program), *program.warnings)
    return program


def read(source: Source, *more: Source, reading: Reading | None = None) -> Program:
    """The program as it is written. Raises one `GrammarError` for all of its faults."""
    loader = Loader()
    for each in (source, *more):
        loader.load(each)
    extraposition = loader.arrows.is_extraposition_grammar(loader.items)
    loader.arrows.take_back()
    program = Program(
        source,
        list(_settled(loader, extraposition)),
        loader.syntax,
        extraposition=extraposition,
        imported=frozenset(loader.imported),
        libraries=frozenset(loader.libraries),
        warnings=tuple(loader.warnings),
        reading=reading or Reading(),
    )
    program = _declare(program, loader.declarations, loader.faults)
    if loader.faults:
        raise GrammarError(_in_order(loader.faults))
    program.start = program.start or _own_start(program)
    program.rewritten = next(iter(loader.rewritings), None)
    program.opaque = bool(program.rewritten) or is_opaque(program)
    program.imported |= left_to_prolog(program)
    return program


def read_body(term: "Term | ReadTerm", syntax: Syntax) -> Body:
    """The rule body that a term stands for. A `ReadTerm` gives the elements, and any fault, a position."""
    if isinstance(term, ReadTerm):
        return RuleReader(syntax, term).body(term.term, term.position)
    return RuleReader(syntax).body(term)


def _settled(loader: Loader, extraposition: bool) -> Iterator[Item]:
    for item in loader.items:
        if not isinstance(item, ReadTerm):
            yield item
        elif isinstance(item.term, Compound) and (extraposition or item.term.name == "-->"):
            try:
                yield RuleReader(loader.syntax, item).rule(item.term, extraposition)
            except GrammarError as error:
                loader.faults += error.diagnostics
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


def _own_start(program: Program) -> Start | None:
    """The file's own first rule, if it follows rules loaded from elsewhere (a lexicon) that do not use it."""
    earlier: list[Rule] = []
    for rule in program.items:
        if isinstance(rule, Rule):
            if rule.position and rule.position.source is program.source:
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


def _declare(program: Program, found: dict[Directive, ReadTerm], faults: list[Diagnostic]) -> Program:
    """Move these directives from the program's items to its fields, unless it defines their predicates."""
    ours = {each: clause for each, clause in found.items() if not _defines(program, key_of(each.goal))}
    if not ours:
        return program
    program = replace(program, items=[item for item in program.items if item not in ours])
    for directive, clause in ours.items():
        goal = directive.goal
        try:
            match goal:
                case Compound("start", (body,)):
                    program.start = _start(program, body, clause)
                case Compound("prefers", (heads, sisters)):
                    program.preferences |= set(product(_words(heads, clause), _words(sisters, clause)))
                case _:
                    _hide(program, goal, clause)
        except GrammarError as error:
            faults += error.diagnostics
    return program


def _defines(program: Program, key: Key) -> bool:
    return key in program.clauses or key in program.imported


def _start(program: Program, term: Term, clause: ReadTerm) -> Start:
    position = clause.position_of(term)
    match term:
        case Compound("//", (str(name), int(arity))) if (name, arity) in program.rules:
            term = Compound(name, tuple(Var() for _ in range(arity))) if arity else name
        case Var(name):
            message = f"the start must be a nonterminal or a rule body, but {name} is a variable"
            raise GrammarError(Diagnostic(position, message, "A nonterminal starts with a small letter."))
    named = {name: variable for name, variable in clause.variables.items() if not name.startswith("_")}
    return Start(RuleReader(program.syntax, clause).body(term, position), named)


def _words(term: Term, clause: ReadTerm) -> list[Term]:
    if not is_ground(term):
        message = "prefers/2 takes words or lists of words, not variables"
        raise GrammarError(Diagnostic(clause.position_of(term), message, "Quote a word that has a capital."))
    return members(term)


def _hide(program: Program, goal: Term, clause: ReadTerm) -> None:
    # A nonterminal that is only ever extraposed has no rule of its own.
    known = {*program.rules, *calls(program)}
    for spec in (spec for arg in args_of(goal) for part in operands(arg, ",") for spec in members(part)):
        match spec:
            case Compound("//", (str(name), int(arity))):
                keys = {(name, arity)}
            case str(name):
                keys = {key for key in known if key[0] == name} or {(name, 0)}
            case _:
                message = "hide takes nonterminals, written as name or name//arity"
                raise GrammarError(Diagnostic(clause.position_of(spec), message))
        program.hidden |= keys
        if keys.isdisjoint(known) and not has_features(program):
            message = f"there is no nonterminal {writeq(spec)} to hide"
            program.warnings += (Diagnostic(clause.position_of(spec), message, severity="warning"),)


def expand(program: Program) -> Program:
    """The program with its features compiled to plain terms; one that uses none is returned as it is."""
    if not _may_use_features(program):
        return program
    from pydcg.notations.features.reader import describe, uses_brackets

    return describe(program).compiled() if feature_directives(program) or uses_brackets(program) else program


def _may_use_features(program: Program) -> bool:
    sources = {program.source} | {item.position.source for item in program.items if item.position}
    return any(_BRACKET_AFTER_NAME.search(each.text) for each in sources) or bool(feature_directives(program))
