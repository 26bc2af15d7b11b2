"""A call to `Grammar.parse` as plain data, which can be run again here or in another process."""

import sys
from dataclasses import dataclass
from functools import cache
from typing import Literal, get_args, get_origin, get_type_hints

from pydcg.errors import UsageError
from pydcg.grammar.program import Program, Start
from pydcg.installation import install_advice
from pydcg.limits import Budget
from pydcg.notations import read_start
from pydcg.parsers import FORMALISM_PARSERS, find_parser
from pydcg.results.packed import PackedParses
from pydcg.results.parses import Options, Parses, Task
from pydcg.results.ranking import SortedParses
from pydcg.results.trace import Tracer
from pydcg.source import Source
from pydcg.terms.model import Compound, Term
from pydcg.tokens.notes import token_notes
from pydcg.tokens.tokenize import Splitter, Splitting, Tokens
from pydcg.tools.splitting.choice import Chosen, choose

Sentence = str | Source | list[Term]
"""A text, a whole file, or tokens."""


@dataclass(frozen=True)
class Settings:
    """How to parse, whatever the sentence."""

    start: str | None
    parser: str
    tokens: str
    timeout: float
    memory: float
    options: Options
    inputs: tuple[Compound, ...] = ()
    """`Name = Value` for variables of the start."""

    def __post_init__(self) -> None:
        if self.options.fragments and self.parser != "shift-reduce":
            raise UsageError(f"{self.parser} does not parse fragments: use --parser shift-reduce")
        for name, allowed in _choices().items():
            if (value := getattr(self.options, name)) not in allowed:
                raise UsageError(f"{name} is {' or '.join(map(repr, allowed))}, not {value!r}")


@cache
def _choices() -> dict[str, tuple[str, ...]]:
    hints = get_type_hints(Options)
    return {name: get_args(hint) for name, hint in hints.items() if get_origin(hint) is Literal}


def checked_limit(name: str, value: float | None) -> float:
    """A limit as a number, 0 for none."""
    if value is None:
        return 0
    if not isinstance(value, int | float) or not value >= 0:
        raise UsageError(f"{name} is a number that is not negative (0 for no limit), not {value!r}")
    return 0 if value == float("inf") else value


def choose_parser(program: Program, name: str | None) -> str:
    if name is not None:
        find_parser(name)
    if program.formalism:
        own = program.formalism.parser
        if name not in (None, own, "prolog"):  # the default, spelt out, is no choice
            raise UsageError(f"{program.source.path} runs only on its own parser, {own}, not on {name}")
        return own
    if name in FORMALISM_PARSERS:
        raise UsageError(f"the {name} parser runs only .{name} files, not {program.source.path}")
    return name or _default_parser()


@cache
def _default_parser() -> str:
    from pydcg.swipl.process import prolog_problem

    if problem := prolog_problem():
        print(f"{problem}, so the chart parser is used; {install_advice()}", file=sys.stderr)
    return "chart" if problem else "prolog"


@dataclass(frozen=True)
class Request:
    program: Program
    sentence: Sentence
    settings: Settings

    @property
    def text(self) -> str:
        """The text as given, or the tokens joined by spaces."""
        given = self.sentence
        return " ".join(map(str, given)) if isinstance(given, list) else _source(given).text

    def splitter(self, start: Start | None = None) -> Splitter:
        settings = self.settings
        start = start or read_start(self.program, settings.start, settings.inputs)
        given = self.sentence.text if isinstance(self.sentence, Source) else self.sentence
        return Splitter(self.program, start, given, settings.tokens, settings.options.guess)

    def tokens(self, splitting: Splitting | None = None) -> Tokens:
        """Those of this splitting, or else of the first."""
        return Tokens(*(splitting or self.splitter().first())[:2])

    def notes(self, splitting: Splitting | None) -> tuple[str, ...]:
        """Remarks on the tokens of a sentence that parsed."""
        return tuple(token_notes(self.splitter(), splitting))

    def task(self, trace: Tracer | None = None, splitting: Splitting | None = None) -> Task:
        """The work to do on this splitting, or else on the first, with a fresh budget."""
        settings, splitter = self.settings, self.splitter()
        tokens, words, spans = splitting or splitter.first()
        source = None if isinstance(self.sentence, list) else _source(self.sentence)
        budget = Budget(settings.timeout, settings.memory)
        return Task(
            self.program, splitter.start, tokens, words, budget, settings.options, trace, source, spans
        )

    def choose(self, task: Task) -> Chosen:
        """Parse the task's splitting or, if the grammar rejects that, another."""
        return choose(task, self.splitter(task.start), self.run)

    def run(self, task: Task) -> Parses:
        parses = find_parser(self.settings.parser)(task)
        return SortedParses(task, parses) if task.ranked and not isinstance(parses, PackedParses) else parses


def _source(text: str | Source) -> Source:
    return text if isinstance(text, Source) else Source("<string>", text)
