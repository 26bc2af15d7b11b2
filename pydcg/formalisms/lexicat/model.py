"""Categorial grammars with application and forward composition (Ades and Steedman 1982).

A category is a term. `X/Y` wants a Y on its right and `X\\Y` wants one on its left, to make an X;
any other term is an atomic category, whose arguments are features that unify.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from pydcg.terms.model import Compound, Term, key_of

FORWARD = "/"
BACKWARD = "\\"
BOUNDARIES = (",", "|")
"""The tokens that mark a prosodic boundary, unless the lexicon makes words of them."""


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
