"""Visiting and replacing the terms in rules, clauses and bodies."""

from collections.abc import Callable
from enum import Enum, auto
from typing import TypeAlias

from pydcg.grammar.rules import (
    Body,
    Call,
    Choice,
    Clause,
    Conditional,
    Directive,
    Element,
    Extraposed,
    Goal,
    Item,
    NonTerminal,
    Not,
    Rule,
    Terminal,
    elements,
)
from pydcg.terms.features.avm import Avm
from pydcg.terms.model import Compound, Term, subterms


class Role(Enum):
    """What a term stands for where it is written."""

    CATEGORY = auto()
    TOKEN = auto()
    GOAL = auto()


Rewrite: TypeAlias = Callable[[Term, Role], Term]


def _role(element: Terminal | NonTerminal | Goal | Call) -> Role:
    if isinstance(element, Terminal):
        return Role.TOKEN
    return Role.GOAL if isinstance(element, Goal) else Role.CATEGORY


def body_terms(body: Body) -> list[tuple[Term, Role]]:
    return [
        (element.term, _role(element))
        for element in elements(body)
        if isinstance(element, Terminal | NonTerminal | Goal | Call)
    ]


def terms_of(item: Item) -> list[tuple[Term, Role]]:
    if isinstance(item, Rule):
        pushed = tuple(each.symbol for each in item.extraposed)
        return [(item.head, Role.CATEGORY), *body_terms(pushed + item.pushback + item.body)]
    if isinstance(item, Clause):
        return [(item.head, Role.GOAL), (item.body, Role.GOAL)]
    return [(item.goal, Role.GOAL)]


def structures(items: list[Item]) -> list[Avm]:
    """The feature structures in the items, at any depth."""
    terms = {id(term): term for item in items for term, _ in terms_of(item) if isinstance(term, Compound)}
    return [part for part in subterms(list(terms.values())) if isinstance(part, Avm)]


def map_elements(body: Body, change: Callable[[Element], Element]) -> Body:
    """The body with `change` applied, left to right, to each element that holds no others."""
    if not any(isinstance(element, Choice | Conditional | Not) for element in body):
        return tuple(map(change, body))
    parts = list(elements(body))
    changed = {id(part): change(part) for part in parts if not isinstance(part, Choice | Conditional | Not)}

    def rebuilt(inner: Body) -> Body:
        return tuple(changed[id(part)] for part in inner)

    for part in reversed(parts):
        if isinstance(part, Choice):
            changed[id(part)] = Choice(tuple(map(rebuilt, part.branches)))
        elif isinstance(part, Not):
            changed[id(part)] = Not(rebuilt(part.body), part.position)
        elif isinstance(part, Conditional):
            otherwise = None if part.otherwise is None else rebuilt(part.otherwise)
            changed[id(part)] = Conditional(
                rebuilt(part.condition), rebuilt(part.then), otherwise, part.soft, part.position
            )
    return rebuilt(body)


def _symbol(symbol: Terminal | NonTerminal, rewrite: Rewrite) -> Terminal | NonTerminal:
    if isinstance(symbol, NonTerminal):
        return type(symbol)(rewrite(symbol.term, Role.CATEGORY), symbol.position, symbol.filler)
    term = rewrite(symbol.term, Role.TOKEN)
    return symbol if term is symbol.term else Terminal(term, symbol.literal)


def rewrite_body(body: Body, rewrite: Rewrite) -> Body:
    def change(element: Element) -> Element:
        if isinstance(element, Terminal | NonTerminal):
            return _symbol(element, rewrite)
        if isinstance(element, Goal | Call):
            kind = Goal if isinstance(element, Goal) else Call
            return kind(rewrite(element.term, _role(element)), element.position)
        return element

    return map_elements(body, change) if body else body


def rewrite_rule(rule: Rule, rewrite: Rewrite) -> Rule:
    head = rewrite(rule.head, Role.CATEGORY)
    extraposed = tuple([Extraposed(_symbol(each.symbol, rewrite), each.adjacent) for each in rule.extraposed])
    pushback = rewrite_body(rule.pushback, rewrite)
    body = rewrite_body(rule.body, rewrite)
    return Rule(head, body, rule.position, extraposed, pushback, rule.gap, rule.probability)


def rewrite_item(item: Item, rewrite: Rewrite) -> Item:
    if isinstance(item, Rule):
        return rewrite_rule(item, rewrite)
    if isinstance(item, Clause):
        return Clause(rewrite(item.head, Role.GOAL), rewrite(item.body, Role.GOAL), item.position, item.neck)
    return Directive(rewrite(item.goal, Role.GOAL), item.position)
