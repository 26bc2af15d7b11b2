"""A nonterminal's rules as clauses, in any of the variants."""

from collections.abc import Iterator

from pydcg.compiler import events
from pydcg.compiler.bodies import BodyTranslator, LeftRule, Point, new_point
from pydcg.compiler.emit import call, conjunction, equation, runtime
from pydcg.compiler.plan import Variant, defined_key, general
from pydcg.grammar.rules import Clause, Extraposed, Rule, Terminal
from pydcg.terms.model import NIL, Key, Term, Var, args_of, compound, key_of, make_list

CERTAIN_CORNER = "$pydcg_corner"


class ClauseTranslator(BodyTranslator):
    def entries(self, key: Key) -> list[Term]:
        """The clauses that come before those for the nonterminal's own rules."""
        category, before, after, start, rest = general(key), new_point(), new_point(), Var("E"), Var("E")
        name = self.plan.name(key, self.variant)
        own: list[Term] = []
        if goal := self._entry(key, category, before, after, start, rest):
            own.append(
                clause(call(name, *args_of(category), *self.threads(before, after, start, rest)), [goal])
            )
        # A gap is tried first, as one of the rules: left recursion and tables must see it.
        gap = [self._gap(category)] if key in self.plan.gaps else []
        return own + gap if self._has_inner_rules(key) else gap + own

    def _gap(self, category: Term) -> Term:
        after, rest = new_point(), Var("E")
        before = Point(after.tokens, make_list([call("-", Var(), category)], after.fillers))
        return self._head(category, before, after, (self.emit([call("gap", category)], rest), rest), Var())

    def _entry(
        self, key: Key, category: Term, before: Point, after: Point, start: Term, rest: Term
    ) -> Term | None:
        """What the nonterminal's predicate does, if it does not simply consist of the rules."""
        plan = self.plan
        goals, first = self.leaf(category, before, after.tokens, rest)
        same_fillers = [equation(after.fillers, before.fillers)] if plan.threaded else []
        leaf = conjunction([*([equation(start, first)] if self.builds_trees else []), *goals, *same_fillers])
        if not plan.has_rules(key, self.variant):
            return leaf if plan.has_standard_predicate(key) else None
        if not self._has_inner_rules(key):
            return None
        output = call("-", start, rest) if self.builds_trees else Var()
        if key in self.left:
            rules = self.memoised(category, before, after)
            goal = runtime("left", "derive", rules, before.tokens, after.tokens, output)
        elif plan.tabled(key):
            goal = self._tabled(category, before, after, start, rest)
        else:
            goal = call(
                plan.inner_name(key, self.variant),
                *args_of(category),
                *self.threads(before, after, start, rest),
            )
        if not (self.builds_trees and self.follows_changes(key)):
            return goal
        head = plan.standard_head(key)
        return call(";", call("->", runtime("modules", "as_compiled", plan.module, head), goal), leaf)

    def _tabled(self, category: Term, before: Point, after: Point, start: Term, rest: Term) -> Term:
        """The table gives the answers. A derivation is looked for only for those that end up in a parse."""
        plan, key, arguments = self.plan, key_of(category), args_of(category)
        fillers = (before.fillers, after.fillers) if plan.threaded else ()
        lookup = call(plan.name(key, Variant.PLAIN), *arguments, before.tokens, after.tokens, *fillers)
        rules = call(plan.inner_name(key, self.variant), *arguments, before.tokens, after.tokens, *fillers)
        event = call("tabled", category, before.tokens, after.tokens, plan.module, rules)
        return conjunction([equation(start, make_list([event], rest)), lookup])

    def follows_changes(self, key: Key) -> bool:
        """Whether a nonterminal turns into a leaf once its clauses are no longer just its rules."""
        return self.plan.changeable(key) and not self.plan.threaded

    def _has_inner_rules(self, key: Key) -> bool:
        if not self.plan.has_rules(key, self.variant):
            return False
        return key in self.left or (
            self.builds_trees and (self.plan.tabled(key) or self.follows_changes(key))
        )

    def translate(self, item: Rule | Clause) -> Term:
        return self._rule(item) if isinstance(item, Rule) else self._plain_clause(item)

    def _head(
        self, category: Term, before: Point, after: Point, output: tuple[Term, Term], context: Term
    ) -> Term:
        key = key_of(category)
        if key in self.left:
            inner = self.inner_goal(category, before, after)
            events = call("-", *output) if self.builds_trees else Var()
            return call(key_of(inner)[0], *args_of(inner), before.tokens, after.tokens, events, context)
        name = self.plan.inner_name if self._has_inner_rules(key) else self.plan.name
        return call(name(key, self.variant), *args_of(category), *self.threads(before, after, *output))

    def _rule(self, rule: Rule) -> Term:
        within = LeftRule(self.left, rule) if key_of(rule.head) in self.left else None
        # The words that a rule starts with go in its head, where Prolog can index them.
        size = next((i for i, each in enumerate(rule.body) if not self.is_input_word(each)), len(rule.body))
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
        goals, first = self.sequence(rule.body[size:], inside, end, self.emit(closing, rest), within)
        if self.builds_trees:
            opening = [events.GAP_RULE] * rule.gap + [self.plan.opening(rule.head)]
            opening += [] if rule.probability is None else [call("probability", rule.probability)]
            first = make_list([*opening, *[events.WORD] * size], first)
        before = Point(make_list(words, inside.tokens), inside.fillers)
        head = self._head(rule.head, before, after, (first, rest), within.context if within else NIL)
        guards = [*(within.guard(rule.body) if within else ()), *(self.may_read(inside) if words else ())]
        return clause(head, [*guards, *goals, *last_goals])

    def _ending(self, rule: Rule, end: Point) -> tuple[Point, list[Term], list[Term]]:
        """Where a rule ends once it has pushed back or extraposed, and the events and goals for that."""
        if rule.extraposed:
            after = Point(end.tokens, Var("$F"))
            pushed = make_list(map(_filler, rule.extraposed), end.fillers)
            closing: list[Term] = [events.PUSH for _ in rule.extraposed]
            return after, [*closing, events.CLOSE], [equation(after.fillers, pushed)]
        if rule.pushback:
            after = Point(Var("$S"), end.fillers)
            goals, _ = BodyTranslator(self.plan, self.left, Variant.PLAIN).sequence(
                rule.pushback, after, end, NIL
            )
            return after, [call("pushback", after.tokens, end.tokens), events.CLOSE], goals
        return end, [events.CLOSE], []

    def _plain_clause(self, item: Clause) -> Term:
        """A clause among a nonterminal's rules makes a leaf."""
        *arguments, tokens, remainder = args_of(item.head)
        category, fillers, rest = compound(defined_key(item)[0], arguments), Var("$F"), Var("E")
        before, after = Point(tokens, fillers), Point(remainder, fillers)
        goals, first = self.as_leaf(category, self.goal(item.body), before, remainder, rest)
        return clause(self._head(category, before, after, (first, rest), Var()), goals)

    def certain_corners(self, key: Key) -> Iterator[Term]:
        """Facts that tell the parser, before it starts, that a call is bound to come back to itself."""
        for rule, corner in self.left.certain_corners(key):
            before = new_point()
            callee, _ = LeftRule(self.left, rule).general(corner)
            goals = (self.inner_goal(category, before, new_point()) for category in (rule.head, callee))
            yield call(CERTAIN_CORNER, *goals)

    def without_fillers(self, key: Key) -> Term:
        """In an extraposition grammar, the standard predicate: it starts and ends with no fillers."""
        arguments, before, after = args_of(general(key)), Point(Var("$S"), NIL), Point(Var("$S"), NIL)
        goal = call(self.plan.name(key, self.variant), *arguments, *self.threads(before, after, NIL, NIL))
        return clause(call(self.plan.standard_name(key), *arguments, before.tokens, after.tokens), [goal])


def clause(head: Term, goals: list[Term]) -> Term:
    return head if goals in ([], ["true"]) else call(":-", head, conjunction(goals))


def _filler(extraposed: Extraposed) -> Term:
    symbol = extraposed.symbol
    term = make_list([symbol.term]) if isinstance(symbol, Terminal) else symbol.term
    return call("-", "next" if extraposed.adjacent else "any", term)
