"""Builds a parse from the steps of a derivation, adding spans and linking gaps to fillers."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from pydcg.grammar.program import Program
from pydcg.results.parse import Parse
from pydcg.results.parses import Task
from pydcg.results.tree import Tree
from pydcg.terms.convert import to_python
from pydcg.terms.model import Compound, Term, key_of

ROOT_LABEL = "start"
"""The root of a tree whose start is not one visible nonterminal, such as `det, noun`."""


def is_hidden(program: Program, category: Term) -> bool:
    """Whether the grammar hides the category, or it is one of pydcg's own helpers."""
    key = key_of(category)
    return key in program.hidden or (key[0][:1] == "$" and key not in program.rules)


def make_node(
    program: Program, category: Term, children: Iterable[Tree | Term], start: int, end: int
) -> Tree:
    category = program.decode(category)
    if type(category) is Compound:
        return Tree(category.name, category.args, tuple(children), (start, end))
    return Tree(str(category), (), tuple(children), (start, end))


@dataclass(slots=True, eq=False)
class _Filler:
    node: Tree | None = None
    gaps: list[Tree] = field(default_factory=list)
    relayed: "dict[str, _Filler] | None" = None  # the fillers that it hands on, by the label of their gaps


@dataclass(slots=True)
class _Frame:
    """An open constituent. A hidden one has no category, and adds to its parent's children."""

    category: Term | None
    start: int
    children: list[Tree | Term]
    first_child: int = 0
    filler: bool = False
    gap: bool = False
    scope: int = 0


class TreeBuilder:
    """Takes a derivation in the order in which it is written: `open`, the children, `close`.

    Categories come fully instantiated, without filler arguments.
    """

    def __init__(self, task: Task) -> None:
        self._task = task
        self._position = 0
        self._pushed_back = 0
        self._frames = [_Frame(ROOT_LABEL, 0, [])]
        self._fillers: list[_Filler] = []
        self._extraposed: list[_Filler] = []  # the filler list of an extraposition grammar
        self._in_scope: list[_Filler] = []  # filler daughters, until their mothers close
        self._unattached: list[tuple[int, _Filler]] = []  # fillers of hidden nodes, by depth
        self._taken: dict[int, _Filler] = {}  # the filler of each gap, by the gap's id

    def open(self, category: Term, *, filler: bool = False, gap: bool = False) -> None:
        """Begin a constituent. `filler` and `gap` are `NonTerminal.filler` and `Rule.gap`."""
        scope = len(self._in_scope)
        if is_hidden(self._task.program, category):
            children = self._frames[-1].children
            self._frames.append(_Frame(None, self._position, children, len(children), filler, gap, scope))
        else:
            self._frames.append(_Frame(category, self._position, [], 0, filler, gap, scope))

    def word(self, token: Term = "") -> None:
        """Read a token. `token` matters only while pushed-back tokens are being read again."""
        if self._pushed_back:
            self._pushed_back -= 1
            self._frames[-1].children.append(self._shown(token))
        else:
            self._frames[-1].children.append(self._task.words[self._position])
            self._position += 1

    def splice(self, children: Iterable[Tree | Term], end: int) -> None:
        """Add finished trees and words, which hold no gaps and reach up to token `end`."""
        self._frames[-1].children += children
        self._position = end

    def extraposed_word(self, token: Term) -> None:
        """Take a terminal from the filler list."""
        self._extraposed.pop()
        self._frames[-1].children.append(self._shown(token))

    def _shown(self, token: Term) -> Term:
        tokens, words = self._task.tokens, self._task.words
        reads_codes = bool(tokens) and type(tokens[0]) is int and type(words[0]) is str
        return (
            chr(token)
            if reads_codes and type(token) is int and 0 <= token <= sys.maxunicode
            else to_python(token)
        )

    def gap(self, category: Term) -> None:
        """Take a nonterminal from the filler list."""
        filler = self._extraposed.pop()
        if not is_hidden(self._task.program, category):
            node = self._node(_Frame(category, self._position, []))
            self._frames[-1].children.append(node)
            if filler.relayed:
                filler = filler.relayed.get(node.label, filler)
            filler.gaps.append(node)
            self._taken[id(node)] = filler

    def close(self, pushes: int = 0, pushback: int = 0) -> None:
        """End a constituent whose rule extraposes `pushes` symbols, or pushes back `pushback` tokens."""
        frame = self._frames.pop()
        node = None if frame.category is None else self._node(frame)
        if node:
            self._frames[-1].children.append(node)
            del self._in_scope[frame.scope :]
            self._attach(node, len(self._frames))
            if frame.gap and self._in_scope:
                self._in_scope[-1].gaps.append(node)
        if pushes:
            self._extraposed += [self._relay(frame) or self._filler(frame, node)] * pushes
        if frame.filler:
            self._in_scope.append(self._filler(frame, node))
        self._pushed_back += pushback

    def _node(self, frame: _Frame) -> Tree:
        assert frame.category is not None
        return make_node(self._task.program, frame.category, frame.children, frame.start, self._position)

    def _relay(self, frame: _Frame) -> _Filler | None:
        """A hidden rule that reads only gaps, and extraposes again, hands their fillers on."""
        gaps = [each for each in frame.children[frame.first_child :] if isinstance(each, Tree)]
        only_gaps = frame.start == self._position and gaps and all(id(each) in self._taken for each in gaps)
        if frame.category is not None or not only_gaps:
            return None
        del frame.children[frame.first_child :]
        relayed = {each.label: self._taken.pop(id(each)) for each in gaps}
        for filler in relayed.values():
            filler.gaps.pop()
        return _Filler(relayed=relayed)

    def _filler(self, frame: _Frame, node: Tree | None) -> _Filler:
        """A hidden node's only child stands in for it; failing that, the visible node around it."""
        children = frame.children[frame.first_child :]
        if node is None and len(children) == 1 and isinstance(children[0], Tree):
            node = children[0]
        filler = _Filler(node)
        self._fillers.append(filler)
        if node is None:
            self._unattached.append((len(self._frames), filler))
        return filler

    def _attach(self, node: Tree, depth: int) -> None:
        """Attach to a visible node the fillers of the hidden nodes inside it."""
        while self._unattached and self._unattached[-1][0] > depth:
            self._unattached.pop()[1].node = node

    def tree(self) -> Tree:
        (frame,) = self._frames
        only = frame.children[0] if len(frame.children) == 1 else None
        root = (
            only
            if isinstance(only, Tree)
            else Tree(ROOT_LABEL, (), tuple(frame.children), (0, self._position))
        )
        self._attach(root, -1)
        linked = [(filler.node, filler.gaps) for filler in self._fillers if filler.node and filler.gaps]
        numbers: dict[int, int] = {}
        for node, gaps in linked:
            node.filler = numbers.setdefault(id(node), len(numbers) + 1)
            for gap in gaps:
                gap.gap = node.filler
        return root

    def parse(
        self, bindings: Mapping[str, Term], constraints: Iterable[Term] = (), probability: float | None = None
    ) -> Parse:
        """The finished parse, with its terms as users get them."""
        program = self._task.program
        values = {name: to_python(program.decode(value)) for name, value in bindings.items()}
        return Parse(self.tree(), values, tuple(map(to_python, constraints)), probability, program.syntax)
