"""Trees that are built by `=..`, as facts. A Prolog goal would bring every tree into the chart.

    e(T) --> e(A), op(O), e(B), { T =.. [O, A, B] }.    ⇒  ..., { must_be(oneof([+, *]), O), u(O, A, B, T) }.
    op(+) --> [plus].                                      u(+, A, B, A+B).
    op(*) --> [times].                                     u(*, A, B, A*B).

The names are those that the rule's own sources for `O` mention. With any other the parse goes depth first,
as after any error.
"""

from dataclasses import replace
from itertools import takewhile

from pydcg.grammar.control import construction
from pydcg.grammar.graph import closure
from pydcg.grammar.packing import packing_of
from pydcg.grammar.program import Program
from pydcg.grammar.purity import redefines
from pydcg.grammar.rules import Body, Clause, Goal, NonTerminal, elements, general, terms_in
from pydcg.terms.model import (
    Compound,
    Key,
    Term,
    Var,
    args_of,
    compound,
    key_of,
    make_list,
    subterms,
    variables,
)

MOST_NAMES = 1000
"""With more, the goal is left as it is."""


def as_facts(program: Program, goal: Goal, body: Body, predicate: str) -> tuple[Body, list[Clause]]:
    """What stands for a goal of the body, and the facts for that, if it makes a tree of recursive phrases."""
    if not (built := construction(goal.term)) or redefines(program, ("must_be", 2)):
        return (goal,), []
    term, name, arguments = built
    phrases = [part.term for part in elements(body) if isinstance(part, NonTerminal)]
    recursive = [each for each in phrases if packing_of(program).is_unbounded(key_of(each))]
    if not isinstance(name, Var) or set(variables(*recursive)).isdisjoint(variables(*arguments)):
        return (goal,), []
    before = takewhile(lambda each: goal.term not in subterms(each), terms_in(body))
    names = _atoms(program, [each for each in before if name in variables(each)])
    if not 0 < len(names) <= MOST_NAMES:
        return (goal,), []
    guard = Compound("must_be", (Compound("oneof", (make_list(names),)), name))
    lookup = compound(predicate, [name, *arguments, term])
    trees = (general((each, len(arguments))) for each in names)
    facts = [Clause(compound(predicate, [key_of(tree)[0], *args_of(tree), tree])) for tree in trees]
    return (replace(goal, term=guard), replace(goal, term=lookup)), facts


def _atoms(program: Program, terms: list[Term]) -> list[str]:
    """Those in the terms, and in the definitions that they lead to."""

    def keys(terms: list[Term]) -> list[Key]:
        return [key_of(part) for part in subterms(terms) if isinstance(part, str | Compound)]

    def defining(key: Key) -> list[Key]:
        rules = (each for rule in program.rules.get(key, ()) for each in (rule.head, *terms_in(rule.body)))
        clauses = (each for clause in program.clauses.get(key, ()) for each in (clause.head, clause.body))
        return keys([*rules, *clauses])

    return [name for name, arity in closure(keys(terms), defining) if not arity]
