"""Augmented transition networks (Woods 1970) with a hold list."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from pydcg.formalisms.registers import Assignment, Description, Expression, WordEntries
from pydcg.source import Position
from pydcg.terms.model import Term

LOOP_ADVICE = "Read a word first, and take what may follow it on an arc that loops."


@dataclass(frozen=True, slots=True)
class Hold:
    """Puts a constituent on the hold list."""

    expression: Expression


@dataclass(frozen=True, slots=True)
class Hide:
    """HIDE, or UNHIDE if not `hidden`."""

    hidden: bool


Step: TypeAlias = Expression | Assignment | Hold | Hide
"""A test or an action."""
Kind: TypeAlias = Literal["cat", "wrd", "push", "pop", "jump", "vir"]


@dataclass(slots=True, eq=False)
class Arc:
    """The `number`th arc that leaves the state `source`. A POP arc has no `target`.

    `wanted` describes what a CAT, VIR or PUSH arc takes, and `words` what a WRD arc takes.
    A PUSH arc runs `entry` as it enters the lower network; `steps` run once any arc has its item.
    `role` is the register that takes the item, and `label` is the arc as a picture shows it.
    """

    source: str
    number: int
    kind: Kind
    target: str
    label: str
    position: Position
    wanted: Description
    words: tuple[Term, ...] = ()
    entry: tuple[Step, ...] = ()
    steps: tuple[Step, ...] = ()
    role: str | None = None

    @property
    def name(self) -> str:
        return f"{self.source}/{self.number}"


@dataclass(eq=False)
class Network:
    """The arcs that leave each state. A network is named after its first state."""

    states: dict[str, list[Arc]]
    start: str
    lexicon: WordEntries
    parser = "atn"

    def arcs(self) -> Iterator[Arc]:
        return (arc for arcs in self.states.values() for arc in arcs)

    @property
    def networks(self) -> list[str]:
        """The start, and every state that an arc pushes."""
        pushed = (arc.wanted.label for arc in self.arcs() if arc.kind == "push")
        return list(dict.fromkeys([self.start, *pushed]))

    @property
    def words(self) -> Collection[Term]:
        return dict.fromkeys([*self.lexicon, *(word for arc in self.arcs() for word in arc.words)])

    @property
    def size(self) -> int:
        return sum(map(len, self.states.values()))
