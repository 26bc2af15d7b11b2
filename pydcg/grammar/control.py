"""The control constructs inside `{}` as the grammar's own, so that each goal that is left is one call.

{ a, ( b -> c ; d ), ! }        ⇒  {a}, ( {b} -> {c} ; {d} ), !
{ member(X, [sg, pl]) }         ⇒  ( {X = sg} ; {X = pl} )
{ T =.. [np, A, B] }            ⇒  {T = np(A, B)}
{ debug(np, "~w", [A]) }        ⇒  ( {debugging(np)} -> {debug(np, "~w", [A])} ; [] )
"""

from collections.abc import Iterator
from dataclasses import replace

from pydcg.grammar.program import Program
from pydcg.grammar.purity import listed_members, redefines
from pydcg.grammar.rules import Body, Choice, Conditional, Cut, Element, Goal, Not, Terminal, elements
from pydcg.terms.model import (
    NIL,
    Compound,
    Term,
    Var,
    args_of,
    chain,
    compound,
    is_compound,
    is_ground,
    key_of,
    make_list,
    operands,
    split_list,
)


def spelled_out(program: Program, body: Body) -> Body:
    return tuple(part for element in body for part in _spelled(program, element))


def _spelled(program: Program, element: Element) -> Iterator[Element]:
    match element:
        case Choice(branches):
            yield Choice(tuple(spelled_out(program, branch) for branch in branches))
        case Conditional(condition, then, otherwise):
            yield replace(
                element,
                condition=spelled_out(program, condition),
                then=spelled_out(program, then),
                otherwise=otherwise and spelled_out(program, otherwise),
            )
        case Not(body):
            yield replace(element, body=spelled_out(program, body))
        case Goal(goal):
            for conjunct in operands(plain_goal(program, goal), ","):
                yield from _conjunct(program, conjunct, element)
        case _:
            yield element


def _conjunct(program: Program, goal: Term, whole: Goal) -> Iterator[Element]:
    def body(part: Term) -> Body:
        return spelled_out(program, (replace(whole, term=part),))

    match goal:
        case Compound(";", (Compound("->" | "*->" as arrow, (condition, then)), otherwise)):
            test = (replace(whole, term=condition),)
            yield Conditional(test, body(then), body(otherwise), arrow == "*->", whole.position)
        case Compound("->", (condition, then)):
            yield Conditional((replace(whole, term=condition),), body(then), None, False, whole.position)
        case Compound(";", _) if is_compound(goal, ";", 2):
            branches = []
            while (
                isinstance(goal, Compound) and is_compound(goal, ";", 2) and not _is_condition(goal.args[0])
            ):
                branches.append(body(goal.args[0]))
                goal = goal.args[1]
            yield Choice((*branches, body(goal)))
        case Compound("debug", (topic, _, _)) if is_ground(topic) and not redefines(program, ("debug", 3)):
            test = (replace(whole, term=Compound("debugging", (topic,))),)
            yield Conditional(test, (replace(whole, term=goal),), (), False, whole.position)
        case "!":
            yield Cut(whole.position)
        case "true":
            pass
        case _:
            yield replace(whole, term=_as_equation(program, goal))


def construction(goal: Term) -> tuple[Term, Term, list[Term]] | None:
    """The term, its name and its arguments, if the goal is `=..` with a list that is written out."""
    if key_of(goal) != ("=..", 2):
        return None
    term, parts = args_of(goal)
    items, tail = split_list(parts)
    return (term, items[0], items[1:]) if items and tail is NIL else None


def _as_equation(program: Program, goal: Term) -> Term:
    """The goal, or the equation that it comes to. A chart need not see the terms of an equation."""
    match construction(goal), goal:
        case (term, str(name), arguments), _ if arguments:
            return Compound("=", (term, compound(name, arguments)))
        case _, Compound("append", (front, back, whole)) if not redefines(program, ("append", 3)):
            items, tail = split_list(front)
            return Compound("=", (whole, make_list(items, back))) if tail is NIL else goal
    return Compound("call", (goal,)) if isinstance(goal, Var) else goal


def _is_condition(goal: Term) -> bool:
    return is_compound(goal, "->", 2) or is_compound(goal, "*->", 2)


def plain_goal(program: Program, goal: Term) -> Term:
    """The goal with `;` for `|` and for `member/2`, and `fail` for `false`."""
    for operator, plain in ((",", ","), (";", ";"), ("|", ";")):
        if is_compound(goal, operator, 2):
            parts = []
            while isinstance(goal, Compound) and is_compound(goal, operator, 2):
                parts.append(plain_goal(program, goal.args[0]))
                goal = goal.args[1]
            return chain([*parts, plain_goal(program, goal)], plain)
    members = listed_members(program, goal)
    if members and isinstance(goal, Compound):
        return chain([Compound("=", (goal.args[0], member)) for member in members], ";")
    return "fail" if members == [] or goal == "false" else goal


def alternatives(body: Body) -> Iterator[Body]:
    """The branches of a body that is one choice, or else the body."""
    if len(body) == 1 and isinstance(body[0], Choice):
        for branch in body[0].branches:
            yield from alternatives(branch)
    else:
        yield body


def sequences(body: Body) -> Iterator[Body]:
    """The same, but a choice with a cut in it is also multiplied out where only words come before it.

    [a], ( b, ! ; c ), d     ⇒     [a], b, !, d     and     [a], c, d
    """
    for branch in alternatives(body):
        place = next((i for i, part in enumerate(branch) if type(part) is not Terminal), 0)
        if branch and isinstance(choice := branch[place], Choice) and has_cut((choice,)):
            for inner in choice.branches:
                yield from sequences((*branch[:place], *inner, *branch[place + 1 :]))
        else:
            yield branch


def has_cut(body: Body) -> bool:
    return any(isinstance(part, Cut) for part in elements(body))
