"""Extraposition compiled away into two more arguments (Pereira 1981, "Extraposition Grammars").

The filler list is a chain of cells `x(Mode, Symbol, Rest)`. Mode is `gap` if input may be read
while the cell is on top, and `next` if its symbol must come next. The empty list is a `gap`
cell too, so "may a word be read here?" is a unification and the result needs no goals.
"""

from collections.abc import Hashable, Iterator
from dataclasses import replace

from pydcg.grammar.graph import closure
from pydcg.grammar.productions import START, Production, Symbol
from pydcg.grammar.rules import Extraposed, NonTerminal, Terminal
from pydcg.terms.model import NIL, Compound, Key, Term, Var, args_of, key_of, make_list
from pydcg.terms.unify import rename, resolve, unify, variant_key

NO_FILLERS = Compound("x", ("gap", NIL, NIL))


def thread_fillers(
    productions: list[Production], extraposed: dict[Production, tuple[Extraposed, ...]]
) -> tuple[list[Production], frozenset[Key]]:
    """The threaded productions, and the nonterminals that gained arguments."""
    threader = _Threader(productions, extraposed)
    start, *rest = map(threader.thread, productions)
    threaded = [start, *threader.gap_productions(), *rest, *threader.word_productions]
    keys = {*threader.threaded, *((name, 1) for name in threader.word_helpers.values())}
    return threaded, frozenset((name, arity + 2) for name, arity in keys)


class _Threader:
    def __init__(self, productions: list[Production], extraposed: dict[Production, tuple[Extraposed, ...]]):
        every = [each for group in extraposed.values() for each in group]
        self.extraposed = extraposed
        self.gaps = list(dict.fromkeys(key_of(e.symbol.term) for e in every if type(e.symbol) is NonTerminal))
        self.words = [rename([e.symbol.term])[0] for e in every if type(e.symbol) is Terminal]
        self.blocks_input = any(each.adjacent for each in every)
        self.word_helpers: dict[Hashable, str] = {}
        self.word_productions: list[Production] = []
        self.threaded = self._needing_fillers(productions)

    def _needing_fillers(self, productions: list[Production]) -> set[Key]:
        """The nonterminals under which the filler list may be changed or looked at."""
        callers: dict[Key, set[Key]] = {}
        direct = list(self.gaps)
        for production in productions:
            key = key_of(production.head)
            callers.setdefault(key, set())
            if production.pushes or any(map(self._looks_at_fillers, production.body)):
                direct.append(key)
            for symbol in production.body:
                if isinstance(symbol, NonTerminal):
                    callers.setdefault(key_of(symbol.term), set()).add(key)
        needing = set(closure(direct, lambda key: callers.get(key, ())))
        # np/0 with two more arguments must not be mistaken for an np/2 that has none.
        needing = set(closure(needing, lambda key: _clashing(key, callers)))
        return {key for key in needing if key[0] != START}

    def _looks_at_fillers(self, symbol: Symbol) -> bool:
        return isinstance(symbol, Terminal) and (self.blocks_input or self._may_be_extraposed(symbol))

    def _may_be_extraposed(self, terminal: Terminal) -> bool:
        return any(unify(terminal.term, word, {}) for word in self.words)

    def thread(self, production: Production) -> Production:
        key = key_of(production.head)
        if key not in self.threaded and key[0] != START:
            return production
        fillers: list[Term] = [Var("F0")]
        bindings: dict[Var, Term] = {}
        body: list[Symbol] = []
        for symbol in production.body:
            if isinstance(symbol, Terminal) and self._may_be_extraposed(symbol):
                symbol = self._word_helper(symbol)
            elif not isinstance(symbol, NonTerminal) or key_of(symbol.term) not in self.threaded:
                if isinstance(symbol, Terminal) and self.blocks_input:
                    unify(fillers[-1], _open_cell(), bindings)
                body.append(symbol)
                continue
            fillers.append(Var(f"F{len(fillers)}"))
            body.append(replace(symbol, term=_extended(symbol.term, *fillers[-2:])))
        if key[0] == START:
            unify(fillers[0], NO_FILLERS, bindings)
            unify(fillers[-1], NO_FILLERS, bindings)
            head = production.head
        else:
            head = _extended(production.head, fillers[0], self._pushed(production, fillers[-1]))
        if bindings:
            head = resolve(head, bindings)
            body = [replace(symbol, term=resolve(symbol.term, bindings)) for symbol in body]
        return replace(production, head=head, body=tuple(body))

    def _pushed(self, production: Production, fillers: Term) -> Term:
        for each in reversed(self.extraposed.get(production, ())):
            symbol = make_list([each.symbol.term]) if isinstance(each.symbol, Terminal) else each.symbol.term
            fillers = Compound("x", ("next" if each.adjacent else "gap", symbol, fillers))
        return fillers

    def gap_productions(self) -> Iterator[Production]:
        """For each extraposed nonterminal, the production that takes it from the filler list."""
        for name, arity in self.gaps:
            category = Compound(name, tuple(Var() for _ in range(arity))) if arity else name
            yield _gap_production(category, category)

    def _word_helper(self, terminal: Terminal) -> NonTerminal:
        """A nonterminal that finds the terminal either on the filler list or in the input."""
        key = variant_key(terminal.term)
        if key not in self.word_helpers:
            name = self.word_helpers[key] = f"$word{len(self.word_helpers) + 1}"
            head, fillers = Compound(name, (terminal.term,)), _open_cell()
            self.word_productions += [
                _gap_production(head, make_list([terminal.term])),
                Production(_extended(head, fillers, fillers), (terminal,)),
            ]
        return NonTerminal(Compound(self.word_helpers[key], (terminal.term,)))


def _clashing(key: Key, callers: dict[Key, set[Key]]) -> Iterator[Key]:
    yield from callers.get(key, ())
    if (longer := (key[0], key[1] + 2)) in callers:
        yield longer


def _gap_production(head: Term, symbol: Term) -> Production:
    rest = Var("F")
    return Production(_extended(head, Compound("x", (Var(), symbol, rest)), rest), (), gap=True)


def _open_cell() -> Term:
    return Compound("x", ("gap", Var(), Var()))


def _extended(category: Term, *more: Term) -> Term:
    return Compound(key_of(category)[0], (*args_of(category), *more))
