"""What a program's rules reach, and how they recurse. Arguments are ignored, and goals taken to succeed."""

from collections.abc import Collection, Iterator

from pydcg.grammar.graph import closure, on_cycles
from pydcg.grammar.library import LIBRARY
from pydcg.grammar.program import Program, derived
from pydcg.grammar.rules import Body, Call, Choice, Conditional, Element, NonTerminal, Not, Terminal, elements
from pydcg.terms.model import Key, key_of


def called(body: Body) -> Iterator[Key]:
    return (key_of(element.term) for element in elements(body) if isinstance(element, NonTerminal))


def calls(program: Program) -> dict[Key, list[Key]]:
    """The nonterminals that each nonterminal's rules name."""
    return derived(program, _calls)


def _calls(program: Program) -> dict[Key, list[Key]]:
    graph = {}
    for key, rules in program.rules.items():
        bodies = tuple(element for rule in rules for element in rule.body + rule.pushback)
        graph[key] = list(dict.fromkeys(called(bodies)))
    return graph


def reachable(program: Program, body: Body) -> list[Key]:
    """The nonterminals that a body names, directly or through rules, whether defined or not."""
    graph = calls(program)
    return closure(called(body), lambda key: graph.get(key, ()))


def nullable(program: Program) -> frozenset[Key]:
    """The nonterminals that may succeed without reading a token or using up a filler."""
    return derived(program, _nullable)


def _nullable(program: Program) -> frozenset[Key]:
    callers: dict[Key, list[Key]] = {}
    for caller, callees in calls(program).items():
        for callee in callees:
            callers.setdefault(callee, []).append(caller)
    library = LIBRARY.keys() - program.rules.keys() if program.libraries else set()
    empty = {key for key in library if LIBRARY[key].nullable}
    pending = dict.fromkeys(program.rules)
    while pending:
        key, _ = pending.popitem()
        if key not in empty and any(may_be_empty(rule.body, empty) for rule in program.rules[key]):
            empty.add(key)
            pending.update(dict.fromkeys(callers.get(key, ())))
    return frozenset(empty)


def may_be_empty(body: Body, empty: Collection[Key]) -> bool:
    return all(_element_may_be_empty(element, empty) for element in body)


def _element_may_be_empty(element: Element, empty: Collection[Key]) -> bool:
    if isinstance(element, NonTerminal):
        return key_of(element.term) in empty
    if isinstance(element, Choice | Conditional):
        return any(may_be_empty(branch, empty) for branch in branches(element))
    return not isinstance(element, Terminal | Call)


def branches(element: Choice | Conditional) -> tuple[Body, ...]:
    """The sequences that may be run in the element's place."""
    if isinstance(element, Choice):
        return element.branches
    taken = element.condition + element.then
    return (taken,) if element.otherwise is None else (taken, element.otherwise)


def leftmost(body: Body, empty: Collection[Key]) -> Iterator[Element]:
    """The plain elements that a body may run before it has read a token."""
    for element in body:
        if isinstance(element, Choice | Conditional):
            for branch in branches(element):
                yield from leftmost(branch, empty)
        elif isinstance(element, Not):
            yield from leftmost(element.body, empty)
        else:
            yield element
        if not _element_may_be_empty(element, empty):
            return


def left_corners(program: Program) -> dict[Key, set[Key]]:
    """The nonterminals that each one's rules may call before reading a token."""
    empty = nullable(program)
    return {
        key: {
            key_of(element.term)
            for rule in rules
            for element in leftmost(rule.body, empty)
            if isinstance(element, NonTerminal)
        }
        for key, rules in program.rules.items()
    }


def cyclic(program: Program) -> set[Key]:
    """The nonterminals that may derive themselves and nothing else."""
    empty = nullable(program)
    return on_cycles(
        {
            key: {only for rule in rules for only in _alone(rule.body, empty)}
            for key, rules in program.rules.items()
        }
    )


def _alone(body: Body, empty: Collection[Key]) -> Iterator[Key]:
    """The nonterminals that may cover all that the body covers."""
    non_nullable = [element for element in body if not _element_may_be_empty(element, empty)]
    if len(non_nullable) > 1:
        return
    for element in non_nullable or body:
        if isinstance(element, NonTerminal):
            yield key_of(element.term)
        elif isinstance(element, Choice | Conditional):
            for branch in branches(element):
                yield from _alone(branch, empty)
