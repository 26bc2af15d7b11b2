"""Deterministic LR parsing as a model of human preferences (Shieber 1983; Pereira 1985).

The item [σ s, j] is a stack of the table's states, with s on top, after j words. With `np → np pp` and
`vp → v np`, the state after "saw cats" can reduce the `vp` or shift "with"; it shifts, and so attaches low.

An oracle table says what to do. Where it allows several actions the parser shifts rather than
reduces, and takes the longest reduction, and it never goes back. An ambiguous word is shifted
with all its categories into the union of their states, and later words settle which it was.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from pydcg.errors import LimitError
from pydcg.parsers.fallback import or_depth_first
from pydcg.parsers.textbook import glr
from pydcg.parsers.textbook.cfg import BareRule
from pydcg.parsers.textbook.lr_tables import LRState, table_for_parsing
from pydcg.parsers.textbook.reduction import Daughter
from pydcg.parsers.textbook.search import SearchedParses
from pydcg.parsers.textbook.sentence import Sentence
from pydcg.parsers.textbook.unification import Instance
from pydcg.results.forest import Derivation
from pydcg.results.parses import Parses, Task

MOST_REPORTED = 5


@or_depth_first
def parse(task: Task) -> Parses:
    return SearchedParses(DeterministicLR(Sentence(task, "lr")))


@dataclass(slots=True, eq=False)
class LREntry:
    """The states that the parser may be in, what the constituent may be, and the fillers it may leave."""

    states: tuple[LRState, ...]
    readings: dict[int, list[Daughter]]
    fillers: set[Instance]
    end: int
    below: "LREntry | None"


class Reduction(NamedTuple):
    rule: BareRule
    mothers: list[Daughter]
    below: LREntry


class TableConflict(NamedTuple):
    """A choice that the table did not make. A shift is None."""

    position: int
    taken: BareRule | None
    rejected: list[BareRule]

    @property
    def rivals(self) -> list[BareRule]:
        """The rejected reductions that the two rules do not decide against."""
        return [rule for rule in self.rejected if self.taken and len(rule.body) == len(self.taken.body)]


class DeterministicLR:
    def __init__(self, sentence: Sentence) -> None:
        self.sentence = sentence
        sentence.reducer.hopeful = True
        self.steps = 0
        self._table, self._notes = table_for_parsing(sentence)
        self._automaton = self._table.automaton
        self._start = sentence.cfg.rules[0]
        self._top = LREntry((self._automaton.initial,), {}, {sentence.reducer.no_fillers}, 0, None)
        self._conflicts: list[TableConflict] = []
        self._made: set[tuple[LREntry, int]] = set()
        self._discarded = False
        """Whether some analysis was dropped without a conflict in the table."""

    def notes(self) -> list[str]:
        return self._notes

    def derivations(self) -> Iterator[Derivation]:
        self._record("start")
        accepted = self._run()
        self._record("accept" if accepted else "fail")
        self._notes += self._left_open() + (self._other_parses() if accepted else self._garden_path())
        if accepted:
            yield accepted

    def _run(self) -> Derivation | None:
        """Take one action at a time: accept, or else shift, or else the longest reduction."""
        while True:
            self.sentence.task.budget.tick()
            shifted, reductions = self._shift(), self._reductions()
            rules = [reduction.rule for reduction in reductions]
            if accepted := self._accept():
                self._discarded |= bool(reductions)
                return accepted
            if shifted:
                self._decide("shift", shifted, None, rules)
                self._made.clear()
            elif reductions:
                rule, mothers, below = reductions[0]
                self._made.add((below, rule.head))
                self._decide(
                    "reduce", self._push(below, {rule.head: mothers}, self._top.end), rule, rules[1:]
                )
            else:
                return None

    def _decide(self, action: str, top: LREntry, rule: BareRule | None, rejected: list[BareRule]) -> None:
        conflict = TableConflict(self._top.end, rule, rejected)
        if rejected:
            self._conflicts.append(conflict)
        self._top = top
        self._record(action, conflict)

    def _shift(self) -> LREntry | None:
        """Shift: [σ s, j] gives [σ s t, j+1] if the word after j leads from s to t."""
        top = self._top
        if top.end == self.sentence.length:
            return None
        word = self.sentence.words[top.end]
        readings = {terminal: [word.constituent] for terminal in word.terminals} | word.readings
        fitting = {
            each: readings[each] for each in readings if any(each in state.moves for state in top.states)
        }
        return self._push(top, fitting, top.end + 1) if fitting else None

    def _push(self, below: LREntry, readings: dict[int, list[Daughter]], end: int) -> LREntry:
        fillers = {after for each in readings.values() for one in each for after in self._fillers(below, one)}
        return LREntry(self._automaton.goto_any(below.states, readings), readings, fillers, end, below)

    def _allowed(self) -> set[BareRule]:
        lookahead = self.sentence.lookahead(self._top.end)
        return {rule for state in self._top.states for rule in self._table.reductions(state, lookahead)}

    def _reductions(self) -> list[Reduction]:
        """The reductions that the table allows and whose arguments unify, the longest first."""
        rules = sorted(
            self._allowed() - {self._start}, key=lambda rule: (-len(rule.body), rule.productions[0])
        )
        possible = [reduction for reduction in map(self._reduction, rules) if reduction.mothers]
        progressing = [reduction for reduction in possible if not self._goes_round(reduction)]
        self._discarded |= len(progressing) < len(possible)
        return progressing

    def _reduction(self, rule: BareRule) -> Reduction:
        """Reduce: with B → γ complete on top, [σ s s₁ … sₖ, j] gives [σ s t, j].

        γ has k symbols, and B leads from s to t.
        """
        below = self._top
        choices: list[list[Daughter]] = []
        for symbol in reversed(rule.body):
            choices.insert(0, below.readings[symbol])
            below = below.below or below
        mothers: dict[object, Daughter] = {}
        for production, daughters in ((each, way) for each in rule.productions for way in product(*choices)):
            self.sentence.task.budget.tick()
            for mother in self.sentence.reducer.reduce(production, daughters):
                self._discarded |= mothers.setdefault(mother.category, mother) is not mother
        return Reduction(rule, [mother for mother in mothers.values() if self._fillers(below, mother)], below)

    def _accept(self) -> Derivation | None:
        """Accept: the start's rule is complete, and the input is at its end."""
        if self._start not in self._allowed():
            return None
        reducer, tokens = self.sentence.reducer, self.sentence.task.tokens
        roots = self._reduction(self._start).mothers
        finished = (each for root in roots for each in reducer.finish(root, tokens))
        self._discarded |= len(roots) > 1 or any(root.waiting for root in roots)
        return next(finished, None)

    # Beyond the textbook: fillers and cycles.

    def _fillers(self, below: LREntry, constituent: Daughter) -> list[Instance]:
        after = (self.sentence.reducer.fillers_after(before, constituent) for before in below.fillers)
        return list(filter(None, after))

    def _goes_round(self, reduction: Reduction) -> bool:
        """Whether a cycle, or left recursion behind an empty rule, has come back to where it was."""
        rule, _, below = reduction
        states = self._automaton.goto_any(below.states, [rule.head])
        entry: LREntry | None = below
        while entry and entry.end == self._top.end and entry.states != states:
            entry = entry.below
        return (below, rule.head) in self._made or bool(entry and entry.end == self._top.end)

    # The trace and the notes.

    def _record(self, action: str, conflict: TableConflict | None = None) -> None:
        self.steps += 1
        if self.sentence.task.trace:
            labels, position = self.sentence.labels, self._top.end
            self.sentence.trace(
                action,
                position,
                stack=self._stack_text(),
                input=labels.words(position),
                rule=labels.rule(conflict.taken) if conflict and conflict.taken else "",
                conflict=self._describe(conflict) if conflict and conflict.rejected else "",
            )

    def _stack_text(self) -> str:
        parts: list[str] = []
        entry: LREntry | None = self._top
        while entry:
            parts.append("+".join(map(self._table.label, entry.states)))
            parts.append("|".join(map(self.sentence.labels.symbol, entry.readings)))
            entry = entry.below
        return " ".join(reversed(parts)).lstrip()

    def _describe(self, conflict: TableConflict) -> str:
        rule = self.sentence.labels.rule
        rejected = " or ".join(map(rule, conflict.rejected))
        if conflict.taken is None:
            return f"shift-reduce: shifted rather than reduce by {rejected}"
        reason = "which is written first" if conflict.rivals else "which is longer"
        return f"reduce-reduce: took {rule(conflict.taken)}, {reason}, rather than {rejected}"

    def _listed(self, heading: str, conflicts: list[TableConflict]) -> list[str]:
        """A note for each of the last few conflicts."""
        place = self.sentence.labels.place
        notes = [
            f"{heading} {place(each.position)}: {self._describe(each)}" for each in conflicts[-MOST_REPORTED:]
        ]
        earlier = len(conflicts) - len(notes)
        return [f"{heading} {earlier} times before these; the trace shows them all"] * bool(earlier) + notes

    def _left_open(self) -> list[str]:
        return self._listed(
            "conflict left open", [conflict for conflict in self._conflicts if conflict.rivals]
        )

    def _other_parses(self) -> list[str]:
        if self._conflicts or self._discarded:
            return ["lr made choices and keeps one parse; glr finds any others"]
        return []

    def _garden_path(self) -> list[str]:
        if not (self._conflicts or self._discarded or self.sentence.grammar.has_prolog_goals):
            return []
        place = self.sentence.labels.place(self._top.end)
        try:
            if not glr.parse(replace(self.sentence.task, trace=None)).exists():
                return []
        except LimitError:
            return [f"lr got stuck {place}, perhaps on a garden path: glr met a limit before it could tell"]
        settled = [conflict for conflict in self._conflicts if not conflict.rivals]
        return [
            f"garden path: lr got stuck {place}, though the sentence has a parse, which glr finds",
            *self._listed("conflict settled", settled),
        ]
