"""Oracle tables: the LR(0) states (Knuth 1965), and the lookaheads before which each may reduce.

A state is a set of items, or dotted rules. With `np → det n` and `np → np pp`:

    {s → • np vp, np → • det n, np → • np pp}   on det, goes to   {np → det • n}
    {np → det • n}                              on n, goes to     {np → det n •}

The last state reduces: before anything in an LR(0) table, before FOLLOW(np) in an SLR(1) table, and in
an LALR(1) table before what can follow an `np` that ends in this very state.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

from pydcg.grammar.program import derived
from pydcg.grammar.tables.lookahead import spread
from pydcg.limits import Budget
from pydcg.parsers.textbook.cfg import CFG, END, BareRule
from pydcg.parsers.textbook.sentence import Sentence

ANYTHING = -1
LARGEST_WHOLE_TABLE = 1500
"""With more symbols than this in its rules, a grammar may have too many states to build them all."""

LRItem: TypeAlias = tuple[BareRule, int]
"""A rule and the place of its dot."""


@dataclass(slots=True, eq=False)
class LRState:
    """`complete` has the rules that end here, and `moves` the items that each symbol advances."""

    kernel: tuple[LRItem, ...]
    complete: list[BareRule]
    moves: dict[int, list[LRItem]]
    gotos: "dict[int, LRState]" = field(default_factory=dict)


class LR0Automaton:
    """The LR(0) states, built as they are needed."""

    def __init__(self, cfg: CFG) -> None:
        self.cfg = cfg
        self._states: dict[frozenset[LRItem], LRState] = {}
        self.initial = self._state([(cfg.rules[0], 0)])

    def goto(self, state: LRState, symbol: int) -> LRState | None:
        """[A → α • X β] in a state gives [A → α X • β] in the kernel of the state that X leads to."""
        if symbol not in state.gotos and symbol in state.moves:
            state.gotos[symbol] = self._state([(rule, dot + 1) for rule, dot in state.moves[symbol]])
        return state.gotos.get(symbol)

    def goto_any(self, states: Iterable[LRState], symbols: Iterable[int]) -> tuple[LRState, ...]:
        """The states that any of the symbols leads to from any of the states."""
        reached = (self.goto(state, symbol) for symbol in symbols for state in states)
        return tuple(dict.fromkeys(filter(None, reached)))

    def _state(self, kernel: list[LRItem]) -> LRState:
        key = frozenset(kernel)
        return self._states.get(key) or self._states.setdefault(key, self._close(kernel))

    def _close(self, kernel: list[LRItem]) -> LRState:
        """Closure: [A → α • B β] brings in [B → • γ] for each rule of B."""
        state, items = LRState(tuple(kernel), [], {}), list(kernel)
        for item in items:
            rule, dot = item
            if dot == len(rule.body):
                state.complete.append(rule)
            elif (symbol := rule.body[dot]) in state.moves:
                state.moves[symbol].append(item)
            else:
                state.moves[symbol] = [item]
                items += derived(self.cfg, _predicted, symbol)
        state.complete.sort(key=lambda rule: rule.productions[0])
        return state

    def states(self, budget: Budget) -> list[LRState]:
        """Every state, nearest the initial one first."""
        states, seen = [self.initial], {self.initial}
        for state in states:
            budget.check()
            reached = [each for each in self.goto_any([state], state.moves) if each not in seen]
            seen.update(reached)
            states += reached
        return states


def _predicted(cfg: CFG, symbol: int) -> list[LRItem]:
    return [(rule, 0) for rule in cfg.rules_for.get(symbol, ())]


Lookaheads: TypeAlias = dict[tuple[LRState, BareRule], int]


class LRTable:
    """`kind` is "lr0", "slr" or "lalr". States that are not numbered at once are numbered as they are met."""

    def __init__(self, cfg: CFG, kind: str) -> None:
        self.automaton = derived(cfg, LR0Automaton)
        self.numbers: dict[LRState, int] = {}
        self._kind = kind
        self._start = cfg.rules[0]
        self._follow = cfg.follow if kind == "slr" else {}
        self._lalr: Lookaheads = {}

    def build(self, budget: Budget) -> None:
        """Make every state, as LALR(1) lookaheads and a printed table need."""
        if not self.numbers:
            states = self.automaton.states(budget)
            if self._kind == "lalr":
                self._lalr = _lalr_lookaheads(self.automaton, states, budget)
            self.numbers = {state: number for number, state in enumerate(states)}

    def label(self, state: LRState) -> str:
        return f"s{self.numbers.setdefault(state, len(self.numbers))}"

    def lookaheads(self, state: LRState, rule: BareRule) -> int:
        if rule is self._start:
            return 1 << END
        if self._kind == "lalr":
            return self._lalr.get((state, rule), 0)
        return self._follow.get(rule.head, 0) if self._kind == "slr" else ANYTHING

    def reductions(self, state: LRState, lookahead: int) -> list[BareRule]:
        return [rule for rule in state.complete if self.lookaheads(state, rule) & lookahead]


def table_for_parsing(sentence: Sentence) -> tuple[LRTable, list[str]]:
    """The table that was asked for, or a weaker one with a note that says why."""
    cfg, kind = sentence.cfg, sentence.task.options.table
    if derived(cfg, _size) <= LARGEST_WHOLE_TABLE:
        table = derived(cfg, LRTable, kind)
        table.build(sentence.task.budget)
        return table, []
    if kind == "lalr":
        note = "the grammar is too large for an LALR(1) table, so SLR(1) states were built as needed"
        return derived(cfg, LRTable, "slr"), [note]
    return LRTable(cfg, kind), []


def _size(cfg: CFG) -> int:
    return sum(len(rule.body) for rule in cfg.rules if len(rule.body) > 1)


def _lalr_lookaheads(automaton: LR0Automaton, states: list[LRState], budget: Budget) -> Lookaheads:
    """DeRemer and Pennello (1982), over the transitions (state, phrase).

    What follows a transition also follows those that can end it, which *include* it. A reduction
    *looks back* to the transitions that it can make, and its lookaheads are what follows them.
    """
    cfg = automaton.cfg
    contexts = {rule: _contexts(cfg, rule) for rule in cfg.rules}
    transitions = [(automaton.initial, cfg.rules[0].head)]
    transitions += [(state, symbol) for state in states for symbol in state.moves if cfg.is_phrase(symbol)]
    numbers = {transition: number for number, transition in enumerate(transitions)}
    follow = [1 << END] + [0] * (len(transitions) - 1)
    includes: dict[int, set[int]] = defaultdict(set)
    lookback: list[tuple[LRState, BareRule, int]] = []
    for number, (origin, phrase) in enumerate(transitions):
        for rule in cfg.rules_for.get(phrase, ()):
            budget.tick()
            state = origin
            for symbol, (first, last) in zip(rule.body, contexts[rule], strict=True):
                if inner := numbers.get((state, symbol)):
                    follow[inner] |= first
                    if last:
                        includes[inner].add(number)
                state = state.gotos[symbol]
            lookback.append((state, rule, number))
    spread(follow, includes)
    lookaheads: Lookaheads = defaultdict(int)
    for state, rule, number in lookback:
        lookaheads[state, rule] |= follow[number]
    return lookaheads


def _contexts(cfg: CFG, rule: BareRule) -> list[tuple[int, bool]]:
    """For each symbol of a rule: what can follow it within the rule, and whether it can come last."""
    contexts = [(0, True)]
    for symbol in reversed(rule.body):
        first, last = contexts[-1] if cfg.nullable([symbol]) else (0, False)
        contexts.append((first | cfg.first([symbol]), last))
    return contexts[-2::-1]
