"""What a program's rules reach, and how they recurse. Arguments are ignored, and goals taken to succeed."""

from collections.abc import Collection, Iterator

from pydcg.grammar.graph import closure, on_cycles
from pydcg.grammar.library import HIGHER_ORDER, LIBRARY
from pydcg.grammar.program import Program, derived
from pydcg.grammar.rules import (
    Body,
    Call,
    Choice,
    Conditional,
    Element,
    NonTerminal,
    Not,
    Rule,
    Terminal,
    elements,
)
from pydcg.terms.model import Compound, Key, Term, args_of, key_of, subterms, variables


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


def callers_of(program: Program) -> dict[Key, list[Key]]:
    callers: dict[Key, list[Key]] = {}
    for caller, callees in calls(program).items():
        for callee in callees:
            callers.setdefault(callee, []).append(caller)
    return callers


def _nullable(program: Program) -> frozenset[Key]:
    callers = callers_of(program)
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


class PassedBodies:
    """Which arguments are run as bodies, as by `call//N`, `sequence//3` or a user's own `many//1`.

    With `first`, only those count that may be run before a token has been read.
    """

    def __init__(self, program: Program, first: bool) -> None:
        self._program = program
        self._places = {
            key: set(entry.runs_first if first else entry.runs)
            for key, entry in HIGHER_ORDER.items()
            if key not in program.rules
        }
        rules = [
            (rule.head, list(leftmost(rule.body, nullable(program)) if first else elements(rule.body)))
            for rule in derived(program, _passing_rules)
        ]
        while sum(self._note_places(head, body) for head, body in rules):
            pass

    def _note_places(self, head: Term, body: list[Element]) -> bool:
        """Note the head's arguments that the body runs, and say whether any is new."""
        if not (bodies := [term for element in body for term in self.bodies(element)]):
            return False
        run, known = set(variables(*bodies)), self._places.setdefault(key_of(head), set())
        found = {
            place for place, arg in enumerate(args_of(head)) if not run.isdisjoint(variables(arg))
        } - known
        known |= found
        return bool(found)

    def bodies(self, element: Element) -> list[Term]:
        """The terms that the element runs. Some may be closures, which lack their last arguments."""
        if isinstance(element, Call):
            term = element.term
            return [term.args[0] if isinstance(term, Compound) and term.name == "call" else term]
        if isinstance(element, NonTerminal) and (places := self._places.get(key_of(element.term))):
            return [args_of(element.term)[place] for place in sorted(places)]
        return []

    def named(self, element: Element) -> Iterator[Key]:
        """The nonterminals that those terms may stand for."""
        for part in subterms(bodies) if (bodies := self.bodies(element)) else ():
            if isinstance(part, str | Compound):
                name, given = key_of(part)
                arities = derived(self._program, _arities).get(name, ())
                yield from ((name, arity) for arity in arities if arity >= given)


def passed_bodies(program: Program, *, first: bool = False) -> PassedBodies:
    return derived(program, PassedBodies, first)


def _passing_rules(program: Program) -> list[Rule]:
    """The rules that might run an argument. Most grammars have none, and large ones must not wait for it."""
    rules = [rule for (_, arity), group in program.rules.items() if arity for rule in group]
    parts = elements(tuple(part for rule in rules for part in rule.body if type(part) is not Terminal))
    library = {name for name, _ in HIGHER_ORDER}
    runs = any(
        type(part) is Call or (type(part) is NonTerminal and key_of(part.term)[0] in library)
        for part in parts
    )
    return rules if runs else []


def _arities(program: Program) -> dict[str, list[int]]:
    predicates = ((name, arity - 2) for name, arity in (*program.clauses, *sorted(program.imported)))
    arities: dict[str, list[int]] = {}
    for name, arity in dict.fromkeys([*program.rules, *predicates]):
        arities.setdefault(name, []).append(arity)
    return arities


def elements_reached(program: Program, body: Body) -> list[Element]:
    """The elements of a body and of all the rules that it names or passes on."""
    passed, reached = passed_bodies(program), []

    def visit(parts: Body) -> Iterator[Key]:
        for element in elements(parts):
            reached.append(element)
            if type(element) is Terminal:
                continue
            if isinstance(element, NonTerminal):
                yield key_of(element.term)
            if isinstance(element, Call) or (type(element) is NonTerminal and type(element.term) is Compound):
                yield from passed.named(element)

    closure(
        visit(body), lambda key: visit(tuple(e for rule in program.rules.get(key, ()) for e in rule.body))
    )
    return reached
