"""Rule bodies that are passed as arguments, as to `call//N`, `sequence//3` or a user's own `many//1`."""

from collections.abc import Iterator

from pydcg.grammar.analysis import leftmost, nullable
from pydcg.grammar.graph import closure
from pydcg.grammar.library import HIGHER_ORDER
from pydcg.grammar.program import Program, derived
from pydcg.grammar.rules import Body, Call, Element, NonTerminal, Rule, Terminal, elements
from pydcg.terms.model import Compound, Key, Term, args_of, key_of, subterms, variables


class PassedBodies:
    """Which arguments are run as bodies: anywhere, or with `first` only before a token has been read."""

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
            if isinstance(element, NonTerminal):
                yield key_of(element.term)
            if isinstance(element, Call) or (type(element) is NonTerminal and type(element.term) is Compound):
                yield from passed.named(element)

    closure(
        visit(body), lambda key: visit(tuple(e for rule in program.rules.get(key, ()) for e in rule.body))
    )
    return reached
