"""The facts for the Prolog chart that hold a grammar's own terms. chart_facts.py lists them, and sends them.

    np(N) --> det(N), n(N).        step(7, v(A), v, v(A)).      det(N) is found, and N stays live
                                   step(8, v(A), v(A), v(A)).   n(N) must agree with it
                                   answer(8, v(A), done(1, 2, v(A))).

Arguments, and the variables that are live in a prefix, are the arguments of a term `v`.
"""

from collections.abc import Iterator

from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.tables.prefix_tree import Prefix, PrefixStep, PrefixTrees
from pydcg.grammar.tables.restriction import filler_reach
from pydcg.parsers.prolog.chart_masks import as_term
from pydcg.swipl.wire import write_clause
from pydcg.terms.model import Compound, Term, Var, args_of, chain, compound, key_of, make_list, operands
from pydcg.terms.unify import rename

CONTROL = frozenset([("true", 0), ("fail", 0), ("=", 2)])


def own_clauses(grammar: PureGrammar) -> Iterator[str]:
    """The clauses that pure goals call."""
    for clauses in grammar.clauses.values():
        for clause in clauses:
            if key_of(clause.head) not in CONTROL:
                yield _fact(":-", _own(clause.head), _own(clause.body))


def step_fact(prefix: Prefix, arc: PrefixStep, step: int) -> str:
    return _fact("step", step, compound("v", arc.terms), _before(prefix, arc), _after(arc))


def goal_fact(trees: PrefixTrees, prefix: Prefix, arc: PrefixStep, step: int) -> str:
    goal, *peeked = arc.terms
    search, token = _search(trees, goal, arc.production), compound("v", peeked) if peeked else Var()
    return _fact("goal", step, goal, search, token, _before(prefix, arc), _after(arc))


def answer_facts(trees: PrefixTrees, prefix: Prefix, number: int) -> Iterator[str]:
    for production in prefix.complete:
        entry, steps, numbers, _ = trees.layout(production)
        variables = _live(prefix, numbers) if prefix.dot else compound("v", entry)
        done = Compound("done", (production, trees.head_of(production), compound("v", steps[-1])))
        yield _fact("answer", number, variables, done)


def move_fact(prefix: Prefix, number: int, arc: PrefixStep, move: Term) -> str:
    return _fact("move", number, _before(prefix, arc), move)


def empty_rule_move(trees: PrefixTrees, production: int, arc: PrefixStep, step: int) -> Term:
    (head,) = rename([compound("v", trees.layout(production).steps[-1])])
    return Compound("empty_rule", (production, compound("v", arc.terms), head, step, _after(arc)))


def call_move(trees: PrefixTrees, nonterminal: int, arc: PrefixStep, step: int) -> Term:
    ahead = trees.mask(nonterminal)
    if nonterminal in trees.backbone.nullable:
        ahead |= arc.target.viable
    passed = _passed(trees, nonterminal, arc)
    return Compound("call", (as_term(ahead), arc.production, nonterminal, passed, step))


def _passed(trees: PrefixTrees, nonterminal: int, arc: PrefixStep) -> Term:
    """As `pydcg_restriction:passed_arguments/3` takes them."""
    reach = filler_reach(trees.grammar)
    known = dict(zip(trees.kept[nonterminal], arc.terms, strict=True))
    place, places = trees.backbone.keys[nonterminal][1] - 2, trees.passed[nonterminal]
    if nonterminal not in reach or place not in places:
        return Compound("plain", (compound("v", [known[each] for each in places]),))
    fillers, known[place] = known[place], Var()
    pops = (Compound("-", (Compound("/", key), most)) for key, most in reach[nonterminal].items())
    arguments = compound("v", [known[each] for each in places])
    return Compound("fillers", (fillers, make_list(pops), known[place], arguments))


def _search(trees: PrefixTrees, goal: Term, production: int) -> Term:
    """How `pydcg_restriction:solution/5` is to run a goal."""
    if not trees.grammar.is_pure(goal):
        return Compound("prolog", (production,))
    if key_of(goal) in trees.backbone.recursive_predicates:
        return Compound("recursive", (_own(goal), production))
    return Compound("finite", (_own(goal),))


def _before(prefix: Prefix, arc: PrefixStep) -> Term:
    return _live(prefix, arc.numbers) if prefix.dot else compound("v", arc.entry)


def _after(arc: PrefixStep) -> Term:
    return _live(arc.target, arc.numbers)


def _live(prefix: Prefix, numbers: dict[Var, int]) -> Term:
    if not prefix.live:
        return "v"
    order = list(numbers)
    return compound("v", [order[number] for number in prefix.live])


def _own(goal: Term) -> Term:
    """A clause's head or body with the grammar's predicates renamed, apart from ours and the system's."""
    key = key_of(goal)
    if key in ((",", 2), (";", 2)):
        return chain([_own(part) for part in operands(goal, key[0])], key[0])
    return goal if key in CONTROL else compound(f"own {key[0]}", args_of(goal))


def _fact(name: str, *args: Term) -> str:
    return write_clause(Compound(name, args))
