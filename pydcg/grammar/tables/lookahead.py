"""One token of lookahead: left corners, FIRST and FOLLOW (Knuth 1965) over a backbone, as bit masks.

    s --> np, vp.    np --> det, n.    det --> [the] ; [].

The left corners of `np` are `det` and, since that may be empty, `n`. FIRST(s) is all that a chain
of left corners leads down to. FOLLOW(n) holds FOLLOW(np), because `n` ends `np`, and that holds FIRST(vp).
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from pydcg.grammar.backbone import GOAL, Backbone, OpenTerminal, backbone_of, word_key
from pydcg.grammar.graph import components
from pydcg.grammar.productions import PureGrammar
from pydcg.grammar.program import derived
from pydcg.grammar.resolution import solve
from pydcg.limits import Budget
from pydcg.terms.model import Term
from pydcg.terms.unify import Bindings, resolve, unify

TERMINAL_BITS = 1021
"""Terminals share bits beyond this many, which keeps masks short."""


class Reading(NamedTuple):
    """The terminals that a token matches, and the mask of the symbols that may begin with it."""

    terminals: tuple[int, ...]
    mask: int


def lookahead_of(grammar: PureGrammar) -> "Lookahead":
    return derived(grammar, Lookahead)


def spread(masks: list[int], graph: Mapping[int, Iterable[int]]) -> list[int]:
    """Add to each vertex's mask, in place, the masks of all the vertices that it reaches."""
    for component in components(graph):
        mask = 0
        for vertex in component:
            mask |= masks[vertex]
            for successor in graph.get(vertex, ()):
                mask |= masks[successor]
        for vertex in component:
            masks[vertex] = mask
    return masks


class Neighbours:
    """Which symbols stand next to which. `parents` has the heads of which each symbol is a left corner."""

    def __init__(self, backbone: Backbone) -> None:
        self._size = size = len(backbone.keys)
        self.parents: dict[int, list[int]] = {}
        self._followers: list[set[int]] = [set() for _ in range(size)]
        """What may come straight after each nonterminal. `size + n` stands for the end of nonterminal n."""
        nullable, parents, followers = backbone.nullable, self.parents, self._followers
        for head, body in backbone.rules():
            after: tuple[int, ...] = (size + head,)
            for symbol in body[::-1]:
                if symbol >= 0:
                    followers[symbol].update(after)
                after = (symbol, *after) if symbol in nullable else (symbol,)
            for symbol in after:
                parents.setdefault(symbol, []).append(head)

    def begins(self) -> list[int]:
        """For each nonterminal, the mask of the nonterminals that may begin with it."""
        left_corner_of = {n: set(self.parents[n]) for n in range(self._size) if n in self.parents}
        return spread([1 << n for n in range(self._size)], left_corner_of)

    def first(self, bits: Mapping[int, int]) -> list[int]:
        """FIRST of each nonterminal. The symbols in `bits` count as the terminals, each at its bit."""
        first = [0] * self._size
        left_corners: dict[int, set[int]] = {}
        for symbol, heads in self.parents.items():
            for head in heads:
                if symbol in bits:
                    first[head] |= 1 << bits[symbol]
                elif 0 <= symbol < self._size:
                    left_corners.setdefault(head, set()).add(symbol)
        return spread(first, left_corners)

    def follow(
        self, mask: Callable[[Iterable[int]], int], end: int, open_ended: Iterable[int] = ()
    ) -> list[int]:
        """FOLLOW of each nonterminal. `mask` stands for any of some symbols, `end` for the input's end.

        The nonterminals in `open_ended` may be followed by whatever may begin a goal.
        """
        size, followers = self._size, self._followers
        follow = [mask(symbol for symbol in after if symbol < size) for after in followers]
        follow[0] = end
        for nonterminal in open_ended:
            follow[nonterminal] = mask([GOAL])
        ends = {n: [symbol - size for symbol in after if symbol >= size] for n, after in enumerate(followers)}
        return spread(follow, ends)


class Lookahead:
    """The charts' filter. `follow[n]` is what may come after nonterminal n; `end` marks the end of the input.

    Bit n stands for nonterminal n; the end of the input and the terminals come after. A token's mask
    holds every symbol that may begin with it, so a test is one `&`, and no table grows with the lexicon.
    Masks only ever err by allowing too much. Where goals must not be skipped, `GOAL` has a bit too, and
    any token, or the end, may begin one.
    """

    def __init__(self, grammar: PureGrammar) -> None:
        self._grammar = grammar
        self._backbone = backbone = backbone_of(grammar)
        self._size = len(backbone.keys)
        neighbours = Neighbours(backbone)
        self._parents = neighbours.parents
        self._begins = neighbours.begins()
        self._watchful = backbone.watchful
        self._anything = self._beginning([GOAL]) if self._watchful else 0
        self.end = 1 << self._size | self._anything
        self.follow = neighbours.follow(self.mask, 1 << self._size, backbone.conditions)

    def bit(self, symbol: int) -> int:
        return 1 << (symbol if symbol >= 0 else self._size + 1 + symbol % TERMINAL_BITS)

    def mask(self, symbols: Iterable[int]) -> int:
        mask = 0
        for symbol in symbols:
            if symbol >= 0:
                mask |= 1 << symbol
            elif symbol != GOAL or self._watchful:
                mask |= self.bit(symbol)
        return mask

    def ahead(self, productions: Iterable[int], dot: int) -> int:
        """The mask of what may come next once the first `dot` symbols of any of the productions are found."""
        backbone = self._backbone
        symbols, mask = set(), 0
        for production in productions:
            for symbol in backbone.bodies[production][dot:]:
                symbols.add(symbol)
                if symbol not in backbone.nullable:
                    break
            else:
                mask |= self.follow[backbone.heads[production]]
        return mask | self.mask(symbols)

    def read(self, token: Term, budget: Budget) -> Reading:
        """Look a ground token up among the words and, through their guards, in the facts."""
        backbone = self._backbone
        terminals = [n for n, pattern in backbone.patterns.items() if self._matches(pattern, token, budget)]
        if word := backbone.words.get(word_key(token)):
            terminals.append(word)
        return Reading(tuple(terminals), self._beginning(terminals) | self._anything)

    def _beginning(self, terminals: list[int]) -> int:
        """The mask of the terminals, and of the nonterminals that may begin with one of them."""
        mask = self.mask(terminals)
        for terminal in terminals:
            for head in self._parents.get(terminal, ()):
                mask |= self._begins[head]
        return mask

    def _matches(self, pattern: OpenTerminal, token: Term, budget: Budget) -> bool:
        bindings: Bindings = {}
        if not unify(pattern.term, token, bindings):
            return False
        if pattern.guard is None:
            return True
        return next(solve(self._grammar, resolve(pattern.guard, bindings), budget), None) is not None
