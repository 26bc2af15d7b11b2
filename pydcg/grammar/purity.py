"""Whether a start reaches only pure rules: terms, and goals that unify or call pure clauses.

The order of a pure grammar's rules and goals cannot change its solutions, so any parser may run it.
"""

from collections.abc import Iterator

from pydcg.errors import Diagnostic
from pydcg.grammar.analysis import reachable
from pydcg.grammar.graph import closure
from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.rules import (
    Body,
    Call,
    Conditional,
    Cut,
    Goal,
    NonTerminal,
    Not,
    Rule,
    Terminal,
    elements,
    is_plain,
)
from pydcg.source import Position
from pydcg.terms.model import (
    NIL,
    Compound,
    Key,
    Term,
    Var,
    args_of,
    key_of,
    split_list,
    subterms,
    unqualified,
)

PRIMITIVES = frozenset([("=", 2), ("true", 0), ("fail", 0), ("false", 0)])
CONNECTIVES = frozenset([(",", 2), (";", 2), ("|", 2)])
# Predicates declared like this behave in ways that their clauses do not show.
DECLARATIONS = frozenset(["table", "dynamic", "multifile", "thread_local"])
EXPANSIONS = frozenset(["term_expansion", "goal_expansion"])
# SWI-Prolog compiles a call to one of these in place, whatever clauses the file has for it.
INLINED = frozenset([("string", 1), ("rational", 1)])
CONSTRUCTS = {
    Cut: "a cut",
    Not: "negation",
    Conditional: "if-then-else",
    Call: "a body that is known only at run time",
}


def impurity(program: Program, start: Start) -> Diagnostic | None:
    """The first thing that makes the grammar procedural from this start, or None if it is pure."""
    return next(_faults(program, start), None)


def _faults(program: Program, start: Start) -> Iterator[Diagnostic]:
    yield from global_faults(program)
    yield from _body_faults(program, start.body, "the start", None)
    for key in reachable(program, start.body):
        if fault := nonterminal_fault(program, key):
            yield fault


def global_faults(program: Program) -> Iterator[Diagnostic]:
    if program.rewritten:
        yield program.rewritten
    for key, clauses in program.clauses.items():
        for clause in clauses if key == (":", 2) else clauses[:1]:
            name = key_of(unqualified(clause.head))[0]
            if name in EXPANSIONS:
                yield Diagnostic(clause.position, f"{name} may rewrite the rules as they load")
    for directive in program.directives:
        match directive.goal:
            case Compound("set_prolog_flag", ("occurs_check", value)) if value != "false":
                yield Diagnostic(directive.position, "the occurs_check flag changes unification")


def nonterminal_fault(program: Program, key: Key) -> Diagnostic | None:
    """What is not pure in the nonterminal's own definition."""
    return derived(program, _nonterminal_fault, key)


def _nonterminal_fault(program: Program, key: Key) -> Diagnostic | None:
    rules = (rule for rule in program.rules.get(key, ()) if not is_plain(rule))
    faults = (fault for rule in rules for fault in _rule_faults(program, rule, f"{key[0]}//{key[1]}"))
    return defined_elsewhere(program, key) or next(faults, None)


def defined_elsewhere(program: Program, key: Key) -> Diagnostic | None:
    """Why the nonterminal is not simply what its rules say, if it is not."""
    name, predicate = f"{key[0]}//{key[1]}", (key[0], key[1] + 2)
    if not program.shares_predicate(key):
        return None
    if declaration := declarations(program).get(predicate):
        return Diagnostic(declaration[1], f"{name} is declared {declaration[0]}")
    if predicate in (qualified := derived(program, _module_sensitive)):
        return Diagnostic(qualified[predicate], f"{name} looks at the module of an argument")
    if predicate in program.clauses:
        return Diagnostic(program.clauses[predicate][0].position, f"{name} is defined by plain clauses")
    if key not in program.rules and (predicate in program.imported or program.opaque or key == ("phrase", 1)):
        return Diagnostic(
            derived(program, _first_calls).get(key), f"{name} is defined outside the grammar's rules"
        )
    return None


def _rule_faults(program: Program, rule: Rule, name: str) -> Iterator[Diagnostic]:
    if not all(isinstance(element, Terminal) for element in rule.pushback):
        yield Diagnostic(rule.position, f"the rule for {name} pushes back more than a list of tokens")
    yield from _body_faults(program, rule.body, f"the rule for {name}", rule.position)


def _body_faults(program: Program, body: Body, owner: str, position: Position | None) -> Iterator[Diagnostic]:
    for element in elements(body):
        if isinstance(element, Cut | Not | Conditional | Call):
            yield Diagnostic(element.position or position, f"{owner} uses {CONSTRUCTS[type(element)]}")
        elif isinstance(element, Goal) and (culprit := procedural_call(program, element.term)):
            yield Diagnostic(element.position or position, f"{owner} calls {culprit[0]}/{culprit[1]}")


def _first_calls(program: Program) -> dict[Key, Position | None]:
    places: dict[Key, Position | None] = {}
    for rule in (rule for rules in program.rules.values() for rule in rules):
        for element in elements(rule.body):
            if isinstance(element, NonTerminal):
                places.setdefault(key_of(element.term), element.position or rule.position)
    return places


def procedural_call(program: Program, goal: Term) -> Key | None:
    """A predicate that the goal may reach and that is not made of pure clauses."""
    for key in predicates_reached(program, goal):
        clauses = program.clauses.get(key)
        if not clauses or key in declarations(program) or clauses[0].neck != ":-":
            return key
        if key in INLINED or key in derived(program, _module_sensitive) or program.nonterminals_called(key):
            return key
    return None


def predicates_reached(program: Program, goal: Term) -> list[Key]:
    """The predicates that a goal calls, directly or through the program's clauses."""
    return closure(_called(program, goal), lambda key: derived(program, _called_by_predicate, key))


def _called_by_predicate(program: Program, key: Key) -> list[Key]:
    bodies = (clause.body for clause in program.clauses.get(key, ()) if clause.body != "true")
    return list(dict.fromkeys(callee for body in bodies for callee in _called(program, body)))


def _called(program: Program, goal: Term) -> Iterator[Key]:
    pending = [goal]
    while pending:
        goal = pending.pop()
        key = ("call", 1) if isinstance(goal, Var) else key_of(goal)
        if isinstance(goal, Compound) and key in CONNECTIVES:
            pending += goal.args[::-1]
        elif key not in PRIMITIVES and listed_members(program, goal) is None:
            yield key


def listed_members(program: Program, goal: Term) -> list[Term] | None:
    """The list of a library `member(X, [a, b, ...])` call, which only looks up facts written in place."""
    if not isinstance(goal, Compound) or key_of(goal) != ("member", 2) or redefines(program, ("member", 2)):
        return None
    members, tail = split_list(goal.args[1])
    return members if tail is NIL else None


def redefines(program: Program, key: Key) -> bool:
    """Whether the program has a predicate of its own in place of the library's."""
    return key in program.clauses or key in program.functions or key in declarations(program)


def declarations(program: Program) -> dict[Key, tuple[str, Position | None]]:
    """How and where each tabled, dynamic or multifile predicate is declared, by its full arity."""
    return derived(program, _declarations)


def is_dynamic(program: Program, predicate: Key) -> bool:
    """Whether it is declared so that it may have clauses that the file does not show."""
    return declarations(program).get(predicate, ("table",))[0] != "table"


def _declarations(program: Program) -> dict[Key, tuple[str, Position | None]]:
    return {
        key: (goal.name, directive.position)
        for directive in program.directives
        for goal in subterms(directive.goal)
        if isinstance(goal, Compound) and goal.name in DECLARATIONS and goal.args
        for key in _indicators(goal.args[0])
    }


def _module_sensitive(program: Program) -> dict[Key, Position | None]:
    """The meta-predicates that can tell that Prolog puts `Module:` before an argument, and where declared."""
    found = {}
    for directive in program.directives:
        goals = (goal for goal in subterms(directive.goal) if key_of(goal) == ("meta_predicate", 1))
        for head in (part for goal in goals for part in subterms(args_of(goal)[0])):
            name, arity = key = key_of(head)
            items = [*program.clauses.get(key, ()), *program.rules.get((name, arity - 2), ())]
            modes = args_of(head)
            places = [i for i, mode in enumerate(modes) if type(mode) is int or mode in (":", "//", "^")]
            matched = (arg for item in items for i, arg in enumerate(args_of(item.head)) if i in places)
            if items and (":" in modes or not all(isinstance(arg, Var) for arg in matched)):
                found[key] = directive.position
    return found


def _indicators(specification: Term) -> Iterator[Key]:
    for term in subterms(specification):
        match term:
            case Compound("/", (name, int(arity))):
                yield key_of(unqualified(name))[0], arity
            case Compound("//", (name, int(arity))):
                yield key_of(unqualified(name))[0], arity + 2
            case Compound(name, args):  # a table's modes, as in path(_, _, min)
                yield name, len(args)
