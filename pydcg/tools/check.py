"""The faults that can be seen in a grammar without parsing anything.

A warning is a likely mistake. A note says something about the grammar that is worth knowing.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from pydcg.errors import Diagnostic, LimitError
from pydcg.grammar.analysis import (
    branches,
    called,
    callers_of,
    cyclic,
    left_corners,
    leftmost,
    nullable,
    reachable,
)
from pydcg.grammar.combinators import library_rules
from pydcg.grammar.effects import calls_of
from pydcg.grammar.flatten import as_flat, as_pure, is_pure
from pydcg.grammar.graph import closure, cycles, on_cycles, shortest_yields
from pydcg.grammar.packing import packing_of
from pydcg.grammar.productions import START, UNIT, Obstacle, PureGrammar
from pydcg.grammar.program import Program, Start
from pydcg.grammar.purity import declarations, redefines
from pydcg.grammar.rules import Body, Call, Choice, Conditional, Goal, NonTerminal, Rule, Terminal, elements
from pydcg.grammar.tables.deepening import BoundExceededError
from pydcg.grammar.tables.restriction import passed_arguments
from pydcg.limits import Budget
from pydcg.notations.dcg.libraries import is_system_predicate
from pydcg.notations.dcg.scryer import FOLDER as STAND_INS
from pydcg.source import Position
from pydcg.terms.model import Compound, Key, Term, Var, args_of, key_of, operands, subterms
from pydcg.terms.reader import ReadTerm, read_terms
from pydcg.terms.unify import rename, unify
from pydcg.terms.writer import write_atom, writeq
from pydcg.tools.deduction.engine import Deduction, Edge, edges_under
from pydcg.tools.deduction.transitions import Transitions
from pydcg.tools.deduction.vocabulary import vocabulary_of
from pydcg.tools.misspellings import misspellings
from pydcg.tools.terminals import unmatchable_terminals

MOST_NAMES = 6
NO_SINGLETON_CHECK = Compound("style_check", (Compound("-", ("singleton",)),))
CONSTRAINTS = frozenset(["freeze", "when", "in", "ins", "#=", "#\\=", "#<", "#>", "#=<", "#>="])
CYCLE_EFFORT = 20_000
CYCLE_SECONDS = 10


def check(program: Program, start: Start) -> list[Diagnostic]:
    """What was found, by file and line."""
    found = list(program.warnings)
    if not program.formalism:
        reached = _reached(program, start)
        warned = {warning.position for warning in found}
        found += [each for each in _singletons(program) if each.position not in warned]
        found += _unreachable(program, reached)
        found += _unproductive(program)
        found += unmatchable_terminals(program, start)
        found += misspellings(program)
        found += _goal_arities(program)
        found += _unused_fillers(program, start, reached)
        found += _recursion(program, start, reached)
        found += _unpacked(program, start)
    own = (each for each in found if not _is_stand_in(each.position))
    return sorted(dict.fromkeys(own), key=lambda each: _order(program, each.position))


def _is_stand_in(position: Position | None) -> bool:
    """Whether the place is in one of the files that stand in for another Prolog's libraries."""
    return position is not None and Path(position.source.path).is_relative_to(STAND_INS)


def _order(program: Program, position: Position | None) -> tuple[bool, str, int]:
    source, offset = position or (program.source, 0)
    return source is not program.source, source.path, offset


def _warning(position: Position | None, message: str, hint: str = "") -> Diagnostic:
    return Diagnostic(position, message, hint, "warning")


def _name(program: Program, key: Key) -> str:
    """The arity of a category with named features is not one that the user wrote."""
    if program.source.notation.family == "nltk":
        return key[0]
    return write_atom(key[0]) + ("" if program.codec else f"//{key[1]}")


def _rules(program: Program, keys: Iterable[Key]) -> Iterator[Rule]:
    return (rule for key in keys for rule in program.rules.get(key, ()))


def _reached(program: Program, start: Start) -> set[Key]:
    """The nonterminals that may run. Prolog can call any whose name it is handed, as `phrase/2` does."""
    by_name: dict[str, list[Key]] = {}
    for key in program.rules:
        by_name.setdefault(key[0], []).append(key)
    parts = elements(tuple(part for rule in _rules(program, program.rules) for part in rule.body))
    runs_arguments = bool(program.imported) or any(isinstance(part, Call) for part in parts)

    def named(terms: list[Term]) -> Iterator[Key]:
        names = (key_of(part)[0] for part in subterms(terms) if isinstance(part, str | Compound))
        return (key for name in names for key in by_name.get(name, ()))

    def used(body: Body) -> Iterator[Key]:
        yield from called(body)
        for element in elements(body):
            if isinstance(element, Goal | Call):
                yield from named([element.term])
            elif runs_arguments and isinstance(element, NonTerminal) and isinstance(element.term, Compound):
                yield from named(list(element.term.args))

    bodies = [clause.body for clauses in program.clauses.values() for clause in clauses]
    exports = [d.goal for d in program.directives if key_of(d.goal)[0] in ("module", "initialization")]
    roots = [*used(start.body), *named(bodies + exports)]
    return set(
        closure(roots, lambda key: (k for r in _rules(program, [key]) for k in used(r.body + r.pushback)))
    )


def _unreachable(program: Program, reached: set[Key]) -> Iterator[Diagnostic]:
    for key, rules in program.rules.items():
        if key in reached or key[0].startswith("$") or key in program.borrowed:
            continue
        message = f"{_name(program, key)} cannot be reached from the start"
        if namesakes := [other for other in reached if other[0] == key[0] and other in program.rules]:
            hint = f"But {_name(program, min(namesakes))} can: count the arguments."
            yield _warning(rules[0].position, message, hint)
        else:
            yield _warning(rules[0].position, message)


def _unproductive(program: Program) -> Iterator[Diagnostic]:
    """An undefined nonterminal has its own warning, so here it counts as productive."""
    gaps = {key_of(each.symbol.term) for rule in _rules(program, program.rules) for each in rule.extraposed}
    elsewhere = {
        *program.clauses,
        *(key for key, (kind, _) in declarations(program).items() if kind != "table"),
    }
    defined = {key for key in program.rules if key not in gaps and (key[0], key[1] + 2) not in elsewhere}
    needs = (need for key in defined for r in program.rules[key] for need in _needs(key, r.body, defined))
    barren = defined.difference(shortest_yields(needs))
    for key in barren:
        needed = (each for rule in program.rules[key] for each in called(rule.body) if each in barren)
        names = _listed(program, dict.fromkeys(needed), "or")
        message = f"{_name(program, key)} can never finish: each of its rules needs {names}"
        yield _warning(program.rules[key][0].position, message)


def _needs(head: object, body: Body, defined: Collection[Key]) -> Iterator[tuple[object, int, list[object]]]:
    """The body as rules for `shortest_yields`, with a new symbol for each choice. Words do not count."""
    parts: list[object] = []
    for element in body:
        if isinstance(element, Choice | Conditional):
            parts.append(choice := object())
            for branch in branches(element):
                yield from _needs(choice, branch, defined)
        elif isinstance(element, NonTerminal) and key_of(element.term) in defined:
            parts.append(key_of(element.term))
    yield head, 0, parts


def _listed(program: Program, keys: Collection[Key], conjunction: str) -> str:
    names = [_name(program, key) for key in keys]
    if len(names) > MOST_NAMES:
        names[MOST_NAMES - 1 :] = [f"{len(names) - MOST_NAMES + 1} more"]
    return f"{', '.join(names[:-1])} {conjunction} {names[-1]}" if names[1:] else names[0]


def _goal_arities(program: Program) -> Iterator[Diagnostic]:
    """Goals that name one of the file's predicates, but with another number of arguments."""
    arities = dict(reversed(program.clauses.keys()))
    known = {*program.clauses, *program.imported, *declarations(program)}
    known |= {(name, arity + 2) for name, arity in program.rules}
    parts = elements(tuple(part for rule in _rules(program, program.rules) for part in rule.body))
    for goal in (part for part in parts if isinstance(part, Goal) and not program.opaque):
        for name, arity in map(key_of, operands(goal.term, ",")):
            if name in arities and (name, arity) not in known and not is_system_predicate((name, arity)):
                atom = write_atom(name)
                yield _warning(goal.position, f"{atom}/{arity} is not defined, but {atom}/{arities[name]} is")


def _singletons(program: Program) -> Iterator[Diagnostic]:
    """The text is read again, since expanding features and templates copies and drops variables."""
    if program.source.notation.family == "nltk" or any(
        d.goal == NO_SINGLETON_CHECK for d in program.directives
    ):
        return
    for source in dict.fromkeys(item.position.source for item in program.items if item.position):
        for read in read_terms(source, program.syntax):
            if isinstance(read, ReadTerm) and key_of(read.term) not in ((":-", 1), ("?-", 1)):
                uses = Counter(part for part in subterms(read.term) if isinstance(part, Var))
                for name, variable in read.variables.items():
                    if uses[variable] == 1 and not name.startswith("_"):
                        hint = f"If it is not a misspelling, write _ or _{name}."
                        yield _warning(
                            read.position_of(variable), f"the variable {name} is used only once", hint
                        )


def _unused_fillers(program: Program, start: Start, reached: set[Key]) -> Iterator[Diagnostic]:
    rules = list(_rules(program, reached))
    parts = list(elements((*start.body, *(part for rule in rules for part in rule.body))))
    if any(isinstance(part, Call) for part in parts):
        return
    for rule in rules:
        for symbol in (each.symbol for each in rule.extraposed):
            (term,) = rename([symbol.term])
            users = (part for part in parts if isinstance(part, Terminal | NonTerminal))
            if not any(type(user) is type(symbol) and unify(user.term, term, {}) for user in users):
                shown = writeq(program.decode(term), program.syntax)
                what = f"the word {shown}" if isinstance(symbol, Terminal) else shown
                yield _warning(rule.position, f"this rule extraposes {what}, which no rule consumes")
    if not any(rule.gap for rule in rules):
        for part in parts:
            if isinstance(part, NonTerminal) and part.filler:
                yield _warning(part.position, "this rule brings in a filler, but no rule leaves a gap for it")


def _recursion(program: Program, start: Start, reached: set[Key]) -> Iterator[Diagnostic]:
    corners, (certain, possible) = left_corners(program), _cycles(program, start)
    places = {key: place for place, key in enumerate(program.rules)}
    for group in cycles(corners):
        if program.borrowed.issuperset(group) and reached.isdisjoint(group):
            continue
        group.sort(key=places.__getitem__)
        message = f"{_listed(program, group, 'and')} {'are' if group[1:] else 'is'} left-recursive"
        yield Diagnostic(_leading_back(program, group)[0].position, message, severity="note")
        if looping := [key for key in group if key in certain] or [key for key in group if key in possible]:
            position = min(_leading_back(program, looping), key=lambda rule: len(rule.body)).position
            itself = "themselves" if looping[1:] else "itself"
            message = f"cycle: {_listed(program, looping, 'and')} can derive {itself} and nothing else"
            if looping[0] in certain:
                yield _warning(position, f"{message}, which gives infinitely many parses")
            else:
                yield Diagnostic(
                    position, f"{message}, unless arguments or goals prevent it", severity="note"
                )


def _cycles(program: Program, start: Start) -> tuple[set[Key], set[Key]]:
    """The nonterminals that are surely on a cycle, and those that may be."""
    suspects = cyclic(program)
    if not suspects:
        return set(), set()
    grammar = as_pure(program, start)
    if isinstance(grammar, PureGrammar):
        return _proven_cycles(grammar), suspects.difference(reachable(program, start.body))
    return set(), suspects


def _leading_back(program: Program, group: list[Key]) -> list[Rule]:
    """The rules of a group's first nonterminal that may begin with one of the group."""
    rules, empty = program.rules[group[0]], nullable(program)
    return [r for r in rules if any(key in group for key in called(tuple(leftmost(r.body, empty))))] or rules


def _unpacked(program: Program, start: Start) -> Iterator[Diagnostic]:
    """A note for each nonterminal that cannot be packed in full, with its first reason."""
    if is_pure(program, start):
        return
    grammar = as_flat(program, start)
    if isinstance(grammar, Diagnostic):
        message = f"{grammar.message}, so the grammar cannot be packed"
        hint = "It runs depth first, and counting its parses means listing them."
        yield Diagnostic(grammar.position, message, hint, "note")
        return
    first: dict[Key, Obstacle] = {}
    harmless = {part.position for part in elements(grammar.prelude) if isinstance(part, Goal)} - {None}
    for obstacle in sorted(grammar.obstacles, key=lambda each: each.kind != "side effects"):
        if obstacle.reason.position not in harmless:
            first.setdefault(obstacle.nonterminal, obstacle)
    for obstacle in first.values():
        if obstacle.kind == "external" and library_rules(program, obstacle.nonterminal):
            continue
        outcome, hint = _consequence(program, start, obstacle)
        yield Diagnostic(obstacle.reason.position, f"{obstacle.reason.message}, so {outcome}", hint, "note")
    yield from _constraints(grammar)


def _constraints(grammar: PureGrammar) -> Iterator[Diagnostic]:
    """A note at the first goal that may leave each kind of constraint."""
    calls, seen = calls_of(grammar.program), set[str]()
    goals = (part for each in grammar.productions for part in each.body if isinstance(part, Goal))
    for goal in (each for each in goals if each.position and not grammar.is_pure(each.term)):
        unit = grammar.units[key_of(args_of(goal.term)[1])] if key_of(goal.term) == UNIT else None
        for (name, arity), _ in calls.callees(unit.body if unit else (goal,)):
            if name in CONSTRAINTS and name not in seen and not redefines(grammar.program, (name, arity)):
                seen.add(name)
                message = f"{write_atom(name)}/{arity} may leave a constraint, which cannot be packed"
                yield Diagnostic(
                    goal.position, message, "A sentence on which it does is searched depth first.", "note"
                )


def _consequence(program: Program, start: Start, obstacle: Obstacle) -> tuple[str, str]:
    key, kind, reason = obstacle
    name = "it" if key[0] == START or kind == "external" else _name(program, key)
    outcome = f"{name} cannot be packed"
    if kind == "side effects":
        callers, reached = callers_of(program), set(reachable(program, start.body))
        above = [each for each in closure([key], lambda k: callers.get(k, ()))[1:] if each in reached]
        also = f"Nor can {_listed(program, above, 'or')}, above it. " if above else ""
        return (
            f"{name} cannot be packed",
            f"{also}A sentence that comes to that goal is searched depth first.",
        )
    if ("table", reason.position) in declarations(program).values():
        hint = "pydcg needs no table for left recursion. Remove the directive, and every tree is shown."
        return outcome, hint
    if packing_of(program).is_unit(key):
        return (
            f"{name} cannot be packed",
            "It runs depth first, once for each call and place, under packed callers.",
        )
    return f"part of {outcome}", "That part runs depth first, once for each call and place."


def _proven_cycles(grammar: PureGrammar) -> set[Key]:
    """The nonterminals that give some sentence infinitely many parses, arguments and gaps taken into account.

    Only the shorter sentences may be looked at.
    """
    with suppress(LimitError, BoundExceededError), Budget(CYCLE_SECONDS) as budget:
        vocabulary = vocabulary_of(grammar, budget)
        chart = Deduction(Transitions(vocabulary, passed_arguments), (), budget, open_ended=True)
        chart.run(float("inf"), CYCLE_EFFORT)
        graph = {edge: _sole_parts(edge) for edge in edges_under(chart.roots)}
        numbers = {remark for edge in on_cycles(graph) for *_, remark in edge.links if type(remark) is int}
        return {key_of(grammar.category(vocabulary.grammar.productions[n].head)) for n in numbers}
    return set()


def _sole_parts(edge: Edge) -> list[Edge]:
    """The parts that may cover all of an edge's words, since the other part of their link may be empty."""
    return [
        part
        for before, child, _ in edge.links
        for part, other in ((before, child), (child, before))
        if isinstance(part, Edge) and (other is None or (isinstance(other, Edge) and not other.cost))
    ]
