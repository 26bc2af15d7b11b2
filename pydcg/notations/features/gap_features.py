"""Adds the GAP feature to a grammar (after Gazdar, Klein, Pullum and Sag 1985, and Allen 1995).

A category's `gap` is `-`, or the category that is missing from it. Where a rule leaves it out it is `-`.
"""

from collections.abc import Iterator
from dataclasses import replace

from pydcg.grammar.program import Program
from pydcg.grammar.rewriting import structures, terms_of
from pydcg.grammar.rules import Goal, Item, NonTerminal, Rule
from pydcg.notations.features.gap_links import daughters, gap_of, is_empty, name_of
from pydcg.notations.features.heads import as_category, heads_of, with_daughters, without_choices
from pydcg.terms.features.avm import MINUS, Avm, ValueSet
from pydcg.terms.model import Compound, Var, chain

GAP = "gap"


class GapRequired(Goal):
    """`{Gap = np ; Gap = pp}`, without which a phrase with no gap would be parsed once per daughter."""

    __slots__ = ()


def add_gap_features(program: Program) -> Program:
    """Pass gaps from mothers to daughters, and add an empty rule for each category that can be missing."""
    rules = [item for item in program.items if isinstance(item, Rule)]
    missing = gap_categories(program)
    phrasal = _phrasal(rules) | set(missing)
    items: list[Item] = []
    for item in program.items:
        if isinstance(item, Rule) and not _sets_gap(item):
            items += [new for rule in without_choices(item) for new in _propagated(rule, phrasal, missing)]
        else:
            items.append(item)
    written = {name_of(rule.head) for rule in rules if gap_of(rule.head, GAP) is not None and is_empty(rule)}
    found = structures(items)
    first = {name_of(rule.head): rule.position for rule in reversed(rules)}
    empty = [
        Rule(_empty_category(name, found), (), first.get(name)) for name in missing if name not in written
    ]
    return replace(program, items=items + empty)


def named_gaps(program: Program) -> list[str]:
    """The categories that the grammar gives as values of `gap`."""
    gaps = [gap for structure in structures(program.items) if (gap := gap_of(structure, GAP)) is not None]
    values = [value for gap in gaps for value in (gap.args if isinstance(gap, ValueSet) else (gap,))]
    names = [category.name for category in map(as_category, values) if category]
    return [name for name in dict.fromkeys(names) if name not in ("", MINUS)]


def gap_categories(program: Program) -> list[str]:
    """What can be missing: the categories named as gaps or, if none is, every phrase that is a daughter."""
    rules = [item for item in program.items if isinstance(item, Rule)]
    phrasal = _phrasal(rules)
    used = dict.fromkeys(name_of(each.term) for rule in rules for each in daughters(rule))
    return named_gaps(program) or [name for name in used if name in phrasal]


def _phrasal(rules: list[Rule]) -> set[str]:
    return {name_of(rule.head) for rule in rules if daughters(rule) and as_category(rule.head)}


def _sets_gap(rule: Rule) -> bool:
    return any(isinstance(term, Avm) and GAP in term.features for term, _ in terms_of(rule))


def _propagated(rule: Rule, phrasal: set[str], missing: list[str]) -> Iterator[Rule]:
    mother = as_category(rule.head)
    phrases = {
        each: category
        for each in rule.body
        if isinstance(each, NonTerminal) and (category := as_category(each.term)) and category.name in phrasal
    }
    if mother is None or not phrases:
        yield rule
        return
    heads = [each for each in heads_of(rule) if each in phrases]
    for number, route in enumerate([heads] if heads else [[each] for each in phrases]):
        gap = Var("Gap")
        gapped = {
            each: category.updated({GAP: gap if each in route else MINUS})
            for each, category in phrases.items()
        }
        variant = with_daughters(rule, mother.updated({GAP: gap}), gapped)
        if number:
            required = GapRequired(
                chain([Compound("=", (gap, name)) for name in missing], ";"), rule.position
            )
            variant = replace(variant, body=(*variant.body, required))
        yield variant


def _empty_category(name: str, written: list[Avm]) -> Avm:
    """A category whose gap is that very category, with every feature the same."""
    features = [feature for each in written if each.name == name for feature in each.features]
    missing = Avm(name, {feature: Var(feature.capitalize()) for feature in features if feature != GAP})
    return missing.updated({GAP: missing})
