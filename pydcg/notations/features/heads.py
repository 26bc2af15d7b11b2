"""Head daughters, and the features that they share with their mothers (the Head Feature Convention)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pydcg.grammar.rewriting import map_elements, structures
from pydcg.grammar.rules import Body, Choice, Element, Item, NonTerminal, Rule, elements
from pydcg.terms.features.avm import Avm
from pydcg.terms.model import Compound, Term, Var

HEAD = ("head", 1)


class Head(NonTerminal):
    """A daughter that was marked with `head(...)`."""

    __slots__ = ()


def as_category(term: Term) -> Avm | None:
    """A nonterminal as a structure; None for one with positional arguments."""
    return term if isinstance(term, Avm) else Avm(term, {}) if isinstance(term, str) else None


def mark_heads(rule: Rule) -> Rule:
    def marked(element: Element) -> Element:
        match element:
            case NonTerminal(Compound("head", (str() | Compound() as category,)) as term) if (
                type(term) is Compound
            ):
                return Head(category, element.position)
        return element

    return replace(rule, body=map_elements(rule.body, marked))


def unmark_heads(rule: Rule) -> Rule:
    def plain(element: Element) -> Element:
        return (
            NonTerminal(element.term, element.position, element.filler)
            if isinstance(element, Head)
            else element
        )

    return replace(rule, body=map_elements(rule.body, plain))


def heads_of(rule: Rule) -> list[NonTerminal]:
    """The marked daughters of a rule without choices, or else its only nonterminal."""
    daughters = [element for element in rule.body if isinstance(element, NonTerminal)]
    return [each for each in daughters if isinstance(each, Head)] or (
        daughters if len(daughters) == 1 else []
    )


def without_choices(rule: Rule) -> Iterator[Rule]:
    """One rule for each way through the choices that hold nonterminals."""
    pending: list[Body] = [rule.body]
    while pending:
        body = pending.pop()
        for index, element in enumerate(body):
            if isinstance(element, Choice) and any(
                isinstance(each, NonTerminal) for each in elements((element,))
            ):
                pending += [body[:index] + branch + body[index + 1 :] for branch in element.branches[::-1]]
                break
        else:
            yield rule if body is rule.body else replace(rule, body=body)


def with_daughters(rule: Rule, mother: Term, daughters: Mapping[NonTerminal, Term]) -> Rule:
    body = tuple(
        replace(each, term=daughters[each]) if isinstance(each, NonTerminal) and each in daughters else each
        for each in rule.body
    )
    return replace(rule, head=mother, body=body)


def share_head_features(items: list[Item], declared: Mapping[str, Sequence[str]]) -> list[Item]:
    """Put the head features of each rule's mother on its head too. What the rule gives is kept."""
    carried = {(name, feature) for name, features in declared.items() for feature in features}
    carried |= {(each.name, feature) for each in structures(items) for feature in each.features}
    shared: list[Item] = []
    for item in items:
        if isinstance(item, Rule) and (mother := as_category(item.head)) and mother.name in declared:
            shared += [
                _shared(rule, mother, declared[mother.name], carried) for rule in without_choices(item)
            ]
        else:
            shared.append(item)
    return shared


def _shared(rule: Rule, mother: Avm, features: Sequence[str], carried: set[tuple[str, str]]) -> Rule:
    heads = {each: category for each in heads_of(rule) if (category := as_category(each.term))}
    values: dict[str, Term] = {}
    for feature in features:
        given = [value for each in (mother, *heads.values()) if (value := each.get(feature)) is not None]
        # A feature that the head's category has nowhere else could carry no information.
        if len(given) <= len(heads) and any((each.name, feature) in carried for each in heads.values()):
            values[feature] = given[0] if given else Var(feature.capitalize())
    if not values:
        return rule
    daughters = {each: _completed(category, values) for each, category in heads.items()}
    return with_daughters(rule, _completed(mother, values), daughters)


def _completed(category: Avm, values: dict[str, Term]) -> Avm:
    return category.updated({name: value for name, value in values.items() if name not in category.features})
