"""Grammars for the deterministic parser of Marcus (1980): packets of pattern-action rules."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from pydcg.formalisms.registers import Assignment, Description, Expression, RegisterNode, WordEntries
from pydcg.source import Position
from pydcg.terms.model import Term

WINDOW = 3
"""The cells that one rule may see."""
HORIZON = 5
"""The cells that any rule may see, however far attention has shifted."""


@dataclass(frozen=True, slots=True)
class CellPattern:
    """What a cell must hold: a reading that fits one of `options`, and none that fits one of `excluded`.

    The option None stands for the end of the input.
    """

    options: tuple[Description | None, ...]
    excluded: tuple[Description | None, ...] = ()

    def select(self, readings: Sequence[RegisterNode | None]) -> list[RegisterNode | None]:
        """The readings that let the cell match."""
        if any(_fits(option, reading) for option in self.excluded for reading in readings):
            return []
        return [reading for reading in readings if any(_fits(option, reading) for option in self.options)]


def _fits(option: Description | None, reading: RegisterNode | None) -> bool:
    return reading is None if option is None else reading is not None and option.matches(reading)


@dataclass(frozen=True, slots=True)
class Create:
    """Pushes a new node, with registers worked out from those of the node that was current."""

    label: str
    registers: tuple[Assignment, ...]


@dataclass(frozen=True, slots=True)
class Attach:
    role: str


@dataclass(frozen=True, slots=True)
class Drop:
    pass


@dataclass(frozen=True, slots=True)
class Switch:
    pass


@dataclass(frozen=True, slots=True)
class InsertWord:
    cell: int
    word: Term


@dataclass(frozen=True, slots=True)
class InsertTrace:
    """Inserts a trace bound to a constituent, or an unbound one that is only described."""

    cell: int
    of: Expression | Description


@dataclass(frozen=True, slots=True)
class Activate:
    """Activates packets on the current node, or deactivates them if not `active`."""

    packets: tuple[str, ...]
    active: bool


Action: TypeAlias = Create | Attach | Drop | Switch | InsertWord | InsertTrace | Activate | Assignment


@dataclass(slots=True, eq=False)
class PacketRule:
    """A rule, or with `attention` an attention shift. The lowest `priority` wins.

    `guards` are the tests that look at no cell, which are made before the pattern is tried.
    """

    name: str
    packet: str
    priority: int
    pattern: tuple[CellPattern, ...]
    guards: tuple[Expression, ...]
    tests: tuple[Expression, ...]
    actions: tuple[Action, ...]
    attention: bool
    position: Position


@dataclass(eq=False)
class PacketGrammar:
    """`rules` are in order of priority. `starts` gives the packets for each root, the default first."""

    rules: list[PacketRule]
    starts: dict[str, tuple[str, ...]]
    lexicon: WordEntries
    parser = "marcus"

    @property
    def words(self) -> Collection[Term]:
        return self.lexicon

    @property
    def size(self) -> int:
        return len(self.rules)
