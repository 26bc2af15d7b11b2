"""What a program's goals may do beyond finding answers, judged by the names that occur in them."""

import re
from collections.abc import Iterator

from pydcg.grammar.program import Program, derived
from pydcg.grammar.rules import Body, Call, Clause, Directive, Goal, NonTerminal, Terminal, elements
from pydcg.terms.model import Compound, Term, key_of, subterms
from pydcg.terms.syntax import FLAG_VALUES

_GLOBAL_STATE = """
    flag get_flag set_flag recorda recordz gensym reset_gensym set_prolog_flag create_prolog_flag op
    char_conversion consult ensure_loaded use_module load_files set_output set_input set_stream tell see open
    debug nodebug thread_create setenv working_directory chdir on_signal set_random
"""
GLOBAL_STATE = frozenset(_GLOBAL_STATE.split())
"""Predicates that change something which all the modules in a process share."""
EFFECT = re.compile(
    "assert|retract|abolish|erase|write|print|portray|format|listing|ansi_|nl$|tab$|put_|read|get_|peek_"
    "|nb_|random|maybe|shell|process_|sleep|halt"
)
"""How the names of predicates with other side effects begin."""
_DECLARATION = re.compile("module|dynamic|discontiguous|table|meta_predicate|public|op")
# Once these are loaded, they rewrite the goals of every file that is loaded after them.
_REWRITING_LIBRARIES = frozenset(["yall", "apply_macros"])


def needs_own_process(program: Program) -> bool:
    """Whether loading or running the program could be noticed by another in the same SWI-Prolog."""
    return (
        program.opaque
        or any(key in program.clauses for key in ((":", 2), ("-->", 2)))
        or runs_goals_when_loaded(program)
        or not _REWRITING_LIBRARIES.isdisjoint(program.libraries)
        or ">>" in derived(program, _names)
        or not GLOBAL_STATE.isdisjoint(derived(program, _names))
        or any(f"{module}:" in derived(program, _names) for module in ("user", declared_module(program)))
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
    """Whether it may matter how often, or how soon, the program and these goals are run."""
    return derived(program, _has_side_effects) or _any_effect(_names_in(list(goals)))


def _has_side_effects(program: Program) -> bool:
    loads_files = any(
        key_of(each.goal)[0] in GLOBAL_STATE and not _is_local(each) for each in program.directives
    )
    return loads_files or _any_effect(derived(program, _names))


def _any_effect(names: set[str]) -> bool:
    return any(name in GLOBAL_STATE or EFFECT.match(name) for name in names)


def declared_module(program: Program) -> str:
    for directive in program.directives:
        match directive.goal:
            case Compound("module", (str(name), _, *_)):
                return name
    return "user"


def _names(program: Program) -> set[str]:
    goals: list[Term] = []
    for item in program.items:
        if isinstance(item, Clause):
            goals.append(item.body)
        elif not isinstance(item, Directive) and not all(type(each) is Terminal for each in item.body):
            goals += goals_in(program, item.body)
    return _names_in(goals)


def goals_in(program: Program, body: Body) -> Iterator[Term]:
    """The parts of a body that are Prolog, or that pass Prolog on."""
    for element in elements(body):
        if isinstance(element, Goal | Call) or (
            isinstance(element, NonTerminal) and key_of(element.term) not in program.rules
        ):
            yield element.term
        elif isinstance(element, NonTerminal) and isinstance(element.term, Compound):
            yield from (part for part in subterms(element.term) if key_of(part) == ("{}", 1))


def _names_in(goals: list[Term]) -> set[str]:
    """Every atom and functor, since any may be called. A module qualifier is given with its colon."""
    names = set()
    for part in subterms(goals):
        if isinstance(part, str):
            names.add(part)
        elif isinstance(part, Compound):
            names.add(
                f"{part.args[0]}:" if key_of(part) == (":", 2) and type(part.args[0]) is str else part.name
            )
    return names
