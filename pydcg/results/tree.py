"""Parse trees. Nothing here recurses, so trees may be of any depth."""

from collections.abc import Iterator
from importlib import import_module
from types import ModuleType
from typing import Any

from pydcg.errors import UsageError
from pydcg.terms.convert import to_python, variants
from pydcg.terms.features.structure import FeatureStructure
from pydcg.terms.model import Compound, Term, args_of


class Tree:
    """A constituent: `label(args)` over the tokens from `span[0]` up to `span[1]`.

    A child is a `Tree` or a word. A gap has an empty span, and its `gap` number is the
    `filler` number of the node that introduced it.
    """

    __slots__ = ("_args", "children", "filler", "gap", "label", "span")
    __match_args__ = ("label", "children")

    def __init__(
        self,
        label: str,
        args: tuple[Term, ...],
        children: "tuple[Tree | Term, ...]",
        span: tuple[int, int],
        gap: int | None = None,
        filler: int | None = None,
    ) -> None:
        self.label = label
        self._args = args
        self.children = children
        self.span = span
        self.gap = gap
        self.filler = filler

    @property
    def args(self) -> tuple[Term, ...]:
        # Converted on demand: along a long list, every node would otherwise copy its own tail.
        return tuple(map(to_python, self._args))

    @property
    def features(self) -> FeatureStructure:
        """The category's named features."""
        return FeatureStructure.of_category(self.label, self.args)

    def _preorder(self) -> "Iterator[Tree | Term]":
        pending: list[Tree | Term] = [self]
        while pending:
            node = pending.pop()
            yield node
            if isinstance(node, Tree):
                pending += node.children[::-1]

    def subtrees(self) -> "Iterator[Tree]":
        """This tree and every tree in it, parents first, left to right."""
        return (node for node in self._preorder() if isinstance(node, Tree))

    def leaves(self) -> list[Term]:
        return [node for node in self._preorder() if not isinstance(node, Tree)]

    def to_nltk(self) -> Any:
        """The same labels and words as an `nltk.Tree`."""
        try:
            from nltk import Tree as NltkTree
        except ImportError:
            raise UsageError("to_nltk() needs NLTK: pip install nltk") from None
        built: list[Any] = []
        for node in reversed(list(self._preorder())):
            if isinstance(node, Tree):
                built.append(NltkTree(node.label, [built.pop() for _ in node.children]))
            else:
                built.append(str(node))
        return built[0]

    def __str__(self) -> str:
        """Penn Treebank brackets."""
        parts: list[str] = []
        pending: list[Tree | Term | None] = [self]
        while pending:
            node = pending.pop()
            if node is None:
                parts.append(")")
            elif isinstance(node, Tree):
                parts.append(f" ({_penn(node.label)}")
                pending += (None, *node.children[::-1])
            else:
                parts.append(f" {_penn(str(node))}")
        return "".join(parts)[1:]

    def __repr__(self) -> str:
        return f"<Tree {self}>"

    def __eq__(self, other: object) -> bool:
        """Equal in everything but the identity of unbound variables."""
        if not isinstance(other, Tree):
            return NotImplemented
        return self._shape() == other._shape() and variants(self._terms(), other._terms())

    def __hash__(self) -> int:
        return hash(self._shape())

    def _shape(self) -> tuple[Any, ...]:
        return tuple(
            (n.label, len(n.children), n.span, n.gap, n.filler) if isinstance(n, Tree) else None
            for n in self._preorder()
        )

    def _terms(self) -> Compound:
        """What the shape leaves out, as one term: each node's arguments, and the words."""
        return Compound(
            "", tuple(Compound("", n._args) if isinstance(n, Tree) else n for n in self._preorder())
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._shape(), self._terms())

    def _repr_svg_(self) -> str | None:
        picture: str | None = drawing().tree_svg(self)
        return picture


def drawing() -> ModuleType:
    """The one module of `render` that results use. It imports them, so it is found by name."""
    return import_module("pydcg.render.notebook")


def _penn(text: str) -> str:
    """Brackets and white space inside a word would change the tree's shape when it is read back."""
    escaped = text.replace("(", "-LRB-").replace(")", "-RRB-")
    return "".join(char if char.isprintable() and char != " " else "_" for char in escaped)


def _rebuild(shape: tuple[Any, ...], terms: Compound) -> Tree:
    built: list[Any] = []
    for node, term in zip(reversed(shape), reversed(terms.args), strict=True):
        if node is None:
            built.append(term)
        else:
            label, size, *rest = node
            built.append(Tree(label, args_of(term), tuple(built.pop() for _ in range(size)), *rest))
    tree: Tree = built[0]
    return tree
