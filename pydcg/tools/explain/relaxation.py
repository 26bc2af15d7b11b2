"""An extraposition grammar with extra productions that lose a filler, or leave a gap without one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from pydcg.grammar.productions import Production, PureGrammar
from pydcg.grammar.rules import NonTerminal
from pydcg.terms.model import CONS, Compound, Term, Var, args_of, key_of
from pydcg.tools.generation.vocabulary import Vocabulary


class Loosened(NamedTuple):
    """The numbers of the extra productions, each with the name of the symbol that it concerns."""

    vocabulary: Vocabulary
    lost_fillers: dict[int, str]
    free_gaps: dict[int, str]


def loosen(vocabulary: Vocabulary) -> Loosened:
    grammar = vocabulary.grammar
    productions, moved = list(grammar.productions), _moved_symbols(grammar)
    lost_fillers, free_gaps = {}, {}
    for production in grammar.productions:
        name, args = key_of(production.head)[0], args_of(production.head)
        if production.gap and name in moved:
            fillers = Var()
            free_gaps[len(productions)] = name
            productions.append(Production(Compound(name, (*args[:-2], fillers, fillers)), ()))
        cells = list(_cells(production))
        for lost in (cell for cell in cells if key_of(cell[1])[0] in moved):
            rest = cells[-1][2]
            for mode, symbol, _ in (cell for cell in reversed(cells) if cell is not lost):
                rest = Compound("x", (mode, symbol, rest))
            lost_fillers[len(productions)] = key_of(lost[1])[0]
            productions.append(
                replace(production, head=Compound(name, (*args[:-1], rest)), pushes=len(cells) - 1)
            )
    if free_gaps:
        vocabulary = replace(vocabulary, grammar=replace(grammar, productions=productions))
    return Loosened(vocabulary, lost_fillers, free_gaps)


def _cells(production: Production) -> Iterator[tuple[Term, ...]]:
    """The mode, symbol and tail of each cell that the production puts on the filler list."""
    cell = args_of(production.head)
    for _ in range(production.pushes):
        cell = args_of(cell[-1])
        yield cell


def _moved_symbols(grammar: PureGrammar) -> set[str]:
    """The extraposed nonterminals, but for brackets like `close`, which only sisters of `open` use."""
    pushers: dict[str, set[str]] = {}
    for production in grammar.productions:
        for _, symbol, _ in _cells(production):
            pushers.setdefault(key_of(symbol)[0], set()).add(key_of(production.head)[0])
    pushers.pop(CONS, None)  # a word
    moved = set()
    for production in grammar.productions if pushers else ():
        names = [key_of(symbol.term)[0] for symbol in production.body if isinstance(symbol, NonTerminal)]
        moved |= {
            name for at, name in enumerate(names) if name in pushers and pushers[name].isdisjoint(names[:at])
        }
    return moved
