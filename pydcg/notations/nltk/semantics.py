"""What NLTK's feature grammars mean, where that goes beyond plain unification."""

from collections.abc import Hashable

from pydcg.errors import GrammarError
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rewriting import Role, terms_of
from pydcg.grammar.rules import NonTerminal, Rule
from pydcg.notations.features.codec import Encoder, FeatureCodec
from pydcg.notations.features.gap_links import link_gaps
from pydcg.notations.features.inference import encode_features
from pydcg.notations.nltk.categories import CategoryReader
from pydcg.source import Position, Source
from pydcg.terms.features.avm import MINUS, Avm, signature
from pydcg.terms.model import Compound, Term, Var, variables
from pydcg.terms.unify import Bindings


def compile_features(source: Source, rules: list[Rule], start: Start, slash: str) -> Program:
    program = link_gaps(Program(source, [*_distinct(rules)], start=start), slash)
    # A category without a slash has none, rather than any.
    return encode_features(program, {slash: MINUS}, None)


def read_start(program: Program, text: str) -> Start | None:
    codec = program.codec
    if not isinstance(codec, FeatureCodec) or codec.templates is not None:
        return None
    text = text.strip()
    source = Source("<start>", text)
    reader = CategoryReader(program.source.text, lambda offset: Position(source, offset))
    reader.begin(text)
    categories = []
    try:
        while reader.offset < len(text):
            categories.append(reader.category(reader.offset))
    except GrammarError:
        if "[" in text and "'" not in text.partition("[")[0]:
            raise
        return None
    if not all(category.name in codec.categories for category in categories):
        return None
    encode = Encoder(codec)
    body = tuple(NonTerminal(encode(category, Role.CATEGORY)) for category in categories)
    return Start(body, reader.variables) if body else None


def _distinct(rules: list[Rule]) -> list[Rule]:
    """The rules without those that add no edge to NLTK's chart, which holds each edge once.

    `NP[NUM=pl] -> N[NUM=pl]` builds what `NP[NUM=?n] -> N[NUM=?n]` builds from a plural noun.
    """
    exact: dict[Hashable, Rule] = {}
    for rule in rules:
        exact.setdefault(signature([term for term, _ in terms_of(rule)], by_name=True), rule)
    families: dict[Hashable, list[Rule]] = {}
    for rule in exact.values():
        if any(isinstance(each, NonTerminal) for each in rule.body):
            families.setdefault(tuple(_outline(term) for term, _ in terms_of(rule)), []).append(rule)
    redundant = set()
    for family in families.values():
        for general in family:
            bound = set(variables(*(term for term, _ in terms_of(general)[1:])))
            if bound and general not in redundant:
                redundant |= {
                    rule for rule in family if rule is not general and _instance(general, rule, bound)
                }
    return [rule for rule in exact.values() if rule not in redundant]


def _outline(term: Term) -> object:
    return (term.name, frozenset(term.features)) if isinstance(term, Avm) else term


def _instance(general: Rule, specific: Rule, bound: set[Var]) -> bool:
    """Whether giving values to the `bound` variables of one rule makes it the other."""
    bindings: Bindings = {}
    pending = [
        (one, other) for (one, _), (other, _) in zip(terms_of(general), terms_of(specific), strict=True)
    ]
    while pending:
        one, other = pending.pop()
        if isinstance(one, Var):
            value = bindings.setdefault(one, other)
            if (one not in bound and not isinstance(other, Var)) or (
                value is not other and (isinstance(value, Compound) or value != other)
            ):
                return False
        elif isinstance(one, Avm) and isinstance(other, Avm) and _outline(one) == _outline(other):
            values = other.values
            pending += [(value, values[name]) for name, value in one.values.items()]
        elif isinstance(one, Avm) or isinstance(other, Avm) or one != other:
            return False
    return True
