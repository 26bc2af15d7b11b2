"""Shift-reduce parsing as search (Aho and Ullman 1972, section 4.1): a stack, a buffer and an agenda.

The item [α •, j], a configuration, is a stack α that covers the first j words. The search goes from [•, 0]
to [S •, n]. With `s --> np, [ran]` and `np --> [cats]`:

    [•, 0]   shift   [cats •, 1]   reduce   [np •, 1]   shift   [np ran •, 2]   reduce   [s •, 2]

Every shift and reduction that applies is tried. A stack that no sentence can begin with is a dead
end and goes no further, unless the search is `exhaustive`.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from pydcg.grammar.program import Program, Start, derived
from pydcg.grammar.rules import Choice, NonTerminal
from pydcg.parsers.fallback import or_depth_first
from pydcg.parsers.textbook.cfg import CFG, BareRule
from pydcg.parsers.textbook.earley import Span
from pydcg.parsers.textbook.lr_tables import LR0Automaton, LRState
from pydcg.parsers.textbook.reduction import Daughter
from pydcg.parsers.textbook.search import CycleBound, SearchedParses, explore
from pydcg.parsers.textbook.sentence import Sentence
from pydcg.parsers.textbook.unification import Instance
from pydcg.results.forest import Derivation
from pydcg.results.parses import Parses, Task
from pydcg.terms.model import Var, compound


@or_depth_first
def parse(task: Task) -> Parses:
    if task.options.fragments:
        task = replace(task, start=derived(task.program, _any_phrase))
    return SearchedParses(ShiftReduce(Sentence(task, "shift-reduce")))


def _any_phrase(program: Program) -> Start:
    keys = [key for key in program.rules if key not in program.hidden]
    phrases = (NonTerminal(compound(name, [Var() for _ in range(arity)])) for name, arity in keys)
    return Start((Choice(tuple((phrase,) for phrase in phrases)),))


@dataclass(slots=True, eq=False)
class StackEntry:
    """A word or constituent on the stack. `states` is empty if no sentence begins as this stack does."""

    symbols: list[int]
    constituent: Daughter
    start: int
    states: tuple[LRState, ...]
    fillers: Instance
    below: "StackEntry | None"


Built = tuple[Span, "Built"] | None
"""The constituents built since the last shift, as a linked list."""


@dataclass(slots=True, eq=False)
class Configuration:
    """A stack, and the position at which the buffer begins. The rest places it in the search tree."""

    top: StackEntry | None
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
        self._cfg = sentence.cfg
        self._automaton = derived(sentence.cfg, LR0Automaton)
        self._rules_ending = derived(sentence.cfg, _by_last_symbol)
        start = sentence.cfg.rules[0]
        self._roots = (start.head, *start.body) if sentence.task.options.fragments else (start.head,)
        """The symbols that are of use only over the whole sentence."""
        self._blind = sentence.task.options.exhaustive
        self._cycle_bound = CycleBound(sentence, "shift-reduce", lambda span: span)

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
            if configuration.action == "accept" and top:
                yield from self.sentence.reducer.finish(top.constituent, task.tokens)

    def _successors(self, configuration: Configuration) -> Iterator[Configuration]:
        if configuration.action == "accept" or not (self._blind or self._viable(configuration.top)):
            return
        for successor in (*self._reduce(configuration), *self._shift(configuration)):
            successor.parent, successor.depth = configuration.number, configuration.depth + 1
            yield successor

    def _shift(self, configuration: Configuration) -> Iterator[Configuration]:
        """Shift: [α •, j] gives [α w •, j+1], where w is the word after j."""
        position = configuration.position
        if position < self.sentence.length:
            word = self.sentence.words[position]
            top = self._push(configuration.top, word.terminals, word.constituent, position)
            yield Configuration(top, position + 1, "shift")

    def _reduce(self, configuration: Configuration) -> Iterator[Configuration]:
        """Reduce: [α γ •, j] gives [α B •, j] for each rule B → γ."""
        position = configuration.position
        for symbol, mother, start, below in self._reductions(configuration.top, position):
            span = Span(symbol, start, position)
            if symbol in self._roots and (below or position < self.sentence.length):
                continue
            if symbol == self._roots[0]:
                yield Configuration(self._push(None, [symbol], mother, 0), position, "accept")
            elif self._cycle_bound.allows(span, self._times(span, configuration.built) + 1):
                top = self._push(below, [symbol], mother, start)
                yield Configuration(top, position, "reduce", (span, configuration.built))

    def _reductions(
        self, top: StackEntry | None, end: int
    ) -> Iterator[tuple[int, Daughter, int, StackEntry | None]]:
        """Each mother for the top of the stack: its symbol, itself, its start and what lies below."""
        if top and top.constituent.derivation is None:
            for symbol, readings in self.sentence.words[top.start].readings.items():
                yield from ((symbol, reading, top.start, top.below) for reading in readings)
        for rule in self._candidates(top):
            entries, below = [], top
            for symbol in reversed(rule.body):
                if below is None or symbol not in below.symbols:
                    break
                entries.append(below)
                below = below.below
            else:
                daughters = [entry.constituent for entry in reversed(entries)]
                for production in rule.productions:
                    for mother in self.sentence.reducer.reduce(production, daughters):
                        yield rule.head, mother, entries[-1].start if entries else end, below

    def _candidates(self, top: StackEntry | None) -> list[BareRule]:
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

    # Beyond the textbook: dead ends, fillers and cycles.

    def _push(
        self, below: StackEntry | None, symbols: list[int], constituent: Daughter, start: int
    ) -> StackEntry:
        """The longer stack. It has no states if it is not viable, or has a gap with no filler."""
        reducer = self.sentence.reducer
        before = below.fillers if below else reducer.no_fillers
        fillers = reducer.fillers_after(before, constituent)
        states = self._automaton.goto_any(self._states(below), symbols) if fillers else ()
        return StackEntry(symbols, constituent, start, states, fillers or before, below)

    def _viable(self, top: StackEntry | None) -> bool:
        """Whether some sentence begins as this stack does, which the LR(0) states tell."""
        if top is None or top.states:
            return True
        readings = self.sentence.words[top.start].readings if top.constituent.derivation is None else ()
        return bool(self._automaton.goto_any(self._states(top.below), readings))

    def _states(self, top: StackEntry | None) -> tuple[LRState, ...]:
        return top.states if top else (self._automaton.initial,)

    def _times(self, span: Span, built: "Built") -> int:
        """How often this very span has been built already, which only empty or cyclic rules can do."""
        times = 0
        while built and (span.start == span.end or span.symbol in self._cfg.cyclic):
            times, built = times + (built[0] == span), built[1]
        return times

    # The trace and the notes.

    def _trace(self, configuration: Configuration) -> None:
        labels, top = self.sentence.labels, configuration.top
        made = top.constituent.derivation if top else None
        self.sentence.trace(
            configuration.action,
            configuration.position,
            configuration.depth if self.sentence.task.options.strategy == "depth" else 0,
            after=str(configuration.parent or ""),
            stack=self._stack_text(top.below if top and configuration.action == "accept" else top),
            buffer=labels.words(configuration.position),
            rule=labels.production(made.production) if made else "",
            choice=self._choice(configuration),
        )

    def _stack_text(self, top: StackEntry | None) -> str:
        labels, parts = self.sentence.labels, []
        while top:
            category, made, _ = top.constituent
            word = f"[{labels.words(top.start, top.start + 1)}]"
            parts.append(labels.category(category.terms[0]) if made else word)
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


def _by_last_symbol(cfg: CFG) -> dict[int | None, list[BareRule]]:
    index: dict[int | None, list[BareRule]] = defaultdict(list)
    for rule in cfg.rules:
        index[rule.body[-1] if rule.body else None].append(rule)
    return index
