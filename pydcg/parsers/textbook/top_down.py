"""Top-down, left-to-right parsing with an agenda of partial trees (Jurafsky and Martin 2000, ch. 10).

The item [• β, j] is a partial tree whose leaves cover the first j words, and whose nodes β are still to be
found. The search goes from [• S, 0] to [•, n]. With `s --> np, [ran]` and `np --> [cats]`:

    [• s, 0]   expand   [• np ran, 0]   expand   [• cats ran, 0]   match   [• ran, 1]   match   [•, 2]

Nothing is shared between trees, so backtracking builds a constituent again. The notes say how often.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pydcg.parsers.fallback import or_depth_first
from pydcg.parsers.textbook.cfg import Kind
from pydcg.parsers.textbook.earley import Span
from pydcg.parsers.textbook.search import CycleBound, SearchedParses, explore
from pydcg.parsers.textbook.sentence import Sentence
from pydcg.parsers.textbook.unification import Instance
from pydcg.results.forest import Derivation, Solution
from pydcg.results.parses import Parses, Task

MOST_REPORTED = 8


@or_depth_first
def parse(task: Task) -> Parses:
    return SearchedParses(TopDown(Sentence(task)))


@dataclass(slots=True, eq=False)
class Subtree:
    """A finished constituent, and how often the search has built it."""

    span: Span
    derivation: Derivation
    built: int = 0


class OpenNode(NamedTuple):
    """An unfinished node of a partial tree. Its part k must begin by position `latest[k]`."""

    symbol: int
    production: int
    rule: Instance
    start: int
    latest: list[int]
    daughters: tuple[Subtree | Solution | None, ...]
    mother: "OpenNode | None"


class PartialTree(NamedTuple):
    """A partial tree, seen from the node being worked on. `opened` lists the cyclic nodes begun here."""

    node: OpenNode
    position: int
    action: str
    opened: tuple[int, ...] = ()


class TopDown:
    def __init__(self, sentence: Sentence) -> None:
        self.sentence = sentence
        self.steps = 0
        self._cfg = sentence.cfg
        self._unifier = sentence.unifier
        self._filtering = sentence.task.options.left_corner and not sentence.cfg.units.readers
        self._cycle_bound = CycleBound(sentence, "top-down", lambda span: (span.symbol, span.start))
        self._latest_starts: dict[tuple[int, int], list[int]] = {}
        self._subtrees: dict[object, Subtree] = {}
        self._rebuilt: Counter[Subtree] = Counter()

    def derivations(self) -> Iterator[Derivation]:
        sentence = self.sentence
        rule = self._unifier.begin(0, sentence.goal)
        assert rule is not None
        root = OpenNode(self._cfg.rules[0].head, 0, rule, 0, self._latest(0, sentence.length), (), None)
        for tree in explore(PartialTree(root, 0, "start"), self._successors, sentence.task.options.strategy):
            sentence.task.budget.tick()
            self._record(tree, tree.action)
            if self._succeeds(tree):
                self._record(tree, "accept")
                yield self._subtree(tree).derivation

    def _succeeds(self, tree: PartialTree) -> bool:
        return tree.node.mother is None and _finished(tree.node) and tree.position == self.sentence.length

    def _successors(self, tree: PartialTree) -> Iterator[PartialTree]:
        stuck = not self._succeeds(tree)
        for successor in self._moves(tree):
            stuck = False
            yield successor
        if stuck:
            self._record(tree, "fail")

    def _moves(self, tree: PartialTree) -> Iterator[PartialTree]:
        node = tree.node
        dot = len(node.daughters)
        if tree.position > node.latest[dot]:
            return iter(())
        if _finished(node):
            return self._complete(tree)
        if (symbol := self._cfg.bodies[node.production][dot]) is None:
            return self._solve(tree)
        return self._match(tree) if self._cfg.kinds[symbol] is Kind.WORD else self._expand(tree, symbol)

    def _expand(self, tree: PartialTree, symbol: int) -> Iterator[PartialTree]:
        """Expand: [• B β, j] gives [• γ β, j] for each rule B → γ."""
        mother, position, _, opened = tree
        if symbol in self._cfg.cyclic:
            opened = (*opened, symbol)
            if not self._cycle_bound.allows((symbol, position), opened.count(symbol)):
                return
        wanted, deadline = self._unifier.wanted(mother.rule), mother.latest[len(mother.daughters) + 1]
        for production in self.sentence.expansions(symbol, position):
            latest = self._latest(production, deadline)
            promising = position <= latest[0] and (
                not self._filtering or self.sentence.may_begin(production, position)
            )
            if promising and (rule := self.sentence.begin(production, wanted, position)):
                yield PartialTree(
                    OpenNode(symbol, production, rule, position, latest, (), mother),
                    position,
                    "expand",
                    opened,
                )

    def _match(self, tree: PartialTree) -> Iterator[PartialTree]:
        """Match: [• w β, j] gives [• β, j+1] if the word after j is w."""
        token = self.sentence.words[tree.position].constituent.category
        if rule := self._unifier.advance(tree.node.rule, token):
            yield PartialTree(_with_daughter(tree.node, None, rule), tree.position + 1, "match")

    def _complete(self, tree: PartialTree) -> Iterator[PartialTree]:
        """A node with all its daughters joins its mother, and the work goes on there."""
        mother = tree.node.mother
        if mother and (rule := self._unifier.advance(mother.rule, self._unifier.head(tree.node.rule))):
            subtree = self._subtree(tree)
            subtree.built += 1
            if subtree.built > 1 and self._is_visible_phrase(subtree.span.symbol):
                self._rebuilt[subtree] = subtree.built
            yield tree._replace(node=_with_daughter(mother, subtree, rule), action="complete")

    def _subtree(self, tree: PartialTree) -> Subtree:
        node = tree.node
        key = node.production, node.start, node.daughters
        if key not in self._subtrees:
            children = tuple(
                each.derivation if isinstance(each, Subtree) else each for each in node.daughters
            )
            span = Span(node.symbol, node.start, tree.position)
            self._subtrees[key] = Subtree(span, Derivation(node.production, children))
        return self._subtrees[key]

    # Beyond the textbook: goals and left recursion. `CycleBound` sees to cycles.

    def _solve(self, tree: PartialTree) -> Iterator[PartialTree]:
        """[• {G} β, j] gives [• β, j] for each answer to the goal G. If G is a unit, j may move on."""
        for solution, rule in self._unifier.solve(tree.node.rule, tree.position):
            node, opened = _with_daughter(tree.node, solution, rule), () if solution.length else tree.opened
            yield PartialTree(node, tree.position + solution.length, "solve", opened)

    def _latest(self, production: int, deadline: int) -> list[int]:
        """Where each part must have begun if the production is to end by the deadline; -1 if it cannot.

        This bounds left recursion (Kuno and Oettinger 1962): with three words left, `np → np pp` is given
        up once the waiting nodes need four. With the left-corner filter, each of those nodes must also
        find a word that can begin it.
        """
        if (production, deadline) not in self._latest_starts:
            latest = [deadline]
            for symbol in reversed(self._cfg.bodies[production]):
                length = 0 if symbol is None else self._cfg.shortest[symbol]
                position = int(max(latest[-1] - length, -1))
                if symbol is not None and length and self._filtering:
                    corners = self._cfg.first([symbol])
                    while position >= 0 and not corners & self.sentence.lookahead(position):
                        position -= 1
                latest.append(position)
            self._latest_starts[production, deadline] = latest[::-1]
        return self._latest_starts[production, deadline]

    # The trace and the notes.

    def _is_visible_phrase(self, symbol: int) -> bool:
        return self._cfg.is_phrase(symbol) and not self.sentence.labels.is_helper(self._cfg.terms[symbol])

    def _record(self, tree: PartialTree, action: str) -> None:
        # Looking a word up is one step in the textbook, so an entry shows only when it is attached.
        if not self._cfg.is_phrase(tree.node.symbol):
            return
        self.steps += 1
        if not self.sentence.task.trace:
            return
        labels, node, rule, built = self.sentence.labels, tree.node, "", ""
        if action == "complete" and isinstance(subtree := node.daughters[-1], Subtree):
            rule = labels.production(subtree.derivation.production)
            action = action if self._cfg.is_phrase(subtree.span.symbol) else "match"
            built = f"{subtree.built} times" if subtree.built > 1 else ""
        elif action != "accept":
            rule = labels.dotted(node.production, len(node.daughters), node.rule.terms)
        self.sentence.trace(action, tree.position, rule=rule, tree=self._sketch(node), built=built)

    def _sketch(self, innermost: OpenNode) -> str:
        """The partial tree in brackets, with each finished constituent as its label and words."""
        labels, text = self.sentence.labels, ""
        node: OpenNode | None = innermost
        while node:
            parts = labels.parts(node.production)
            for place, daughter in enumerate(node.daughters):
                if isinstance(daughter, Subtree):
                    parts[place] = f"({parts[place]} {labels.words(*daughter.span[1:])}".rstrip() + ")"
            if text:
                parts[len(node.daughters)] = text
            text = f"({' '.join([labels.symbol(node.symbol), *parts])})" if node.mother else " ".join(parts)
            node = node.mother
        return text

    def notes(self) -> list[str]:
        labels, rebuilt = self.sentence.labels, self._rebuilt
        listed = [
            f'{labels.symbol(subtree.span.symbol)} "{labels.words(*subtree.span[1:])}" {times} times'
            for subtree, times in rebuilt.most_common(MOST_REPORTED)
        ]
        if len(rebuilt) > MOST_REPORTED:
            listed.append(f"and {len(rebuilt) - MOST_REPORTED} more, which the trace shows")
        return [f"subtrees built more than once: {', '.join(listed)}"] if listed else []


def _finished(node: OpenNode) -> bool:
    return len(node.rule.values) == 1


def _with_daughter(node: OpenNode, daughter: Subtree | Solution | None, rule: Instance) -> OpenNode:
    return node._replace(rule=rule, daughters=(*node.daughters, daughter))
