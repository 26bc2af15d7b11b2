"""The directives that only pydcg understands: `start`, `hide` and `prefers`."""

from dataclasses import replace
from itertools import product

from pydcg.errors import Diagnostic, GrammarError
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rules import Directive
from pydcg.notations.dcg.bodies import RuleReader
from pydcg.notations.dcg.directives import members
from pydcg.notations.dcg.usage import calls, has_features
from pydcg.terms.model import Compound, Key, Term, Var, args_of, is_ground, key_of, operands
from pydcg.terms.reader import ReadTerm
from pydcg.terms.writer import writeq


def declare(program: Program, found: dict[Directive, ReadTerm], faults: list[Diagnostic]) -> Program:
    """Move these directives from the program's items to its fields, unless it defines their predicates."""
    kept = set(program.directives)  # linking drops a module's own start
    ours = {each: read for each, read in found.items() if each in kept and not _defines(program, each)}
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


def _defines(program: Program, directive: Directive) -> bool:
    key = key_of(directive.goal)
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
                keys = {key for key in _namesakes(program, known, name) if key[1] == arity} or {(name, arity)}
            case str(name):
                keys = _namesakes(program, known, name) or {(name, 0)}
            case _:
                message = "hide takes nonterminals, written as name or name//arity"
                raise GrammarError(Diagnostic(clause.position_of(spec), message))
        program.hidden |= keys
        if keys.isdisjoint(known) and not has_features(program):
            message = f"there is no nonterminal {writeq(spec)} to hide"
            program.warnings += (Diagnostic(clause.position_of(spec), message, severity="warning"),)


def _namesakes(program: Program, known: set[Key], name: str) -> set[Key]:
    return {key for key in known if program.renamed.get(key[0], key[0]) == name}
