"""Rule bodies as goals over difference lists (Pereira and Warren 1980), with fillers (Pereira 1981).

The filler list holds pairs `Reach-Symbol`. The reach is `any` after `...` and `next` after `,`,
and a terminal symbol is written `[Word]`.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias

from pydcg.compiler import events
from pydcg.compiler.emit import call, conjunction, equation, runtime, with_phrase_redirected
from pydcg.compiler.left_recursion import LeftRecursion
from pydcg.compiler.plan import Plan, Variant
from pydcg.grammar.rules import (
    Body,
    Call,
    Choice,
    Conditional,
    Cut,
    Element,
    Goal,
    NonTerminal,
    Not,
    Rule,
    Terminal,
)
from pydcg.terms.model import NIL, Compound, Key, Term, Var, args_of, chain, key_of, make_list

Step: TypeAlias = Element | list[Term]
"""An element, or a run of words that can only come from the input."""


class Point(NamedTuple):
    """A place in a derivation: the tokens that are left, and the filler list."""

    tokens: Term
    fillers: Term


class Code(NamedTuple):
    """Goals, and the list of events that they stand for."""

    goals: list[Term]
    events: Term


def new_point() -> Point:
    return Point(Var("$S"), Var("$F"))


class BodyTranslator:
    """Translates for one variant. Events are only ever output, so each list is built from its end."""

    def __init__(self, plan: Plan, left: LeftRecursion, variant: Variant) -> None:
        self.plan = plan
        self.left = left
        self.variant = variant
        self.builds_trees = variant is not Variant.PLAIN

    def sequence(
        self, body: Body, before: Point, after: Point, rest: Term, within: "LeftRule | None" = None
    ) -> Code:
        """Like SWI-Prolog's, this translation does not look at `after` until any cut has been passed."""
        steps = self._steps(body)
        points = self._points(steps, before, after)
        parts = [self._join(points[-1], after)]
        for index in reversed(range(len(steps))):
            goals, rest = self._step(steps[index], points[index], points[index + 1], rest, within)
            parts.append(within.relayed(self, steps[index], goals) if within else goals)
        return Code([goal for part in reversed(parts) for goal in part], rest)

    def _steps(self, body: Body) -> list[Step]:
        steps: list[Step] = []
        for plain, group in groupby(body, self.is_input_word):
            run = list(group)
            steps += [[each.term for each in run if isinstance(each, Terminal)]] if plain else run
        return steps

    def is_input_word(self, element: Element) -> bool:
        return type(element) is Terminal and not self.plan.may_be_moved(element.term)

    def _points(self, steps: list[Step], before: Point, after: Point) -> list[Point]:
        points = [before]
        for index, step in enumerate(steps, 1):
            end = after if index == len(steps) else new_point()
            if isinstance(step, Goal | Cut | Not):
                end = points[-1]
            elif isinstance(step, list) or (isinstance(step, NonTerminal) and self._is_leaf(step.term)):
                end = Point(end.tokens, points[-1].fillers)
            points.append(end)
        return points

    def _is_leaf(self, category: Term) -> bool:
        return not self._is_phrase(category) and not self.plan.has_predicate(key_of(category), self.variant)

    def _is_phrase(self, category: Term) -> bool:
        """`phrase(Body)` among nonterminals is Body, unless the grammar has its own `phrase//1`."""
        return key_of(category) == ("phrase", 1) and ("phrase", 1) not in self.plan.definitions

    def _join(self, end: Point, after: Point) -> list[Term]:
        pairs = list(zip(after, end, strict=True))[: 1 + self.plan.threaded]
        return [equation(*pair) for pair in pairs if pair[0] is not pair[1]]

    def _step(self, step: Step, before: Point, after: Point, rest: Term, within: "LeftRule | None") -> Code:
        match step:
            case list(words):
                goals = [*self.may_read(before), equation(before.tokens, make_list(words, after.tokens))]
                return Code(goals, self.emit([events.WORD] * len(words), rest))
            case NonTerminal(category) if self._is_phrase(category):
                return self._call(args_of(category)[0], before, after, rest)
            case NonTerminal():
                return self._nonterminal(step, before, after, rest, within)
            case Terminal(word):
                return self._movable_word(word, before, after, rest)
            case Goal(goal):
                return Code([self.goal(goal)], rest)
            case Cut():
                return Code(["!"], rest)
            case Not(body):
                goals, _ = self.sequence(body, before, new_point(), NIL, within)
                return Code([call("\\+", conjunction(goals))], rest)
            case Call(body):
                return self._call(body, before, after, rest)
            case Choice(branches):
                start = Var("E")
                goals = [self._branch(branch, before, after, start, rest, within) for branch in branches]
                return Code([chain(list(map(_closed, goals)) or ["fail"], ";")], start)
            case Conditional():
                return self._conditional(step, before, after, rest, within)

    def goal(self, goal: Term) -> Term:
        return with_phrase_redirected(goal, self.plan) if self.plan.renamed else goal

    def emit(self, items: Sequence[Term], rest: Term) -> Term:
        return make_list(items, rest) if self.builds_trees else rest

    def may_read(self, point: Point) -> list[Term]:
        """The test that no extraposed symbol has to come next."""
        if not self.plan.blocks_input:
            return []
        return [call("\\=", point.fillers, make_list([call("-", "next", Var())], Var()))]

    def _movable_word(self, word: Term, before: Point, after: Point, rest: Term) -> Code:
        start, on_top = Var("E"), call("-", Var(), make_list([word]))
        moved = [
            equation(before.fillers, make_list([on_top], after.fillers)),
            equation(after.tokens, before.tokens),
        ]
        read = [
            *self.may_read(before),
            equation(before.tokens, make_list([word], after.tokens)),
            equation(after.fillers, before.fillers),
        ]
        ways = [
            self._with_events(Code(goals, self.emit([event], rest)), start)
            for goals, event in ((moved, call("moved", word)), (read, events.WORD))
        ]
        return Code([chain(ways, ";")], start)

    def _with_events(self, code: Code, start: Term) -> Term:
        return conjunction([equation(start, code.events), *code.goals] if self.builds_trees else code.goals)

    def _branch(
        self, body: Body, before: Point, after: Point, start: Term, rest: Term, within: "LeftRule | None"
    ) -> Term:
        goals, first = self.sequence(body, before, after, rest, within)
        return self._with_events(Code([*within.guard(body), *goals] if within else goals, first), start)

    def _conditional(
        self, step: Conditional, before: Point, after: Point, rest: Term, within: "LeftRule | None"
    ) -> Code:
        start = Var("E")
        tests_only = all(isinstance(each, Goal | Not) for each in step.condition)
        middle = before if tests_only else new_point()
        then = self.sequence(step.then, middle, after, rest, within)
        condition = self._with_events(
            self.sequence(step.condition, before, middle, then.events, within), start
        )
        goal: Term = call("*->" if step.soft else "->", condition, conjunction(then.goals))
        if step.otherwise is not None:
            goal = call(";", goal, self._branch(step.otherwise, before, after, start, rest, within))
        return Code([goal], start)

    def _nonterminal(
        self, element: NonTerminal, before: Point, after: Point, rest: Term, within: "LeftRule | None"
    ) -> Code:
        category, start = element.term, Var("E")
        naming: list[Term] = []
        if self.plan.sandboxed and isinstance(rest, Compound):
            # The sandbox follows the arguments of recursive calls, and would follow a growing list for ever.
            naming = [equation(named := Var("E"), rest)]
            rest = named
        if self._is_leaf(category):
            goals, first = self.leaf(category, before, after.tokens, rest)
            name, arity = key_of(category)
            if self.builds_trees and (name, arity + 2) in self.plan.program.imported:
                goals.append("true")  # no last call, so that the rule is there to blame for a library's error
        elif within and element in within.corners:
            goals, first = within.corner(self, element, before, after, Compound("-", (start, rest))), start
        else:
            name = self.plan.name(key_of(category), self.variant)
            goals, first = [call(name, *args_of(category), *self.threads(before, after, start, rest))], start
        if self.variant is Variant.TRACE:
            places = [
                call("-", at.tokens, at.fillers if self.plan.threaded else NIL) for at in (before, after)
            ]
            goals = [runtime("trace", "traced", self.plan.module, category, *places, conjunction(goals))]
        return Code([*naming, *goals], self.emit([events.FILLER] if element.filler else [], first))

    def threads(self, before: Point, after: Point, start: Term, rest: Term) -> list[Term]:
        """The arguments that a nonterminal's predicate has beside its own."""
        fillers = [before.fillers, after.fillers] if self.plan.threaded else []
        return [before.tokens, after.tokens, *fillers, *([start, rest] if self.builds_trees else [])]

    def leaf(self, category: Term, before: Point, tokens: Term, rest: Term) -> Code:
        """A call to the standard predicate, whose node holds whatever tokens it reads."""
        name = self.plan.standard_name(key_of(category))
        return self.as_leaf(
            category, call(name, *args_of(category), before.tokens, tokens), before, tokens, rest
        )

    def as_leaf(self, category: Term, goal: Term, before: Point, tokens: Term, rest: Term) -> Code:
        unmoved = call("==", before.tokens, tokens)
        tests = [call(";", call("->", test, "true"), unmoved) for test in self.may_read(before)]
        return Code(
            [goal, *tests],
            self.emit([call("leaf", self.plan.opening(category), before.tokens, tokens)], rest),
        )

    def _call(self, body: Term, before: Point, after: Point, rest: Term) -> Code:
        plan = self.plan
        if self.builds_trees or plan.threaded or plan.renamed:
            start = Var("E")
            states = call("at", *before, start), call("at", *after, rest)
            return Code([runtime("calls", "call_body", body, plan.dialect(self.variant), *states)], start)
        if key_of(body)[0] == "call" and not isinstance(body, Var):
            return Code([call("call", *args_of(body), before.tokens, after.tokens)], rest)
        return Code([call("phrase", body, before.tokens, after.tokens)], rest)

    def memoised(self, category: Term, before: Point, after: Point) -> Term:
        """How prolog/pydcg_left.pl is told which rules to run, and how."""
        key: Key = key_of(category)
        order = "longest" if self.left.longest_first(key) else "shortest"
        emptiness = "nullable" if key in self.left.empty else "solid"
        return call("rules", self.plan.module, self.inner_goal(category, before, after), order, emptiness)

    def inner_goal(self, category: Term, before: Point, after: Point) -> Term:
        fillers = (before.fillers, after.fillers) if self.plan.threaded else ()
        name = self.plan.inner_name(key_of(category), self.variant)
        return call(name, *args_of(category), *fillers)


class LeftRule:
    """A rule of a left-recursive nonterminal. `context` is the argument that says how far it has got."""

    def __init__(self, left: LeftRecursion, rule: Rule) -> None:
        self._left = left
        self._rule = rule
        self._key = key_of(rule.head)
        self.context = Var("$Context")
        self.corners = left.corners(self._key, rule.body)
        self._relays = left.relays(self._key, rule.body)

    def guard(self, body: Body) -> list[Term]:
        """While a constituent is being extended, an alternative that could not contain it is not tried."""
        relevant = body is self._rule.body or self.corners or self._relays
        return (
            [runtime("left", "seeding", self.context)]
            if relevant and self._left.only_seeds(self._key, body)
            else []
        )

    def relayed(self, translator: BodyTranslator, step: Step, goals: list[Term]) -> list[Term]:
        """A body that is run at second hand cannot be given the context as an argument."""
        if step not in self._relays:
            return goals
        plan, variant, outer = translator.plan, translator.variant, Var("$Outer")
        cycle = (key for key in self._left.cycle(self._key) if plan.has_rules(key, variant))
        relay = call("relay", self.context, make_list(plan.inner_name(key, variant) for key in cycle))
        return [
            runtime("left", "hand_over", outer, relay),
            *goals,
            runtime("left", "hand_over", Var(), outer),
        ]

    def general(self, corner: NonTerminal) -> tuple[Term, list[Term]]:
        """The corner with its growing arguments left open, and the goals that fill them in afterwards."""
        arguments, equations = list(args_of(corner.term)), []
        for index in self._left.generalised(self._rule, corner):
            equations.append(equation(opened := Var("$Open"), arguments[index]))
            arguments[index] = opened
        return call(key_of(corner.term)[0], *arguments), equations

    def corner(
        self, translator: BodyTranslator, corner: NonTerminal, before: Point, after: Point, output: Term
    ) -> list[Term]:
        category, equations = self.general(corner)
        rules = translator.memoised(category, before, after)
        owed = int(self._left.owes_a_token(self._rule, corner))
        output = output if translator.builds_trees else Var()
        goal = runtime("left", "corner", rules, owed, before.tokens, after.tokens, output, self.context)
        return [goal, *equations]


def _closed(branch: Term) -> Term:
    """An `if -> then` must not take the next branch for its else."""
    return call(",", branch, "true") if key_of(branch) in (("->", 2), ("*->", 2)) else branch
