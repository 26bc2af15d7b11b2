"""Parse trees. Nothing here recurses, so trees may be of any depth."""

from collections.abc import Iterator, Sequence
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple, overload

from pydcg.errors import UsageError
from pydcg.terms.convert import from_python, to_python, variants
from pydcg.terms.features.meaning import NltkValues
from pydcg.terms.features.structure import FeatureStructure
from pydcg.terms.model import Compound, Term, args_of
from pydcg.terms.syntax import Syntax


class Origin(NamedTuple):
    """What the nodes of one sentence's trees share: its text, and how to show them."""

    text: str | None = None
    """None if the tokens were given as a list."""
    spans: Sequence[tuple[int, int]] | None = None
    """Where each token stands in the text; None if token n is character n."""
    characters: bool = False
    syntax: Syntax | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Origin, (self.text, None if self.spans is None else list(self.spans), *self[2:])


NO_ORIGIN = Origin()


class Tree:
    """A constituent: `label(args)` over the tokens from `span[0]` up to `span[1]`.

    A child is a `Tree` or a word. A gap has an empty span, and its `gap` number is the
    `filler` number of the node that introduced it.
    """

    __slots__ = ("_args", "children", "filler", "gap", "label", "origin", "span")
    __match_args__ = ("label", "children")

    def __init__(
        self,
        label: str,
        args: tuple[Term, ...],
        children: "tuple[Tree | Term, ...]",
        span: tuple[int, int],
        gap: int | None = None,
        filler: int | None = None,
        origin: Origin = NO_ORIGIN,
    ) -> None:
        self.label = label
        self._args = args
        self.children = children
        self.span = span
        self.gap = gap
        self.filler = filler
        self.origin = origin

    @property
    def args(self) -> tuple[Term, ...]:
        # Converted on demand: along a long list, every node would otherwise copy its own tail.
        return tuple(map(to_python, self._args))

    @property
    def features(self) -> FeatureStructure:
        """The category's named features."""
        return FeatureStructure.of_category(self.label, self.args)

    @property
    def text(self) -> str:
        """The stretch of the input under the node, as it was typed; for a list of tokens, its words."""
        (start, end), (text, spans, characters, _) = self.span, self.origin
        if text is None:
            return ("" if characters else " ").join(map(str, self.leaves()))
        if spans is None or start == end:
            return text[start:end]
        return text[spans[start][0] : spans[end - 1][1]]

    @overload
    def __getitem__(self, index: int | tuple[int, ...]) -> Any: ...
    @overload
    def __getitem__(self, index: slice) -> "tuple[Tree | Term, ...]": ...

    def __getitem__(self, index: int | slice | tuple[int, ...]) -> Any:
        """A child, or with `tree[1, 0]` a descendant, as in NLTK."""
        if not isinstance(index, tuple):
            return self.children[index]
        node: Tree | Term = self
        for step in index:
            if not isinstance(node, Tree):
                raise IndexError(f"the path {index} goes on past the word {node!r}")
            node = node.children[step]
        return node

    def __iter__(self) -> "Iterator[Tree | Term]":
        return iter(self.children)

    def __len__(self) -> int:
        return len(self.children)

    def __bool__(self) -> bool:
        return True  # even with no children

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

    def to_nltk(self, features: bool = False) -> Any:
        """As an `nltk.Tree`. With `features`, its labels are `FeatStructNonterminal`s."""
        try:
            from nltk import Tree as NltkTree
        except ImportError:
            raise UsageError("to_nltk() needs NLTK: pip install nltk") from None
        values = NltkValues()
        built: list[Any] = []
        for node in reversed(list(self._preorder())):
            if isinstance(node, Tree):
                label = (
                    values.category(node.label, tuple(map(from_python, node._args)))
                    if features
                    else node.label
                )
                built.append(NltkTree(label, [built.pop() for _ in node.children]))
            else:
                built.append(str(node))
        return built[0]

    def pretty(self, width: int | None = None, args: bool | None = None) -> str:
        """The tree drawn in text, `width` cells wide at most: by default, the terminal's.

        Arguments are left out if `args` is False or, by default, if the tree fits only without them.
        """
        return str(drawing().tree_text(self, width, args))

    def to_svg(self, args: bool = True) -> str:
        return str(drawing().tree_svg(self, args))

    def to_latex(self, args: bool = True) -> str:
        """A `forest` environment, for a document that loads `\\usepackage[linguistics]{forest}`."""
        return str(drawing().tree_latex(self, args))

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
        # A phrase that was parsed after a lexer has an input of its own.
        others = {
            index: node.origin
            for index, node in enumerate(self._preorder())
            if isinstance(node, Tree) and node.origin is not self.origin
        }
        return _rebuild, (self._shape(), self._terms(), self.origin, others)

    def _repr_svg_(self) -> str | None:
        try:
            return self.to_svg()
        except UsageError:  # too large, so Jupyter shows its text
            return None


def drawing() -> ModuleType:
    """The one module of `render` that results use. It imports them, so it is found by name."""
    return import_module("pydcg.render.notebook")


def _penn(text: str) -> str:
    """Brackets and white space inside a word would change the tree's shape when it is read back."""
    escaped = text.replace("(", "-LRB-").replace(")", "-RRB-")
    return "".join(char if char.isprintable() and char != " " else "_" for char in escaped)


def _rebuild(
    shape: tuple[Any, ...],
    terms: Compound,
    origin: Origin = NO_ORIGIN,
    others: dict[int, Origin] | None = None,
) -> Tree:
    built: list[Any] = []
    for index in reversed(range(len(shape))):
        node, term = shape[index], terms.args[index]
        if node is None:
            built.append(term)
        else:
            label, size, span, gap, filler = node
            children = tuple(built.pop() for _ in range(size))
            own = others.get(index, origin) if others else origin
            built.append(Tree(label, args_of(term), children, span, gap, filler, own))
    tree: Tree = built[0]
    return tree
