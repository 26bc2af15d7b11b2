"""The filler list, and extraposition compiled away into it (Pereira 1981, "Extraposition Grammars").

    marker ... np --> [that].     marker(F, x(gap, np, F)) --> [that].     % puts a filler on the list
                                  np(x(_, np, F), F) --> [].               % a gap takes it off

An entry has a symbol, with a word written `[Word]`, and a mode: whether input may be read while it is on
top (after `...`) or its symbol must come next (after `,`). The list has two forms:

    productions         x(gap, np, x(next, [to], x(gap, [], [])))
    compiled clauses    [any-np, next-[to]]

Productions must stay pure, so their empty list is a `gap` entry too, and "may a word be read here?" is a
unification. Compiled clauses can ask that with `\\=`, and people read and call them, so
theirs is a plain list.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pydcg.grammar.graph import closure
from pydcg.grammar.productions import START, Production, Symbol
from pydcg.grammar.rules import Extraposed, NonTerminal, Terminal
from pydcg.terms.model import NIL, Compound, Key, Term, Var, args_of, is_compound, key_of, make_list
from pydcg.terms.unify import rename, resolve, unify, variant_key

GAP, ANY, NEXT = "gap", "any", "next"
_ENTRY = "x"
WORD_HELPER = "$word"
"""How the names begin of the nonterminals that stand for a word which may have been extraposed."""
NO_FILLERS = Compound(_ENTRY, (GAP, NIL, NIL))


class Filler(NamedTuple):
    """An entry of a production's filler list."""

    mode: Term
    symbol: Term


def filler_list(fillers: Sequence[Filler], rest: Term) -> Term:
    """The list with the fillers on top of `rest`, the first uppermost."""
    for filler in reversed(fillers):
        rest = Compound(_ENTRY, (*filler, rest))
    return rest


def known_fillers(fillers: Term) -> Iterator[Filler]:
    """The entries of a list from the top, until it ends or is unbound."""
    while isinstance(fillers, Compound) and is_compound(fillers, _ENTRY, 3) and fillers.args[1] is not NIL:
        mode, symbol, fillers = fillers.args
        yield Filler(mode, symbol)


def pushed_fillers(production: Production) -> tuple[list[Filler], Term]:
    """The fillers that a production puts on the list, and the list under them (`[]` if it puts none)."""
    fillers, rest = [], args_of(production.head)[-1] if production.pushes else NIL
    for _ in range(production.pushes):
        mode, symbol, rest = args_of(rest)
        fillers.append(Filler(mode, symbol))
    return fillers, rest


def popped_symbol(production: Production) -> Term:
    """The symbol that a gap production takes off the list."""
    return args_of(args_of(production.head)[-2])[1]


def filler_pair(mode: Term, symbol: Term) -> Term:
    """An entry of a compiled clause's filler list. The mode is `ANY`, `NEXT` or a variable."""
    return Compound("-", (mode, symbol))


def extraposed_pair(extraposed: Extraposed) -> Term:
    """The entry that a compiled clause puts on its list for a symbol of its rule's head."""
    return filler_pair(NEXT if extraposed.adjacent else ANY, _symbol(extraposed))


def _symbol(extraposed: Extraposed) -> Term:
    term = extraposed.symbol.term
    return make_list([term]) if isinstance(extraposed.symbol, Terminal) else term


def thread_fillers(
    productions: list[Production], extraposed: dict[Production, tuple[Extraposed, ...]], in_turn: bool = False
) -> tuple[list[Production], frozenset[Key]]:
    """The threaded productions, and the nonterminals that gained arguments.

    With `in_turn`, a word looks at the list only when its turn comes, so that the goals before it are run.
    """
    threader = _Threader(productions, extraposed, in_turn)
    start, *rest = map(threader.thread, productions)
    threaded = [start, *threader.gap_productions(), *rest, *threader.word_productions]
    keys = {*threader.threaded, *((name, 1) for name in threader.word_helpers.values())}
    return threaded, frozenset((name, arity + 2) for name, arity in keys)


class _Threader:
    def __init__(
        self,
        productions: list[Production],
        extraposed: dict[Production, tuple[Extraposed, ...]],
        in_turn: bool,
    ):
        every = [each for group in extraposed.values() for each in group]
        self.extraposed = extraposed
        self.gaps = list(dict.fromkeys(key_of(e.symbol.term) for e in every if type(e.symbol) is NonTerminal))
        self.words = [rename([e.symbol.term])[0] for e in every if type(e.symbol) is Terminal]
        self.blocks_input = any(each.adjacent for each in every)
        if in_turn and self.blocks_input:
            self.words.append(Var())
        self.word_helpers: dict[Hashable, str] = {}
        self.word_productions: list[Production] = []
        self.threaded = self._needing_fillers(productions)

    def _needing_fillers(self, productions: list[Production]) -> set[Key]:
        """The nonterminals under which the filler list may be changed or looked at."""
        callers: dict[Key, set[Key]] = {}
        direct, words_look = list(self.gaps), self.blocks_input or self.words
        for production in productions:
            if (key := key_of(production.head)) not in callers:
                callers[key] = set()
            if production.pushes or (words_look and any(map(self._looks_at_fillers, production.body))):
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
                    unify(fillers[-1], _allowing_input(), bindings)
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

    def _pushed(self, production: Production, rest: Term) -> Term:
        extraposed = self.extraposed.get(production, ())
        return filler_list(
            [Filler(NEXT if each.adjacent else GAP, _symbol(each)) for each in extraposed], rest
        )

    def gap_productions(self) -> Iterator[Production]:
        """For each extraposed nonterminal, the production that takes it from the filler list."""
        for name, arity in self.gaps:
            category = Compound(name, tuple(Var() for _ in range(arity))) if arity else name
            yield _gap_production(category, category)

    def _word_helper(self, terminal: Terminal) -> NonTerminal:
        """A nonterminal that finds the terminal either on the filler list or in the input."""
        key = variant_key(terminal.term)
        if key not in self.word_helpers:
            name = self.word_helpers[key] = f"{WORD_HELPER}{len(self.word_helpers) + 1}"
            head, fillers = Compound(name, (terminal.term,)), _allowing_input()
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
    return Production(_extended(head, filler_list([Filler(Var(), symbol)], rest), rest), (), gap=True)


def _allowing_input() -> Term:
    """Any list under which a word may be read."""
    return filler_list([Filler(GAP, Var())], Var())


def _extended(category: Term, *more: Term) -> Term:
    return Compound(key_of(category)[0], (*args_of(category), *more))
