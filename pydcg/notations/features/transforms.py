"""The GAP and slash expansions of a grammar file, as programs that can be written out and read again."""

from collections import Counter
from dataclasses import replace

from pydcg.grammar.program import Program, Start
from pydcg.grammar.rewriting import Rewrite, Role, rewrite_body, rewrite_item
from pydcg.grammar.rules import Directive, Rule
from pydcg.notations.features.gap_features import add_gap_features
from pydcg.notations.features.gap_links import daughters
from pydcg.notations.features.reader import describe
from pydcg.notations.features.slash import slash_categories
from pydcg.notations.features.writer import bracketed
from pydcg.terms.features.avm import Avm
from pydcg.terms.model import Compound, Term, compound, key_of


def with_gap_features(program: Program) -> Program:
    """`program` is as read, before `expand`. So is the result, in which every rule that can has its gap."""
    expanded = bracketed(add_gap_features(_described(program)))
    return replace(expanded, items=[Directive("gap_features"), *expanded.items])


def with_slash_categories(program: Program) -> tuple[Program, int, int]:
    """The slash grammar, and the number of phrase rules before and after."""
    before = _described(program)
    after = slash_categories(add_gap_features(before))
    return bracketed(_rewritten(after, _positional)), _phrase_rules(before), _phrase_rules(after)


def _phrase_rules(program: Program) -> int:
    return sum(isinstance(item, Rule) and bool(daughters(item) or not item.body) for item in program.items)


def _described(program: Program) -> Program:
    """In a grammar not written for gaps, phrases' arguments become features, so that a gap can join them."""
    grammar = describe(program)
    if grammar.passes_gaps:
        return grammar.program
    rules = [item for item in grammar.program.items if isinstance(item, Rule)]
    arities = Counter(
        name for name, _ in {key_of(rule.head) for rule in rules if not isinstance(rule.head, Avm)}
    )
    phrases = {key_of(rule.head) for rule in rules if type(rule.head) is Compound and daughters(rule)}
    phrases = {key for key in phrases if arities[key[0]] == 1}

    def named(term: Term, role: Role) -> Term:
        if role is Role.CATEGORY and type(term) is Compound and key_of(term) in phrases:
            return Avm(term.name, dict(zip(_argument_names(term), term.args, strict=True)))
        return term

    hidden = program.hidden | {(name, 0) for name, _ in program.hidden & phrases}
    return replace(_rewritten(grammar.program, named), hidden=hidden)


def _argument_names(term: Compound) -> tuple[str, ...]:
    return tuple(f"arg_{number}" for number in range(1, len(term.args) + 1))


def _positional(term: Term, _: Role) -> Term:
    if isinstance(term, Avm) and term.features == _argument_names(term):
        return compound(term.name, term.args)
    return term


def _rewritten(program: Program, rewrite: Rewrite) -> Program:
    start = program.start and Start(rewrite_body(program.start.body, rewrite), program.start.variables)
    return replace(program, items=[rewrite_item(item, rewrite) for item in program.items], start=start)
