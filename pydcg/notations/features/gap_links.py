"""Marks the gaps and fillers of a grammar that passes gaps in a feature, so that trees link them."""

from dataclasses import replace

from pydcg.grammar.program import Program
from pydcg.grammar.rewriting import map_elements
from pydcg.grammar.rules import Element, NonTerminal, Rule, Terminal, elements
from pydcg.terms.features.avm import MINUS, Avm
from pydcg.terms.model import Compound, Term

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
