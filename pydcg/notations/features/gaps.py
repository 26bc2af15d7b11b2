"""Gaps passed in the GAP feature (after Gazdar, Klein, Pullum and Sag 1985, and Allen 1995).

A category's `gap` is `-`, or the category that is missing from it. Where a rule leaves it out it is `-`.
`vp --> v, np` becomes `vp[gap=G] --> v, np[gap=G]`, and `np[gap=np] --> []` is added to end the chain.
"""

from collections.abc import Iterator
from dataclasses import replace

from pydcg.grammar.program import Program
from pydcg.grammar.rewriting import map_elements, structures, terms_of
from pydcg.grammar.rules import Element, Goal, Item, NonTerminal, Rule, Terminal, elements
from pydcg.notations.features.guesses import is_guess
from pydcg.notations.features.heads import as_category, heads_of, with_daughters, without_choices
from pydcg.terms.features.avm import MINUS, Avm, ValueSet
from pydcg.terms.model import Compound, Term, Var, chain

GAP = "gap"
SILENT_FILLER = "$filler"
"""A hidden, empty daughter: where no sister can fill a gap, it makes the mother the filler."""


def gap_of(category: Term, feature: str) -> "Term | None":
    """The gap that a category may hold."""
    value = category.get(feature) if isinstance(category, Avm) else None
    return None if value == MINUS else value


def name_of(category: Term) -> str:
    return category.name if isinstance(category, Compound) else str(category)


def daughters(rule: Rule) -> list[NonTerminal]:
    return [element for element in elements(rule.body) if isinstance(element, NonTerminal)]


def is_empty(rule: Rule) -> bool:
    return not any(isinstance(element, Terminal | NonTerminal) for element in elements(rule.body))


def link_gaps(program: Program, feature: str) -> Program:
    """Mark the gaps and fillers of a grammar that passes gaps in this feature, so that trees link them."""
    items = [_linked(item, feature) if isinstance(item, Rule) else item for item in program.items]
    changed = (item for item, old in zip(items, program.items, strict=True) if item is not old)
    if any(
        each.term == SILENT_FILLER for rule in changed if isinstance(rule, Rule) for each in daughters(rule)
    ):
        hidden = program.hidden | {(SILENT_FILLER, 0)}
        return replace(program, items=[*items, Rule(SILENT_FILLER, ())], hidden=hidden)
    return replace(program, items=items)


def _linked(rule: Rule, feature: str) -> Rule:
    inherited = gap_of(rule.head, feature)
    if inherited is not None and is_empty(rule):
        return replace(rule, gap=True)
    sisters = daughters(rule)
    gaps = {
        index: gap for index, each in enumerate(sisters) if (gap := gap_of(each.term, feature)) is not None
    }
    if inherited is not None:
        # The mother's gap goes to the daughters that share it or, if none does, to all that have one.
        heirs = [index for index, gap in gaps.items() if gap is inherited] or list(gaps)
        gaps = {index: gap for index, gap in gaps.items() if index not in heirs}
    if not gaps:
        return rule
    fillers = [_filler(sisters[: min(gaps)], gap) for gap in gaps.values()]

    def marked(element: Element) -> Element:
        return (
            replace(element, filler=True)
            if isinstance(element, NonTerminal) and element in fillers
            else element
        )

    silent = (NonTerminal(SILENT_FILLER, filler=True),) if None in fillers else ()
    return replace(rule, body=silent + map_elements(rule.body, marked))


def _filler(earlier: list[NonTerminal], gap: Term) -> NonTerminal | None:
    """The nearest earlier sister of the gap's category, or failing that of any."""
    candidates = [each for each in earlier if name_of(each.term) == name_of(gap)] or earlier
    return candidates[-1] if candidates else None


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
    branching = (rule for rule in rules if any(not is_guess(each.term) for each in daughters(rule)))
    return {name_of(rule.head) for rule in branching if as_category(rule.head)}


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
