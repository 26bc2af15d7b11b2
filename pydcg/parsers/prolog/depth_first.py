"""Parsing as Prolog does it: top-down, depth first, one solution at a time.

There are three runs, which find the same solutions in the same order:

    count     the standard translation, and nothing but a number comes back
    values    the same, with the start's variables: how long input is parsed first
    parse     the translation that lists a tree's events: for long input, only when a tree is read

Where a second run would be noticed, `parse` is the only one.
"""

import math
import threading
from copy import copy
from functools import cached_property, partial

from pydcg.compiler.emit import Point, call, conjunction
from pydcg.compiler.plan import Variant
from pydcg.compiler.side_effects import start_has_side_effects
from pydcg.errors import PrologError
from pydcg.grammar.program import Start, derived
from pydcg.limits import Budget, bulk_allocation
from pydcg.parsers.prolog.answers import read_parse, read_port, read_values
from pydcg.parsers.prolog.switches import VALUES_FIRST_FROM
from pydcg.results.parse import Parse
from pydcg.results.parses import Parses, Task
from pydcg.swipl.loaded import LoadedProgram, loaded
from pydcg.swipl.module import Cursor
from pydcg.swipl.wire import PORT, write_tokens
from pydcg.terms.model import NIL, Var, make_list
from pydcg.terms.writer import write_canonical

CYCLE, EXCEEDED, CONSTRAINED = "cycle", "exceeded", "constrained"
CYCLE_NOTE = "a cycle gives infinitely many derivations; only those that do not go round it are listed"


def may_be_noticed(task: Task) -> bool:
    """Whether running the grammar on the sentence once more could be noticed."""
    return start_has_side_effects(task.program, task.start)


def approved(task: Task, variant: Variant = Variant.TREE) -> LoadedProgram:
    """The task's program with this translation loaded and, in the sandbox, its start checked."""
    program = loaded(task.program, task.options.sandbox)
    Runs(task, program).start(variant, task.budget)
    return program


class Runs:
    """Opens the queries of prolog/pydcg_parse.pl on one sentence. With `once`, no goal is run again."""

    def __init__(self, task: Task, program: LoadedProgram, once: bool = False) -> None:
        self.task = task
        self._once = once
        self.program = program

    def start(self, variant: Variant, budget: Budget) -> str:
        self.program.require(variant, budget)
        start = derived(self.task.start, _start_text, self.program, variant)
        self.program.check(start, budget)
        return start

    def goal(self, job: str, variant: Variant, budget: Budget, *first: int) -> str:
        program, start = self.program, self.start(variant, budget)
        arguments = [*map(str, first), program.module.name, start, self._tokens, str(program.sandbox).lower()]
        goal = f"{job}({','.join(arguments)})"
        return goal if self._once else f"pydcg_long:sparing({goal})"

    def cursor(
        self, job: str, variant: Variant, budget: Budget, *, within: int | None = None, ahead: bool = False
    ) -> Cursor:
        goal = self.goal(f"pydcg_parse:{job}", variant, budget)
        bounded = goal if within is None else f"pydcg_parse:within({within},{goal})"
        return Cursor(self.program.module, bounded, looks_ahead=ahead)

    @cached_property
    def _tokens(self) -> str:
        return write_tokens(self.task.tokens)


class _SecondRun:
    """The answers with trees, for parses that have only their values. It may outlive their `Result`."""

    def __init__(self, runs: Runs) -> None:
        self._runs = runs
        self._lock = threading.Lock()
        self._answers: list[str] = []
        self._cursor: Cursor | None = None

    @cached_property
    def _budget(self) -> Budget:
        """What is left of the sentence's. It is a copy, since the result's lock is not held."""
        return copy(self._runs.task.budget)

    def answer(self, index: int) -> str:
        with self._lock, self._budget as budget:
            self._cursor = self._cursor or self._runs.cursor("parse", Variant.TREE, budget)
            while len(self._answers) <= index:
                if not (answer := (self._cursor.next(budget) or "").partition(" ")[2]):
                    raise PrologError("the tree cannot be built: the grammar has changed since the parse")
                self._answers.append(answer)
            return self._answers[index]


class DepthFirstParses(Parses):
    def __init__(self, task: Task) -> None:
        self._task = task
        self._runs_once = bool(task.trace) or may_be_noticed(task)
        self._runs = Runs(task, loaded(task.program, task.options.sandbox), self._runs_once)
        values_first = len(task.tokens) >= VALUES_FIRST_FROM and not (
            self._runs_once or task.program.probabilistic
        )
        self._trees = _SecondRun(self._runs) if values_first else None
        self._found: list[str | Parse] = []  # an answer is made into a parse when it is asked for
        self._count: int | float | None = None
        self._cursor: Cursor | None = None
        self._repeats = 0  # the answers that a cursor gives again, after an earlier one was closed

    def count(self) -> int | float:
        while self._count is None and (self._runs_once or (self._cursor and self._cursor.finished)):
            self._advance()
        if self._count is None:
            self._count_up(None)
        assert self._count is not None
        return self._count

    def count_within(self, inferences: int) -> bool:
        """Count the parses of a grammar without side effects, unless that takes too many steps."""
        if self._count is None:
            self._count_up(inferences)
        return self._count is not None

    def _count_up(self, within: int | None) -> None:
        if self._trees and self._cursor:  # two searches of a long input need not be held at once
            self._close()
        budget = self._task.budget
        job = "count_and_values" if within and self._trees and not self._found else "count"
        answer = self._runs.cursor(job, Variant.PLAIN, budget, within=within).next(budget)
        if answer and answer != EXCEEDED:
            number, steps, *values = answer.split(" ", 2)
            self._count = self._cyclic() if number == CYCLE else int(number)
            self.steps = int(steps)
            if any(values):
                self._found += values
                self._close()

    def find_within(self, index: int, inferences: int) -> bool:
        """Find the parse at `index`, or that there is none, unless that takes too many steps."""
        while self._count is None and len(self._found) <= index:
            self._cursor = self._cursor or self._open(inferences)
            if self._step() is None:
                return False
        return True

    def exists(self) -> bool:
        return self._advance() if self._count is None and not self._found else self._count != 0

    def get(self, index: int) -> Parse | None:
        if self._count is not None and index >= self._count:
            return None
        while len(self._found) <= index:
            if not self._advance():
                return None
        parse = self._found[index]
        if isinstance(parse, str):
            with bulk_allocation():
                parse = self._found[index] = self._read(parse, index)
        return parse

    def _read(self, answer: str, index: int) -> Parse:
        labels = self._runs.program.compiler.plan.labels
        if self._trees and answer != CONSTRAINED:
            return read_values(answer, self._task, labels, partial(self._trees.answer, index))
        return read_parse(self._trees.answer(index) if self._trees else answer, self._task, labels)

    def _advance(self) -> bool:
        """Find one more parse, if there is one."""
        while (found := self._step()) is None:
            pass
        return found

    def _step(self) -> bool | None:
        """The same, but None if the cursor has reached its bound."""
        task = self._task
        self._cursor = self._cursor or self._open(None)
        while (answer := self._cursor.next(task.budget)) is not None:
            if answer == EXCEEDED:
                self._close()
                return None
            if answer == CYCLE:
                self._count = self._cyclic()
            elif task.trace and answer.startswith(PORT):
                task.trace(read_port(answer[1:], task))
            elif self._repeats:
                self._repeats -= 1
            else:
                steps, _, answer = answer.partition(" ")
                self.steps = max(self.steps, int(steps))
                if answer:
                    self._found.append(answer)
                    return True
        self._count = self._count or len(self._found)
        return False

    def _open(self, within: int | None) -> Cursor:
        task = self._task
        job, variant = ("values", Variant.PLAIN) if self._trees else ("parse", Variant.TREE)
        variant = Variant.TRACE if task.trace else variant
        return self._runs.cursor(job, variant, task.budget, within=within, ahead=not self._runs_once)

    def _close(self) -> None:
        self._cursor, self._repeats = None, len(self._found)

    def _cyclic(self) -> float:
        self.notes = (CYCLE_NOTE,)
        return math.inf


def _start_text(start: Start, program: LoadedProgram, variant: Variant) -> str:
    """`start(Tokens, Variables, Events, Goal)`."""
    tokens = Var()
    translator = program.compiler.translator(variant)
    goals, events = translator.sequence(start.body, Point(tokens, NIL), Point(NIL, NIL), NIL)
    return write_canonical(
        call("start", tokens, make_list(start.variables.values()), events, conjunction(goals))
    )
