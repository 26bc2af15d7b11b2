"""Top-down, left-to-right parsing with an agenda of partial trees (Jurafsky and Martin 2000, ch. 10).

Left recursion is bounded by the input: a tree is dropped once its unexpanded nodes need more
words than are left (Kuno and Oettinger 1962). With the left-corner filter, each of those nodes
must also find a word that can begin it.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pydcg.parsers.textbook.backbone import Kind
from pydcg.parsers.textbook.chart import Span
from pydcg.parsers.textbook.patterns import Pattern
from pydcg.parsers.textbook.repeats import Repeats
from pydcg.parsers.textbook.search import SearchedParses, explore
from pydcg.parsers.textbook.sentence import Sentence
from pydcg.results.forest import Derivation, Solution
from pydcg.results.parses import Parses, Task

MOST_REPORTED = 8


def parse(task: Task) -> Parses:
    return SearchedParses(TopDown(Sentence(task)))


@dataclass(slots=True, eq=False)
class Subtree:
    """A finished constituent, and how often the search has built it."""

    span: Span
    derivation: Derivation
    built: int = 0


class Node(NamedTuple):
    """An unfinished node of a partial tree. Its part k must begin by position `latest[k]`."""

    symbol: int
    production: int
    rule: Pattern
    start: int
    latest: list[int]
    daughters: tuple[Subtree | Solution | None, ...]
    mother: "Node | None"


class State(NamedTuple):
    """A partial tree, seen from the node being worked on. `opened` lists the cyclic nodes begun here."""

    node: Node
    position: int
    action: str
    opened: tuple[int, ...] = ()


class TopDown:
    def __init__(self, sentence: Sentence) -> None:
        self.sentence = sentence
        self.steps = 0
        self._backbone = sentence.backbone
        self._patterns = sentence.patterns
        self._filtering = sentence.task.options.left_corner
        self._repeats = Repeats(sentence, "top-down", lambda span: (span.symbol, span.start))
        self._latest_starts: dict[tuple[int, int], list[int]] = {}
        self._subtrees: dict[object, Subtree] = {}
        self._rebuilt: Counter[Subtree] = Counter()

    def derivations(self) -> Iterator[Derivation]:
        sentence = self.sentence
        rule = self._patterns.begin(0, sentence.goal)
        assert rule is not None
        root = Node(self._backbone.rules[0].head, 0, rule, 0, self._latest(0, sentence.length), (), None)
        for state in explore(State(root, 0, "start"), self._successors, sentence.task.options.strategy):
            sentence.task.budget.tick()
            self._record(state, state.action)
            if self._succeeds(state):
                self._record(state, "accept")
                yield self._subtree(state).derivation

    def _succeeds(self, state: State) -> bool:
        return state.node.mother is None and _finished(state.node) and state.position == self.sentence.length

    def _successors(self, state: State) -> Iterator[State]:
        stuck = not self._succeeds(state)
        for successor in self._moves(state):
            stuck = False
            yield successor
        if stuck:
            self._record(state, "fail")

    def _moves(self, state: State) -> Iterator[State]:
        node = state.node
        dot = len(node.daughters)
        if state.position > node.latest[dot]:
            return iter(())
        if _finished(node):
            return self._complete(state)
        if (symbol := self._backbone.spell(node.production)[dot]) is None:
            return self._solve(state)
        return (
            self._match(state) if self._backbone.kinds[symbol] is Kind.WORD else self._expand(state, symbol)
        )

    def _expand(self, state: State, symbol: int) -> Iterator[State]:
        mother, position, _, opened = state
        if symbol in self._backbone.cyclic:
            opened = (*opened, symbol)
            if not self._repeats.allows((symbol, position), opened.count(symbol)):
                return
        wanted, deadline = self._patterns.wanted(mother.rule), mother.latest[len(mother.daughters) + 1]
        for production in self.sentence.expansions(symbol, position):
            latest = self._latest(production, deadline)
            promising = position <= latest[0] and (
                not self._filtering or self.sentence.may_begin(production, position)
            )
            if promising and (rule := self.sentence.begin(production, wanted, position)):
                yield State(
                    Node(symbol, production, rule, position, latest, (), mother), position, "expand", opened
                )

    def _latest(self, production: int, deadline: int) -> list[int]:
        """Where each part must have begun if the production is to end by the deadline; -1 if it cannot."""
        if (production, deadline) not in self._latest_starts:
            latest = [deadline]
            for symbol in reversed(self._backbone.spell(production)):
                length = 0 if symbol is None else self._backbone.shortest[symbol]
                position = int(max(latest[-1] - length, -1))
                if symbol is not None and length and self._filtering:
                    corners = self._backbone.first([symbol])
                    while position >= 0 and not corners & self.sentence.lookahead(position):
                        position -= 1
                latest.append(position)
            self._latest_starts[production, deadline] = latest[::-1]
        return self._latest_starts[production, deadline]

    def _match(self, state: State) -> Iterator[State]:
        token = self.sentence.words[state.position].constituent.category
        if rule := self._patterns.advance(state.node.rule, token):
            yield State(_with_daughter(state.node, None, rule), state.position + 1, "match")

    def _solve(self, state: State) -> Iterator[State]:
        for solution, rule in self._patterns.solve(state.node.rule):
            yield state._replace(node=_with_daughter(state.node, solution, rule), action="solve")

    def _complete(self, state: State) -> Iterator[State]:
        mother = state.node.mother
        if mother and (rule := self._patterns.advance(mother.rule, self._patterns.head(state.node.rule))):
            subtree = self._subtree(state)
            subtree.built += 1
            if subtree.built > 1 and self._is_visible_phrase(subtree.span.symbol):
                self._rebuilt[subtree] = subtree.built
            yield state._replace(node=_with_daughter(mother, subtree, rule), action="complete")

    def _is_visible_phrase(self, symbol: int) -> bool:
        return self._backbone.is_phrase(symbol) and not self.sentence.names.is_helper(
            self._backbone.terms[symbol]
        )

    def _subtree(self, state: State) -> Subtree:
        node = state.node
        key = node.production, node.start, node.daughters
        if key not in self._subtrees:
            children = tuple(
                each.derivation if isinstance(each, Subtree) else each for each in node.daughters
            )
            span = Span(node.symbol, node.start, state.position)
            self._subtrees[key] = Subtree(span, Derivation(node.production, children))
        return self._subtrees[key]

    def _record(self, state: State, action: str) -> None:
        # Looking a word up is one step in the textbook, so an entry shows only when it is attached.
        if not self._backbone.is_phrase(state.node.symbol):
            return
        self.steps += 1
        if not self.sentence.task.trace:
            return
        names, node, rule, built = self.sentence.names, state.node, "", ""
        if action == "complete" and isinstance(subtree := node.daughters[-1], Subtree):
            rule = names.production(subtree.derivation.production)
            action = action if self._backbone.is_phrase(subtree.span.symbol) else "match"
            built = f"{subtree.built} times" if subtree.built > 1 else ""
        elif action != "accept":
            rule = names.dotted(node.production, len(node.daughters), node.rule.terms)
        self.sentence.trace(action, state.position, rule=rule, tree=self._sketch(node), built=built)

    def _sketch(self, innermost: Node) -> str:
        """The partial tree in brackets, with each finished constituent as its label and words."""
        names, text = self.sentence.names, ""
        node: Node | None = innermost
        while node:
            parts = names.parts(node.production)
            for place, daughter in enumerate(node.daughters):
                if isinstance(daughter, Subtree):
                    parts[place] = f"({parts[place]} {names.words(*daughter.span[1:])}".rstrip() + ")"
            if text:
                parts[len(node.daughters)] = text
            text = f"({' '.join([names.symbol(node.symbol), *parts])})" if node.mother else " ".join(parts)
            node = node.mother
        return text

    def notes(self) -> list[str]:
        names, rebuilt = self.sentence.names, self._rebuilt
        listed = [
            f'{names.symbol(subtree.span.symbol)} "{names.words(*subtree.span[1:])}" {times} times'
            for subtree, times in rebuilt.most_common(MOST_REPORTED)
        ]
        if len(rebuilt) > MOST_REPORTED:
            listed.append(f"and {len(rebuilt) - MOST_REPORTED} more, which the trace shows")
        return [f"subtrees built more than once: {', '.join(listed)}"] if listed else []


def _finished(node: Node) -> bool:
    return len(node.rule.terms) == 1


def _with_daughter(node: Node, daughter: Subtree | Solution | None, rule: Pattern) -> Node:
    return node._replace(rule=rule, daughters=(*node.daughters, daughter))
