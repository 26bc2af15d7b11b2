"""Where the clauses that run depart from the standard ones, for long input: see prolog/pydcg_long.pl."""

from collections.abc import Iterator

from pydcg.compiler.emit import Point, call, equation, runtime
from pydcg.compiler.plan import Plan
from pydcg.grammar.analysis import branches, callers_of, calls
from pydcg.grammar.graph import closure, cycle_of
from pydcg.grammar.program import Program
from pydcg.grammar.purity import declarations
from pydcg.grammar.rules import (
    Body,
    Call,
    Choice,
    Clause,
    Conditional,
    Cut,
    Goal,
    NonTerminal,
    Rule,
    elements,
)
from pydcg.terms.model import NIL, Key, String, Term, Var, args_of, key_of, make_list, split_list, subterms


class Repetitions:
    """A *repetition* is a rule that ends by recursing. Its items are the calls before that, of any length."""

    def __init__(self, program: Program) -> None:
        self._cycle = cycle_of(calls(program))
        callers = callers_of(program)
        self._unbounded = set(closure(self._cycle, lambda key: callers.get(key, ())))

    def items(self, rule: Rule) -> list[NonTerminal]:
        cycle = self._cycle.get(key_of(rule.head))
        return list(self._items(rule.body, cycle)) if cycle else []

    def _items(self, body: Body, cycle: frozenset[Key]) -> Iterator[NonTerminal]:
        if not _ends_in(body, cycle):
            return
        if isinstance(last := body[-1], Choice | Conditional):
            for branch in last.branches if isinstance(last, Choice) else (last.then, last.otherwise or ()):
                yield from self._items(branch, cycle)
        for element in body[-2::-1]:
            if isinstance(element, Cut):  # it has removed the earlier choice points already
                return
            if isinstance(element, NonTerminal) and key_of(element.term) in self._unbounded:
                yield element


def _ends_in(body: Body, cycle: frozenset[Key]) -> bool:
    last = next((each for each in body[::-1] if not isinstance(each, Goal)), None)
    if isinstance(last, Choice | Conditional):
        return any(_ends_in(branch, cycle) for branch in branches(last))
    return isinstance(last, NonTerminal) and key_of(last.term) in cycle


def may_be_tuned(program: Program) -> bool:
    """Not if the program could tell, by reading its own clauses, or if a cut could fall across a table."""
    goals = [item.body for item in program.items if isinstance(item, Clause)]
    bodies = (rule.body for rules in program.rules.values() for rule in rules)
    goals += (each.term for body in bodies for each in elements(body) if isinstance(each, Goal))
    reads_clauses = any(key_of(part) in (("clause", 2), ("clause", 3)) for part in subterms(goals))
    return not reads_clauses and all(how != "table" for how, _ in declarations(program).values())


def as_item(plan: Plan, goal: Term) -> Term:
    spared = runtime("long", "item", call(":", plan.module, goal))
    return call(";", call("->", runtime("long", "roomy"), goal), spared)


def first_tokens(plan: Plan, category: Term, before: Point) -> list[Term]:
    """Most calls of a rule like `token(T) --> T, blanks` fail, and a unification finds that out sooner."""
    key = key_of(category)
    if not key[1] or plan.threaded or plan.changeable(key):
        return []
    match plan.definitions[key]:
        case [Rule(head, (Call(Var() as body), *_))] if args_of(head).count(body) == 1:
            literal = args_of(category)[args_of(head).index(body)]
            if isinstance(literal, String):
                return [equation(before.tokens, make_list(map(ord, literal.text), Var()))]
            tokens, tail = split_list(literal)
            return [equation(before.tokens, make_list(tokens, Var()))] if tail is NIL else []
    return []
