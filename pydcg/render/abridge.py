"""What a picture leaves out so that it can be read: the ends of long terms, and the spelling of words."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from pydcg.results.tree import Tree
from pydcg.terms.model import Compound, String, Term, make_list

ELLIPSIS = "..."
LONGEST_ARGUMENT = 100
MOST_SUBTERMS = 60


def abridged(term: Term) -> Term:
    """The term's first few parts, `[1,2|...]` for a long list, at a cost that does not grow with it."""
    room = MOST_SUBTERMS

    def copy(part: Term) -> Term:
        nonlocal room
        room -= 1
        if isinstance(part, list):
            part = make_list(part[:MOST_SUBTERMS])
        if isinstance(part, Compound):
            if room < 0:
                return ELLIPSIS
            return Compound(part.name, tuple(map(copy, part.args[:MOST_SUBTERMS])))
        if isinstance(part, String):
            return replace(part, text=part.text[:LONGEST_ARGUMENT])
        return part[:LONGEST_ARGUMENT] if isinstance(part, str) else part

    return copy(term)


class Runs:
    """Joins the characters in a tree of characters, so that `abc` is one leaf and not three.

    A nonterminal that reads one character and calls itself, as `letters --> letter, letters` does,
    only spells a word: it keeps its top node, over the whole run.
    """

    def __init__(self, tree: Tree) -> None:
        self._spelling: set[int] = set()
        for node in reversed(list(tree.subtrees())):
            if node.origin.characters and self._spells(node):
                self._spelling.add(id(node))

    def _spells(self, node: Tree) -> bool:
        parts = [child for child in node.children if _length(child)]
        rest = [part for part in parts if isinstance(part, Tree) and part.label == node.label]
        return (
            len(parts) == 2
            and len(rest) == 1
            and _length(node) == _length(rest[0]) + 1
            and (_length(rest[0]) == 1 or id(rest[0]) in self._spelling)
        )

    def children(self, node: Tree) -> Iterator[Tree | Term]:
        if not node.origin.characters:
            yield from node.children
            return
        if id(node) in self._spelling:
            yield "".join(map(str, node.leaves()))
            return
        for are_trees, run in groupby(node.children, lambda child: isinstance(child, Tree)):
            parts = list(run)
            yield from parts if are_trees else ["".join(map(str, parts))]


def _length(child: Tree | Term) -> int:
    return child.span[1] - child.span[0] if isinstance(child, Tree) else 1
