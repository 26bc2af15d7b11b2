"""The ATN interpreter (Woods 1970): depth-first search over arcs, with a hold list for moved constituents.

HIDE and UNHIDE are those of Allen, Natural Language Understanding (1995), chapter 5. Configurations
are never changed, so backtracking is just going on from an earlier one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from pydcg.errors import Diagnostic, GrammarError
from pydcg.formalisms.atn.model import LOOP_ADVICE, Arc, Hide, Hold, Network, Step
from pydcg.formalisms.constituents import start_name, to_parse, value_text, word_at
from pydcg.formalisms.registers import (
    NOTHING,
    Assignment,
    Child,
    RegisterNode,
    Registers,
    Value,
    assigned,
)
from pydcg.results.parse import Parse
from pydcg.results.parses import Parses, StreamedParses, Task
from pydcg.results.trace import Event


class Held(NamedTuple):
    """An entry of the hold list, with the depths of the networks that held it and, if any did, hid it."""

    constituent: RegisterNode
    depth: int
    hidden_at: int | None = None


Children: TypeAlias = "tuple[Child, Children] | None"
"""What a network has taken so far, last first."""


@dataclass(slots=True, eq=False)
class Level:
    """One visit to a network: the arc that pushed it, from where, and the registers that it began with."""

    network: str
    depth: int
    arc: Arc | None = None
    caller: "AtnConfiguration | None" = None
    entry: tuple[object, ...] = ()


class AtnConfiguration(NamedTuple):
    """`jumped` holds the situations passed by JUMP arcs since the last arc of another kind."""

    state: str
    position: int
    registers: Registers
    hold: tuple[Held, ...]
    level: Level
    children: Children = None
    jumped: tuple[object, ...] = ()

    @property
    def situation(self) -> tuple[object, ...]:
        return self.state, self.position, self.registers, self.hold


class Move(NamedTuple):
    """An arc followed. The POP that ends the sentence has a `result`."""

    arc: Arc
    before: AtnConfiguration
    after: AtnConfiguration
    result: RegisterNode | None = None


def parse(task: Task) -> Parses:
    assert isinstance(task.program.formalism, Network)
    return _AtnParses(task, task.program.formalism)


class _AtnParses(StreamedParses):
    def __init__(self, task: Task, network: Network) -> None:
        self._task = task
        self._network = network
        self._furthest = 0
        self._unused: tuple[int, RegisterNode] | None = None
        start = start_name(task, network.networks, network.start)
        super().__init__(self._parses(AtnConfiguration(start, 0, {}, (), Level(start, 0))))

    def _parses(self, start: AtnConfiguration) -> Iterator[Parse]:
        choices = [self._moves(start)]
        found = backed_up = False
        while choices:
            self._task.budget.tick()
            move = next(choices[-1], None)
            if move is None:
                choices.pop()
                backed_up = True
                continue
            self.steps += 1
            self._furthest = max(self._furthest, move.after.position)
            if self._task.trace:
                self._trace(move, backed_up)
            backed_up = move.result is not None
            if move.result:
                found = True
                yield to_parse(self._task, move.result)
            else:
                choices.append(self._moves(move.after))
        if not found:
            self.notes = [self._failure_note()]

    def _moves(self, here: AtnConfiguration) -> Iterator[Move]:
        for arc in self._network.states[here.state]:
            if arc.kind == "pop":
                yield from self._pop(arc, here)
            elif arc.kind == "push":
                yield from self._push(arc, here)
            elif arc.kind == "jump":
                yield from self._jump(arc, here)
            else:
                for item, there in self._items(arc, here):
                    if after := _take(arc, there, item):
                        yield Move(arc, here, after)

    def _items(self, arc: Arc, here: AtnConfiguration) -> Iterator[tuple[RegisterNode, AtnConfiguration]]:
        """What a VIR, CAT or WRD arc can take, each with the configuration that taking it leaves."""
        position, tokens = here.position, self._task.tokens
        if arc.kind == "vir":
            for index, held in reversed(list(enumerate(here.hold))):
                if held.hidden_at is None and arc.wanted.matches(held.constituent):
                    yield (
                        held.constituent.trace(),
                        here._replace(hold=here.hold[:index] + here.hold[index + 1 :]),
                    )
        elif position < len(tokens):
            if arc.kind == "wrd":
                entries = [arc.wanted] if tokens[position] in arc.words else []
            else:
                entries = self._network.lexicon.get(tokens[position], [])
            for word in (entry.over(position) for entry in entries):
                if arc.wanted.matches(word):
                    yield word, here._replace(position=position + 1)

    def _jump(self, arc: Arc, here: AtnConfiguration) -> Iterator[Move]:
        if done := _run(arc, arc.steps, here, NOTHING):
            after = done[0]._replace(state=arc.target, jumped=(*here.jumped, here.situation))
            if after.situation not in after.jumped:  # going round again would find nothing new
                yield Move(arc, here, after)

    def _push(self, arc: Arc, here: AtnConfiguration) -> Iterator[Move]:
        level = Level(arc.wanted.label, here.level.depth + 1, arc, here)
        below = AtnConfiguration(level.network, here.position, {}, here.hold, level)
        if done := _run(arc, arc.entry, below, NOTHING, here.registers):
            level.entry = done[0].situation
            _refuse_left_recursion(arc, level)
            yield Move(arc, here, done[0])

    def _pop(self, arc: Arc, here: AtnConfiguration) -> Iterator[Move]:
        level = here.level
        if level.caller is None and here.position < len(self._task.tokens):
            return
        if not (done := _run(arc, arc.steps, here, NOTHING)):
            return
        after = done[0]
        if unused := [held.constituent for held in after.hold if held.depth == level.depth]:
            if self._unused is None or self._unused[0] < here.position:
                self._unused = here.position, unused[0]
            return
        result = RegisterNode(level.network, after.registers, _in_order(after.children))
        if level.arc is None or level.caller is None:
            yield Move(arc, here, after, result)
        elif level.arc.wanted.matches(result):
            above = level.caller._replace(position=here.position, hold=_hiding(after, hidden=False))
            if resumed := _take(level.arc, above, result):
                yield Move(arc, here, resumed)

    def _failure_note(self) -> str:
        place = word_at(self._task, self._furthest)
        if self._unused and self._unused[0] == self._furthest:
            held = value_text(self._unused[1], self._task.words)
            return f"POP was refused at {place}: no VIR arc had used the held {held}"
        return f"no path through the network gets past {place}"

    def _trace(self, move: Move, backed_up: bool) -> None:
        """A POP shows the registers that it sets in the network above; a PUSH, those that it sends down."""
        assert self._task.trace
        arc, before, after, result = move
        words, caller = self._task.words, before.level.caller
        old = (
            caller.registers
            if arc.kind == "pop" and caller
            else {}
            if arc.kind == "push"
            else before.registers
        )
        changed = [(name, value) for name, value in after.registers.items() if old.get(name) != value]
        fields = {
            "node": before.state,
            "arc": f"{arc.name} {arc.label}" + (" (after backtracking)" if backed_up else ""),
            "registers": ", ".join(f"{name} := {value_text(value, words)}" for name, value in changed),
            "hold": ", ".join(
                value_text(held.constituent, words) + ("" if held.hidden_at is None else " hidden")
                for held in after.hold
            ),
        }
        self._task.trace(Event("accept" if result else arc.kind, before.position, fields, before.level.depth))


def _take(arc: Arc, here: AtnConfiguration, item: RegisterNode) -> AtnConfiguration | None:
    """The configuration at the end of an arc that has found its item, if its tests pass."""
    if not (done := _run(arc, arc.steps, here, item)):
        return None
    after, taken = done
    assert isinstance(taken, RegisterNode)
    bare = arc.kind == "wrd" and arc.role is None and not any(isinstance(step, Hold) for step in arc.steps)
    child = taken.children[0] if bare else (arc.role, taken)
    return after._replace(state=arc.target, children=(child, after.children), jumped=())


def _run(
    arc: Arc, steps: Sequence[Step], here: AtnConfiguration, item: Value, above: Registers | None = None
) -> tuple[AtnConfiguration, Value] | None:
    """The configuration and the item after the steps, or None if one fails. They read `above`, if given."""

    def items(_: int) -> Value:
        return item

    for step in steps:
        registers = here.registers if above is None else above
        if isinstance(step, Hide):
            here = here._replace(hold=_hiding(here, step.hidden))
        elif isinstance(step, Hold):
            held = step.expression.value(registers, items)
            if not isinstance(held, RegisterNode):
                raise GrammarError(Diagnostic(arc.position, f"arc {arc.name} has no constituent to hold"))
            here = here._replace(hold=(*here.hold, Held(held, here.level.depth)))
        elif (value := step.value(registers, items)) is None:
            return None
        elif not isinstance(step, Assignment):
            if not value:
                return None
        elif step.item is None:
            here = here._replace(registers=assigned(here.registers, step.name, value))
        elif isinstance(item, RegisterNode):
            item = item.having(step.name, value)
    return here, item


def _hiding(here: AtnConfiguration, hidden: bool) -> tuple[Held, ...]:
    """The hold list with all that is visible hidden by this network, or with what it hid shown again."""
    old, new = (None, here.level.depth) if hidden else (here.level.depth, None)
    return tuple(held._replace(hidden_at=new) if held.hidden_at == old else held for held in here.hold)


def _refuse_left_recursion(arc: Arc, level: Level) -> None:
    """Catch the cycles that pass their tests, which cannot be seen when the grammar is loaded."""
    assert level.caller
    position, caller = level.caller.position, level.caller
    while caller.level.caller and caller.level.caller.position == position:
        if caller.level.entry == level.entry:
            raise GrammarError(
                Diagnostic(arc.position, f"arc {arc.name} is a left-recursive push", LOOP_ADVICE)
            )
        caller = caller.level.caller


def _in_order(children: Children) -> list[Child]:
    ordered = []
    while children:
        child, children = children
        ordered.append(child)
    return ordered[::-1]
