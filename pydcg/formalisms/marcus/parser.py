"""The deterministic parser of Marcus, A Theory of Syntactic Recognition for Natural Language (1980).

At each step it runs the best rule, among the packets of the current node, that matches the buffer.
Nothing is ever undone, so it finds one parse or gets stuck.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from pydcg.errors import Diagnostic, GrammarError
from pydcg.formalisms.constituents import start_name, to_parse, value_text, word_at
from pydcg.formalisms.marcus.model import HORIZON, WINDOW, PacketGrammar, PacketRule
from pydcg.formalisms.marcus.state import Cell, State, Stuck
from pydcg.formalisms.registers import NOTHING, Constituent, Value
from pydcg.results.parse import Parse
from pydcg.results.parses import Parses, StreamedParses, Task
from pydcg.results.trace import Event

IDLE_STEPS = 1000
"""How many rules may run without taking a word or finishing a phrase before the grammar counts as looping."""
NODES_SHOWN = 6
VERDICT = "The parser never backtracks, so this is a garden path or is ungrammatical"


class Match(NamedTuple):
    """A rule, the cells by which attention shifts for it, and the reading that it chose for each cell."""

    rule: PacketRule
    shift: int
    readings: dict[Cell, Constituent]


def parse(task: Task) -> Parses:
    assert isinstance(task.program.machine, PacketGrammar)
    return _Run(task, task.program.machine)


class _Run(StreamedParses):
    def __init__(self, task: Task, grammar: PacketGrammar) -> None:
        self._task = task
        self._grammar = grammar
        self._active: dict[frozenset[str], tuple[list[PacketRule], list[PacketRule]]] = {}
        start = start_name(task, grammar.starts, next(iter(grammar.starts)))
        self._state = State(task.tokens, grammar.lexicon, start, grammar.starts[start])
        super().__init__(self._parses())

    def _parses(self) -> Iterator[Parse]:
        try:
            root = self._run()
        except Stuck as stuck:
            index = self._state.next_token()
            if self._task.trace:
                self._task.trace(Event("stuck", index, self._columns() if self._state.stack else {}))
            if all(token in self._grammar.lexicon for token in self._task.tokens):
                self.notes = [f"stuck at {word_at(self._task, index)}: {stuck}. {VERDICT}"]
        else:
            yield to_parse(self._task, root)

    def _run(self) -> Constituent:
        state = self._state
        best, idle = (0, 0), 0
        while state.stack:
            self._task.budget.tick()
            match = self._choose()
            self.steps += 1
            if self._task.trace:
                action = "attention" if match.rule.attention else "rule"
                fields = {"rule": match.rule.name, **self._columns()}
                self._task.trace(Event(action, state.next_token(), fields))
            state.apply(*match)
            progress = state.taken, -len(state.stack)
            best, idle = (progress, 0) if progress > best else (best, idle + 1)
            if idle > IDLE_STEPS:
                message = f"rule {match.rule.name} runs again and again without taking a word"
                raise GrammarError(
                    Diagnostic(match.rule.position, message, "Should it deactivate its packet?")
                )
        return state.result()

    def _choose(self) -> Match:
        rules, shifts = self._active_rules()
        for rule in rules:
            if self._guarded(rule) and (match := self._match(rule, 0, shifts)):
                return match
        if match := self._shift(shifts, 0):
            return match
        packets = ", ".join(self._state.top.packets) or "none"
        raise Stuck(f"no rule matches in the active packets ({packets})")

    def _active_rules(self) -> tuple[list[PacketRule], list[PacketRule]]:
        """The ordinary rules and the attention shifts of the current node's packets."""
        packets = frozenset(self._state.top.packets)
        if packets not in self._active:
            rules = [rule for rule in self._grammar.rules if rule.packet in packets]
            self._active[packets] = [r for r in rules if not r.attention], [r for r in rules if r.attention]
        return self._active[packets]

    def _guarded(self, rule: PacketRule) -> bool:
        return all(guard.value(self._state.top.registers, lambda _: NOTHING) for guard in rule.guards)

    def _shift(self, shifts: list[PacketRule], skipped: int) -> Match | None:
        matches = (self._match(rule, skipped, []) for rule in shifts if self._guarded(rule))
        return next(filter(None, matches), None)

    def _match(self, rule: PacketRule, skipped: int, shifts: list[PacketRule]) -> Match | None:
        """The rule's match from cell `skipped + 1` on, or that of a shift set off by one of its cells."""
        state = self._state
        cells, options = [], []
        for number, pattern in enumerate(rule.pattern, start=skipped + 1):
            if state.offset + number > HORIZON:
                raise Stuck(f"rule {rule.name} would have to look past cell {HORIZON}")
            if shift := self._shift(shifts, number - 1):
                return shift
            cells.append(cell := state.cell(number))
            options.append(pattern.select(cell.readings if cell else [None]))
            if not options[-1]:
                return None
        for readings in product(*options):
            if self._passes(rule, readings):
                chosen = {cell: each for cell, each in zip(cells, readings, strict=True) if cell and each}
                return Match(rule, skipped, chosen)
        return None

    def _passes(self, rule: PacketRule, readings: tuple[Constituent | None, ...]) -> bool:
        def items(number: int) -> Value:
            return readings[number - 1] or NOTHING

        return all(test.value(self._state.top.registers, items) for test in rule.tests)

    def _columns(self) -> dict[str, str]:
        """The stack, top last, and the buffer, with `>` at the cell to which attention has shifted."""
        state = self._state
        visible = range(1 - state.offset, min(WINDOW, HORIZON - state.offset) + 1)
        cells = [
            (">" if state.offset and number == 1 else "") + self._cell_text(cell)
            for number in visible
            if (cell := state.cell(number))
        ]
        nodes = [node.label for node in state.stack[-NODES_SHOWN:]]
        return {
            "stack": " ".join(["...", *nodes] if len(state.stack) > NODES_SHOWN else nodes),
            "packets": " ".join(state.top.packets),
            "buffer": " ".join(cells),
        }

    def _cell_text(self, cell: Cell) -> str:
        return value_text(cell.readings[0], self._task.words) if cell.word is None else str(cell.word)
