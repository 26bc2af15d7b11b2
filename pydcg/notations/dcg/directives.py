"""Directives as a file is read: the operators and flags that Prolog's own set, and which are pydcg's."""

from collections.abc import Iterable
from typing import TypeAlias

from pydcg.grammar.program import Program
from pydcg.grammar.rules import Directive
from pydcg.terms.model import (
    CONS,
    NIL,
    Compound,
    Key,
    Term,
    args_of,
    is_compound,
    is_ground,
    key_of,
    operands,
    split_list,
    unqualified,
)
from pydcg.terms.syntax import FLAG_VALUES, MAX_PRIORITY, OPERATOR_TYPES, Syntax

Operator: TypeAlias = tuple[int, str, str]
"""The arguments of `op/3`."""

HEADERS = (("module", 2), ("module", 3))
FEATURE_DIRECTIVES: tuple[Key, ...] = (
    ("template", 2),
    ("head_features", 2),
    ("gap_features", 0),
    ("stem_feature", 1),
    ("letters", 2),
    ("spelling", 2),
    ("affix", 2),
    ("irregular", 2),
    ("words", 2),
    ("stems", 2),
    ("dictionary", 1),
    ("guess", 2),
)
"""In the order in which they are carried out, wherever they stand in the file."""


def conjuncts(goal: Term) -> list[Term]:
    return [unqualified(part) for part in operands(goal, ",")]


def members(term: Term) -> list[Term]:
    """The elements of a list. Anything else stands for itself."""
    return split_list(term)[0] if term is NIL or is_compound(term, CONS, 2) else [term]


def indicated_key(term: Term) -> Key | None:
    """The predicate that `name/arity` or `name//arity` stands for."""
    match unqualified(term):
        case Compound("/" | "//" as slash, (str(name), int(arity))):
            return name, arity + 2 * (slash == "//")
    return None


def operators_in(goals: Iterable[Term]) -> list[Operator]:
    """The operators that the well-formed `op/3` terms among these declare."""
    operators = []
    for goal in goals:
        match goal:
            case Compound("op", (int(priority), str(kind), names)) if is_ground(names) and not operator_fault(
                goal
            ):
                operators += [(priority, kind, str(name)) for name in _operator_names(names)]
    return operators


def global_operators(goal: Term) -> list[Operator]:
    """Those that a goal or a module header declares for every module, as in `op(700, xfx, user:likes)`."""
    found = []
    for each in members(args_of(goal)[1]) if key_of(goal) in HEADERS else [goal]:
        match each:
            case Compound(":", ("user" | "system", inner)):
                found += operators_in([inner])
            case Compound("op", (_, _, Compound(":", ("user" | "system", _)))):
                found += operators_in([each])
            case Compound("op", (priority, kind, names)):
                qualified = [name for name in members(names) if args_of(name)[:1] in (("user",), ("system",))]
                found += operators_in(Compound("op", (priority, kind, name)) for name in qualified)
    return found


def _operator_names(names: Term) -> list[Term]:
    names = unqualified(names)
    return [NIL] if names is NIL else [unqualified(name) for name in members(names)]


def operator_fault(goal: Term) -> str | None:
    """What is wrong with a goal, if it is a call to `op/3` that SWI-Prolog would refuse."""
    match goal:
        case Compound("op", (int(priority), _, _)) if not 0 <= priority <= MAX_PRIORITY:
            return f"an operator's priority must be between 0 and {MAX_PRIORITY}"
        case Compound("op", (_, str(kind), _)) if kind not in OPERATOR_TYPES:
            return f"an operator's type must be one of {', '.join(OPERATOR_TYPES)}"
        case Compound("op", (_, _, names)) if not is_ground(names):
            return None  # an earlier goal gives it
        case Compound("op", (int(priority), str(kind), names)):
            if not all(isinstance(name, str) or name is NIL for name in _operator_names(names)):
                return "an operator's name must be an atom"
            if "," in _operator_names(names):
                return "the comma cannot be redefined"
            if "|" in _operator_names(names) and (len(kind) != 3 or 0 < priority <= 1000):
                return "the bar can only be an infix operator of priority 1001 or more"
        case Compound("op", (str(), _, _) | (_, int(), _)):
            return "op/3 takes a priority, a type and a name, such as op(700, xfx, likes)"
    return None


def change_syntax(goal: Term, syntax: Syntax) -> None:
    """Apply a goal to `syntax`, if it is `op/3`, a module header or the setting of a syntax flag."""
    match goal:
        case Compound("set_prolog_flag", (str(flag), str(value))) if value in FLAG_VALUES.get(flag, ()):
            setattr(syntax, flag, value)
        case Compound("module", (_, exports, *_)):
            for operator in operators_in(members(exports)):
                syntax.add_operator(*operator)
        case _:
            for operator in operators_in([goal]):
                syntax.add_operator(*operator)


def is_about_syntax(goal: Term) -> bool:
    """Whether `change_syntax` does all that the goal does."""
    match unqualified(goal):
        case Compound("set_prolog_flag", (str(flag), str())):
            return flag in FLAG_VALUES
        case plain:
            return bool(operators_in([plain]))


def is_declaration(goal: Term) -> bool:
    """Whether the goal is `start`, `hide` or `prefers`, which only pydcg understands."""
    name, arity = key_of(goal) if isinstance(goal, Compound) else ("", 0)
    return (name, arity) in (("start", 1), ("prefers", 2)) or (name == "hide" and arity > 0)


def feature_directives(program: Program) -> list[Directive]:
    """Those that are ours, because the program defines no predicate of that name."""
    found = [each for each in program.directives if key_of(each.goal) in FEATURE_DIRECTIVES]
    ours = [
        each
        for each in found
        if key_of(each.goal) not in program.clauses and key_of(each.goal) not in program.imported
    ]
    return sorted(ours, key=lambda each: FEATURE_DIRECTIVES.index(key_of(each.goal)))
