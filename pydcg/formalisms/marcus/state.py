"""The Marcus parser's node stack and buffer, and the actions that change them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pydcg.errors import Diagnostic, GrammarError
from pydcg.formalisms.constituents import covered
from pydcg.formalisms.marcus.model import (
    HORIZON,
    Action,
    Activate,
    Attach,
    Create,
    Drop,
    InsertTrace,
    InsertWord,
    PacketRule,
    Switch,
)
from pydcg.formalisms.registers import (
    NOTHING,
    Assignment,
    Child,
    Constituent,
    Description,
    Lexicon,
    Registers,
    Value,
    assigned,
)
from pydcg.terms.model import Term


class Stuck(Exception):
    """The parser cannot go on. The message says why."""


@dataclass(slots=True, eq=False)
class Cell:
    """A finished phrase, or a `word` with a reading for each of its entries until a rule attaches one."""

    readings: list[Constituent]
    word: Term | None = None
    from_input: bool = False


@dataclass(slots=True, eq=False)
class Node:
    """A phrase under construction. Attention is shifted by `shift` cells until it is dropped."""

    label: str
    registers: Registers
    packets: list[str]
    shift: int = 0
    children: list[Child] = field(default_factory=list)


class State:
    """Cells count from 1, starting `offset` cells into the buffer. `taken` counts the words attached."""

    def __init__(self, tokens: Sequence[Term], lexicon: Lexicon, root: str, packets: Sequence[str]) -> None:
        self.stack = [Node(root, {}, list(packets))]
        self.offset = 0
        self.taken = 0
        self._tokens = tokens
        self._lexicon = lexicon
        self._buffer: list[Cell] = []
        self._read = 0
        self._chosen: dict[Cell, Constituent] = {}
        self._root: Constituent | None = None

    @property
    def top(self) -> Node:
        return self.stack[-1]

    def cell(self, number: int) -> Cell | None:
        """The cell, filled from the input if need be, or None past the end of the sentence."""
        index = self.offset + number - 1
        while len(self._buffer) <= index and self._read < len(self._tokens):
            token = self._tokens[self._read]
            readings = [entry.over(self._read) for entry in self._lexicon.get(token, ())]
            self._buffer.append(Cell(readings, token, from_input=True))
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

    def result(self) -> Constituent:
        assert self._root
        if self.cell(1):
            raise Stuck(f"the {self._root.label} before it is already complete")
        return self._root

    def apply(self, rule: PacketRule, shift: int, readings: dict[Cell, Constituent]) -> None:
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
                self.stack.append(Node(label, {name: value for name, value in values.items() if value}, []))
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
                    number, Cell([Constituent(e.label, {**e.features, **inserted}) for e in entries], word)
                )
            case InsertTrace(number, _):
                self._insert(number, Cell([self._trace(action)]))
            case Activate(packets, active):
                others = [packet for packet in self.top.packets if packet not in packets]
                self.top.packets = [*others, *packets] if active else others
            case Assignment():
                self._assign(action)

    def _filled(self, number: int) -> Cell:
        if self.offset + number > HORIZON:
            raise Stuck(f"would have to look past cell {HORIZON}")
        cell = self.cell(number)
        if cell is None or not cell.readings:
            raise Stuck(f"needs cell {number}, which {'holds an unknown word' if cell else 'is empty'}")
        return cell

    def _reading(self, number: int) -> Constituent:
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
        constituent = Constituent(node.label, node.registers, node.children)
        if self.stack:
            self._buffer.insert(self.offset, Cell([constituent]))
        else:
            self._root = constituent
        self.offset -= node.shift

    def _switch(self) -> None:
        """Trees keep the order of the words: the first item stays as a filler, and its trace goes second."""
        self._filled(2)
        filler, overtaken = self._reading(1), self._buffer.pop(self.offset)
        self.taken += overtaken.from_input
        self.top.children.append((None, filler))
        traces = [Constituent(each.label, each.registers, (), filler.identity) for each in overtaken.readings]
        self._buffer.insert(self.offset + 1, moved := Cell(traces, overtaken.word))
        self._chosen[moved] = filler.trace()

    def _trace(self, action: InsertTrace) -> Constituent:
        if isinstance(action.of, Description):
            return Constituent(action.of.label, action.of.features)
        antecedent = action.of.value(self.top.registers, self._item)
        if not isinstance(antecedent, Constituent):
            raise Stuck("has no constituent to bind its trace to")
        return antecedent.trace()

    def _insert(self, number: int, cell: Cell) -> None:
        if number > 1:
            self._filled(number - 1)
        self._buffer.insert(self.offset + number - 1, cell)
