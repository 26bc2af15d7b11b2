"""What side effects mean for running a program. grammar/effects.py finds them."""

import re
from collections.abc import Iterator

from pydcg.grammar.effects import GLOBAL_STATE, calls_of
from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.rules import Call, Clause, Directive, Goal, NonTerminal, Terminal, elements
from pydcg.notations.dcg import scryer
from pydcg.terms.model import Compound, Term, key_of, subterms
from pydcg.terms.syntax import FLAG_VALUES

_DECLARATION = re.compile("module|dynamic|discontiguous|table|meta_predicate|public|op")
_SHARED = """
    lists apply pairs assoc ordsets error aggregate dif when dcg/basics dcg/high_order readutil option rbtrees
"""
SHARED_LIBRARIES = frozenset(_SHARED.split())
"""Libraries that change nothing for other modules. Any other may rewrite every file loaded after it."""


def needs_own_process(program: Program) -> bool:
    """Whether loading or running the program could be noticed by another in the same SWI-Prolog."""
    return (
        program.opaque
        or any(key in program.clauses for key in ((":", 2), ("-->", 2)))
        or runs_goals_when_loaded(program)
        or not SHARED_LIBRARIES.issuperset(program.libraries - {scryer.MARK})
        or any(name in GLOBAL_STATE or name == ">>" for name, _ in calls_of(program).predicates())
        or not {"user", declared_module(program)}.isdisjoint(_qualifiers(program))
    )


def runs_goals_when_loaded(program: Program) -> bool:
    return not all(map(_is_local, program.directives))


def _is_local(directive: Directive) -> bool:
    match directive.goal:
        case Compound("set_prolog_flag", (str(flag), _)):
            return flag in FLAG_VALUES
        case Compound("use_module" | "ensure_loaded", (file, *_)):
            return key_of(file) == ("library", 1)
        case Compound(name, _) if _DECLARATION.fullmatch(name):
            return not any(key_of(part) == (":", 2) for part in subterms(directive.goal))
    return False


def has_side_effects(program: Program, *goals: Term) -> bool:
    """Whether it may matter how often, or how soon, these goals are run."""
    return bool(calls_of(program).effect(tuple(map(Goal, goals))))


def start_has_side_effects(program: Program, start: Start) -> bool:
    """The same for parsing a sentence."""
    return derived(start, _start_has_side_effects, program)


def _start_has_side_effects(start: Start, program: Program) -> bool:
    return bool(calls_of(program).effect(start.body))


def declared_module(program: Program) -> str:
    for directive in program.directives:
        match directive.goal:
            case Compound("module", (str(name), _, *_)):
                return name
    return "user"


def _qualifiers(program: Program) -> Iterator[Term]:
    """The modules that the program's goals name."""
    goals = [item.body for item in program.items if isinstance(item, Clause) and item.body != "true"]
    for rules in program.rules.values():
        parts = elements(tuple(part for rule in rules for part in rule.body if type(part) is not Terminal))
        goals += (part.term for part in parts if isinstance(part, Goal | Call | NonTerminal))
    return (
        part.args[0] for part in subterms(goals) if isinstance(part, Compound) and key_of(part) == (":", 2)
    )
