"""How deep each nonterminal of an extraposition grammar can dig into the filler list that it is given.

With `open ... close --> []`, a clause lifts only the `close` that it has put down itself, so whatever lies
under an older one is out of its sight. A memoising parser can cut the list there and lose nothing: every
island then makes the same call, however deeply it is nested, and left recursion through `open` ends.

The proof is by counting, one symbol at a time. The list is a stack, so to lift an older cell with some
symbol, a derivation must by then have lifted more of that symbol than it has put down.
"""

import math
from typing import NamedTuple

from pydcg.grammar.backbone import skeleton_of
from pydcg.grammar.productions import Production, PureGrammar
from pydcg.grammar.program import derived
from pydcg.terms.model import Key, args_of, key_of

DEEPEST = 8
"""A nonterminal that may lift more cells with one symbol than this is taken to lift any number."""


class _Use(NamedTuple):
    """What a production does to the filler list: it lifts a cell, or makes its calls and puts some down."""

    head: int
    lifts: Key | None
    calls: list[int]
    puts: list[Key]


def filler_reach(grammar: PureGrammar) -> dict[int, dict[Key, int]]:
    """For each threaded nonterminal of the skeleton, the most cells that it may lift with each symbol.

    A symbol is the name and arity of a cell's second argument. One with no bound is left out.
    """
    return derived(grammar, _filler_reach)


def _filler_reach(grammar: PureGrammar) -> dict[int, dict[Key, int]]:
    if not grammar.threaded:
        return {}
    skeleton = skeleton_of(grammar)
    reach: dict[int, dict[Key, int]] = {
        n: {} for n, key in enumerate(skeleton.keys) if key in grammar.threaded
    }
    uses = [
        _use(production, head, [symbol for symbol in body if symbol in reach])
        for production, head, body in zip(grammar.productions, skeleton.heads, skeleton.bodies, strict=True)
        if head in reach
    ]
    busy = [use for use in uses if use.lifts or use.calls or use.puts]
    idle = {use.head for use in uses if not (use.lifts or use.calls or use.puts)}
    for symbol in dict.fromkeys(use.lifts for use in busy if use.lifts):
        deepest = _deepest(symbol, busy, idle)
        for nonterminal, bounds in reach.items():
            if (depth := deepest.get(nonterminal, 0)) < math.inf:
                bounds[symbol] = int(depth)
    return reach


def _use(production: Production, head: int, calls: list[int]) -> _Use:
    *_, before, after = args_of(production.head)
    puts = []
    for _ in range(production.pushes):
        _, symbol, after = args_of(after)
        puts.append(key_of(symbol))
    return _Use(head, key_of(args_of(before)[1]) if production.gap else None, calls, puts)


def _deepest(symbol: Key, uses: list[_Use], idle: set[int]) -> dict[int, float]:
    """The most by which each nonterminal's lifts of the symbol may ever outnumber its puts."""
    net: dict[int, float] = dict.fromkeys(idle, 0)  # the same at the end; absent until it is seen to succeed
    deepest: dict[int, float] = {}
    changed = True
    while changed:
        changed = False
        for head, lifts, calls, puts in uses:
            depth: float = lifts == symbol
            most = depth
            for call in calls:
                most = max(most, depth + deepest.get(call, 0))
                if call not in net:
                    break
                depth += net[call]
            else:
                changed |= _raise(net, head, depth - puts.count(symbol))
            changed |= _raise(deepest, head, most)
    return deepest


def _raise(bounds: dict[int, float], nonterminal: int, value: float) -> bool:
    if value <= bounds.get(nonterminal, -math.inf):
        return False
    bounds[nonterminal] = value if value <= DEEPEST else math.inf
    return True
