"""One parse of a sentence, and its deep structure: the tree with movement undone."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pydcg.results.tree import Tree, drawing
from pydcg.terms.convert import variants
from pydcg.terms.model import Term
from pydcg.terms.syntax import Syntax

TRACE = "trace"


class _LazyTree:
    """A field that is given a tree, or a function that builds it when it is first read."""

    def __get__(self, parse: "Parse | None", _: type | None = None) -> Tree:
        if parse is None:
            raise AttributeError("tree")  # which tells `dataclass` that there is no default
        held = vars(parse)
        if callable(build := held["tree"]):
            held["tree"] = build()
        tree: Tree = held["tree"]
        return tree

    def __set__(self, parse: "Parse", tree: Tree | Callable[[], Tree]) -> None:
        vars(parse)["tree"] = tree


@dataclass(eq=False)
class Parse:
    """A tree and the values of the start's variables. The tree may be built only when it is read.

    `constraints` are the goals left over: `dif/2` or CLP(FD) constraints, and for a cyclic term
    the equation that closes it. `probability` is set for a PCFG, and so is its natural logarithm, which
    does not underflow. `syntax` holds the grammar's operators, for writing the terms.
    """

    tree: _LazyTree = _LazyTree()
    bindings: dict[str, Term] = field(default_factory=dict)
    constraints: tuple[Term, ...] = ()
    probability: float | None = None
    syntax: Syntax | None = field(default=None, repr=False)
    log_probability: float | None = field(default=None, repr=False)

    def deep_structure(self) -> Tree:
        """The tree with each filler put back at its gap."""
        return deep_structure(self.tree)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Parse):
            return NotImplemented
        same_names = list(self.bindings) == list(other.bindings)
        return same_names and self.tree == other.tree and variants(self._terms(), other._terms())

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"tree": self.tree}

    def _terms(self) -> list[Term]:
        return [*self.bindings.values(), *self.constraints]

    def _repr_svg_(self) -> str | None:
        picture: str | None = drawing().parse_svg(self)
        return picture


def deep_structure(tree: Tree) -> Tree:
    """The tree with each gap holding its filler's material, and spans counted over the new word order.

    A filler that has no words (an empty relative marker) or that surrounds its gap stays where it is.
    A comma that set a filler off is dropped. Gaps that share a filler each get a copy.
    Where a gap is itself the filler of another, the phrase goes to the end of the chain.
    """
    fillers = _movable_fillers(tree)
    position = 0
    frames: list[tuple[Tree, int, list[Tree | Term]]] = [(tree, 0, [])]
    pending: list[Tree | Term | None] = [tree]
    while pending:
        node = pending.pop()
        if node is None:
            original, start, children = frames.pop()
            if children or not original.children:  # a phrase that held only a filler leaves with it
                origin = original.origin._replace(text=None, spans=None)  # the words have moved
                moved = Tree(original.label, original.args, tuple(children), (start, position), origin=origin)
                frames[-1][2].append(moved)
        elif not isinstance(node, Tree):
            frames[-1][2].append(node)
            position += 1
        elif node.filler not in fillers:
            node = _restored(node, fillers)
            frames.append((node, position, []))
            pending += (None, *node.children[::-1])
        elif pending and pending[-1] == ",":
            pending.pop()
    (root,) = frames[0][2]
    assert isinstance(root, Tree)
    return root


def _movable_fillers(tree: Tree) -> dict[int | None, Tree]:
    def surrounds_its_gap(filler: Tree) -> bool:
        return any(node.gap == filler.filler for node in filler.subtrees())

    fillers: dict[int | None, Tree] = {}
    for node in tree.subtrees():
        if node.filler is not None and not surrounds_its_gap(node):
            origin = fillers.get(node.gap, node)
            if origin.span[0] < origin.span[1]:
                fillers[node.filler] = origin
    return fillers


def _restored(node: Tree, fillers: dict[int | None, Tree]) -> Tree:
    """A gap filled with its filler's children. A trace only holds a place, and gives way to the filler."""
    if node.gap not in fillers:
        return node
    filler = fillers[node.gap]
    if node.label.endswith(TRACE):
        return filler
    if (
        len(filler.children) == 1
        and isinstance(only := filler.children[0], Tree)
        and only.label == node.label
    ):
        filler = _restored(only, fillers)
    return Tree(node.label, node.args, filler.children, node.span, origin=node.origin)
