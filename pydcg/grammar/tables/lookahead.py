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


class TokenReading(NamedTuple):
    """The terminals that a token matches, and the mask of the symbols that may begin with it."""

    terminals: tuple[int, ...]
    mask: int


def lookahead_of(grammar: PureGrammar) -> "Lookahead":
    return derived(grammar, Lookahead)


def mask_of(nonterminals: Iterable[int]) -> int:
    mask = 0
    for nonterminal in nonterminals:
        mask |= 1 << nonterminal
    return mask


def bits_of(mask: int) -> list[int]:
    """The inverse of `mask_of`: 0b1010 has the bits [1, 3]."""
    bits = []
    while mask:
        bits.append(highest := mask.bit_length() - 1)
        mask ^= 1 << highest
    return bits[::-1]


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

    def preceders(self) -> tuple[dict[int, list[int]], list[int]]:
        """FOLLOW turned round: the nonterminals straight before each symbol, and masks of right corners."""
        size = self._size
        before: dict[int, list[int]] = {}
        right_corners: dict[int, list[int]] = {}
        for nonterminal, after in enumerate(self._followers):
            for symbol in after:
                if symbol < size:
                    before.setdefault(symbol, []).append(nonterminal)
                else:
                    right_corners.setdefault(symbol - size, []).append(nonterminal)
        return before, spread([1 << n for n in range(size)], right_corners)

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

    def follow(self, mask: Callable[[Iterable[int]], int], end: int) -> list[int]:
        """FOLLOW of each nonterminal. `mask` stands for any of some symbols, `end` for the input's end."""
        size, followers = self._size, self._followers
        follow = [mask(symbol for symbol in after if symbol < size) for after in followers]
        follow[0] = end
        ends = {n: [symbol - size for symbol in after if symbol >= size] for n, after in enumerate(followers)}
        return spread(follow, ends)


class Lookahead:
    """The charts' filter. A token's mask says what may end just before it, and what may begin with it.

    Bit n stands for the end of nonterminal n, and bit `size + n` for its beginning; the terminals come
    after. So a test is one `&`, a rule tests for few bits, and no table grows with the lexicon. `end` is
    the mask of the end of the input. Masks only ever err by allowing too much. Where goals must not be
    skipped, `GOAL` has a bit too, and any token, or the end, may begin one.
    """

    def __init__(self, grammar: PureGrammar) -> None:
        self._grammar = grammar
        self._backbone = backbone = backbone_of(grammar)
        self.size = size = len(backbone.keys)
        neighbours = Neighbours(backbone)
        self._parents = parents = neighbours.parents
        self._before, self._lasts = neighbours.preceders()
        self._begins = spread(
            [self.bit(n) | self._ending(self._before.get(n, ())) for n in range(size)],
            {n: set(parents[n]) for n in range(size) if n in parents},
        )
        self._watchful = backbone.watchful
        self._anything = self._beginning([GOAL]) | self._ending(backbone.conditions) if self._watchful else 0
        self.end = self._ending([0]) | self._anything

    def bit(self, symbol: int) -> int:
        """The bit for the beginning of a symbol."""
        return 1 << self.size + (symbol if symbol >= 0 else self.size + symbol % TERMINAL_BITS)

    def mask(self, symbols: Iterable[int]) -> int:
        mask = 0
        for symbol in symbols:
            if symbol != GOAL or self._watchful:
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
                mask |= 1 << backbone.heads[production]
        return mask | self.mask(symbols)

    def read(self, token: Term, budget: Budget) -> TokenReading:
        """Look a ground token up among the words and, through their guards, in the facts."""
        backbone = self._backbone
        terminals = [n for n, pattern in backbone.patterns.items() if self._matches(pattern, token, budget)]
        if word := backbone.words.get(word_key(token)):
            terminals.append(word)
        return TokenReading(tuple(terminals), self._beginning(terminals) | self._anything)

    def _beginning(self, terminals: list[int]) -> int:
        """The mask of the terminals, of what may begin with one of them, and of what may end before one."""
        mask = self.mask(terminals)
        for terminal in terminals:
            mask |= self._ending(self._before.get(terminal, ()))
            for head in set(self._parents.get(terminal, ())):
                mask |= self._begins[head]
        return mask

    def _ending(self, nonterminals: Iterable[int]) -> int:
        """The mask of the ends of the nonterminals, and of all that may end them."""
        mask = 0
        for nonterminal in nonterminals:
            mask |= self._lasts[nonterminal]
        return mask

    def _matches(self, pattern: OpenTerminal, token: Term, budget: Budget) -> bool:
        bindings: Bindings = {}
        if not unify(pattern.term, token, bindings):
            return False
        if pattern.guard is None:
            return True
        return next(solve(self._grammar, resolve(pattern.guard, bindings), budget), None) is not None
