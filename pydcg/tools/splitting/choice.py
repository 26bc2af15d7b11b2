"""Which splitting of a sentence is parsed: the cheapest that the grammar accepts."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from pydcg.compiler.side_effects import goals_in, has_side_effects
from pydcg.errors import GoalError
from pydcg.grammar.program import Program, Start, derived
from pydcg.results.parses import Parses, Task
from pydcg.tokens.lattice import Lattice, Path, TooManySplittingsError
from pydcg.tokens.lexicon import lexicon_of
from pydcg.tokens.tokenize import Splitter, Splitting

FEW = 4
"""Up to this many splittings are simply parsed in turn, which costs less than setting up the sieve."""
MOST_TRIALS = 24
"""How many may pass the sieve and then fail, as they can where a cut or a computed value decides."""
UNFINISHED = "not every way to split the text was tried; put spaces between the tokens to settle it"

Run = Callable[[Task], Parses]


class Choice(NamedTuple):
    """The task that was parsed in the end. `splitting` is None if that is the first one."""

    task: Task
    parses: Parses
    splitting: Splitting | None = None
    notes: tuple[str, ...] = ()


def choose(task: Task, splitter: Splitter, run: Run) -> Choice:
    """If no splitting parses, the choice is the one with the fewest unknown words, for the messages' sake."""
    chooser = _Chooser(task, splitter, run)
    if runs_once(task):
        return chooser.in_advance()
    if not task.trace:
        return chooser.by_trial()
    silent = None  # a trace shows the chosen splitting alone, and the way to an error
    if chooser.lattice():
        with suppress(GoalError):
            silent = _Chooser(replace(task, trace=None), splitter, run).by_trial()
    return chooser.parse(silent.splitting, silent.notes) if silent else chooser.parse(None)


def runs_once(task: Task) -> bool:
    """Whether the user would notice a second run."""
    return bool(task.options.on_conflict) or derived(task.start, _has_side_effects, task.program)


def _has_side_effects(start: Start, program: Program) -> bool:
    return has_side_effects(program, *goals_in(program, start.body))


class _Chooser:
    def __init__(self, task: Task, splitter: Splitter, run: Run) -> None:
        self._task, self._splitter, self._run = task, splitter, run

    def lattice(self) -> Lattice | None:
        return self._splitter.lattice(Splitting(self._task.tokens, self._task.words, self._task.spans))

    def parse(self, splitting: Splitting | None, notes: tuple[str, ...] = ()) -> Choice:
        task = replace(self._task, **splitting._asdict()) if splitting else self._task
        return Choice(task, self._run(task), splitting, notes)

    def _splitting(self, path: Path | None) -> Splitting | None:
        """None stands for the first."""
        return self._splitter.along(path) if path is not None and not self._is_first(path) else None

    def _is_first(self, path: Path) -> bool:
        return len(path) == len(self._task.tokens) and not any(arc.cost for arc in path)

    def by_trial(self) -> Choice:
        first: Choice | GoalError
        try:
            if (first := self.parse(None)).parses.exists():
                return first
        except GoalError as error:  # `N > 0` may have met a `-` that is really a sign
            first = error
        notes: tuple[str, ...] = ()
        if lattice := self.lattice():
            try:
                for path in self._candidates(lattice):
                    if (choice := self._trial(path)) and choice.parses.exists():
                        return choice
            except TooManySplittingsError:
                notes = (UNFINISHED,)
            if choice := self._trial(lattice.likeliest()):
                if choice.parses.exists():
                    return choice
                first = choice if isinstance(first, Choice) else first
        if isinstance(first, GoalError):
            raise first
        return first._replace(notes=notes)

    def _trial(self, path: Path | None) -> Choice | None:
        """The outcome for a splitting other than the first. An error in a goal only rules that one out."""
        if splitting := self._splitting(path):
            with suppress(GoalError):
                choice = self.parse(splitting)
                choice.parses.exists()
                return choice
        return None

    def _candidates(self, lattice: Lattice) -> Iterator[Path]:
        if lattice.count(FEW + 1) <= FEW:
            yield from lattice.paths()
            return
        from pydcg.tools.splitting.sieve import sieve_for

        sieve = sieve_for(self._task, side_effects=False)
        paths = lattice.paths(sieve) if sieve else lattice.paths()
        yield from islice(paths, MOST_TRIALS)
        if next(paths, None) is not None:
            raise TooManySplittingsError

    def in_advance(self) -> Choice:
        """Choose without running the grammar, and then run it once."""
        if not (lattice := self.lattice()):
            return self.parse(None)
        from pydcg.tools.splitting.sieve import sieve_for

        if sieve := sieve_for(self._task, side_effects=True):
            with suppress(TooManySplittingsError):
                path = sieve(lattice)
                return self.parse(self._splitting(lattice.likeliest() if path is None else path))
        lists_all = lexicon_of(self._task.program, self._task.start).lists_all
        return self.parse(self._splitting(lattice.likeliest()) if lists_all else None)
