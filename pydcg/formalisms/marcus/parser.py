"""The deterministic parser of Marcus, A Theory of Syntactic Recognition for Natural Language (1980).

At each step it runs the best rule, among the packets of the current node, that matches the buffer.
Nothing is ever undone, so it finds one parse or gets stuck.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from pydcg.errors import Diagnostic, GrammarError
from pydcg.formalisms.constituents import covered, start_name, to_parse, value_text, word_at
from pydcg.formalisms.marcus.model import (
    HORIZON,
    WINDOW,
    Action,
    Activate,
    Attach,
    Create,
    Drop,
    InsertTrace,
    InsertWord,
    PacketGrammar,
    PacketRule,
    Switch,
)
from pydcg.formalisms.registers import (
    NOTHING,
    Assignment,
    Child,
    Description,
    RegisterNode,
    Registers,
    Value,
    WordEntries,
    assigned,
)
from pydcg.results.parse import Parse
from pydcg.results.parses import Parses, StreamedParses, Task
from pydcg.results.trace import Event
from pydcg.terms.model import Term

IDLE_STEPS = 1000
"""How many rules may run without taking a word or finishing a phrase before the grammar counts as looping."""
NODES_SHOWN = 6
VERDICT = "The parser never backtracks, so this is a garden path or is ungrammatical"


class Stuck(Exception):
    """The parser cannot go on. The message says why."""


@dataclass(slots=True, eq=False)
class BufferCell:
    """A finished phrase, or a `word` with a reading for each of its entries until a rule attaches one."""

    readings: list[RegisterNode]
    word: Term | None = None
    from_input: bool = False


@dataclass(slots=True, eq=False)
class ActiveNode:
    """A phrase under construction. Attention is shifted by `shift` cells until it is dropped."""

    label: str
    registers: Registers
    packets: list[str]
    shift: int = 0
    children: list[Child] = field(default_factory=list)


class StackAndBuffer:
    """Cells count from 1, starting `offset` cells into the buffer. `taken` counts the words attached."""

    def __init__(
        self, tokens: Sequence[Term], lexicon: WordEntries, root: str, packets: Sequence[str]
    ) -> None:
        self.stack = [ActiveNode(root, {}, list(packets))]
        self.offset = 0
        self.taken = 0
        self._tokens = tokens
        self._lexicon = lexicon
        self._buffer: list[BufferCell] = []
        self._read = 0
        self._chosen: dict[BufferCell, RegisterNode] = {}
        self._root: RegisterNode | None = None

    @property
    def top(self) -> ActiveNode:
        return self.stack[-1]

    def cell(self, number: int) -> BufferCell | None:
        """The cell, filled from the input if need be, or None past the end of the sentence."""
        index = self.offset + number - 1
        while len(self._buffer) <= index and self._read < len(self._tokens):
            token = self._tokens[self._read]
            readings = [entry.over(self._read) for entry in self._lexicon.get(token, ())]
            self._buffer.append(BufferCell(readings, token, from_input=True))
            self._read += 1
        return self._buffer[index] if index < len(self._buffer) else None

    def next_token(self) -> int:
        """The index of the first token in or after the cell under attention."""
        unknown = 0  # a word that the lexicon lacks has no reading to tell its index
        for cell in self._buffer[self.offset :]:
            if not cell.readings:
                unknown += 1
            elif (index := next(covered(cell.readings[0]), None)) is not None:
                return index - unknown
        return self._read - unknown

    def result(self) -> RegisterNode:
        assert self._root
        if self.cell(1):
            raise Stuck(f"the {self._root.label} before it is already complete")
        return self._root

    def apply(self, rule: PacketRule, shift: int, readings: dict[BufferCell, RegisterNode]) -> None:
        self._chosen = readings
        self.offset += shift
        for action in rule.actions:
            if not self.stack:
                raise GrammarError(
                    Diagnostic(rule.position, f"rule {rule.name} goes on after dropping the root")
                )
            try:
                self._act(action)
            except Stuck as stuck:
                raise Stuck(f"rule {rule.name} {stuck}") from None
            if shift:  # the first action of an attention shift creates the node that holds it
                self.top.shift, shift = shift, 0

    def _act(self, action: Action) -> None:
        match action:
            case Create(label, settings):
                values = {setting.name: self._value(setting) for setting in settings}
                self.stack.append(
                    ActiveNode(label, {name: value for name, value in values.items() if value}, [])
                )
            case Attach(role):
                self._attach(role)
            case Drop():
                self._drop()
            case Switch():
                self._switch()
            case InsertWord(number, word):
                entries = self._lexicon[word]
                inserted = {"inserted": frozenset({word})}
                self._insert(
                    number,
                    BufferCell([RegisterNode(e.label, {**e.features, **inserted}) for e in entries], word),
                )
            case InsertTrace(number, _):
                self._insert(number, BufferCell([self._trace(action)]))
            case Activate(packets, active):
                others = [packet for packet in self.top.packets if packet not in packets]
                self.top.packets = [*others, *packets] if active else others
            case Assignment():
                self._assign(action)

    def _filled(self, number: int) -> BufferCell:
        if self.offset + number > HORIZON:
            raise Stuck(f"would have to look past cell {HORIZON}")
        cell = self.cell(number)
        if cell is None or not cell.readings:
            raise Stuck(f"needs cell {number}, which {'holds an unknown word' if cell else 'is empty'}")
        return cell

    def _reading(self, number: int) -> RegisterNode:
        """The reading that the rule's pattern chose, or else the first."""
        cell = self._filled(number)
        return self._chosen.get(cell, cell.readings[0])

    def _value(self, assignment: Assignment) -> Value:
        value = assignment.value(self.top.registers, self._item)
        if value is None:
            raise Stuck(f"finds no value for {assignment.name} that agrees")
        return value

    def _item(self, number: int) -> Value:
        return self._reading(number) if self.cell(number) else NOTHING

    def _assign(self, assignment: Assignment) -> None:
        value = self._value(assignment)
        if assignment.item is None:
            self.top.registers = assigned(self.top.registers, assignment.name, value)
        else:
            cell = self._filled(assignment.item)
            self._chosen[cell] = self._reading(assignment.item).having(assignment.name, value)
            cell.readings = [self._chosen[cell]]

    def _attach(self, role: str) -> None:
        constituent = self._reading(1)
        self.taken += self._buffer.pop(self.offset).from_input
        self.top.children.append((role, constituent))
        self.top.registers = assigned(self.top.registers, role, constituent)

    def _drop(self) -> None:
        node = self.stack.pop()
        constituent = RegisterNode(node.label, node.registers, node.children)
        if self.stack:
            self._buffer.insert(self.offset, BufferCell([constituent]))
        else:
            self._root = constituent
        self.offset -= node.shift

    def _switch(self) -> None:
        """Trees keep the order of the words: the first item stays as a filler, and its trace goes second."""
        self._filled(2)
        filler, overtaken = self._reading(1), self._buffer.pop(self.offset)
        self.taken += overtaken.from_input
        self.top.children.append((None, filler))
        traces = [
            RegisterNode(each.label, each.registers, (), filler.identity) for each in overtaken.readings
        ]
        self._buffer.insert(self.offset + 1, moved := BufferCell(traces, overtaken.word))
        self._chosen[moved] = filler.trace()

    def _trace(self, action: InsertTrace) -> RegisterNode:
        if isinstance(action.of, Description):
            return RegisterNode(action.of.label, action.of.features)
        antecedent = action.of.value(self.top.registers, self._item)
        if not isinstance(antecedent, RegisterNode):
            raise Stuck("has no constituent to bind its trace to")
        return antecedent.trace()

    def _insert(self, number: int, cell: BufferCell) -> None:
        if number > 1:
            self._filled(number - 1)
        self._buffer.insert(self.offset + number - 1, cell)


class RuleMatch(NamedTuple):
    """A rule, the cells by which attention shifts for it, and the reading that it chose for each cell."""

    rule: PacketRule
    shift: int
    readings: dict[BufferCell, RegisterNode]


def parse(task: Task) -> Parses:
    assert isinstance(task.program.formalism, PacketGrammar)
    return _MarcusParses(task, task.program.formalism)


class _MarcusParses(StreamedParses):
    def __init__(self, task: Task, grammar: PacketGrammar) -> None:
        self._task = task
        self._grammar = grammar
        self._active: dict[frozenset[str], tuple[list[PacketRule], list[PacketRule]]] = {}
        start = start_name(task, grammar.starts, next(iter(grammar.starts)))
        self._state = StackAndBuffer(task.tokens, grammar.lexicon, start, grammar.starts[start])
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

    def _run(self) -> RegisterNode:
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

    def _choose(self) -> RuleMatch:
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

    def _shift(self, shifts: list[PacketRule], skipped: int) -> RuleMatch | None:
        matches = (self._match(rule, skipped, []) for rule in shifts if self._guarded(rule))
        return next(filter(None, matches), None)

    def _match(self, rule: PacketRule, skipped: int, shifts: list[PacketRule]) -> RuleMatch | None:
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
                return RuleMatch(rule, skipped, chosen)
        return None

    def _passes(self, rule: PacketRule, readings: tuple[RegisterNode | None, ...]) -> bool:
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

    def _cell_text(self, cell: BufferCell) -> str:
        return value_text(cell.readings[0], self._task.words) if cell.word is None else str(cell.word)
