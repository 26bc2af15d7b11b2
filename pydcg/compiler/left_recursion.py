"""Left recursion for the depth-first parser: which calls may loop, and the goals that take their place.

Prolog would call `e` for ever. So its rules move to `e__left`, and the call that leads back, the
*left corner*, goes through prolog/pydcg_left.pl, which first finds a seed and then grows it:

    e --> e, [+, n].  ⇒  e(S0, S) :-
    e --> [n].               pydcg_left:derive(rules(user, e__left, longest, non_nullable), S0, S, _).
                         e__left(S0, S, _, Context) :-
                             pydcg_left:corner(rules(user, e__left, longest, non_nullable),
                                               1, S0, S1, _, Context),
                             S1 = [+, n|S].
                         e__left([n|S], S, _, Context) :- pydcg_left:seeding(Context).

`longest` keeps Prolog's order, since the recursive rule comes first. The 1 says that a token must
follow the corner, which allows curtailment (Frost and Hafiz 2006): a descent is given up when its
rules need more tokens than are left. The second rule can only give a seed, so it is guarded.

In `a --> skip, a, [x]`, where `skip` is a plain clause, only the run can tell whether the call of `a`
is a corner. Such rules stay as they are, and test whether a token has been read. If not, the call goes
to a second copy of them, in which every such call is a corner: `HiddenLeftRecursion`.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property

from pydcg.compiler.emit import Point, call, equation, new_point, runtime
from pydcg.compiler.plan import Plan, Variant
from pydcg.grammar.analysis import branches, called, leftmost, may_be_empty, nullable, passed_bodies
from pydcg.grammar.control import has_cut
from pydcg.grammar.emptiness import emptiness
from pydcg.grammar.graph import cycle_of
from pydcg.grammar.program import Start
from pydcg.grammar.purity import impurity
from pydcg.grammar.rules import (
    Body,
    Choice,
    Conditional,
    Cut,
    Element,
    NonTerminal,
    Not,
    Rule,
    Terminal,
    elements,
)
from pydcg.terms.model import Compound, Key, Term, Var, args_of, key_of, make_list, variables

CERTAIN_CORNER = "$pydcg_corner"


class LeftRecursion:
    """A *corner* is a call that may lead back to its own rule's nonterminal before a token has been read."""

    suffix = ""
    """What the names of the rules' predicates end in."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._rules = rules = plan.program.rules
        pushing = {key for key in rules if any(rule.pushback for rule in rules[key])}
        self._pushes_back = bool(pushing)
        self._nullable = nullable(plan.program) | pushing
        self._passed = passed_bodies(plan.program, first=True)
        self._emptiness = emptiness(plan.program)
        graph = {
            key: {callee for rule in rules[key] for callee in self._left_callees(rule.body)}
            for key in rules
            if self._may_be_rewritten(key)
        }
        self._cycle = cycle_of(graph)

    def _may_be_rewritten(self, key: Key) -> bool:
        """Tabling already copes with left recursion, so a cycle through a tabled nonterminal is none."""
        return not self.plan.tabled(key) and not (self.plan.threaded and self.plan.dynamic(key))

    def __contains__(self, key: Key) -> bool:
        return key in self._cycle

    def __iter__(self) -> Iterator[Key]:
        return (key for key in self._rules if key in self._cycle)

    def __bool__(self) -> bool:
        return bool(self._cycle or self.hidden)

    @cached_property
    def hidden(self) -> "HiddenLeftRecursion | None":
        """The cycles that have a call which may or may not be a corner, if there are any."""
        hidden = HiddenLeftRecursion(self.plan)
        doubtful = (key for key in hidden if any(self._doubtful(hidden, rule) for rule in self._rules[key]))
        return hidden if hidden.keep(list(doubtful)) else None

    def doubtful_corners(self, rule: Rule) -> list[NonTerminal]:
        return self._doubtful(self.hidden, rule) if self.hidden else []

    def _doubtful(self, hidden: "HiddenLeftRecursion", rule: Rule) -> list[NonTerminal]:
        if (key := key_of(rule.head)) not in hidden:
            return []
        known = list(self._leftmost(rule.body))
        return [corner for corner in hidden.corners(key, rule.body) if corner not in known]

    def _leftmost(self, body: Body) -> Iterable[Element]:
        return () if body and type(body[0]) is Terminal else leftmost(body, self._nullable)

    def _may_be_empty(self, body: Body) -> bool:
        return may_be_empty(body, self._nullable)

    def moves_on(self, body: Body) -> bool:
        """Whether the body is sure to end later in the input than it began."""
        return self._emptiness.reads(body) and self._emptiness.unreading.isdisjoint(called(body))

    def _left_callees(self, body: Body) -> Iterator[Key]:
        for element in self._leftmost(body):
            if isinstance(element, NonTerminal):
                yield key_of(element.term)
            yield from self._passed.named(element)

    def cycle(self, key: Key) -> list[Key]:
        return sorted(self._cycle[key])

    def corners(self, key: Key, body: Body) -> list[NonTerminal]:
        calls = (each for each in self._leftmost(body) if isinstance(each, NonTerminal))
        return [each for each in calls if key_of(each.term) in self._cycle[key]]

    def meta_calls(self, key: Key, body: Body) -> list[Element]:
        """The elements that may lead back by running a body that they are passed, as `call//N` does."""
        cycle = self._cycle[key]
        return [each for each in self._leftmost(body) if not cycle.isdisjoint(self._passed.named(each))]

    def _leads_back(self, key: Key, body: Body) -> bool:
        return not self._cycle[key].isdisjoint(self._left_callees(body))

    def only_seeds(self, key: Key, body: Body) -> bool:
        """Whether an alternative must read a token before it can come to a corner."""
        return not self._leads_back(key, body) and not self._may_be_empty(body)

    def _longest_first(self, key: Key) -> bool:
        """Whether Prolog would meet the recursion before the base case."""
        body = self._rules[key][0].body
        while body and isinstance(body[0], Choice) and body[0].branches:
            body = body[0].branches[0]
        return self._leads_back(key, body)

    def _prunes(self, key: Key) -> bool:
        """Whether a cut or a condition may discard a corner's later solutions, and so end Prolog's search."""
        first = self._rules[key][0].body[:1]
        if any(isinstance(each, NonTerminal) and key_of(each.term) == key for each in first):
            return False  # Prolog loops at once
        rules = ((member, rule) for member in self._cycle[key] for rule in self._rules[member])
        return any(_is_pruned(rule.body, self.corners(member, rule.body)) for member, rule in rules)

    def inner_goal(self, category: Term, variant: Variant, before: Point, after: Point) -> Term:
        goal = self.plan.inner_goal(category, variant, before, after)
        return call(key_of(goal)[0] + self.suffix, *args_of(goal))

    def rules_term(self, category: Term, variant: Variant, before: Point, after: Point) -> Term:
        """How prolog/pydcg_left.pl is told which rules to run, and how."""
        key, goal = key_of(category), self.inner_goal(category, variant, before, after)
        order = "longest" if self._longest_first(key) else "shortest"
        empty = self._may_be_empty((NonTerminal(category),))
        return call("rules", self.plan.module, goal, order, "nullable" if empty else "non_nullable")

    def derive(self, category: Term, variant: Variant, before: Point, after: Point, output: Term) -> Term:
        """The goal that parses the nonterminal from outside its cycle."""
        name = "follow_or_derive" if self._prunes(key_of(category)) else "derive"
        rules = self.rules_term(category, variant, before, after)
        return runtime("left", name, rules, before.tokens, after.tokens, output)

    def corner_facts(self, key: Key, variant: Variant) -> Iterator[Term]:
        """Facts that tell the parser, before it starts, that a call is bound to come back to itself."""
        for rule, corner in self._certain_corners(key):
            before, (callee, _) = new_point(), self.generalised(rule, corner)
            goals = (self.plan.inner_goal(each, variant, before, new_point()) for each in (rule.head, callee))
            yield call(CERTAIN_CORNER, *goals)

    def _certain_corners(self, key: Key) -> Iterator[tuple[Rule, NonTerminal]]:
        """The corners that Prolog is sure to reach once their rule's head has matched."""
        for item in self.plan.definitions[key]:
            if not isinstance(item, Rule):
                return
            cuts = has_cut(item.body)
            first = item.body[:1] if cuts else tuple(_first_elements(item.body))
            for corner in self.corners(key, item.body):
                if corner in first and (not cuts or key_of(corner.term) == key):
                    yield item, corner
            if cuts:
                return

    def generalised(self, rule: Rule, corner: NonTerminal) -> tuple[Term, list[Term]]:
        """The corner with any growing arguments left open, if that is safe, and the goals that fill them in.

        In `e(N) --> e(s(N)), [x]` no call repeats an earlier one, but `e(Open)` does.
        """
        arguments, equations = list(args_of(corner.term)), []
        if (growing := _growing(rule, corner)) and not impurity(self.plan.program, Start((corner,))):
            for index in growing:
                equations.append(equation(opened := Var("$Open"), arguments[index]))
                arguments[index] = opened
        return call(key_of(corner.term)[0], *arguments), equations

    def can_curtail(self, rule: Rule, corner: NonTerminal) -> bool:
        """Whether a token must follow the corner, so that the tokens left bound the depth of the descent."""
        if self._pushes_back or self.plan.moved_words:
            return False
        # Cutting a descent short could undo a commitment; but one that grows has to be stopped somehow.
        cycle = self._cycle[key_of(rule.head)]
        commits = any(_commits(each.body) for key in cycle for each in self._rules[key])
        return (not commits or bool(_growing(rule, corner))) and self._reads_after(rule.body, corner)

    def _reads_after(self, body: Body, corner: NonTerminal) -> bool:
        for index, element in enumerate(body):
            if corner in elements((element,)) and not isinstance(element, Not):
                inner = branches(element) if isinstance(element, Choice | Conditional) else ()
                return self._emptiness.reads(body[index + 1 :]) or any(
                    self._reads_after(branch, corner) for branch in inner
                )
        return False


class HiddenLeftRecursion(LeftRecursion):
    """The same, where whatever may read no token is taken to read none."""

    suffix = "_hidden"
    hidden = None

    def _may_be_rewritten(self, key: Key) -> bool:
        plan = self.plan
        return not plan.tabled(key) and not plan.dynamic(key) and plan.has_rules(key, Variant.TREE)

    def _leftmost(self, body: Body) -> Iterable[Element]:
        return self._emptiness.leftmost(body)

    def _may_be_empty(self, body: Body) -> bool:
        return not self.moves_on(body)

    def meta_calls(self, key: Key, body: Body) -> list[Element]:
        return []  # they reach the first copy of the rules, which has no use for this one's context

    def keep(self, keys: list[Key]) -> bool:
        """Forget the cycles that have none of these nonterminals, and say whether any is left."""
        kept = {self._cycle[key] for key in keys}
        self._cycle = {key: members for key, members in self._cycle.items() if members in kept}
        return bool(kept)


class LeftRule:
    """A rule of a left-recursive nonterminal. `context` is the argument that says how far it has got."""

    def __init__(self, left: LeftRecursion, rule: Rule, variant: Variant) -> None:
        self._left = left
        self.rule = rule
        self._variant = variant
        self._key = key_of(rule.head)
        self.context = Var("$Context")
        self.corners = left.corners(self._key, rule.body)
        self.meta_calls = left.meta_calls(self._key, rule.body)

    @property
    def suffix(self) -> str:
        """What is added to the name of the rule's predicate."""
        return ""

    def corner(self, corner: NonTerminal, before: Point, after: Point, output: Term) -> list[Term]:
        """The goals in place of the call that would loop."""
        category, equations = self._left.generalised(self.rule, corner)
        rules = self._left.rules_term(category, self._variant, before, after)
        needed = int(self._left.can_curtail(self.rule, corner))
        goal = runtime("left", "corner", rules, needed, before.tokens, after.tokens, output, self.context)
        return [goal, *equations]

    def guard(self, body: Body) -> list[Term]:
        """While a seed is being grown, an alternative that could not contain it is not tried."""
        relevant = body is self.rule.body or self.corners or self.meta_calls
        if relevant and self._left.only_seeds(self._key, body):
            return [runtime("left", "seeding", self.context)]
        return []

    def around_meta_call(self, step: Element | list[Term], goals: list[Term]) -> list[Term]:
        """A meta-call cannot be given the context as an argument, so a global variable holds it meanwhile."""
        if step not in self.meta_calls:
            return goals
        plan, variant, outer = self._left.plan, self._variant, Var("$Outer")
        cycle = (key for key in self._left.cycle(self._key) if plan.has_rules(key, variant))
        caller = call("caller", self.context, make_list(plan.inner_name(key, variant) for key in cycle))
        return [
            runtime("left", "swap_caller", outer, caller),
            *goals,
            runtime("left", "swap_caller", Var(), outer),
        ]


def _is_pruned(body: Body, corners: list[NonTerminal]) -> bool:
    after_corner = False
    for element in elements(body):
        after_corner |= element in corners
        tested = element.body if isinstance(element, Not) else getattr(element, "condition", ())
        if (after_corner and isinstance(element, Cut)) or any(each in corners for each in elements(tested)):
            return True
    return False


def _first_elements(body: Body) -> Iterator[Element]:
    for element in body[:1]:
        if isinstance(element, Choice):
            for branch in element.branches:
                yield from _first_elements(branch)
        else:
            yield element


def _commits(body: Body) -> bool:
    return any(isinstance(each, Cut | Not | Conditional) for each in elements(body))


def _growing(rule: Rule, corner: NonTerminal) -> list[int]:
    inherited: set[Var] = set(variables(rule.head))
    return [
        index
        for index, argument in enumerate(args_of(corner.term))
        if isinstance(argument, Compound) and not inherited.isdisjoint(variables(argument))
    ]
