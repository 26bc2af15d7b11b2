"""Shift-reduce parsing as search (Aho and Ullman 1972, section 4.1): a stack, a buffer and an agenda.

Every shift and reduction that applies is tried. A stack that no sentence can begin with is a dead
end and goes no further, unless the search is `exhaustive`.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.rules import Choice, NonTerminal
from pydcg.parsers.textbook.automaton import Automaton, State
from pydcg.parsers.textbook.backbone import Backbone, BareRule
from pydcg.parsers.textbook.chart import Span
from pydcg.parsers.textbook.patterns import Pattern
from pydcg.parsers.textbook.reduction import Constituent
from pydcg.parsers.textbook.repeats import Repeats
from pydcg.parsers.textbook.search import SearchedParses, explore
from pydcg.parsers.textbook.sentence import Sentence
from pydcg.results.forest import Derivation
from pydcg.results.parses import Parses, Task
from pydcg.terms.model import Var, compound


def parse(task: Task) -> Parses:
    if task.options.fragments:
        task = replace(task, start=derived(task.program, _any_phrase))
    return SearchedParses(ShiftReduce(Sentence(task)))


def _any_phrase(program: Program) -> Start:
    keys = [key for key in program.rules if key not in program.hidden]
    phrases = (NonTerminal(compound(name, [Var() for _ in range(arity)])) for name, arity in keys)
    return Start((Choice(tuple((phrase,) for phrase in phrases)),))


@dataclass(slots=True, eq=False)
class Cell:
    """A word or constituent on the stack. `states` is empty if no sentence begins as this stack does."""

    symbols: list[int]
    constituent: Constituent
    start: int
    states: tuple[State, ...]
    fillers: Pattern
    below: "Cell | None"


Built = tuple[Span, "Built"] | None
"""The constituents built since the last shift, as a linked list."""


@dataclass(slots=True, eq=False)
class Configuration:
    """A stack, and the position at which the buffer begins. The rest places it in the search tree."""

    top: Cell | None
    position: int
    action: str
    built: "Built" = None
    parent: int = 0
    depth: int = 0
    number: int = 0


class ShiftReduce:
    def __init__(self, sentence: Sentence) -> None:
        self.sentence = sentence
        self.steps = 0
        self._backbone = sentence.backbone
        self._automaton = derived(sentence.backbone, Automaton)
        self._rules_ending = derived(sentence.backbone, _by_last_symbol)
        start = sentence.backbone.rules[0]
        self._roots = (start.head, *start.body) if sentence.task.options.fragments else (start.head,)
        """The symbols that are of use only over the whole sentence."""
        self._blind = sentence.task.options.exhaustive
        self._repeats = Repeats(sentence, "shift-reduce", lambda span: span)

    def derivations(self) -> Iterator[Derivation]:
        task = self.sentence.task
        for configuration in explore(
            Configuration(None, 0, "start"), self._successors, task.options.strategy
        ):
            task.budget.tick()
            self.steps += 1
            configuration.number = self.steps
            if task.trace:
                self._trace(configuration)
            top = configuration.top
            if configuration.action == "accept" and top and top.constituent.derivation:
                yield from self.sentence.reducer.finish(top.constituent.derivation, task.tokens)

    def _successors(self, configuration: Configuration) -> Iterator[Configuration]:
        if configuration.action == "accept" or not (self._blind or self._viable(configuration.top)):
            return
        for successor in (*self._reduce(configuration), *self._shift(configuration)):
            successor.parent, successor.depth = configuration.number, configuration.depth + 1
            yield successor

    def _viable(self, top: Cell | None) -> bool:
        if top is None or top.states:
            return True
        readings = self.sentence.words[top.start].readings if top.constituent.derivation is None else ()
        return bool(self._automaton.goto_any(self._states(top.below), readings))

    def _states(self, top: Cell | None) -> tuple[State, ...]:
        return top.states if top else (self._automaton.initial,)

    def _push(self, below: Cell | None, symbols: list[int], constituent: Constituent, start: int) -> Cell:
        reducer = self.sentence.reducer
        before = below.fillers if below else reducer.no_fillers
        fillers = reducer.fillers_after(before, constituent)
        states = self._automaton.goto_any(self._states(below), symbols) if fillers else ()
        return Cell(symbols, constituent, start, states, fillers or before, below)

    def _shift(self, configuration: Configuration) -> Iterator[Configuration]:
        position = configuration.position
        if position < self.sentence.length:
            word = self.sentence.words[position]
            top = self._push(configuration.top, word.terminals, word.constituent, position)
            yield Configuration(top, position + 1, "shift")

    def _reduce(self, configuration: Configuration) -> Iterator[Configuration]:
        position = configuration.position
        for symbol, mother, start, below in self._reductions(configuration.top, position):
            span = Span(symbol, start, position)
            if symbol in self._roots and (below or position < self.sentence.length):
                continue
            if symbol == self._roots[0]:
                yield Configuration(self._push(None, [symbol], mother, 0), position, "accept")
            elif self._repeats.allows(span, self._times(span, configuration.built) + 1):
                top = self._push(below, [symbol], mother, start)
                yield Configuration(top, position, "reduce", (span, configuration.built))

    def _times(self, span: Span, built: "Built") -> int:
        """How often this very span has been built already, which only empty or cyclic rules can do."""
        times = 0
        while built and (span.start == span.end or span.symbol in self._backbone.cyclic):
            times, built = times + (built[0] == span), built[1]
        return times

    def _reductions(self, top: Cell | None, end: int) -> Iterator[tuple[int, Constituent, int, Cell | None]]:
        """Each mother for the top of the stack: its symbol, itself, its start and what lies below."""
        if top and top.constituent.derivation is None:
            for symbol, readings in self.sentence.words[top.start].readings.items():
                yield from ((symbol, reading, top.start, top.below) for reading in readings)
        for rule in self._candidates(top):
            cells, below = [], top
            for symbol in reversed(rule.body):
                if below is None or symbol not in below.symbols:
                    break
                cells.append(below)
                below = below.below
            else:
                daughters = [cell.constituent for cell in reversed(cells)]
                for production in rule.productions:
                    for mother in self.sentence.reducer.reduce(production, daughters):
                        yield rule.head, mother, cells[-1].start if cells else end, below

    def _candidates(self, top: Cell | None) -> list[BareRule]:
        """An empty rule matches any stack, so it is tried only where its category could come next."""
        states = self._states(top)
        rules = [
            rule for symbol in (top.symbols if top else ()) for rule in self._rules_ending.get(symbol, ())
        ]
        return rules + [
            rule
            for rule in self._rules_ending.get(None, ())
            if self._blind or any(rule in state.complete for state in states)
        ]

    def _trace(self, configuration: Configuration) -> None:
        names, top = self.sentence.names, configuration.top
        made = top.constituent.derivation if top else None
        self.sentence.trace(
            configuration.action,
            configuration.position,
            configuration.depth if self.sentence.task.options.strategy == "depth" else 0,
            after=str(configuration.parent or ""),
            stack=self._stack_text(top.below if top and configuration.action == "accept" else top),
            buffer=names.words(configuration.position),
            rule=names.production(made.production) if made else "",
            choice=self._choice(configuration),
        )

    def _stack_text(self, top: Cell | None) -> str:
        names, parts = self.sentence.names, []
        while top:
            category, made = top.constituent
            word = f"[{names.words(top.start, top.start + 1)}]"
            parts.append(names.category(category.terms[0]) if made else word)
            top = top.below
        return " ".join(reversed(parts))

    def _choice(self, configuration: Configuration) -> str:
        actions = [successor.action for successor in self._successors(configuration)]
        reductions = len(actions) - actions.count("shift")
        conflicts = ["shift-reduce"] * (0 < reductions < len(actions)) + ["reduce-reduce"] * (reductions > 1)
        if conflicts:
            return f"{' and '.join(conflicts)} conflict"
        return "" if actions or configuration.action == "accept" else "dead end"

    def notes(self) -> list[str]:
        return []


def _by_last_symbol(backbone: Backbone) -> dict[int | None, list[BareRule]]:
    index: dict[int | None, list[BareRule]] = defaultdict(list)
    for rule in backbone.rules:
        index[rule.body[-1] if rule.body else None].append(rule)
    return index
