"""Categorial grammars with application and forward composition (Ades and Steedman 1982).

A category is a term. `X/Y` wants a Y on its right and `X\\Y` wants one on its left, to make an X;
any other term is an atomic category, whose arguments are features that unify. Three rules combine them:

    forward application     X/Y  Y    =>  X
    backward application    Y    X\\Y  =>  X
    forward composition     X/Y  Y/Z  =>  X/Z
"""

from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pydcg.formalisms.registers import Child, RegisterNode
from pydcg.results.parses import Task
from pydcg.terms.model import Compound, Term, key_of
from pydcg.terms.unify import Bindings, rename, resolve, unify, variant_key

FORWARD = "/"
BACKWARD = "\\"
BOUNDARIES = (",", "|")
"""The tokens that mark a prosodic boundary, unless the lexicon makes words of them."""


FORWARD_APPLICATION = "forward"
BACKWARD_APPLICATION = "backward"
COMPOSITION = "composition"


@dataclass(eq=False)
class CategorialGrammar:
    """`goals` are the categories of a sentence.

    `composable` names the atomic categories across which a reduction may compose; None allows all.
    """

    lexicon: dict[Term, list[Term]]
    goals: tuple[Term, ...]
    composable: frozenset[str] | None
    parser = "lexicat"

    @property
    def words(self) -> Collection[Term]:
        return dict.fromkeys([*self.lexicon, *BOUNDARIES])

    @cached_property
    def names(self) -> set[str]:
        """The names of the atomic categories."""
        return atom_names(self.lexicon)

    @property
    def size(self) -> int:
        return len({shape(category) for categories in self.lexicon.values() for category in categories})


def split(category: Term, *slashes: str) -> tuple[Term, Term] | None:
    """The result and the argument, if the category's main slash is one of these (by default, either)."""
    if not isinstance(category, Compound) or len(category.args) != 2:
        return None
    result, argument = category.args
    return (result, argument) if category.name in (slashes or (FORWARD, BACKWARD)) else None


def _spine(category: Term) -> tuple[Term, list[tuple[str, Term]]]:
    """The final result, and each slash with its argument. Composition can make these any number."""
    arguments = []
    while parts := split(category):
        arguments.append((key_of(category)[0], parts[1]))
        category = parts[0]
    return category, arguments[::-1]


def atoms(category: Term) -> list[Term]:
    """The atomic categories in a category, left to right."""
    result, arguments = _spine(category)
    return [result, *(atom for _, argument in arguments for atom in atoms(argument))]


def atom_names(lexicon: dict[Term, list[Term]]) -> set[str]:
    return {key_of(atom)[0] for categories in lexicon.values() for each in categories for atom in atoms(each)}


def shape(category: Term) -> str:
    """The category without features, as in `q/[inv/np]`: round brackets would upset bracketed trees."""
    result, arguments = _spine(category)
    return key_of(result)[0] + "".join(
        f"{slash}[{shape(argument)}]" if split(argument) else slash + shape(argument)
        for slash, argument in arguments
    )


@dataclass(slots=True, eq=False)
class Analysis:
    """One category for a phrase, with its derivation.

    `ports` stands for each atomic category in `category`, as it was in some word's entry. `links`
    are the pairs of ports that the last rule matched, and `parts` the analyses that it joined.
    """

    category: Term
    node: RegisterNode
    ports: tuple[object, ...]
    links: tuple[tuple[object, object], ...] = ()
    parts: "tuple[Analysis, ...]" = ()

    def category_key(self) -> Hashable:
        return variant_key(self.category)

    def meaning_key(self) -> Hashable:
        """Equal for derivations that only bracket differently, as composition lets them."""
        links: list[tuple[object, object]] = []
        pending = [self]
        while pending:
            analysis = pending.pop()
            links += analysis.links
            pending += analysis.parts
        return self.ports, frozenset(links)


class Phrase(NamedTuple):
    """The contents of one cell of the stack: the tokens from `start` to `end`, and their analyses."""

    start: int
    end: int
    analyses: list[Analysis]


class Combination(NamedTuple):
    """A rule that fits two analyses, where one's `argument` is what the other provides."""

    rule: str
    left: Analysis
    right: Analysis
    argument: Term
    category: Term

    def allowed(self, grammar: CategorialGrammar) -> bool:
        """Whether a reduction may use it: there, composition is constrained."""
        limit = grammar.composable
        return self.rule != COMPOSITION or limit is None or key_of(self.argument)[0] in limit

    def analysis(self) -> Analysis:
        left, right = self.left, self.right
        functor, other = (right, left) if self.rule == BACKWARD_APPLICATION else (left, right)
        size = len(atoms(self.argument))
        ports = functor.ports[:-size] + other.ports[size:]
        links = tuple(zip(functor.ports[-size:], other.ports, strict=False))
        children = [(None, left.node), (None, right.node), *self._gap()]
        node = RegisterNode(shape(self.category), {"rule": frozenset({self.rule})}, children)
        return Analysis(self.category, node, ports, links, (left, right))

    def _gap(self) -> list[Child]:
        """A phrase that takes an `X/Y`, and does more than modify it, is the filler of the missing Y."""
        missing = split(self.argument, FORWARD)
        if self.rule != FORWARD_APPLICATION or not missing or shape(self.argument) == shape(self.category):
            return []
        return [(None, RegisterNode(shape(missing[1]), {}, antecedent=self.left.node.identity))]


def combinations(left: Phrase, right: Phrase) -> Iterator[Combination]:
    for first in left.analyses:
        wants = split(first.category, FORWARD)
        for second in right.analyses:
            if wants:
                result, argument = wants
                yield from _fit(FORWARD_APPLICATION, first, second, argument, second.category, result)
                if rest := split(second.category, FORWARD):
                    composed = Compound(FORWARD, (result, rest[1]))
                    yield from _fit(COMPOSITION, first, second, argument, rest[0], composed)
                    if inner := split(rest[0], FORWARD):  # a verb with two complements
                        composed = Compound(FORWARD, (Compound(FORWARD, (result, inner[1])), rest[1]))
                        yield from _fit(COMPOSITION, first, second, argument, inner[0], composed)
            if backward := split(second.category, BACKWARD):
                yield from _fit(BACKWARD_APPLICATION, first, second, backward[1], first.category, backward[0])


def _fit(
    rule: str, left: Analysis, right: Analysis, wanted: Term, given: Term, result: Term
) -> list[Combination]:
    bindings: Bindings = {}
    if not unify(wanted, given, bindings):
        return []
    return [Combination(rule, left, right, wanted, resolve(result, bindings))]


def distinct(analyses: list[Analysis], key: Callable[[Analysis], Hashable]) -> list[Analysis]:
    """The first analysis with each key."""
    firsts: dict[Hashable, Analysis] = {}
    for analysis in analyses:
        firsts.setdefault(key(analysis), analysis)
    return list(firsts.values())


def words(task: Task, grammar: CategorialGrammar) -> list[Phrase]:
    """Each word with its lexical entries. A boundary is part of the word before it, or else of the first."""
    tokens = task.tokens
    places = [index for index, token in enumerate(tokens) if not is_boundary(grammar, token)]
    phrases = []
    for place, start, end in zip(places, [0, *places[1:]], [*places[1:], len(tokens)], strict=False):
        task.budget.tick()
        leaves = [(None, index) for index in range(start, end)]
        categories = [rename([category])[0] for category in grammar.lexicon.get(tokens[place], ())]
        analyses = [
            Analysis(each, RegisterNode(shape(each), {}, leaves), tuple(object() for _ in atoms(each)))
            for each in categories
        ]
        phrases.append(Phrase(start, end, analyses))
    return phrases


def sentences(phrase: Phrase, goals: tuple[Term, ...]) -> list[Analysis]:
    """The phrase's analyses that are one of the goals. A bare name stands for any category of that name."""
    return [
        analysis
        for analysis in phrase.analyses
        if any(goal == key_of(analysis.category)[0] or unify(goal, analysis.category, {}) for goal in goals)
    ]


def phrase_words(task: Task, grammar: CategorialGrammar, phrase: Phrase) -> tuple[Term, ...]:
    """The words of a phrase, without boundaries."""
    indices = range(phrase.start, phrase.end)
    return tuple(task.words[index] for index in indices if not is_boundary(grammar, task.tokens[index]))


def is_boundary(grammar: CategorialGrammar, token: Term) -> bool:
    return token in BOUNDARIES and token not in grammar.lexicon
