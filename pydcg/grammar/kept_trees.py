r"""Left recursion that builds a tree which the chart must keep, so that it has an answer for every parse.

    e(A+B) --> e(A), [plus], e(B).          value(V) --> e(T), { V is T }.

Packing gains nothing there, and the first parse would have to wait for all the others.
"""

from pydcg.grammar.backbone import backbone_of
from pydcg.grammar.modes import kept_arguments
from pydcg.grammar.productions import Production, PureGrammar
from pydcg.grammar.purity import predicates_reached
from pydcg.grammar.rules import Goal, NonTerminal
from pydcg.terms.model import CONS, Compound, Term, Var, args_of, key_of, subterms, variables


def keeps_trees(grammar: PureGrammar) -> bool:
    recursive = [
        production
        for production in grammar.productions
        if production.body
        and isinstance(corner := production.body[0], NonTerminal)
        and key_of(corner.term) == key_of(production.head)
    ]
    return any(
        place in kept_arguments(grammar)[backbone_of(grammar).number(production.head)]
        for production in recursive
        for place in range(len(args_of(production.head)))
        if _nests(grammar, production, place)
    )


def _nests(grammar: PureGrammar, production: Production, place: int) -> bool:
    """Whether the argument of the left corner becomes a branch of the head's."""
    inner, outer = args_of(production.body[0].term)[place], args_of(production.head)[place]
    if not isinstance(inner, Var) or inner is outer:
        return False
    goals = (part.term for part in production.body if isinstance(part, Goal))
    joining = (goal for goal in goals if {inner, *variables(outer)} <= set(variables(goal)))
    if isinstance(outer, Var):
        return any(_builds_node(grammar, goal) for goal in joining)
    return _is_node(outer) and inner in variables(outer)


def _builds_node(grammar: PureGrammar, goal: Term) -> bool:
    program = grammar.program
    reached = predicates_reached(program, goal)
    defined = grammar.clauses | program.clauses
    clauses = (each for key in reached for each in defined.get(key, ()))
    terms = [each.head for each in clauses] + [goal] * (key_of(goal) == ("=", 2))
    return ("=..", 2) in reached or any(
        _is_node(part) for term in terms for part in subterms([*args_of(term)])
    )


def _is_node(term: Term) -> bool:
    return isinstance(term, Compound) and term.name != CONS and len(variables(term)) > 1
