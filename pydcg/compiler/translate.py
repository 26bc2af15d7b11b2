r"""Grammar rules as Prolog clauses.

A nonterminal becomes a predicate with two more arguments: the tokens before it, and those that it
leaves (Pereira and Warren 1980). Each part of a body starts where the last one ended.

    s --> np, vp.              ⇒  s(S0, S) :- np(S0, S1), vp(S1, S).
    np --> [the], noun.           np([the|S0], S) :- noun(S0, S).

In an extraposition grammar it has two more again: the filler list before and after (Pereira 1981).
A rule puts what follows `...` on the list, and a gap, which reads nothing, takes it off.

    wh ... np --> [who].       ⇒  wh__xg([who|S], S, F0, F) :- F = [any-np|F0].
                                  np__xg(S, S, [_-np|F], F).

That is the standard translation. For trees each rule is translated a second time, with two last
arguments for a difference list of events (events.py): "open s", those of np, those of vp, "close".

`Translator.rule` makes a clause, `sequence` threads the lists through a body, and `_step` has one
case per construct. predicates.py puts the clauses together, and left_recursion.py changes the
calls that would loop. subtrees.py follows `phrase` and libraries back into the rules, and tuning.py
has what is done for speed alone. tests/compiler/test_translate.py checks every example in this file.
"""

from collections.abc import Sequence
from copy import copy
from itertools import groupby
from typing import TypeAlias

from pydcg.compiler import events
from pydcg.compiler.emit import (
    Code,
    Point,
    call,
    clause,
    conjunction,
    equation,
    new_point,
    rewritten,
    runtime,
)
from pydcg.compiler.left_recursion import LeftRecursion, LeftRule
from pydcg.compiler.plan import Plan, Variant, defined_key
from pydcg.compiler.subtrees import combinator, in_braces, is_combinator
from pydcg.compiler.tuning import Repetitions, as_item, first_tokens, may_be_tuned
from pydcg.grammar.extraposition import NEXT, extraposed_pair, filler_pair
from pydcg.grammar.program import derived
from pydcg.grammar.rules import (
    Body,
    Call,
    Choice,
    Clause,
    Conditional,
    Cut,
    Element,
    Goal,
    NonTerminal,
    Not,
    Rule,
    Terminal,
)
from pydcg.terms.model import (
    NIL,
    Compound,
    Key,
    Term,
    Var,
    args_of,
    chain,
    compound,
    key_of,
    make_list,
)

Step: TypeAlias = Element | list[Term]
"""An element, or a run of words that can only come from the input."""


class Translator:
    """Translates for one variant, and `within` one rule if that is left-recursive.

    A construct runs from the point `before` to the point `after`. Its events go in front of `rest`, the
    events that follow it: they are only ever output, so each list is built from its end.
    """

    def __init__(
        self, plan: Plan, left: LeftRecursion, variant: Variant, within: LeftRule | None = None
    ) -> None:
        self.plan = plan
        self.left = left
        self.variant = variant
        self.within = within
        self.builds_trees = variant is not Variant.PLAIN
        self._items: Sequence[NonTerminal] = ()
        self._doubtful: Sequence[NonTerminal] = ()
        self._beginning: Term = NIL

    @property
    def tuned(self) -> bool:
        """Whether the clauses may be quicker than the standard ones, and less plain."""
        return (
            self.plan.tuned and self.variant is not Variant.TRACE and derived(self.plan.program, may_be_tuned)
        )

    # Rules

    def rule(self, rule: Rule) -> Term:
        """The words that a rule starts with go in its head, where Prolog can index them.

        det --> [the].             ⇒  det([the|S], S).
        """
        within = self.within
        if not within and key_of(rule.head) in self.left:
            within = LeftRule(self.left, rule, self.variant)
            return Translator(self.plan, self.left, self.variant, within).rule(rule)
        size = next((i for i, each in enumerate(rule.body) if not self._is_input_word(each)), len(rule.body))
        words = [each.term for each in rule.body[:size] if isinstance(each, Terminal)]
        inside = new_point()
        if size == len(rule.body) and not (
            self.builds_trees or self.plan.threaded or within or rule.pushback
        ):
            # A short way for the entries of a lexicon, of which there may be very many.
            name = self.plan.standard_name(key_of(rule.head))
            return call(name, *args_of(rule.head), make_list(words, inside.tokens), inside.tokens)
        end = new_point() if rule.body[size:] else inside
        after, closing, last_goals = self._ending(rule, end)
        rest = Var("E")
        before = Point(make_list(words, inside.tokens), inside.fillers)
        goals, first = self._for(rule, before).sequence(
            rule.body[size:], inside, end, self._emit(closing, rest)
        )
        if self.builds_trees:
            opening = [events.GAP_RULE] * rule.gap + [self.plan.opening(rule.head)]
            opening += [] if rule.probability is None else [call("probability", rule.probability)]
            first = make_list([*opening, *[events.WORD] * size], first)
        head = self._head(rule.head, before, after, first, rest)
        guards = [*(within.guard(rule.body) if within else ()), *(self._may_read(inside) if words else ())]
        return clause(head, [*guards, *goals, *last_goals])

    def _for(self, rule: Rule, before: Point) -> "Translator":
        """A translator that knows which of the rule's calls need more than a goal."""
        own = copy(self)
        own._doubtful, own._beginning = self.left.doubtful_corners(rule), before.tokens
        if self.tuned and not self.within and not self.plan.changeable(key_of(rule.head)):
            own._items = derived(self.plan.program, Repetitions).items(rule)
        return own

    def _ending(self, rule: Rule, end: Point) -> tuple[Point, list[Term], list[Term]]:
        """Where a rule ends once it has extraposed or pushed back, and the events and goals for that.

        a ... b --> c.             ⇒  a__xg(S0, S, F0, F) :- c(S0, S), F1 = F0, F = [any-b|F1].

        a, [x] --> b.              ⇒  a(S0, S) :- b(S0, S1), S = [x|S1].
        """
        if rule.extraposed:
            after = Point(end.tokens, Var("$F"))
            pushed = make_list(map(extraposed_pair, rule.extraposed), end.fillers)
            closing: list[Term] = [events.PUSH for _ in rule.extraposed]
            return after, [*closing, events.CLOSE], [equation(after.fillers, pushed)]
        if rule.pushback:
            after = Point(Var("$S"), end.fillers)
            goals, _ = Translator(self.plan, self.left, Variant.PLAIN).sequence(
                rule.pushback, after, end, NIL
            )
            return after, [call("pushback", after.tokens, end.tokens), events.CLOSE], goals
        return end, [events.CLOSE], []

    def gap(self, category: Term) -> Term:
        """The fact that takes a category off the filler list.

        a ... b(X) --> [X].        ⇒  b__xg(A, S, S, [_-b(A)|F], F).
        """
        after, rest = new_point(), Var("E")
        before = Point(after.tokens, make_list([filler_pair(Var(), category)], after.fillers))
        return self._head(category, before, after, self._emit([call("gap", category)], rest), rest)

    def plain_clause(self, item: Clause) -> Term:
        """A clause among a nonterminal's rules makes a leaf."""
        *arguments, tokens, remainder = args_of(item.head)
        category, fillers, rest = compound(defined_key(item)[0], arguments), Var("$F"), Var("E")
        before, after = Point(tokens, fillers), Point(remainder, fillers)
        goals, first = self._as_leaf(category, self.goal(item.body), before, remainder, rest)
        return clause(self._head(category, before, after, first, rest), goals)

    def _head(self, category: Term, before: Point, after: Point, start: Term, rest: Term) -> Term:
        key = key_of(category)
        if key in self.left:
            inner = self.left.inner_goal(category, self.variant, before, after)
            output, context = self.output(start, rest), self.within.context if self.within else Var()
            name = key_of(inner)[0] + (self.within.suffix if self.within else "")
            return call(name, *args_of(inner), before.tokens, after.tokens, output, context)
        naming = self.plan.inner_name if self.has_inner_rules(key) else self.plan.name
        return call(naming(key, self.variant), *args_of(category), *self.threads(before, after, start, rest))

    def has_inner_rules(self, key: Key) -> bool:
        """Whether the nonterminal's predicate must do more than run the rules, so that they stand apart."""
        if not self.plan.has_rules(key, self.variant):
            return False
        return key in self.left or (
            self.builds_trees and (self.plan.tabled(key) or self.plan.follows_changes(key))
        )

    def threads(self, before: Point, after: Point, start: Term, rest: Term) -> list[Term]:
        """The arguments that a nonterminal's predicate has beside its own."""
        fillers = [before.fillers, after.fillers] if self.plan.threaded else []
        return [before.tokens, after.tokens, *fillers, *([start, rest] if self.builds_trees else [])]

    def output(self, start: Term, rest: Term) -> Term:
        """The events as the one argument that a left-recursive nonterminal has for them."""
        return call("-", start, rest) if self.builds_trees else Var()

    # Bodies

    def sequence(self, body: Body, before: Point, after: Point, rest: Term) -> Code:
        """Like SWI-Prolog's, this translation does not look at `after` until any cut has been passed.

        a --> b, !.                ⇒  a(S0, S) :- b(S0, S1), !, S = S1.
        """
        steps = self._steps(body)
        points = self._points(steps, before, after)
        parts = [self._join(points[-1], after)]
        for index in reversed(range(len(steps))):
            goals, rest = self._step(steps[index], points[index], points[index + 1], rest)
            parts.append(self.within.around_meta_call(steps[index], goals) if self.within else goals)
        return Code([goal for part in reversed(parts) for goal in part], rest)

    def _steps(self, body: Body) -> list[Step]:
        steps: list[Step] = []
        for plain, group in groupby(body, self._is_input_word):
            run = list(group)
            steps += [[each.term for each in run if isinstance(each, Terminal)]] if plain else run
        return steps

    def _points(self, steps: list[Step], before: Point, after: Point) -> list[Point]:
        """The point before each step, and after the last. What a step cannot change keeps its variable."""
        points = [before]
        for index, step in enumerate(steps, 1):
            end = after if index == len(steps) else new_point()
            if isinstance(step, Goal | Cut | Not):
                end = points[-1]
            elif isinstance(step, list) or (isinstance(step, NonTerminal) and self._is_leaf(step.term)):
                end = Point(end.tokens, points[-1].fillers)
            points.append(end)
        return points

    def _join(self, end: Point, after: Point) -> list[Term]:
        pairs = list(zip(after, end, strict=True))[: 1 + self.plan.threaded]
        return [equation(*pair) for pair in pairs if pair[0] is not pair[1]]

    def _step(self, step: Step, before: Point, after: Point, rest: Term) -> Code:
        match step:
            case list(words):
                return self._words(words, before, after, rest)
            case Terminal(word):
                return self._movable_word(word, before, after, rest)
            case NonTerminal(category) if self._is_phrase(category):
                return self._meta_call(args_of(category)[0], before, after, rest)
            case NonTerminal():
                return self._nonterminal(step, before, after, rest)
            case Goal(goal) if self.builds_trees:
                return in_braces(self.plan, self.variant, goal, rest, self.goal)
            case Goal(goal):
                return Code([self.goal(goal)], rest)
            case Cut():
                return Code(["!"], rest)
            case Not(body):
                return self._negation(body, before, rest)
            case Choice(branches):
                return self._choice(branches, before, after, rest)
            case Conditional():
                return self._conditional(step, before, after, rest)
            case Call(body):
                return self._meta_call(body, before, after, rest)

    # The constructs

    def _words(self, words: list[Term], before: Point, after: Point, rest: Term) -> Code:
        """Words are a unification.

        a --> b, [x, y].           ⇒  a(S0, S) :- b(S0, S1), S1 = [x, y|S].
        """
        goals = [*self._may_read(before), equation(before.tokens, make_list(words, after.tokens))]
        return Code(goals, self._emit([events.WORD] * len(words), rest))

    def _movable_word(self, word: Term, before: Point, after: Point, rest: Term) -> Code:
        """A word that some rule extraposes comes from the filler list or from the input.

        a ... [x] --> [].          ⇒  b__xg(S0, S, F0, F) :-
        b --> [x].                        ( F0 = [_-[x]|F], S = S0 ; S0 = [x|S], F = F0 ).
        """
        start, on_top = Var("E"), filler_pair(Var(), make_list([word]))
        moved = [
            equation(before.fillers, make_list([on_top], after.fillers)),
            equation(after.tokens, before.tokens),
        ]
        read = [
            *self._may_read(before),
            equation(before.tokens, make_list([word], after.tokens)),
            equation(after.fillers, before.fillers),
        ]
        ways = [
            self._with_events(Code(goals, self._emit([event], rest)), start)
            for goals, event in ((moved, call("moved", word)), (read, events.WORD))
        ]
        return Code([chain(ways, ";")], start)

    def _may_read(self, point: Point) -> list[Term]:
        r"""The test that no extraposed symbol has to come next, as one does that followed a comma.

        a, b ---> [x].             ⇒  a__xg([x|S], S, F0, F) :- F0 \= [next-_|_], F = [next-b|F0].
        """
        if not self.plan.blocks_input:
            return []
        return [call("\\=", point.fillers, make_list([filler_pair(NEXT, Var())], Var()))]

    def _nonterminal(self, element: NonTerminal, before: Point, after: Point, rest: Term) -> Code:
        """A nonterminal is a call, with the lists after its own arguments.

        a(X) --> b(X, y).          ⇒  a(X, S0, S) :- b(X, y, S0, S).
        """
        category, start = element.term, Var("E")
        naming: list[Term] = []
        if self.plan.sandboxed and isinstance(rest, Compound):
            # The sandbox follows the arguments of recursive calls, and would follow a growing list for ever.
            naming = [equation(named := Var("E"), rest)]
            rest = named
        if self.builds_trees and not self.plan.blocks_input and is_combinator(self.plan, key_of(category)):
            goals, first = combinator(self.plan, self.variant, category, before.tokens, after.tokens, rest)
        elif self._is_leaf(category):
            goals, first = self.leaf(category, before, after.tokens, rest)
            name, arity = key_of(category)
            if self.builds_trees and (name, arity + 2) in self.plan.program.imported:
                goals.append("true")  # no last call, so that the rule is there to blame for a library's error
        elif self.within and element in self.within.corners:
            goals, first = self.within.corner(element, before, after, self.output(start, rest)), start
        else:
            goals = [
                *(first_tokens(self.plan, category, before) if self.tuned else ()),
                self._call(element, before, after, start, rest),
            ]
            first = start
        if self.variant is Variant.TRACE:
            places = [
                call("-", at.tokens, at.fillers if self.plan.threaded else NIL) for at in (before, after)
            ]
            goals = [runtime("trace", "traced", self.plan.module, category, *places, conjunction(goals))]
        return Code([*naming, *goals], self._emit([events.FILLER] if element.filler else [], first))

    def _call(self, element: NonTerminal, before: Point, after: Point, start: Term, rest: Term) -> Term:
        category = element.term
        name = self.plan.name(key_of(category), self.variant)
        goal = call(name, *args_of(category), *self.threads(before, after, start, rest))
        if element in self._items:
            goal = as_item(self.plan, goal)
        if element in self._doubtful and self.left.hidden:
            unmoved = runtime("left", "same_place", self._beginning, before.tokens)
            derive = self.left.hidden.derive(category, self.variant, before, after, self.output(start, rest))
            goal = call(";", call("->", unmoved, derive), goal)
        return goal

    def leaf(self, category: Term, before: Point, tokens: Term, rest: Term) -> Code:
        """A call to the standard predicate, whose node holds whatever tokens it reads."""
        goal = call(self.plan.standard_name(key_of(category)), *args_of(category), before.tokens, tokens)
        return self._as_leaf(category, goal, before, tokens, rest)

    def _as_leaf(self, category: Term, goal: Term, before: Point, tokens: Term, rest: Term) -> Code:
        unmoved = call("==", before.tokens, tokens)
        tests = [call(";", call("->", test, "true"), unmoved) for test in self._may_read(before)]
        event = call("leaf", self.plan.opening(category), before.tokens, tokens)
        return Code([goal, *tests], self._emit([event], rest))

    def goal(self, goal: Term) -> Term:
        """A goal stays as it is, and reads nothing.

        a(X) --> { X > 0 }, b.     ⇒  a(X, S0, S) :- X > 0, b(S0, S).
        """
        return rewritten(goal, self._redirect_phrase) if self.plan.renamed else goal

    def _redirect_phrase(self, term: Compound) -> Term:
        """Prolog's own `phrase` would take a nonterminal such as `length` for the built-in predicate."""
        if term.name != "phrase" or len(term.args) not in (2, 3):
            return term
        plan, (body, tokens, rest) = self.plan, (*term.args, NIL)[:3]
        if (
            key_of(body) in plan.definitions
            and key_of(body) not in plan.renamed
            and not isinstance(body, Var)
        ):
            return term
        points = call("at", tokens, NIL, Var()), call("at", rest, NIL, Var())
        return runtime("calls", "call_body", body, plan.dialect(Variant.PLAIN), *points)

    def _negation(self, body: Body, before: Point, rest: Term) -> Code:
        r"""A negation looks ahead, and leaves the tokens as they were.

        a --> \+ b, c.             ⇒  a(S0, S) :- \+ b(S0, _), c(S0, S).
        """
        goals, _ = self.sequence(body, before, new_point(), NIL)
        return Code([call("\\+", conjunction(goals))], rest)

    def _choice(self, branches: Sequence[Body], before: Point, after: Point, rest: Term) -> Code:
        """Every branch runs between the same two points.

        a --> b ; c.               ⇒  a(S0, S) :- ( b(S0, S) ; c(S0, S) ).
        """
        start = Var("E")
        goals = [_closed(self._branch(branch, before, after, start, rest)) for branch in branches]
        return Code([chain(goals or ["fail"], ";")], start)

    def _conditional(self, step: Conditional, before: Point, after: Point, rest: Term) -> Code:
        """The `then` goes on from where the condition ended, and the `else` starts afresh.

        a --> b -> c ; d.          ⇒  a(S0, S) :- ( b(S0, S1) -> c(S1, S) ; d(S0, S) ).
        """
        start = Var("E")
        tests_only = all(isinstance(each, Goal | Not) for each in step.condition)
        middle = before if tests_only else new_point()
        then = self.sequence(step.then, middle, after, rest)
        condition = self._with_events(self.sequence(step.condition, before, middle, then.events), start)
        goal: Term = call("*->" if step.soft else "->", condition, conjunction(then.goals))
        if step.otherwise is not None:
            goal = call(";", goal, self._branch(step.otherwise, before, after, start, rest))
        return Code([goal], start)

    def _branch(self, body: Body, before: Point, after: Point, start: Term, rest: Term) -> Term:
        goals, first = self.sequence(body, before, after, rest)
        guard = self.within.guard(body) if self.within else []
        return self._with_events(Code([*guard, *goals], first), start)

    def _meta_call(self, body: Term, before: Point, after: Point, rest: Term) -> Code:
        """A body known only at run time is left to Prolog, or to pydcg_calls if it needs our other lists.

        a(G) --> call(G, x), G.    ⇒  a(G, S0, S) :- call(G, x, S0, S1), phrase(G, S1, S).
        """
        plan = self.plan
        if self.builds_trees or plan.threaded or plan.renamed:
            start = Var("E")
            points = call("at", *before, start), call("at", *after, rest)
            return Code([runtime("calls", "call_body", body, plan.dialect(self.variant), *points)], start)
        if key_of(body)[0] == "call" and not isinstance(body, Var):
            return Code([call("call", *args_of(body), before.tokens, after.tokens)], rest)
        goal = call("phrase", body, before.tokens, after.tokens)
        if self.tuned and isinstance(body, Var):
            is_literal = runtime("long", "literal", body, after.tokens, tokens := Var("$S"))
            goal = call(";", call("->", is_literal, equation(before.tokens, tokens)), goal)
        return Code([goal], rest)

    # What the constructs share

    def _is_input_word(self, element: Element) -> bool:
        return type(element) is Terminal and not self.plan.may_be_moved(element.term)

    def _is_leaf(self, category: Term) -> bool:
        return not self._is_phrase(category) and not self.plan.has_predicate(key_of(category), self.variant)

    def _is_phrase(self, category: Term) -> bool:
        """`phrase(Body)` among nonterminals is Body, unless the grammar has its own `phrase//1`."""
        return key_of(category) == ("phrase", 1) and ("phrase", 1) not in self.plan.definitions

    def _emit(self, items: Sequence[Term], rest: Term) -> Term:
        return make_list(items, rest) if self.builds_trees else rest

    def _with_events(self, code: Code, start: Term) -> Term:
        return conjunction([equation(start, code.events), *code.goals] if self.builds_trees else code.goals)


def _closed(branch: Term) -> Term:
    """An `if -> then` must not take the next branch for its else."""
    return call(",", branch, "true") if key_of(branch) in (("->", 2), ("*->", 2)) else branch
