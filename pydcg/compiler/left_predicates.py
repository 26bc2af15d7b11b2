"""The predicates that stand beside the rules of a left-recursive nonterminal (left_recursion.py).

Most left recursion is direct, and every round of it reads a token. That needs no bookkeeping, and is a
loop: the other rules give a seed, and the recursive ones are steps that take the constituent so far.

    e(A+B) --> e(A), [+], t(B).      e__left_step(A+B, _, S, _, s(A, S1, _)) :- S1 = [+|S2], t(B, S2, S).
    e(T) --> t(T).                   e__left_seed(T, S0, S, _, _) :- t(T, S0, S).

The solutions and their order are those of `pydcg_left:derive/4`, which still runs a call whose
arguments are bound.
"""

from collections.abc import Iterator

from pydcg.compiler.emit import Point, call, clause, conjunction, equation, new_point, runtime
from pydcg.compiler.left_recursion import LeftRule
from pydcg.compiler.plan import Variant
from pydcg.compiler.translate import Translator
from pydcg.compiler.tuning import as_item
from pydcg.grammar.control import has_cut
from pydcg.grammar.rules import Body, Item, NonTerminal, Rule, general
from pydcg.terms.model import Key, Term, Var, args_of, key_of, variables

SEED, STEP, NEXT = "_seed", "_step", "_next"


def left_entry(translator: Translator, category: Term, before: Point, after: Point, output: Term) -> Term:
    """The goal that parses a left-recursive nonterminal."""
    derive = translator.left.derive(category, translator.variant, before, after, output)
    loop = _Loop.of(translator, key_of(category))
    return loop.entry(category, before.tokens, after.tokens, output, derive) if loop else derive


def left_lines(translator: Translator) -> Iterator[tuple[Term, Item | None]]:
    """The clauses of the loops, and the second copy of the rules whose left recursion is in doubt."""
    plan, left = translator.plan, translator.left
    for key in left:
        if loop := _Loop.of(translator, key):
            yield from loop.lines()
    for key in left.hidden or ():
        assert left.hidden
        second = Translator(plan, left.hidden, translator.variant)
        if key in plan.gaps:
            yield second.gap(general(key)), None
        for item in plan.definitions[key]:
            yield second.rule(item) if isinstance(item, Rule) else second.plain_clause(item), item


class _LoopRule(LeftRule):
    """A seed, or a step: its context is the constituent so far, `s(Arguments..., End, Output)`."""

    @property
    def suffix(self) -> str:
        return STEP if self.corners else SEED

    def corner(self, corner: NonTerminal, before: Point, after: Point, output: Term) -> list[Term]:
        return [equation(self.context, call("s", *args_of(corner.term), after.tokens, output))]

    def guard(self, body: Body) -> list[Term]:
        return []


class _Loop:
    def __init__(self, translator: Translator, key: Key, rules: list[Rule]) -> None:
        self._translator = translator
        self._key = key
        self._name = translator.plan.inner_name(key, translator.variant)
        self._rules = [_LoopRule(translator.left, rule, translator.variant) for rule in rules]
        self._steps = [(each.rule, each.corners[0]) for each in self._rules if each.corners]
        self._inherited = {
            place
            for place in range(key[1])
            if all(args_of(rule.head)[place] is args_of(corner.term)[place] for rule, corner in self._steps)
            and all(type(args_of(rule.head)[place]) is Var for rule, _ in self._steps)
        }
        self._longest = bool(self._rules[0].corners)

    @classmethod
    def of(cls, translator: Translator, key: Key) -> "_Loop | None":
        plan, left = translator.plan, translator.left
        rules = [each for each in plan.definitions[key] if isinstance(each, Rule) and not each.pushback]
        if (
            not translator.tuned
            or plan.threaded
            or not plan.has_rules(key, Variant.TREE)
            or len(rules) < len(plan.definitions[key])
            or left.cycle(key) != [key]
        ):
            return None
        loop = cls(translator, key, rules)
        return loop if loop._is_plain() else None

    def _is_plain(self) -> bool:
        """Whether each rule is simply a seed or a step, and no cut of one could act on the other."""
        left = self._translator.left
        for each in self._rules:
            body = each.rule.body
            cuts = has_cut(body)
            if each.meta_calls or (cuts and not self._longest):
                return False
            if not each.corners:
                if cuts and not left.only_seeds(self._key, body):
                    return False
            elif each.corners != [body[0]] or not left.moves_on(body[1:]):
                return False
        return 0 < len(self._steps) < len(self._rules) and all(self._is_open(*step) for step in self._steps)

    def _is_open(self, rule: Rule, corner: NonTerminal) -> bool:
        """Whether the corner is the same call again, if the call has no arguments but inherited ones."""
        arguments = args_of(corner.term)
        return variables(*arguments) == list(arguments) and key_of(corner.term) == key_of(rule.head)

    def lines(self) -> Iterator[tuple[Term, Item | None]]:
        plan, left, variant = self._translator.plan, self._translator.left, self._translator.variant
        for each in sorted(self._rules, key=lambda each: each.suffix):
            yield Translator(plan, left, variant, each).rule(each.rule), each.rule
        earlier, later = Var("$State"), self._state(general(self._key))
        step = as_item(plan, self._call(STEP, later, Var(), earlier))
        yield clause(call(self._name + NEXT, earlier, later), [step]), None

    def entry(self, category: Term, before: Term, after: Term, output: Term, otherwise: Term) -> Term:
        """The first step is taken here, since most seeds do not grow at all."""
        seed, grown, final = (
            self._state(category),
            self._state(category),
            call("s", *args_of(category), after, output),
        )
        order, step = (
            "longest" if self._longest else "shortest",
            call(":", self._translator.plan.module, self._name + NEXT),
        )
        grow = conjunction(
            [self._call(STEP, grown, Var(), seed), runtime("left", "iterate", order, step, grown, final)]
        )
        pairs = zip(args_of(final), args_of(seed), strict=True)
        stop = conjunction([equation(*pair) for pair in pairs if pair[0] is not pair[1]])
        loop = [
            self._call(SEED, seed, before, Var()),
            call(";", *((grow, stop) if self._longest else (stop, grow))),
        ]
        tests = [
            call("var", arg) for place, arg in enumerate(args_of(category)) if place not in self._inherited
        ]
        is_given = call(";", call("->", call("nonvar", before), "true"), call("attvar", before))
        return call(";", call("->", conjunction([*tests, is_given]), conjunction(loop)), otherwise)

    def _state(self, category: Term) -> Term:
        arguments = (
            arg if place in self._inherited else Var("A") for place, arg in enumerate(args_of(category))
        )
        return call("s", *arguments, new_point().tokens, Var("E"))

    def _call(self, suffix: str, state: Term, before: Term, context: Term) -> Term:
        *arguments, after, output = args_of(state)
        return call(self._name + suffix, *arguments, before, after, output, context)
