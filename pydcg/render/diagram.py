"""A tree as the flat list of labelled nodes and gap links that every picture is drawn from."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from pydcg.limits import Budget
from pydcg.render.abridge import LONGEST_ARGUMENT, abridged, joined_children
from pydcg.render.text import printable, shorten
from pydcg.results.parse import Parse
from pydcg.results.probability import probability_text
from pydcg.results.tree import Tree
from pydcg.terms.convert import from_python
from pydcg.terms.features.meaning import Meaning
from pydcg.terms.features.one_line import are_features, category_text, feature_text
from pydcg.terms.model import Term, Var, subterms
from pydcg.terms.syntax import ARGUMENT_PRIORITY, MAX_PRIORITY
from pydcg.terms.writer import writeq

GAP = "_"
EMPTY = "ε"
LONGEST_LINE = 28
DRAWABLE_HEIGHT = 120
DRAWABLE_NODES = 5000


class TermWriter:
    """Writes the terms of one parse, naming its variables `_A`, `_B`, ... with the bindings first."""

    def __init__(self, parse: Parse) -> None:
        self._parse = parse
        self._names: dict[Var, str] = {}
        self.bindings = {name: self._binding(value) for name, value in parse.bindings.items()}
        self.constraints = [self.term(goal) for goal in parse.constraints]

    def term(self, term: Term, priority: int = MAX_PRIORITY) -> str:
        return writeq(term, self._parse.syntax, names=self._names, priority=priority)

    def _binding(self, value: Term) -> str:
        if isinstance(value, Meaning):
            return value.text
        is_structure = isinstance(value, list) and are_features(value)
        if is_structure and any(isinstance(part, Meaning) for part in subterms(value)):
            return category_text(from_python(value), self._argument)
        return self.term(value)

    def _argument(self, term: Term) -> str:
        return term.written if isinstance(term, Meaning) else self.term(term, ARGUMENT_PRIORITY)

    def arguments(self, tree: Tree) -> list[str]:
        """A node's arguments for a picture, long ones shortened."""
        args, write = list(map(abridged, tree._args)), self._argument
        texts = (feature_text(arg, write) for arg in args) if are_features(args) else map(write, args)
        return [shorten(printable(text), LONGEST_ARGUMENT) for text in texts]

    def facts(self) -> list[str]:
        """What there is to say about the parse beside its tree, one line each."""
        lines = [f"{name} = {value}" for name, value in self.bindings.items()] + self.constraints
        if self._parse.log_probability is not None:
            lines.append(f"probability {probability_text(self._parse.log_probability)}")
        return list(map(printable, lines))


def word_label(word: Term) -> str:
    """A word as a leaf shows it. White space at its ends would be invisible, so it is quoted."""
    text = printable(str(word))
    return text if text and text == text.strip() else f"'{text}'"


@dataclass(eq=False)
class Node:
    """A constituent if it has a `tree`; otherwise a word, or the mark under an empty constituent."""

    name: str
    parent: "Node | None"
    tree: Tree | None = None
    args: Sequence[str] = ()
    is_word: bool = False
    depth: int = 0
    children: "list[Node]" = field(default_factory=list)

    @property
    def tags(self) -> list[int]:
        """The numbers that a gap and its filler share."""
        return [] if self.tree is None else [k for k in (self.tree.gap, self.tree.filler) if k is not None]

    @property
    def text(self) -> str:
        """`np(3,pl)`."""
        return f"{self.name}({','.join(self.args)})" if self.args else self.name

    @property
    def lines(self) -> list[str]:
        """The text for a picture, where a long label has its arguments one under another."""
        return [self.text] if len(self.text) <= LONGEST_LINE else [self.name, *self.args]

    @property
    def suffix(self) -> str:
        return "".join(f" [{tag}]" for tag in self.tags)

    @property
    def caption(self) -> str:
        return self.text + self.suffix

    def first_word(self) -> "Node | None":
        pending = [self]
        while pending:
            node = pending.pop()
            if node.is_word:
                return node
            pending += node.children[::-1]
        return None

    def first_leaf(self) -> "Node":
        node = self
        while node.children:
            node = node.children[0]
        return node


class Diagram:
    """`nodes` come parents first, in the order of the words."""

    def __init__(self, tree: Tree, labels: TermWriter, args: bool, budget: Budget) -> None:
        self.nodes: list[Node] = []
        pending: list[tuple[Tree | Term, Node | None]] = [(tree, None)]
        while pending:
            budget.tick()
            item, parent = pending.pop()
            if not isinstance(item, Tree):
                self._add(Node(word_label(item), parent, is_word=True))
                continue
            node = self._add(
                Node(printable(item.label), parent, item, labels.arguments(item) if args else ())
            )
            pending += [(child, node) for child in reversed(list(joined_children(item)))]
            if not item.children:
                self._add(Node(EMPTY if item.gap is None else GAP, node))
        self.height = max(node.depth for node in self.nodes)

    def _add(self, node: Node) -> Node:
        if node.parent:
            node.depth = node.parent.depth + 1
            node.parent.children.append(node)
        self.nodes.append(node)
        return node

    @cached_property
    def right_to_left(self) -> bool:
        """Whether the first letter of the words is of a script such as Arabic or Hebrew."""
        kinds = (unicodedata.bidirectional(char) for node in self.nodes if node.is_word for char in node.name)
        return next((kind != "L" for kind in kinds if kind in ("L", "R", "AL")), False)

    def row(self, node: Node) -> list[Node]:
        """A node's children as they stand on the page, from the left."""
        return node.children[::-1] if self.right_to_left else node.children

    def on_the_page(self) -> Iterator[Node]:
        """The nodes, parents first, from the left of the page."""
        pending = self.nodes[:1]
        while pending:
            yield (node := pending.pop())
            pending += self.row(node)[::-1]

    def drop_arguments(self) -> None:
        for node in self.nodes:
            node.args = ()

    def movements(self) -> dict[Node, Node]:
        """The first word of each gap's filler. Wordless fillers, such as island brackets, are left out."""
        fillers = {
            node.tree.filler: node for node in self.nodes if node.tree and node.tree.filler is not None
        }
        gaps = [(node, node.tree.gap) for node in self.nodes if node.tree and node.tree.gap in fillers]
        return {gap: word for gap, tag in gaps if (word := fillers[tag].first_word())}

    def arrows(self) -> list[tuple[Node, Node]]:
        """The leaf under each gap with the first word of its filler, the shortest arrows first."""
        order = {node: index for index, node in enumerate(self.nodes)}
        ends = [(gap.first_leaf(), word) for gap, word in self.movements().items()]
        return sorted(ends, key=lambda pair: abs(order[pair[0]] - order[pair[1]]))

    def undrawable(self) -> str | None:
        """Why the tree cannot be a picture, if it cannot: svgling, browsers and TeX all recurse over it."""
        if self.height <= DRAWABLE_HEIGHT and len(self.nodes) <= DRAWABLE_NODES:
            return None
        return (
            f"a tree of {len(self.nodes)} nodes, {self.height} deep, is too large for a picture "
            f"(at most {DRAWABLE_NODES} nodes, {DRAWABLE_HEIGHT} deep); use --format tree, brackets or json"
        )


class Figure(NamedTuple):
    """A tree and the lines of text that go under it."""

    diagram: Diagram
    captions: list[str]


def figures(
    parse: Parse, deep: bool = False, args: bool = True, budget: Budget | None = None
) -> list[Figure]:
    """The parse's tree and, if asked for, its deep structure. `args` shows the nodes' arguments."""
    labels, budget = TermWriter(parse), budget or Budget(0, 0)
    surface = Figure(Diagram(parse.tree, labels, args, budget), labels.facts())
    if not deep:
        return [surface]
    structure = parse.deep_structure()
    words = " ".join(map(word_label, structure.leaves()))
    return [surface, Figure(Diagram(structure, labels, args, budget), [f"Deep structure: {words}"])]
