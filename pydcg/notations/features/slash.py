"""Slash categories (Gazdar 1981): `vp/np`, a vp that lacks an np, is a category with rules of its own.

Where an np can be missing, `vp[gap=G] --> v, np[gap=G]` gives `vp --> v, np` and `vp/np --> v, np/np`.
"""

from collections import Counter
from dataclasses import replace
from itertools import product

from pydcg.grammar.graph import closure, shortest_yields
from pydcg.grammar.program import Program, Start
from pydcg.grammar.rewriting import Role, body_terms, rewrite_body, rewrite_rule, terms_of
from pydcg.grammar.rules import Item, Rule
from pydcg.notations.features.gaps import (
    GAP,
    GapRequired,
    daughters,
    gap_categories,
    gap_of,
    is_empty,
    name_of,
)
from pydcg.terms.features.avm import MINUS, Avm, GraphUnifier
from pydcg.terms.model import Term, Var, subterms


def slash_categories(program: Program) -> Program:
    """From a grammar with GAP features, the one that has its gaps in the names of its categories."""
    rules = [item for item in program.items if isinstance(item, Rule)]
    missing = gap_categories(program)
    slasher = _Slasher(keep_feature=any(map(_constrains_gap, rules)))
    items: list[Item] = []
    for item in program.items:
        items += slasher.variants(item, missing) if isinstance(item, Rule) else [item]
    start = program.start and Start(
        rewrite_body(program.start.body, lambda term, role: slasher.slashed(term, role, {})),
        program.start.variables,
    )
    hidden = {
        (name, arity) for name, base in slasher.bases.items() for hid, arity in program.hidden if hid == base
    }
    items = _productive(items, set(slasher.bases))
    if any(map(_introduces_gap, rules)):
        items = _reachable(items, start, set(slasher.bases))
    order = {name: number for number, name in enumerate(slasher.bases, 1)}
    items.sort(key=lambda item: order.get(name_of(item.head), 0) if isinstance(item, Rule) else 0)
    return replace(program, items=items, start=start, hidden=program.hidden | hidden)


def _gaps(rule: Rule) -> list[Term]:
    return [gap for term, _ in terms_of(rule) if (gap := gap_of(term, GAP)) is not None]


def _introduces_gap(rule: Rule) -> bool:
    return gap_of(rule.head, GAP) is None and bool(_gaps(rule))


def _constrains_gap(rule: Rule) -> bool:
    """Whether the rule needs more of a gap than its category, so that `gap` must stay as a feature."""
    gaps = _gaps(rule)
    terms = [term for term, _ in terms_of(_unguarded(rule))]
    uses = Counter(part for part in subterms(terms) if isinstance(part, Var))
    return not is_empty(rule) and any(
        uses[gap] > gaps.count(gap) if isinstance(gap, Var) else isinstance(gap, Avm) and gap.features
        for gap in gaps
    )


def _unguarded(rule: Rule) -> Rule:
    return replace(rule, body=tuple(each for each in rule.body if not isinstance(each, GapRequired)))


class _Slasher:
    def __init__(self, keep_feature: bool) -> None:
        self.bases: dict[str, str] = {}
        """The plain category behind each slash category."""
        self._keep_feature = keep_feature

    def variants(self, rule: Rule, missing: list[str]) -> list[Rule]:
        """The rule for each choice of what its variable gaps are."""
        open_gaps = list(dict.fromkeys(gap for gap in _gaps(rule) if isinstance(gap, Var)))
        required = any(isinstance(each, GapRequired) for each in rule.body)
        choices = product(missing if required else [MINUS, *missing], repeat=len(open_gaps))
        return [
            self._variant(_unguarded(rule), dict(zip(open_gaps, names, strict=True))) for names in choices
        ]

    def _variant(self, rule: Rule, chosen: dict[Var, str]) -> Rule:
        unifier = GraphUnifier()
        for gap, name in chosen.items():
            if name == MINUS:
                unifier.unify(gap, MINUS)
        return rewrite_rule(rule, lambda term, role: self.slashed(unifier.resolve(term), role, chosen))

    def slashed(self, term: Term, role: Role, chosen: dict[Var, str]) -> Term:
        if role is not Role.CATEGORY or not isinstance(term, Avm):
            return term
        values = term.values
        gap = values.pop(GAP, MINUS)
        lacking = chosen.get(gap, MINUS) if isinstance(gap, Var) else name_of(gap)
        if lacking == MINUS:
            return Avm(term.name, values)
        name = f"{term.name}/{lacking}"
        self.bases[name] = term.name
        return Avm(name, term.values if self._keep_feature else values)


def _called(item: Item) -> set[str]:
    return {name_of(each.term) for each in daughters(item)} if isinstance(item, Rule) else set()


def _productive(items: list[Item], slashed: set[str]) -> list[Item]:
    """Without the rules that need a slash category in which the gap can never be reached."""
    needs = [(item, _called(item) & slashed) for item in items]
    productive = shortest_yields(
        (name_of(item.head), 0, list(names)) for item, names in needs if isinstance(item, Rule)
    )
    return [item for item, names in needs if names <= productive.keys()]


def _reachable(items: list[Item], start: Start | None, slashed: set[str]) -> list[Item]:
    """Without the rules for slash categories that no filler calls for."""
    calls: dict[str, set[str]] = {}
    for item in items:
        if isinstance(item, Rule):
            calls.setdefault(name_of(item.head), set()).update(_called(item))
    roots = [
        *(calls.keys() - slashed),
        *(name_of(term) for term, _ in body_terms(start.body if start else ())),
    ]
    used = set(closure(roots, lambda name: calls.get(name, ())))
    return [item for item in items if not isinstance(item, Rule) or name_of(item.head) in used]
