"""Rules over feature structures, put back into the bracket notation so that they can be written out."""

from dataclasses import replace

from pydcg.grammar.program import Program, Start
from pydcg.grammar.rewriting import body_terms, rewrite_body, rewrite_item, terms_of
from pydcg.grammar.rules import Item
from pydcg.notations.features.codec import FeatureCodec, Layout
from pydcg.notations.features.lexicon import spell_out_words
from pydcg.terms.features.descriptions import Bracketer
from pydcg.terms.model import compound
from pydcg.terms.writer import writeq


def bracketed(program: Program) -> Program:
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
        if isinstance(form, Layout)
        else f"{writeq(form.functor)}: a set of {', '.join(map(writeq, form.members))}"
        for form in forms
        if not isinstance(form, Layout) or form.features
    )
