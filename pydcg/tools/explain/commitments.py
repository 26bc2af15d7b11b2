"""Which cut, negation or condition rejects a sentence that the grammar would allow without them.

Each that a parse would pass by is taken out in turn, and Prolog parses the sentence again.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from pydcg.compiler.side_effects import runs_goals_when_loaded
from pydcg.errors import GoalError
from pydcg.grammar.analysis import branches
from pydcg.grammar.control import spelled_out
from pydcg.grammar.packing import packing_of
from pydcg.grammar.program import Program, derived
from pydcg.grammar.rules import Body, Choice, Conditional, Cut, Element, Goal, Not, Rule, elements
from pydcg.parsers import find_parser
from pydcg.parsers.prolog.depth_first import may_be_noticed
from pydcg.results.explanation import Cause, CauseKind, cause_at
from pydcg.results.parses import Task
from pydcg.swipl.process import prolog_problem
from pydcg.terms.model import Key, key_of

MOST_TRIED = 12
MOST_SUSPECTS = 3


def guilty_commitments(task: Task, used: Collection[Key]) -> Iterator[Cause]:
    """The first one without which the sentence parses. `used` are the nonterminals of such a parse."""
    program = task.program
    if prolog_problem() or may_be_noticed(task) or derived(program, runs_goals_when_loaded):
        return
    rules = (rule for key in used for rule in program.rules.get(key, ()))
    for rule, body, part in islice(_commitments(program, rules), MOST_TRIED):
        looser = replace(rule, body=_without(body, part))
        items = [looser if item is rule else item for item in program.items]
        retry = replace(task, program=replace(program, items=items), start=replace(task.start), trace=None)
        with suppress(GoalError):
            if find_parser("prolog")(retry).exists():
                kind, message = _described(program, rule, part)
                yield cause_at(kind, message, (0, len(task.tokens)), part.position or rule.position)
                return


def suspects(program: Program, used: Collection[Key]) -> Iterator[str]:
    """Where the sentence cannot be tried again, the places that a chart had to pass over."""
    reasons = [each.reason for key in used for each in packing_of(program).obstacles(key)]
    for reason in reasons[:MOST_SUSPECTS]:
        place = f"{reason.position.source.path}:{reason.position.line}: " if reason.position else ""
        yield f"{place}{reason.message}, and that may be what rejects it"


def _commitments(
    program: Program, rules: Iterator[Rule]
) -> Iterator[tuple[Rule, Body, Cut | Not | Conditional]]:
    for rule in rules:
        body = spelled_out(program, rule.body)
        for part in elements(body):
            if isinstance(part, Cut | Not) or (
                isinstance(part, Conditional) and not _only_goals(part.condition)
            ):
                yield rule, body, part


def _only_goals(body: Body) -> bool:
    return all(isinstance(part, Goal) for part in body)


def _without(body: Body, unwanted: Element) -> Body:
    def changed(part: Element) -> Body:
        if part is unwanted:
            return (Choice(branches(part)),) if isinstance(part, Conditional) else ()
        if isinstance(part, Choice):
            return (Choice(tuple(_without(branch, unwanted) for branch in part.branches)),)
        if isinstance(part, Conditional):
            otherwise = part.otherwise and _without(part.otherwise, unwanted)
            return (replace(part, then=_without(part.then, unwanted), otherwise=otherwise),)
        return (part,)

    return tuple(each for part in body for each in changed(part))


def _described(program: Program, rule: Rule, part: Element) -> tuple[CauseKind, str]:
    name = key_of(program.decode(rule.head))[0]
    if isinstance(part, Not):
        return "negation", f"the \\+ in {name} finds what it forbids: without it, the sentence parses"
    what = "cut" if isinstance(part, Cut) else "condition (->)"
    return "cut", f"the {what} in {name} commits too soon: without it, the sentence parses"
