r"""Cuts, conditions and negations as units, so that the rest of their rules is packed.

A cut asks for the first solution of what stands before it, and the later rules for there being none:

    a(f(X)) --> b(X), !, c.        a(f(X)) --> { first if1(X) }, c.
    a(g)    --> d.            ⇒    a(A)    --> { unless A = f(X), if1(X) }, { A = g }, d.
                                   if1(X)  --> b(X).

A condition is a choice of the same two kinds, and a negation is the second alone. Where only goals are
committed to, `once/1` and `\+` do as well. A body that is known only at run time is a choice of the
nonterminals that the grammar passes around.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pydcg.grammar.control import sequences, spelled_out
from pydcg.grammar.effects import PRINTING, calls_of
from pydcg.grammar.nested import nested_phrases
from pydcg.grammar.packing import Closure
from pydcg.grammar.productions import ALL, FIRST, NONE, SIDE_EFFECT, UNIT, UNLESS, Unit
from pydcg.grammar.program import Program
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
    general,
    is_general,
    terms_in,
)
from pydcg.source import Position
from pydcg.terms.model import NIL, Compound, Key, Term, Var, args_of, chain, compound, key_of, variables
from pydcg.terms.unify import rename, resolve


class _Condition(NamedTuple):
    """What takes its first solution, and the goal that holds where it has none.

    One that cannot be a unit is packed as it stands, and hands the sentence over if it has a solution.
    What comes after it then needs no such goal.
    """

    first: Body
    unless: Goal | None


class Commits:
    """Rewrites rules, and gathers their `units`. Those in `conditions` are to get productions too.

    `passed` are the closures that a variable may stand for. `can_run` says whether a body can be a unit.
    Without `effects` the start reaches none, whatever a variable stands for.
    """

    def __init__(
        self, program: Program, passed: Sequence[Closure], can_run: Callable[[Body], bool], effects: bool
    ) -> None:
        self._program = program
        self._passed = passed
        self._can_run = can_run
        self._effects = effects
        self.units: dict[Key, Unit] = {}
        self.conditions: list[Unit] = []

    def whole(self, arguments: Sequence[Term], body: Body, position: Position | None = None) -> Goal:
        """The goal that gives all the solutions of a body."""
        return _unit_goal(ALL, self._unit(arguments, body), position)

    def _unit(self, arguments: Sequence[Term], body: Body) -> Unit | None:
        if self._has_effects(body) or not self._can_run(body):
            return None
        unit = Unit(compound(f"$unit{len(self.units) + 1}", arguments), body)
        self.units[key_of(unit.head)] = unit
        return unit

    def rules(self, rules: Iterable[Rule]) -> Iterator[tuple[Rule, Term, Body]]:
        """Each alternative of one nonterminal's rules, as a new head and a body that commits to nothing."""
        guards: list[tuple[Term, Goal]] = []
        for rule in rules:
            outer = [rule.head, *(each.symbol.term for each in rule.extraposed), *terms_in(rule.pushback)]
            for body in sequences(spelled_out(self._program, rule.body)):
                head, guarded = _guarded(rule.head, guards)
                parts, condition = self._cuts(rule.head, outer, body)
                yield rule, head, (*guarded, *parts)
                if condition and condition.unless:
                    guards.append((rule.head, condition.unless))

    def _cuts(self, head: Term, outer: list[Term], body: Body) -> tuple[Body, _Condition | None]:
        """The body without its cuts, and the condition of the first."""
        uses = _uses([*outer, *terms_in(body)])
        conditions: list[_Condition] = []
        begin = 0
        for place, part in enumerate(body):
            if isinstance(part, Cut):
                plain = bool(conditions) or is_general(head)
                conditions.append(self._condition(body[begin:place], uses, part.position, plain))
                begin = place + 1
        firsts = (part for each in conditions for part in each.first)
        return (*firsts, *self._sequence(body[begin:], uses)), conditions[0] if conditions else None

    def _condition(
        self, body: Body, uses: Counter[Var], position: Position | None, plain: bool = True
    ) -> _Condition:
        """With `plain`, nothing but the body decides whether the condition holds."""
        if plain and all(isinstance(part, Goal) for part in body) and not self._needs_unit(body):
            goal = chain(terms_in(body) or ["true"], ",")
            once = (Goal(Compound("once", (goal,)), position),) if body else ()
            return _Condition(once, Goal(Compound("\\+", (goal,)), position))
        inside = _uses(terms_in(body))
        if not (unit := self._unit([each for each in inside if uses[each] > inside[each]], body)):
            return _Condition((*self._sequence(body, uses), Goal(SIDE_EFFECT, position)), None)
        self.conditions.append(unit)
        unless = Compound(UNLESS, (NIL, NIL))
        return _Condition((_unit_goal(FIRST, unit, position),), _unit_goal(unless, unit, position))

    def _needs_unit(self, body: Body) -> bool:
        """Whether these goals cannot simply be called: they have side effects, or add to the tree."""
        program = self._program
        return self._has_effects(body) or any(nested_phrases(program, each) for each in terms_in(body))

    def _may_stay_silent(self, goal: Goal) -> bool:
        """Whether its only effect is that a helper may print, which can be tried unseen."""
        program = self._program
        if not self._has_effects((goal,)) or key_of(goal.term) in PRINTING:
            return False
        return calls_of(program).effects((goal,)) <= PRINTING and not nested_phrases(program, goal.term)

    def _has_effects(self, body: Body) -> bool:
        return self._effects and bool(calls_of(self._program).effect(body))

    def _sequence(self, body: Body, uses: Counter[Var]) -> Body:
        return tuple(self._element(part, uses) for part in body)

    def _element(self, element: Element, uses: Counter[Var]) -> Element:
        match element:
            case Choice(branches):
                return Choice(tuple(self._sequence(branch, uses) for branch in branches))
            case Conditional():
                return self._conditional(element, uses)
            case Not(body, position):
                first, unless = self._condition(body, uses, position)
                if unless and key_of(unless.term) == UNIT:
                    return replace(unless, term=Compound(UNIT[0], (NONE, *args_of(unless.term)[1:])))
                return unless or Choice((first, ()))
            case Call():
                return self._call(element)
            case Goal(goal, position) if self._may_stay_silent(element):
                return Goal(_if_silent(goal), position)
            case Goal(goal, position) if self._needs_unit((element,)):
                return self.whole(variables(goal), (element,), position)
        return element

    def _conditional(self, element: Conditional, uses: Counter[Var]) -> Choice:
        unless: Element | None
        if element.soft:
            then = self._sequence(element.condition + element.then, uses)
            unless = self._element(Not(element.condition, element.position), uses)
        else:
            first, unless = self._condition(element.condition, uses, element.position)
            then = (*first, *self._sequence(element.then, uses))
        if element.otherwise is None:
            return Choice((then,))
        return Choice((then, (*filter(None, [unless]), *self._sequence(element.otherwise, uses))))

    def _call(self, call: Call) -> Element:
        term = call.term
        closure, *more = term.args if isinstance(term, Compound) and term.name == "call" else (term,)
        if not isinstance(closure, Var):
            name, given = key_of(closure)
            if isinstance(closure, str | Compound) and (name, given + len(more)) in self._program.rules:
                return NonTerminal(compound(name, [*args_of(closure), *more]), call.position)
            return self.whole(variables(term), (call,), call.position)
        known = [general(each.key) for each in self._passed if each.lacks == len(more)]
        matches = [Compound("=", (closure, each)) for each in known]
        bound = Compound("nonvar", (closure,))
        branches: list[Body] = [
            (
                Goal(bound, call.position),
                Goal(match, call.position),
                NonTerminal(compound(key_of(each)[0], [*args_of(each), *more]), call.position),
            )
            for each, match in zip(known, matches, strict=True)
        ]
        # A unit would bring the other arguments into the chart, and they may be trees.
        other = Goal(SIDE_EFFECT) if known and more else self.whole(variables(term), (call,), call.position)
        others = [Compound("\\=", (closure, *rename([each]))) for each in known]
        unknown = Compound(";", (Compound("var", (closure,)), chain(others or ["true"], ",")))
        return Choice((*branches, (Goal(Compound("once", (unknown,)), call.position), other)))


def _unit_goal(wanted: Term, unit: Unit | None, position: Position | None) -> Goal:
    return Goal(Compound(UNIT[0], (wanted, unit.head, Var())) if unit else SIDE_EFFECT, position)


def _if_silent(goal: Term) -> Term:
    """The goal, with an error in place of any output. An error hands the sentence over."""
    output, solutions = Var("Output"), Var("Solutions")
    search = Compound("findall", (goal, goal, solutions))
    steps = [
        Compound("with_output_to", (Compound("codes", (output,)), search)),
        Compound(
            ";", (Compound("->", (Compound("==", (output, NIL)), "true")), Compound("throw", (output,)))
        ),
        Compound(":", ("lists", Compound("member", (goal, solutions)))),
    ]
    return chain(steps, ",")


def _guarded(head: Term, guards: list[tuple[Term, Goal]]) -> tuple[Term, Body]:
    """A rule after cuts: the guards must see the call as it came, so the head is matched after them."""
    if not guards:
        return head, ()
    arguments: list[Term] = []
    equations = []
    for argument in args_of(head):
        if isinstance(argument, Var) and argument not in arguments:
            arguments.append(argument)
        else:
            arguments.append(Var("A"))
            equations.append(Goal(Compound("=", (arguments[-1], argument))))
    general = compound(key_of(head)[0], arguments)
    return general, (*(_guard(general, *each) for each in guards), *equations)


def _guard(call: Term, earlier: Term, unless: Goal) -> Goal:
    """The test that an earlier rule, with this head, would not have come to its cut."""
    earlier, goal = rename([earlier, unless.term])
    if key_of(goal) == UNIT and not is_general(earlier):
        return replace(
            unless, term=Compound(UNIT[0], (Compound(UNLESS, (call, earlier)), *args_of(goal)[1:]))
        )
    return replace(unless, term=resolve(goal, dict(zip(variables(earlier), args_of(call), strict=True))))


def _uses(terms: list[Term]) -> Counter[Var]:
    """In how many of the terms each variable occurs."""
    return Counter(variable for term in terms for variable in variables(term))
