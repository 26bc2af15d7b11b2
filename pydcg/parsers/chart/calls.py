"""The arguments with which a nonterminal is called."""

from typing import Any

from pydcg.grammar.tables.islands import filler_reach
from pydcg.grammar.tables.prefix_tree import PrefixTrees
from pydcg.terms.hash_consing import STATE, UNUSED, Consed, Environment, TermTable, Value, Values, walk

FILLERS_SEARCHED = 16
"""How far down a filler list an island is looked for: a long list must not cost time at every call."""
BARRIER = Consed("barrier", (), ground=True, constant=True)
"""Stands for the symbol of a filler that the callee cannot lift. Its answers have a variable there."""


class Passing:
    """Picks the passed arguments from the kept ones, and hides the fillers that are out of reach."""

    def __init__(self, trees: PrefixTrees, store: TermTable) -> None:
        self._trees = trees
        self._store = store
        self._reach = filler_reach(trees.grammar)

    def arguments(self, nonterminal: int, kept: Values, environment: Environment) -> Values:
        trees = self._trees
        known = dict(zip(trees.kept[nonterminal], kept, strict=True))
        fillers = trees.skeleton.keys[nonterminal][1] - 2
        if nonterminal in self._reach and fillers in known:
            known[fillers] = _within_reach(known[fillers], environment, dict(self._reach[nonterminal]))
        return self._store.instantiate(
            [known[place] for place in trees.passed[nonterminal]], environment, STATE
        )


def _within_reach(fillers: Value, environment: Environment, lifts_left: dict[Any, int]) -> Value:
    """A filler list that ends at the first cell that cannot be lifted, so that all islands look alike."""
    above: list[tuple[Value, Value]] = []
    cell = walk(fillers, environment)
    while isinstance(cell, Consed) and cell.args and len(above) < FILLERS_SEARCHED:
        mode, symbol, below = (walk(arg, environment) for arg in cell.args)
        key = (symbol.name, len(symbol.args)) if isinstance(symbol, Consed) else (symbol, 0)
        if (isinstance(symbol, Consed) and symbol.constant) or lifts_left.get(key) == 0:  # [] or a barrier
            fillers = UNUSED
            for pair in reversed([*above, (mode, BARRIER)]):
                fillers = Consed(cell.name, (*pair, fillers), ground=False)
            break
        if key in lifts_left:
            lifts_left[key] -= 1
        above.append((mode, symbol))
        cell = below
    return fillers
