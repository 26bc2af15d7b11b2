"""A flat grammar's Prolog goals and units, as clauses beside the loaded program, and their answers.

    {N > 1}                          ⇒  goals__1(N > 1, _, _, _) => N > 1.
    the unit '$unit1'(X) of `b(X)`   ⇒  goals__1('$unit1'(X), S0, S, E) => b__tree(X, S0, S, E0, []), E = E0.

They are loaded as the file's own clauses are, so that they mean the same. prolog/pydcg_goals.pl runs them.
"""

import json
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from itertools import count

from pydcg.compiler.emit import Point, call, conjunction, equation
from pydcg.compiler.plan import Variant
from pydcg.errors import GoalError
from pydcg.grammar.productions import DOUBTFUL, SIDE_EFFECT, UNBOUND, UNIT, DepthFirstNeededError, PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.rules import Goal
from pydcg.parsers.prolog import switches
from pydcg.parsers.prolog.answers import build
from pydcg.parsers.prolog.depth_first import approved
from pydcg.results.builder import TreeBuilder
from pydcg.results.forest import Derivation, Solution
from pydcg.results.parses import Task
from pydcg.swipl.loaded import LoadedProgram
from pydcg.terms.model import NIL, Compound, String, Term, Var, args_of, chain, key_of
from pydcg.terms.unify import rename, variant_key
from pydcg.terms.writer import write_canonical

_sentences = count(1)


class Runner:
    """The goals of one grammar, ready to run on one sentence. `text` is the term that Prolog knows it by."""

    def __init__(self, grammar: PureGrammar, task: Task) -> None:
        self.program = program = approved(task)
        with program.module.worker.turn(task.budget):
            name, all_goals = derived(grammar, _defined, program)
        try:
            program.check(all_goals, task.budget)
        except GoalError:  # the start was approved, so only with the arguments that Prolog would pass
            raise DepthFirstNeededError from None
        sandboxed = str(program.sandbox).lower()
        bound = switches.INFERENCES_PER_CONDITION
        self.text = f"runner({program.module.name},'{name}',{sandboxed},{next(_sentences)},{bound})"
        self.derivations: list[Derivation] = []

    def solution(self, rank: int, goal: Term) -> Solution:
        """The solution for an instance that `pydcg_goals:goal_instances/5` has given."""
        if key_of(goal) != UNIT:
            return Solution(rank, goal)
        wanted, head, parts = args_of(goal)
        match parts:
            case Compound("events", (int(length), String() as codes, terms)):
                events = partial(_build, codes.text, self.program.compiler.plan.labels)
                return Solution(rank, Compound(UNIT[0], (wanted, head, terms)), length, events)
            case Compound("derived", (int(length), int(number))):
                return Solution(rank, goal, length, self.derivations[number])
        return Solution(rank, goal)


def _build(codes: str, labels: Sequence[str], builder: TreeBuilder, terms: list[Term]) -> list[float]:
    return build(builder, json.loads(codes), terms, labels)


def _defined(grammar: PureGrammar, program: LoadedProgram) -> tuple[str, str]:
    """The name of the predicate, which is loaded now if need be, and a start that calls all its goals."""
    definitions = dict(_definitions(grammar, program))
    names = derived(program, _names)
    if (key := tuple(definitions)) not in names:  # most starts reach the same goals
        name = f"goals{program.compiler.plan.separator}{len(names) + 1}"
        program.module.use("pydcg_goals")
        program.add([call("=>", call(name, *head), body) for *head, body in definitions.values()])
        names[key] = name
    bodies = [body for goal, *_, body in definitions.values() if not _own_meaning(goal)]
    any_goal = chain([call(",", *rename([body]), "true") for body in bodies] or ["true"], ";")
    return names[key], write_canonical(call("start", Var(), Var(), Var(), any_goal))


def _names(_: LoadedProgram) -> dict[Hashable, str]:
    return {}


def _definitions(grammar: PureGrammar, program: LoadedProgram) -> Iterator[tuple[Hashable, list[Term]]]:
    """Each goal or head with the rest of its clause, under a key that tells it from the others."""
    translator = program.compiler.translator(Variant.TREE)
    symbols = (symbol for production in grammar.productions for symbol in production.body)
    for goal in (symbol.term for symbol in symbols if type(symbol) is Goal):
        if not grammar.is_pure(goal) and key_of(goal) != UNIT:
            body = _own_meaning(goal) or translator.goal(goal)
            yield variant_key(goal), [goal, Var(), Var(), Var(), conjunction(["true", body])]
    for head, parts in grammar.units.values():
        before, after, events = Var("S0"), Var("S"), Var("E")
        goals, first = translator.sequence(parts, Point(before, NIL), Point(after, NIL), NIL)
        clause = [head, before, after, events, conjunction(["true", *goals, equation(events, first)])]
        yield variant_key(*clause), clause


def _own_meaning(goal: Term) -> Term | None:
    """What one of pydcg's own goals does."""
    give_up = call("throw", "depth_first")
    if key_of(goal) == (UNBOUND, 1):
        return call(";", call("->", call("var", *args_of(goal)), "true"), give_up)
    return give_up if goal == SIDE_EFFECT else "true" if goal == DOUBTFUL else None
