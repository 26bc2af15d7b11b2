"""Which splitting of a sentence is parsed: the cheapest that the grammar accepts."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from pydcg.errors import GoalError
from pydcg.grammar.backbone import word_key
from pydcg.grammar.effects import calls_of
from pydcg.grammar.flatten import is_pure
from pydcg.grammar.program import Program, Start, derived
from pydcg.results.parses import Parses, Task
from pydcg.tokens.lattice import Lattice, Path, TooManySplittingsError
from pydcg.tokens.lexicon import lexicon_of
from pydcg.tokens.tokenize import Splitter, Splitting

if TYPE_CHECKING:
    from pydcg.tools.splitting.sieve import Sieve

FEW = 4
"""Up to this many splittings are simply parsed in turn, which costs less than setting up the sieve."""
COARSE_TRIALS = 8
"""When so many have passed the sieve and then failed, it begins to compute values."""
SHARE_OF_TIME = 0.5
"""Where only a cut tells them apart, splittings are parsed in turn for this part of the time limit."""
UNFINISHED = "not every way to split the text was tried; put spaces between the tokens to settle it"

Run = Callable[[Task], Parses]


class Chosen(NamedTuple):
    """The task that was parsed in the end. `splitting` is None if that is the first one."""

    task: Task
    parses: Parses
    splitting: Splitting | None = None
    notes: tuple[str, ...] = ()


def choose(task: Task, splitter: Splitter, run: Run) -> Chosen:
    """If no splitting parses, the choice is the one that came nearest, for the messages' sake."""
    chooser = _Chooser(task, splitter, run)
    if runs_once(task):
        return chooser.in_advance()
    if not task.trace:
        return chooser.by_trial()
    silent = None  # a trace shows the chosen splitting alone, or the way to an error
    if chooser.lattice:
        with suppress(GoalError):
            silent = _Chooser(replace(task, trace=None), splitter, run).by_trial()
    return chooser.parse(silent.splitting)._replace(notes=silent.notes) if silent else chooser.parse(None)


def runs_once(task: Task) -> bool:
    """Whether the user would notice a second run."""
    return bool(task.options.on_conflict) or derived(task.start, _has_side_effects, task.program)


def _has_side_effects(start: Start, program: Program) -> bool:
    """A pure grammar has none, and a large one is spared its call graph."""
    return not is_pure(program, start) and bool(calls_of(program).effect(start.body))


class _Chooser:
    def __init__(self, task: Task, splitter: Splitter, run: Run) -> None:
        self._task, self._splitter, self._run = task, splitter, run
        self._outcomes: dict[Hashable, Chosen | GoalError] = {}

    @cached_property
    def lattice(self) -> Lattice | None:
        return self._splitter.lattice(Splitting(self._task.tokens, self._task.words, self._task.spans))

    @cached_property
    def _sieve(self) -> "Sieve | None":
        from pydcg.tools.splitting.sieve import sieve_for

        return sieve_for(self._task)

    def parse(self, splitting: Splitting | None) -> Chosen:
        task = replace(self._task, **splitting._asdict()) if splitting else self._task
        return Chosen(task, self._run(task), splitting)

    def _splitting(self, path: Path) -> Splitting | None:
        """None stands for the first."""
        is_first = len(path) == len(self._task.tokens) and not any(arc.cost for arc in path)
        return None if is_first else self._splitter.along(path)

    def in_advance(self) -> Chosen:
        """Choose without running the grammar, and then run it once."""
        if not self.lattice:
            return _unfinished(self.parse(None)) if self._is_too_long() else self.parse(None)
        path, gave_up = None, False
        try:
            path = self._sieve.furthest(self.lattice) if self._sieve else None
        except TooManySplittingsError:
            gave_up = True
        if path is None and lexicon_of(self._task.program, self._task.start).lists_all:
            path = self.lattice.likeliest()
        chosen = self.parse(None if path is None else self._splitting(path))
        return _unfinished(chosen) if gave_up else chosen

    def by_trial(self) -> Chosen:
        """An error in a goal does not end the search: `N > 0` may have met a `-` that is really a sign."""
        outcome = self._trial(None)
        if not _parsed(outcome) and self.lattice:
            outcome = self._among(self.lattice, outcome)
        elif isinstance(outcome, Chosen) and not _parsed(outcome) and self._is_too_long():
            outcome = _unfinished(outcome)
        if isinstance(outcome, GoalError):
            raise outcome
        return outcome

    def _is_too_long(self) -> bool:
        """Whether the text has been given no lattice for its length alone."""
        task = self._task
        if not task.source or isinstance(task.words, str) or self._splitter.mode != "auto":
            return False
        from pydcg.tokens.alternatives import LONGEST_TEXT

        return len(task.tokens) > LONGEST_TEXT

    def _trial(self, splitting: Splitting | None) -> Chosen | GoalError:
        key = splitting and tuple(map(word_key, splitting.tokens))
        if key not in self._outcomes:
            try:
                self._outcomes[key] = choice = self.parse(splitting)
                choice.parses.exists()
            except GoalError as error:
                self._outcomes[key] = error
        return self._outcomes[key]

    def _among(self, lattice: Lattice, first: Chosen | GoalError) -> Chosen | GoalError:
        failure, notes = first, []
        try:
            for splitting in filter(None, map(self._splitting, self._candidates(lattice))):
                if _parsed(outcome := self._trial(splitting)):
                    return outcome
                if isinstance(outcome, GoalError) and failure is first and self._is_plausible(splitting):
                    failure = outcome
            path = self._nearest(lattice)
        except TooManySplittingsError:
            path, notes = lattice.likeliest(), [UNFINISHED]
        if _parsed(nearest := self._trial(self._splitting(path))):
            return nearest
        if isinstance(failure, GoalError):
            return failure
        return (nearest if isinstance(nearest, Chosen) else failure)._replace(notes=tuple(notes))

    def _candidates(self, lattice: Lattice) -> Iterator[Path]:
        sieved = lattice.count(FEW + 1) > FEW
        paths = lattice.paths(self._sieve.cheapest) if sieved and self._sieve else lattice.paths()
        budget = self._task.budget
        for tried, path in enumerate(paths, 1):
            if tried > COARSE_TRIALS and budget.remaining < budget.timeout * (1 - SHARE_OF_TIME):
                raise TooManySplittingsError
            yield path
            if tried == COARSE_TRIALS and self._sieve:
                self._sieve.sharp = True

    def _is_plausible(self, splitting: Splitting) -> bool:
        """Whether an error is the sentence's own, as in `1 / 0 - -3`, and not that of a wrong splitting."""
        return self._sieve is not None and self._sieve.passes(splitting.tokens)

    def _nearest(self, lattice: Lattice) -> Path:
        """The lexicon's word is enough, unless it allows splittings of several lengths."""
        known = {node: [arc for arc in arcs if not arc.unknown] for node, arcs in lattice.arcs.items()}
        rivals = Lattice(known, lattice.start, lattice.finals)
        shortest, longest = (rivals.cheapest(cost) or () for cost in (lambda _: 1, lambda _: -1))
        undecided = len(shortest) != len(longest) or lattice.count(FEW + 1) > FEW
        return self._sieve.furthest(lattice) if undecided and self._sieve else lattice.likeliest()


def _unfinished(choice: Chosen) -> Chosen:
    return choice if _parsed(choice) else choice._replace(notes=(UNFINISHED,))


def _parsed(outcome: Chosen | GoalError) -> bool:
    return isinstance(outcome, Chosen) and outcome.parses.exists()
