"""A whole program as predicates: the clauses for its rules (translate.py), and all that goes round them."""

from collections.abc import Iterator
from functools import cached_property
from typing import TypeAlias

from pydcg.compiler.emit import Point, call, clause, conjunction, equation, new_point, rewritten, runtime
from pydcg.compiler.left_predicates import left_entry, left_lines
from pydcg.compiler.left_recursion import CERTAIN_CORNER, LeftRecursion
from pydcg.compiler.plan import Plan, Variant, defined_key
from pydcg.compiler.translate import Translator
from pydcg.grammar.program import Program
from pydcg.grammar.rules import Clause, Directive, Item, Rule, general
from pydcg.notations.dcg.usage import unsupplied
from pydcg.notations.dcg.writer import body_term
from pydcg.terms.model import NIL, Compound, Key, Term, Var, args_of, key_of, make_list, operands, unqualified
from pydcg.terms.syntax import FLAG_VALUES, Syntax
from pydcg.terms.unify import unify

REWRITTEN = "$pydcg_rewritten"
_HOOK = ("term_expansion", 2)

Line: TypeAlias = tuple[Term, Item | None]
"""A clause or directive, and the item that it was made from."""


class Compiler:
    def __init__(self, program: Program, module: str, sandboxed: bool = False, tuned: bool = True) -> None:
        self.program = program
        self.plan = Plan(program, module, sandboxed, tuned)
        self.left = LeftRecursion(self.plan)

    def translator(self, variant: Variant) -> Translator:
        return Translator(self.plan, self.left, variant)

    def missing(self) -> list[Key]:
        """The predicates for nonterminals that are called but, as far as can be told, never defined."""
        predicates = ((name, arity + 2) for name, arity in unsupplied(self.program))
        return [predicate for predicate in predicates if predicate not in self.program.imported]

    def clause_counts(self) -> list[Term]:
        """`Head-Count` for each predicate whose clauses may come to differ from its rules."""
        return [
            call("-", self.plan.standard_head(key), 1 if key in self.left else len(items))
            for key, items in self.plan.definitions.items()
            if self.plan.changeable(key)
        ]

    def standard(self) -> Iterator[Line]:
        """The whole file in its own order, with each rule translated."""
        plain = self.translator(Variant.PLAIN)
        for item in self.program.items:
            if isinstance(item, Directive):
                yield from ((call(":-", goal), item) for goal in self._directive(item.goal, plain))
            elif (key := defined_key(item)) not in self.plan.definitions or (
                isinstance(item, Clause) and not self.program.shares_predicate(key)
            ):
                yield _as_written(item, plain), item
            elif self.plan.has_rules(key, Variant.PLAIN):
                if item is self.plan.definitions[key][0]:
                    yield from self._preamble(key, plain)
                yield from ((term, item) for term in self._unless_expanded(item, _translated(item, plain)))
            else:
                yield self._unthreaded(item, plain), item
        yield from self._leaf_entries(plain)
        yield from ((bridge, None) for bridge in self._pereiras_predicates())
        yield from left_lines(plain)
        yield from self._certain_corners(plain)

    def _preamble(self, key: Key, plain: Translator) -> Iterator[Line]:
        if self.plan.threaded:
            yield _without_fillers(key, plain), None
            if self.plan.tabled(key):
                yield (
                    call(":-", call("table", call("/", self.plan.name(key, plain.variant), key[1] + 4))),
                    None,
                )
        yield from ((entry, None) for entry in _entries(key, plain))

    def _pereiras_predicates(self) -> Iterator[Term]:
        """`s(S0, S, F0, F)` for `s//0`. It serves an `s//2` too, and is then `s//0` only if S0 is a list."""
        plan = self.plan
        for key in plan.with_four:
            arguments, before, after = args_of(general(key)), new_point(), new_point()
            lists = before.tokens, after.tokens, before.fillers, after.fillers
            if plan.threaded and plan.has_predicate(key, Variant.PLAIN):
                goals = [call(plan.name(key, Variant.PLAIN), *arguments, *lists)]
            else:
                goals = [call(plan.standard_name(key), *arguments, *lists[:2]), equation(*lists[2:])]
            head = call(key[0], *arguments, *lists)
            if (longer := (key[0], key[1] + 2)) not in plan.definitions:
                yield clause(head, goals)
            else:
                yield clause(head, [call("is_list", before.tokens), *goals])
                yield clause(head, [call(plan.standard_name(longer), *args_of(head))])

    def _unless_expanded(self, item: Rule | Clause, translation: Term) -> list[Term]:
        """A rule that the file's `term_expansion` turns out to rewrite is left for Prolog to translate."""
        if not self._expanded or isinstance(item, Clause) or self.plan.threaded:
            return [translation]
        syntax = self.program.syntax
        quoting = syntax if syntax.double_quotes == "string" else Syntax("atom")
        left = call(",", item.head, body_term(item.pushback, quoting)) if item.pushback else item.head
        rule = call("-->", left, body_term(item.body, quoting))
        if not any(unify(pattern, rule, {}) for pattern in self._expanded):
            return [translation]
        test = call("if", call("term_expansion", rule, Var()))
        note = call(REWRITTEN, self.plan.standard_head(key_of(item.head)))
        return [call(":-", test), rule, note, call(":-", "else"), translation, call(":-", "endif")]

    @cached_property
    def _expanded(self) -> list[Term]:
        """The terms that the file's `term_expansion/2` has clauses for."""
        clauses = self.program.clauses
        heads = (unqualified(each.head) for key in (_HOOK, (":", 2)) for each in clauses.get(key, ()))
        return [args_of(head)[0] for head in heads if key_of(head) == _HOOK]

    def _unthreaded(self, item: Rule | Clause, plain: Translator) -> Term:
        """In an extraposition grammar, a dynamic nonterminal is a leaf, and its rules are a DCG's."""
        if isinstance(item, Clause):
            return _as_written(item, plain)
        return Translator(self.plan.unthreaded, self.left, Variant.PLAIN).rule(item)

    def _directive(self, goal: Term, plain: Translator) -> Iterator[Term]:
        """Flags for reading have done their work, and a script's `main` is for `swipl script.pl` alone."""
        kept = [_for_engines(part) for part in operands(goal, ",") if not _is_spent(part)]
        if kept and self.plan.renamed:
            yield rewritten(plain.goal(conjunction(kept)), self._renamed_indicator)
        elif kept:
            yield conjunction(kept)

    def _renamed_indicator(self, term: Compound) -> Term:
        match term:
            case Compound("//", (str(name), int(arity))):
                return call("//", self.plan.standard_name((name, arity)), arity)
        return term

    def for_trees(self, variant: Variant) -> Iterator[Line]:
        translator = self.translator(variant)
        for key, items in self.plan.definitions.items():
            if self.plan.has_rules(key, variant):
                yield from ((entry, None) for entry in _entries(key, translator))
                yield from ((_translated(item, translator), item) for item in items)
        yield from self._leaf_entries(translator)
        yield from left_lines(translator)

    def _leaf_entries(self, translator: Translator) -> Iterator[Line]:
        for key in self.plan.gaps:
            if not self.plan.has_rules(key, translator.variant):
                yield from ((entry, None) for entry in _entries(key, translator))

    def _certain_corners(self, plain: Translator) -> Iterator[Line]:
        if self.left:
            yield call(":-", call("dynamic", call("/", CERTAIN_CORNER, 2))), None
            yield from ((fact, None) for fact in self.corner_facts(plain.variant))

    def corner_facts(self, variant: Variant) -> Iterator[Term]:
        for key in self.plan.definitions:
            if key in self.left:
                yield from self.left.corner_facts(key, variant)


def _translated(item: Rule | Clause, translator: Translator) -> Term:
    return translator.rule(item) if isinstance(item, Rule) else translator.plain_clause(item)


def _without_fillers(key: Key, plain: Translator) -> Term:
    """In an extraposition grammar, the standard predicate: it starts and ends with no fillers."""
    arguments, before, after = args_of(general(key)), Point(Var("$S"), NIL), Point(Var("$S"), NIL)
    goal = call(plain.plan.name(key, plain.variant), *arguments, *plain.threads(before, after, NIL, NIL))
    return clause(call(plain.plan.standard_name(key), *arguments, before.tokens, after.tokens), [goal])


def _entries(key: Key, translator: Translator) -> list[Term]:
    """The clauses that come before those for the nonterminal's own rules."""
    plan = translator.plan
    category, before, after, start, rest = general(key), new_point(), new_point(), Var("E"), Var("E")
    own: list[Term] = []
    if goal := _entry_goal(translator, category, before, after, start, rest):
        threads = translator.threads(before, after, start, rest)
        own.append(clause(call(plan.name(key, translator.variant), *args_of(category), *threads), [goal]))
    # A gap is tried first, as one of the rules: left recursion and tables must see it.
    gap = [translator.gap(category)] if key in plan.gaps else []
    return own + gap if translator.has_inner_rules(key) else gap + own


def _entry_goal(
    translator: Translator, category: Term, before: Point, after: Point, start: Term, rest: Term
) -> Term | None:
    """What the nonterminal's predicate does, if it does not simply consist of the rules."""
    plan, variant, key = translator.plan, translator.variant, key_of(category)
    goals, first = translator.leaf(category, before, after.tokens, rest)
    same_fillers = [equation(after.fillers, before.fillers)] if plan.threaded else []
    leaf = conjunction(
        [*([equation(start, first)] if translator.builds_trees else []), *goals, *same_fillers]
    )
    if not plan.has_rules(key, variant):
        return leaf if plan.has_standard_predicate(key) else None
    if not translator.has_inner_rules(key):
        return None
    if key in translator.left:
        goal = left_entry(translator, category, before, after, translator.output(start, rest))
    elif plan.tabled(key):
        goal = _tabled(translator, category, before, after, start, rest)
    else:
        threads = translator.threads(before, after, start, rest)
        goal = call(plan.inner_name(key, variant), *args_of(category), *threads)
    if not (translator.builds_trees and plan.follows_changes(key)):
        return goal
    unchanged = runtime("modules", "as_compiled", plan.module, plan.standard_head(key))
    return call(";", call("->", unchanged, goal), leaf)


def _tabled(
    translator: Translator, category: Term, before: Point, after: Point, start: Term, rest: Term
) -> Term:
    """The table gives the answers. A derivation is looked for only for those that end up in a parse."""
    plan, key = translator.plan, key_of(category)
    fillers = (before.fillers, after.fillers) if plan.threaded else ()
    arguments = (*args_of(category), before.tokens, after.tokens, *fillers)
    rules = call(plan.inner_name(key, translator.variant), *arguments)
    event = call("tabled", category, before.tokens, after.tokens, plan.module, rules)
    return conjunction(
        [equation(start, make_list([event], rest)), call(plan.name(key, Variant.PLAIN), *arguments)]
    )


def _as_written(item: Rule | Clause, plain: Translator) -> Term:
    assert isinstance(item, Clause)
    body = plain.goal(item.body)
    return clause(item.head, [body]) if item.neck == ":-" else call(item.neck, item.head, body)


def _for_engines(goal: Term) -> Term:
    """Each query counts as a thread of its own, and must still see the clauses that the file has."""
    return call("dynamic", *args_of(goal)) if key_of(goal) == ("thread_local", 1) else goal


def _is_spent(goal: Term) -> bool:
    match goal:
        case Compound("set_prolog_flag", (flag, _)):
            return key_of(flag)[0] in FLAG_VALUES
        case Compound("initialization", (_, "main" | "program")):
            return True
    return False
