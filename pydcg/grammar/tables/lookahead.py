"""One token of lookahead: FIRST and FOLLOW (Knuth 1965) over a skeleton, as bit masks.

Bit n stands for nonterminal n; the end of the input and the terminals come after. A token's mask
holds every symbol that may begin with it, so a test is one `&`, and no table grows with the lexicon.
Masks only ever err by allowing too much.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from pydcg.grammar.backbone import GOAL, Pattern, skeleton_of, word_key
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


class Lookahead:
    """`follow[n]` is the mask of what may come after nonterminal n; `end` marks the end of the input."""

    def __init__(self, grammar: PureGrammar) -> None:
        self._grammar = grammar
        self._skeleton = skeleton = skeleton_of(grammar)
        self._size = size = len(skeleton.keys)
        self.end = 1 << size
        self._parents, followers = self._neighbours()
        left_corner_of = {n: set(self._parents[n]) for n in range(size) if n in self._parents}
        self._begins = spread([1 << n for n in range(size)], left_corner_of)
        follow = [self.mask(symbol for symbol in after if symbol < size) for after in followers]
        follow[0] = self.end
        ends = {n: [symbol - size for symbol in after if symbol >= size] for n, after in enumerate(followers)}
        self.follow = spread(follow, ends)

    def _neighbours(self) -> tuple[dict[int, list[int]], list[set[int]]]:
        """The heads that each symbol may begin, and what may come straight after each nonterminal.

        Among the latter, `size + n` stands for the end of nonterminal n.
        """
        size, nullable = self._size, self._skeleton.nullable
        parents: dict[int, list[int]] = {}
        followers: list[set[int]] = [set() for _ in range(size)]
        for head, body in zip(self._skeleton.heads, self._skeleton.bodies, strict=True):
            after: tuple[int, ...] = (size + head,)
            for symbol in body[::-1]:
                if symbol >= 0:
                    followers[symbol].update(after)
                after = (symbol, *after) if symbol in nullable else (symbol,)
            for symbol in after:
                parents.setdefault(symbol, []).append(head)
        return parents, followers

    def bit(self, symbol: int) -> int:
        return 1 << (symbol if symbol >= 0 else self._size + 1 + symbol % TERMINAL_BITS)

    def mask(self, symbols: Iterable[int]) -> int:
        mask = 0
        for symbol in symbols:
            if symbol >= 0:
                mask |= 1 << symbol
            elif symbol != GOAL:
                mask |= self.bit(symbol)
        return mask

    def ahead(self, productions: Iterable[int], dot: int) -> int:
        """The mask of what may come next once the first `dot` symbols of any of the productions are found."""
        skeleton = self._skeleton
        symbols, mask = set(), 0
        for production in productions:
            for symbol in skeleton.bodies[production][dot:]:
                symbols.add(symbol)
                if symbol not in skeleton.nullable:
                    break
            else:
                mask |= self.follow[skeleton.heads[production]]
        return mask | self.mask(symbols)

    def read(self, token: Term, budget: Budget) -> Reading:
        """Look a ground token up among the words and, through their guards, in the facts."""
        skeleton = self._skeleton
        terminals = [n for n, pattern in skeleton.patterns.items() if self._matches(pattern, token, budget)]
        if word := skeleton.words.get(word_key(token)):
            terminals.append(word)
        mask = self.mask(terminals)
        for terminal in terminals:
            for head in self._parents.get(terminal, ()):
                mask |= self._begins[head]
        return Reading(tuple(terminals), mask)

    def _matches(self, pattern: Pattern, token: Term, budget: Budget) -> bool:
        bindings: Bindings = {}
        if not unify(pattern.term, token, bindings):
            return False
        if pattern.guard is None:
            return True
        return next(solve(self._grammar, resolve(pattern.guard, bindings), budget), None) is not None
