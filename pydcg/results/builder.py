"""Builds a parse from the steps of a derivation, adding spans and linking gaps to fillers."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from pydcg.grammar.program import Program
from pydcg.results.parse import Parse
from pydcg.results.parses import Task
from pydcg.results.probability import Probability, joint
from pydcg.results.tree import NO_ORIGIN, Origin, Tree
from pydcg.terms.convert import to_python
from pydcg.terms.model import Compound, Term, key_of

ROOT_LABEL = "start"
"""The root of a tree whose start is not one visible nonterminal, such as `det, noun`."""


def is_hidden(program: Program, category: Term) -> bool:
    """Whether the grammar hides the category, or it is one of pydcg's own helpers."""
    key = key_of(category)
    return key in program.hidden or (key[0][:1] == "$" and key not in program.rules)


def make_node(
    program: Program,
    category: Term,
    children: Iterable[Tree | Term],
    start: int,
    end: int,
    origin: Origin = NO_ORIGIN,
) -> Tree:
    category = program.decode(category)
    if type(category) is Compound:
        return Tree(category.name, category.args, tuple(children), (start, end), None, None, origin)
    return Tree(str(category), (), tuple(children), (start, end), None, None, origin)


def make_parse(
    program: Program,
    tree: Tree | Callable[[], Tree],
    bindings: Mapping[str, Term],
    constraints: Iterable[Term] = (),
    probability: Probability | float | None = None,
) -> Parse:
    """A parse with its terms as users get them."""
    decode = program.codec.decode if program.codec else None
    values = {name: to_python(decode(value) if decode else value) for name, value in bindings.items()}
    value, log = joint([probability]) or (None, None)
    return Parse(tree, values, tuple(map(to_python, constraints)), value, program.syntax, log)


def _is_legible(shown: Term) -> bool:
    return isinstance(shown, str) and (shown.isprintable() or shown.isspace())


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
        self._pushed_back: list[Term] = []  # the next to be read is last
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

    def word(self) -> None:
        """Read a token: one that was pushed back, if there is any."""
        if self._pushed_back:
            self._frames[-1].children.append(self._shown(self._pushed_back.pop()))
        else:
            self._frames[-1].children.append(self._task.words[self._position])
            self._position += 1

    def splice(self, children: Iterable[Tree | Term], end: int) -> None:
        """Add finished trees and words, which hold no gaps and reach up to token `end`."""
        self._frames[-1].children += children
        self._position = end

    def nested(self, tokens: Sequence[Term]) -> "TreeBuilder":
        """A builder for a `{ phrase(Body, Tokens) }`, whose spans count those tokens. See `adopt`."""
        shown = list(map(self._shown, tokens))
        is_text = all(type(token) is int for token in tokens) and all(map(_is_legible, shown))
        words = "".join(map(str, shown)) if is_text else list(map(to_python, tokens))
        return TreeBuilder(replace(self._task, tokens=tokens, words=words, source=None, spans=None))

    def adopt(self, nested: "TreeBuilder") -> None:
        """Add the trees that a nested builder has made. They take up no position."""
        nested.tree()  # links its gaps
        self._frames[-1].children += nested._frames[0].children

    def extraposed_word(self, token: Term) -> None:
        """Take a terminal from the filler list."""
        self._extraposed.pop()
        self._frames[-1].children.append(self._shown(token))

    def _shown(self, token: Term) -> Term:
        tokens, words = self._task.tokens, self._task.words
        reads_codes = bool(tokens) and type(tokens[0]) is int and isinstance(words, str)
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

    def close(self, pushes: int = 0, pushback: Sequence[Term] = ()) -> None:
        """End a constituent whose rule extraposes `pushes` symbols, or pushes back these tokens."""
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
        self._pushed_back += pushback[::-1]

    def _node(self, frame: _Frame) -> Tree:
        assert frame.category is not None
        task = self._task
        return make_node(
            task.program, frame.category, frame.children, frame.start, self._position, task.origin
        )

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
            else Tree(ROOT_LABEL, (), tuple(frame.children), (0, self._position), origin=self._task.origin)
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
        self,
        bindings: Mapping[str, Term],
        constraints: Iterable[Term] = (),
        probability: Probability | float | None = None,
    ) -> Parse:
        return make_parse(self._task.program, self.tree(), bindings, constraints, probability)
