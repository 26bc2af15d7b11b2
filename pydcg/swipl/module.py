"""A Prolog module that lives as long as its Python owner, and lazy queries on it.

    module = Module(libraries=["pydcg_example"])         # prolog/pydcg_example.pl
    module.install("word(cat). word(dog).")
    goal = f"pydcg_example:lookup({module.name}, [cat])"  # called with one more argument
    text = module.call(goal, budget)                      # its first answer, or None
    cursor = Cursor(module, goal)                         # or all of them, by cursor.next(budget)

The goal binds its last argument to a line of text. For terms, `pydcg_terms:terms_text/2` makes one
that `pydcg.swipl.wire.read_terms` reads. Each query has a Prolog engine of its own, so its tables
go when it does. What was installed is installed again, in order, after the worker has been replaced.
"""

import itertools
import os
import sys
import weakref
from collections import deque
from collections.abc import Iterable, Sequence
from pathlib import Path

from pydcg.errors import Diagnostic, Error, UsageError
from pydcg.grammar.functions import Functions
from pydcg.grammar.rules import Item
from pydcg.limits import Budget
from pydcg.swipl.callbacks import Callbacks, indicators
from pydcg.swipl.errors import Fault, Origins
from pydcg.swipl.process import SHARED, Worker
from pydcg.swipl.wire import DONE, ERROR, MORE, STOPPED, write_string
from pydcg.terms.writer import write_atom

MAX_BATCH = 512
CALL, RAISED = "cr"
"""How a reply's last line begins if the query calls Python, or has died of Python's exception."""

_numbers = itertools.count(1)


class Module:
    """`name` is the module's `atom`, quoted for use in Prolog text.

    An `isolated` module has a worker to itself, and only such a one can be given its `atom`.
    One `beside` another shares that one's worker. `functions` become predicates, which its cursors answer.
    """

    def __init__(
        self,
        libraries: Iterable[str] = (),
        *,
        isolated: bool = False,
        atom: str | None = None,
        beside: "Module | None" = None,
        functions: Functions | None = None,
    ) -> None:
        self.worker: Worker = beside.worker if beside else Worker() if isolated else SHARED
        self.atom = atom or f"pydcg_grammar_{next(_numbers)}"
        self.name = write_atom(self.atom)
        self.origins: Origins = {}
        self.quiet = False
        """Whether to keep the warnings of loading to itself."""
        self._steps = [] if isolated else [f"create({self.name})"]
        self._taken = self._warned = self._generation = 0
        self._paused = False
        if not isolated:
            weakref.finalize(self, self.worker.discard, f"module({self.name})")
        for library in libraries:
            self.use(library)
        self.functions = functions or {}
        if functions:
            self.use("pydcg_python")
            self.prepare(f"pydcg_python:define({self.name},{indicators(functions)})")

    def use(self, library: str) -> None:
        """Load one of the modules in prolog/. Its predicates are called by their qualified names."""
        if (step := f"use({library})") not in self._steps:
            self._steps.append(step)

    def install(self, clauses: str) -> None:
        """Assert generated clauses, with no expansion and no directives: the fast way to load."""
        self._steps.append(f"install({self.name},{write_string(clauses)})")

    def consult(self, lines: Sequence[tuple[str, Item | None]], path: str, *, sandbox: bool = False) -> None:
        """Load text as if from a file beside `path`. Each line comes with the item it was made from."""
        folder = os.fsencode(Path(path).absolute().parent).decode(errors="replace")
        file = f"{folder.rstrip('/')}/pydcg-{next(_numbers)}.pl"
        self.origins[file] = [item for _, item in lines]
        text = write_string("\n".join(line for line, _ in lines))
        self._steps.append(f"consult({self.name},{write_atom(file)},{text},{str(sandbox).lower()})")

    def prepare(self, goal: str) -> None:
        """Run a goal of ours once, after what has been installed so far."""
        self._steps.append(f"once({goal})")

    def call(self, goal: str, budget: Budget) -> str | None:
        """The goal's first answer, or None if it fails."""
        return Cursor(self, goal).next(budget)

    def catch_up(self, budget: Budget) -> None:
        """During a turn, take the steps that the worker's present process has not seen."""
        if self._paused:
            raise UsageError(
                "a function that a directive calls cannot use the grammar, which is still loading"
            )
        if self._generation != self.worker.generation:
            self._generation, self._taken = self.worker.generation, 0
        try:
            while self._taken < len(self._steps):
                *warnings, status = self._take_step(self._steps[self._taken], budget)
                if status[0] == ERROR:
                    raise Fault(status[1:], self.origins).error(budget)
                faults = [Fault(line[1:], self.origins) for line in warnings]
                if lost := next((fault for fault in faults if fault.loses_a_rule), None):
                    raise lost.error(budget)
                self._taken += 1
                self._warn(faults)
        except BaseException:
            self.worker.stop()  # there is no telling what a half-loaded file has done
            raise

    def _take_step(self, step: str, budget: Budget) -> list[str]:
        """The reply, once the calls that directives make to Python have been answered."""
        lines = self.worker.request(f"step({step},{self.name},{budget.memory})", budget)
        callbacks = Callbacks(self.functions)
        while lines[-1] == MORE:
            self._paused = True
            try:
                reply = callbacks.reply(lines[0][1:], budget)
            finally:
                self._paused = False
            # Prolog would only warn of an exception, and go on with half a grammar.
            if error := callbacks.latest_error(Diagnostic(None, "", "in a directive")):
                raise error
            lines = self.worker.request(f"reply({reply})", budget)
        return lines

    def _warn(self, faults: list[Fault]) -> None:
        if self._taken > self._warned and not self.quiet:
            self._warned = self._taken
            for warning in dict.fromkeys(fault.diagnostic("warning") for fault in faults):
                print(warning, file=sys.stderr)


class Cursor:
    """The answers to a goal, found as they are asked for.

    If its engine is lost, the goal is run again and the answers already given are skipped; a goal
    that would not give the same ones raises `if_lost` instead.
    With `looks_ahead`, which suits goals without side effects, answers after the first come in batches.
    A Python function that the goal calls runs inside `next`, while the worker is free for other queries.
    """

    def __init__(
        self, module: Module, goal: str, *, looks_ahead: bool = False, if_lost: type[Exception] | None = None
    ) -> None:
        self._if_lost = if_lost
        self._begun = False
        self._module = module
        self._goal = goal
        self._looks_ahead = looks_ahead
        self._number = next(_numbers)
        self._answers: deque[str] = deque()
        self._fetched = 0
        self._status = MORE
        self._release = weakref.finalize(self, module.worker.discard, f"cursor({self._number})")
        self._opened_in: int | None = None
        self._callbacks = Callbacks(module.functions)
        self._call: str | None = None  # what the engine is waiting for
        self._raised: int | None = None

    @property
    def finished(self) -> bool:
        """Whether Prolog has found all the answers, though some may be waiting here."""
        return self._status == DONE

    def next(self, budget: Budget) -> str | None:
        if not self._answers:
            with budget:
                while not self._answers and self._status != DONE:
                    if self._status[0] == ERROR:
                        raise self._error(budget)
                    self._fetch(budget)
        return self._answers.popleft() if self._answers else None

    def _error(self, budget: Budget) -> Error:
        fault = Fault(self._status[1:], self._module.origins)
        return self._callbacks.error(self._raised, fault.diagnostic("error")) or fault.error(budget)

    def _fetch(self, budget: Budget) -> None:
        size = min(max(self._fetched, 1), MAX_BATCH) if self._looks_ahead else 1
        # Until the reply is in, the engine counts as lost: an interrupted function cannot be resumed.
        call, opened_in, self._call, self._opened_in = self._call, self._opened_in, None, None
        if call and opened_in is not None:
            solutions = self._module.worker.between_turns(self._callbacks.reply, call, budget)
            action = f"resume({self._number},{size},{solutions})"
            if reply := self._module.worker.go_on(opened_in, action, budget, size > 1):
                self._take(reply, opened_in)
        else:
            self._take(*self._request(size, opened_in, budget))

    def _request(self, size: int, opened_in: int | None, budget: Budget) -> tuple[list[str], int]:
        """The reply, and the generation of the worker that gave it."""
        module, worker = self._module, self._module.worker
        with worker.turn(budget):
            module.catch_up(budget)
            if opened_in == worker.generation:
                action = f"next({self._number},{size})"
            elif self._begun and self._if_lost:
                raise self._if_lost
            else:
                self._begun = True
                self._callbacks.forget()
                action = (
                    f"open({self._number},{size},{module.name},{budget.memory},{self._fetched},{self._goal})"
                )
            return worker.request(action, budget, looks_ahead=size > 1), worker.generation

    def _take(self, reply: list[str], generation: int) -> None:
        *lines, status = reply
        self._opened_in = generation if status == MORE else None
        if lines and lines[-1][0] == CALL:
            call = lines.pop()[1:]
            self._call = call if status == MORE else None
        elif lines and lines[-1][0] == RAISED:
            self._raised = int(lines.pop()[1:])
        for answer in lines:
            self._answers.append(answer[1:])
        self._fetched += len(lines)
        if status == STOPPED and lines:
            self._looks_ahead = False
        elif status[0] in (DONE, ERROR):
            self._status = status
            self._release.detach()
            self._callbacks.forget()
