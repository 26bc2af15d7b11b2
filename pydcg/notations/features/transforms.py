"""The GAP and slash expansions of a grammar file, as programs that can be written out and read again."""

from collections import Counter
from dataclasses import replace

from pydcg.grammar.program import Program, Start
from pydcg.grammar.rewriting import Rewrite, Role, body_terms, rewrite_body, rewrite_item, terms_of
from pydcg.grammar.rules import Directive, Item, Rule
from pydcg.notations.features.codec import FeatureCodec, FeatureLayout
from pydcg.notations.features.gaps import add_gap_features, daughters
from pydcg.notations.features.lexicon import spell_out_words
from pydcg.notations.features.reader import describe
from pydcg.notations.features.slash import slash_categories
from pydcg.terms.features.avm import Avm
from pydcg.terms.features.descriptions import Bracketer
from pydcg.terms.model import Compound, Term, compound, key_of
from pydcg.terms.writer import writeq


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


def bracketed(program: Program) -> Program:
    """Rules over feature structures, put back into the bracket notation."""
    program = spell_out_words(program)
    start = program.start
    if start:
        bracketer = Bracketer(*(term for term, _ in body_terms(start.body)))
        start = Start(rewrite_body(start.body, lambda term, _: bracketer(term)), start.variables)
    return replace(program, items=list(map(_bracketed, program.items)), start=start)


def _bracketed(item: Item) -> Item:
    bracketer = Bracketer(*(term for term, _ in terms_of(item)))
    return rewrite_item(item, lambda term, _: bracketer(term))


def legend(program: Program) -> list[str]:
    """What the arguments of each encoded structure and value set stand for."""
    forms = program.codec.forms.values() if isinstance(program.codec, FeatureCodec) else ()
    return sorted(
        writeq(compound(form.functor, form.features))
        if isinstance(form, FeatureLayout)
        else f"{writeq(form.functor)}: a set of {', '.join(map(writeq, form.members))}"
        for form in forms
        if not isinstance(form, FeatureLayout) or form.features
    )
