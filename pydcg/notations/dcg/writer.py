"""Writes rules and whole programs as DCG or XG text that reads back as the same program."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import count, groupby
from pathlib import Path

from pydcg.grammar.program import Program
from pydcg.grammar.rules import (
    Body,
    Call,
    Choice,
    Conditional,
    Cut,
    Directive,
    Element,
    Goal,
    Item,
    NonTerminal,
    Not,
    Rule,
    Terminal,
)
from pydcg.notations.dcg import imports
from pydcg.notations.dcg.directives import change_syntax, conjuncts
from pydcg.notations.dcg.usage import without_features
from pydcg.terms.literals import SYMBOL, classes
from pydcg.terms.model import (
    NIL,
    Compound,
    String,
    Term,
    Var,
    chain,
    is_compound,
    key_of,
    make_list,
    operands,
    subterms,
)
from pydcg.terms.syntax import ARGUMENT_PRIORITY, FLAG_VALUES, MAX_PRIORITY, Syntax
from pydcg.terms.writer import Names, variable_letters, write_source

LINE_WIDTH = 100
_INDENT = "\n    "
_FAIL = Compound("{}", ("fail",))


def write_body(body: Body, syntax: Syntax | None = None, names: Names | None = None) -> str:
    """A rule body. Variables keep the names they have in their file, unless `names` is given."""
    syntax = syntax or Syntax()
    term = body_term(body, syntax)
    return write_source(term, syntax, names=readable_names([term]) if names is None else names)


def write_program(program: Program) -> str:
    """A file that loads as this program. Comments are not kept, and inlined files stay inlined."""
    syntax = Syntax()
    lines: list[str] = []
    last: object = None
    for item in _with_declarations(program):
        group = None if isinstance(item, Directive) else (type(item), key_of(without_features(item.head)))
        if lines and group != last:
            lines.append("")
        last = group
        lines.append(_write_item(item, syntax))
        if isinstance(item, Directive):
            follow_directive(item, syntax)
    return "".join(f"{line}\n" for line in lines)


def readable_names(terms: list[Term]) -> Names:
    """A distinct name for each variable of a clause: its own where possible, and `_` if it occurs once."""
    uses = Counter(part for part in subterms(terms) if isinstance(part, Var))
    taken = {variable.name for variable in uses}
    fresh = (name for name in map(variable_letters, count()) if name not in taken)
    names: Names = {}
    given: set[str] = set()
    for variable, number in uses.items():
        name = variable.name
        usable = name.isidentifier() and name not in given
        if usable and (name[0].isupper() or (number == 1 and name[0] == "_")):
            names[variable] = name
            given.add(name)
        else:
            names[variable] = "_" if number == 1 else next(fresh)
    return names


def body_term(body: Body, syntax: Syntax) -> Term:
    """The term that reads as this body."""
    parts: list[Term] = []
    for literal, group in groupby(body, lambda each: each.literal if isinstance(each, Terminal) else None):
        if literal is None:
            parts += [_element_term(element, syntax) for element in group]
        else:
            words = [each.term for each in group if isinstance(each, Terminal)]
            parts.append((literal and _string(words, syntax)) or make_list(words))
    match body[-2:]:
        case (NonTerminal() | Call() | Choice() | Conditional(), Goal("true")):
            parts[-1] = NIL  # as `ending_in_nothing` reads it
    return chain(parts, ",") if parts else NIL


def _string(words: list[Term], syntax: Syntax) -> String | None:
    """The string literal that stands for these terminals under the `double_quotes` flag, if one does."""
    if syntax.double_quotes == "chars":
        chars = [word for word in words if isinstance(word, str) and len(word) == 1]
    else:
        chars = [chr(word) for word in words if isinstance(word, int) and syntax.double_quotes != "atom"]
    return String("".join(chars)) if len(chars) == len(words) else None


def _element_term(element: Element, syntax: Syntax) -> Term:
    match element:
        case Goal(term):
            return Compound("{}", (term,))
        case Cut():
            return "!"
        case Not(body):
            return Compound("\\+", (body_term(body, syntax),))
        case Choice(branches):
            return chain([_branch_term(branch, syntax) for branch in branches] or [_FAIL], ";")
        case Conditional(condition, then, otherwise, soft):
            test = Compound("*->" if soft else "->", (body_term(condition, syntax), body_term(then, syntax)))
            return test if otherwise is None else Compound(";", (test, body_term(otherwise, syntax)))
    return element.term


def _branch_term(branch: Body, syntax: Syntax) -> Term:
    """A lone `if -> then` must not take the next branch as its else."""
    term = body_term(branch, syntax)
    return Compound(",", (term, NIL)) if key_of(term) in (("->", 2), ("*->", 2)) else term


def _rule_parts(rule: Rule, syntax: Syntax, names: Names | None) -> tuple[str, list[str]]:
    """The text up to and including the arrow, and the parts of the body."""
    after = [
        (", " if each.adjacent else " ... ", body_term((each.symbol,), syntax)) for each in rule.extraposed
    ]
    if rule.pushback:
        after.append((", ", body_term(rule.pushback, syntax)))
    body = body_term(rule.body, syntax)
    if names is None:
        names = readable_names([rule.head, *(term for _, term in after), body])
    left = "".join(mark + _goal(term, syntax, names) for mark, term in [("", rule.head), *after])
    return f"{left} {'--->' if rule.extraposed else '-->'}", _conjuncts(body, syntax, names)


def _conjuncts(body: Term, syntax: Syntax, names: Names) -> list[str]:
    if is_compound(body, ";", 2):
        return [write_source(body, syntax, names=names, priority=MAX_PRIORITY - 1)]
    return [_goal(part, syntax, names) for part in operands(body, ",")]


def _goal(term: Term, syntax: Syntax, names: Names) -> str:
    text = write_source(term, syntax, names=names, priority=ARGUMENT_PRIORITY)
    return f"({text})" if isinstance(term, str) and syntax.is_operator(term) else text


def _write_item(item: Item, syntax: Syntax) -> str:
    if isinstance(item, Rule):
        left, parts = _rule_parts(item, syntax, None)
    elif isinstance(item, Directive):
        return with_full_stop(
            ":- " + write_source(item.goal, syntax, names=readable_names([item.goal]), priority=1199)
        )
    else:
        names = readable_names([item.head, item.body])
        if item.neck == "?=>" or (item.neck, item.body) == (":-", "true"):
            term = item.head if item.neck == ":-" else Compound(item.neck, (item.head, item.body))
            return with_full_stop(write_source(term, syntax, names=names))
        left, parts = f"{_goal(item.head, syntax, names)} {item.neck}", _conjuncts(item.body, syntax, names)
    line = f"{left} {', '.join(parts)}"
    return with_full_stop(line if len(line) < LINE_WIDTH else left + _INDENT + f",{_INDENT}".join(parts))


def with_full_stop(text: str) -> str:
    """A full stop right after a symbol would become part of it."""
    return text + (" ." if re.fullmatch(SYMBOL, classes(text[-1])) else ".")


def follow_directive(directive: Directive, syntax: Syntax) -> None:
    """Change the syntax as the reader will when it meets the directive."""
    for goal in conjuncts(directive.goal):
        change_syntax(goal, syntax)
        if isinstance(goal, Compound) and key_of(goal) in imports.LOADERS:
            path = imports.find_file(goal.args[0], Path())
            exports = imports.imported_by(goal, path) if path else None
            for operator in exports.operators if exports else ():
                syntax.add_operator(*operator)


def _with_declarations(program: Program) -> Iterator[Item]:
    """The items, with directives for the program's fields before the first rule or clause."""
    items = program.items
    first = next((index for index, item in enumerate(items) if not isinstance(item, Directive)), len(items))
    yield from items[:first]
    yield from map(Directive, _declarations(program))
    yield from items[first:]


def _declarations(program: Program) -> Iterator[Term]:
    declared = Syntax()
    for directive in program.directives:
        follow_directive(directive, declared)
    for operator in program.syntax.operator_changes():
        if operator not in declared.operator_changes():
            yield Compound("op", operator)
    for flag in FLAG_VALUES:
        if getattr(declared, flag) != getattr(program.syntax, flag):
            yield Compound("set_prolog_flag", (flag, getattr(program.syntax, flag)))
    if program.start:
        yield Compound("start", (body_term(program.start.body, program.syntax),))
    elif program.leading and program.leading in program.rules:
        yield Compound("start", (Compound("//", program.leading),))
    if program.hidden:
        yield Compound("hide", tuple(Compound("//", key) for key in sorted(program.hidden)))
    for pair in sorted(program.preferences, key=repr):
        yield Compound("prefers", pair)
