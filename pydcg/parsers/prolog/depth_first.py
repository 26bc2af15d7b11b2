"""Parsing as Prolog does it: top-down, depth first, one solution at a time."""

import math
from functools import cached_property

from pydcg.compiler.emit import Point, call, conjunction
from pydcg.compiler.plan import Variant
from pydcg.compiler.side_effects import goals_in, has_side_effects
from pydcg.grammar.program import Start, derived
from pydcg.limits import bulk_allocation
from pydcg.parsers.prolog.answers import read_parse, read_port
from pydcg.parsers.prolog.switches import PROBE_FROM
from pydcg.results.parse import Parse
from pydcg.results.parses import Parses, Task
from pydcg.swipl.loaded import LoadedProgram, loaded
from pydcg.swipl.module import Cursor
from pydcg.swipl.wire import PORT, write_tokens
from pydcg.terms.model import NIL, Var, make_list
from pydcg.terms.writer import write_canonical

CYCLE, FOUND = "cycle", "found"
CYCLE_NOTE = "a cycle gives infinitely many derivations; only those that do not go round it are listed"


class DepthFirstParses(Parses):
    """Counting runs the standard translation, and builds no trees, unless a second run could be noticed."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._loaded = loaded(task.program, task.options.sandbox)
        self._runs_once = bool(task.trace) or has_side_effects(
            task.program, *goals_in(task.program, task.start.body)
        )
        self._found: list[str | Parse] = []  # an answer is made into a parse when it is asked for
        self._count: int | float | None = None
        self._cursor: Cursor | None = None
        self._probe: Cursor | None = None  # a count that has paused at the first parse

    def count(self) -> int | float:
        while self._count is None and (self._runs_once or (self._cursor and self._cursor.finished)):
            self._advance()
        if self._count is None:
            self._note_count((self._probe or self._query("count", Variant.PLAIN)).next(self._task.budget))
        assert self._count is not None
        return self._count

    def count_within(self, inferences: int) -> bool:
        """Count the parses of a grammar without side effects, unless that takes too many steps."""
        goal = f"pydcg_parse:within({inferences},{self._goal('count', Variant.PLAIN)})"
        self._note_count(self._loaded.module.call(goal, self._task.budget))
        return self._count is not None

    def _note_count(self, answer: str | None) -> None:
        if answer:
            number, _, steps = answer.partition(" ")
            self._count = self._cyclic() if number == CYCLE else int(number)
            self.steps = int(steps)

    def exists(self) -> bool:
        if self._count is None and not self._found and not self._probe:
            if self._runs_once or len(self._task.tokens) < PROBE_FROM:
                return self._advance()
            probe = self._query("probe", Variant.PLAIN)
            if (answer := probe.next(self._task.budget)) == FOUND:
                self._probe = probe
            else:
                self._note_count(answer)
        return self._count != 0

    def get(self, index: int) -> Parse | None:
        if self._count is not None and index >= self._count:
            return None
        while len(self._found) <= index:
            if not self._advance():
                return None
        parse = self._found[index]
        if isinstance(parse, str):
            with bulk_allocation():
                parse = self._found[index] = read_parse(parse, self._task, self._loaded.compiler.plan.labels)
        return parse

    def _advance(self) -> bool:
        task = self._task
        if not self._cursor:
            self._cursor = self._query("parse", Variant.TRACE if task.trace else Variant.TREE)
        while (answer := self._cursor.next(task.budget)) is not None:
            if answer == CYCLE:
                self._count = self._cyclic()
            elif task.trace and answer.startswith(PORT):
                task.trace(read_port(answer[1:], task))
            else:
                steps, _, answer = answer.partition(" ")
                self.steps = max(self.steps, int(steps))
                if answer:
                    self._found.append(answer)
                    return True
        self._count = self._count or len(self._found)
        return False

    def _cyclic(self) -> float:
        self.notes = (CYCLE_NOTE,)
        return math.inf

    def _query(self, job: str, variant: Variant) -> Cursor:
        looks_ahead = variant is Variant.TREE and not self._runs_once
        return Cursor(self._loaded.module, self._goal(job, variant), looks_ahead=looks_ahead)

    def _goal(self, job: str, variant: Variant) -> str:
        program = self._loaded
        program.require(variant, self._task.budget)
        start = derived(self._task.start, _start_text, program, variant)
        program.check(start, self._task.budget)
        return (
            f"pydcg_parse:{job}({program.module.name},{start},{self._tokens},{str(program.sandbox).lower()})"
        )

    @cached_property
    def _tokens(self) -> str:
        return write_tokens(self._task.tokens)


def _start_text(start: Start, program: LoadedProgram, variant: Variant) -> str:
    """`start(Tokens, Variables, Events, Goal)`."""
    tokens = Var()
    translator = program.compiler.translator(variant)
    goals, events = translator.sequence(start.body, Point(tokens, NIL), Point(NIL, NIL), NIL)
    return write_canonical(
        call("start", tokens, make_list(start.variables.values()), events, conjunction(goals))
    )
