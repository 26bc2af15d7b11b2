"""Subtrees for the nonterminals that Prolog calls, not a rule: from `{ phrase(...) }`, or from a library."""

from collections.abc import Callable

from pydcg.compiler import events
from pydcg.compiler.emit import Code, call, conjunction, equation, runtime
from pydcg.compiler.plan import Plan, Variant
from pydcg.grammar.library import HIGHER_ORDER
from pydcg.grammar.nested import nested_phrases
from pydcg.terms.model import NIL, Key, Term, Var, args_of, key_of, make_list


def in_braces(plan: Plan, variant: Variant, goal: Term, rest: Term, plain: Callable[[Term], Term]) -> Code:
    """The goal with the events of each `phrase` in it (grammar/nested.py). `plain` translates other goals."""
    if not nested_phrases(plan.program, goal):
        return Code([plain(goal)], rest)
    (name, _), parts, start = key_of(goal), args_of(goal), Var("E")
    if name == "phrase":
        body, tokens, remainder = (*parts, NIL)[:3]
        points = (
            call("at", tokens, NIL, start),
            call("at", remainder, NIL, make_list([events.UNNESTED], rest)),
        )
        checked = call("phrase", call("{}", "true"), tokens, Var())  # for the error if it is no list
        run = runtime("calls", "call_body", body, plan.dialect(variant), *points)
        return Code([checked, run], make_list([call("nested", tokens)], start))
    if name == ";":
        ways = (_as_branch(in_braces(plan, variant, part, rest, plain), start) for part in parts)
        return Code([call(";", *ways)], start)
    goals: list[Term] = []
    for part in reversed(parts):
        code = in_braces(plan, variant, part, rest, plain)
        goals, rest = [conjunction(code.goals), *goals], code.events
    return Code([call(name, *goals)], rest)


def _as_branch(code: Code, start: Term) -> Term:
    """The goals with their events named, in a way that does not part an `if -> then` from its else."""
    naming, goal = equation(start, code.events), conjunction(code.goals)
    if key_of(goal) in (("->", 2), ("*->", 2)):
        condition, then = args_of(goal)
        return call(key_of(goal)[0], conjunction([naming, condition]), then)
    return conjunction([naming, goal])


def is_combinator(plan: Plan, key: Key) -> bool:
    """Whether it is `sequence//3` or its like. `foreach//2,3` is not, since it copies what it is passed."""
    program, predicate = plan.program, (key[0], key[1] + 2)
    imported = "dcg/high_order" in program.libraries and predicate in program.imported
    own = key in plan.definitions or predicate in program.clauses or key in plan.gaps
    return key in HIGHER_ORDER and key[0] != "foreach" and imported and not own


def combinator(plan: Plan, variant: Variant, category: Term, before: Term, after: Term, rest: Term) -> Code:
    """The library's own nonterminal, on bodies that log their events (prolog/pydcg_higher.pl)."""
    key, log, start = key_of(category), Var("$Log"), Var("E")
    arguments = [
        runtime("higher", "logged", log, plan.dialect(variant), each)
        if place in HIGHER_ORDER[key].runs
        else each
        for place, each in enumerate(args_of(category))
    ]
    goals = [
        equation(log, call("log", call("end", start))),
        call(key[0], *arguments, before, after),
        runtime("higher", "end_log", log, make_list([events.CLOSE], rest)),
    ]
    return Code(goals, make_list([plan.opening(category)], start))
