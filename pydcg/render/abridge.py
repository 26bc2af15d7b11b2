"""What a picture leaves out so that it can be read: the ends of long terms, and the spelling of words."""

from collections.abc import Iterator, Sequence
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


def joined_children(node: Tree) -> Iterator[Tree | Term]:
    """The children, with characters joined, so that `abc` is one leaf and not three.

    A nonterminal that reads one character and calls itself, as `letters --> letter, letters` does,
    only spells a word: it keeps its top node, over the whole run. Where it reads more at once, as for
    an escape, the run ends and a node follows.
    """
    if not node.origin.characters:
        yield from node.children
        return
    for are_trees, run in groupby(_unrolled(node), lambda child: isinstance(child, Tree)):
        parts = list(run)
        yield from parts if are_trees else ["".join(map(str, parts))]


def _unrolled(node: Tree) -> Sequence[Tree | Term]:
    """The node's children, with the characters that it spells in place of the nodes that spell them."""
    before: list[Term] = []
    after: list[Term] = []
    rest = node
    while step := _spelling_step(rest):
        character, rest, is_first = step
        (before if is_first else after).extend(_characters(character))
    if rest is not node and _length(rest) <= 1:
        return [*before, *_characters(rest), *after[::-1]]
    return [*before, rest, *after[::-1]] if len(before) + len(after) > 1 else node.children


def _spelling_step(node: Tree) -> tuple[Tree | Term, Tree, bool] | None:
    """If the node is one character and a node like itself: those two, and whether the character is first."""
    parts = [child for child in node.children if _length(child) or _is_like(child, node)]
    if len(parts) != 2 or _is_like(parts[0], node) == _is_like(parts[1], node):
        return None
    is_first = _is_like(parts[1], node)
    character, rest = parts if is_first else parts[::-1]
    assert isinstance(rest, Tree)
    if _length(character) != 1 or _length(node) != _length(rest) + 1:
        return None
    return character, rest, is_first


def _is_like(child: Tree | Term, node: Tree) -> bool:
    return isinstance(child, Tree) and child.label == node.label


def _characters(child: Tree | Term) -> list[Term]:
    return child.leaves() if isinstance(child, Tree) else [child]


def _length(child: Tree | Term) -> int:
    return child.span[1] - child.span[0] if isinstance(child, Tree) else 1
