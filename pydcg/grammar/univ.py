"""Trees that are built by `=..`, as equations. A Prolog goal would bring every tree into the chart.

    e(T) --> e(A), op(O), e(B), { T =.. [O, A, B] }.
    op(+) --> [plus].                                  ⇒  ..., ( { O = +, T = A+B } ; { O = *, T = A*B } )
    op(*) --> [times].

The names are those that the rule's own sources for `O` mention. With any other the parse goes depth first.
"""

from pydcg.grammar.control import construction
from pydcg.grammar.graph import closure
from pydcg.grammar.packing import packing_of
from pydcg.grammar.productions import SIDE_EFFECT
from pydcg.grammar.program import Program
from pydcg.grammar.rules import Body, Choice, Element, Goal, NonTerminal, terms_in
from pydcg.terms.model import (
    Compound,
    Key,
    Term,
    Var,
    compound,
    key_of,
    make_list,
    subterms,
    variables,
)

MOST_NAMES = 1000
"""With more, the goal is left as it is."""


def as_equations(program: Program, element: Element, body: Body) -> Element:
    """An element of the body, as a choice of equations if it builds a tree from recursive phrases."""
    if not isinstance(element, Goal) or element not in body or not (built := construction(element.term)):
        return element
    (term, name, arguments), before = built, body[: body.index(element)]
    phrases = [part.term for part in before if isinstance(part, NonTerminal)]
    recursive = [each for each in phrases if packing_of(program).is_unbounded(key_of(each))]
    if not isinstance(name, Var) or set(variables(*recursive)).isdisjoint(variables(*arguments)):
        return element
    names = _atoms(program, [each for each in terms_in(before) if name in variables(each)])
    if not 0 < len(names) <= MOST_NAMES:
        return element

    def goal(predicate: str, *args: Term) -> Goal:
        return Goal(compound(predicate, args), element.position)

    known = Compound(",", (Compound("atom", (name,)), Compound("memberchk", (name, make_list(names)))))
    equations = tuple((goal("=", name, each), goal("=", term, compound(each, arguments))) for each in names)
    return Choice(((goal("atom", name), Choice(equations)), (goal("\\+", known), goal(SIDE_EFFECT))))


def _atoms(program: Program, terms: list[Term]) -> list[str]:
    """Those in the terms, and in the definitions that they lead to."""

    def keys(terms: list[Term]) -> list[Key]:
        return [key_of(part) for part in subterms(terms) if isinstance(part, str | Compound)]

    def defining(key: Key) -> list[Key]:
        rules = (each for rule in program.rules.get(key, ()) for each in (rule.head, *terms_in(rule.body)))
        clauses = (each for clause in program.clauses.get(key, ()) for each in (clause.head, clause.body))
        return keys([*rules, *clauses])

    return [name for name, arity in closure(keys(terms), defining) if not arity]
