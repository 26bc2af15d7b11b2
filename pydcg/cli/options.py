"""The arguments and options that commands share.

A command lets any `pydcg.Error` rise: `main` prints it and chooses the exit status.
"""

import inspect
import os
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, replace
from enum import StrEnum
from functools import wraps
from typing import Annotated, Any

import typer

from pydcg import load
from pydcg.api.grammar import Grammar
from pydcg.api.request import choose_parser
from pydcg.api.warm_up import warm_up
from pydcg.cli.output import report
from pydcg.errors import GrammarWarning, PrologError
from pydcg.installation import install_advice
from pydcg.limits import DEFAULT_MEMORY, DEFAULT_TIMEOUT
from pydcg.notations import read_start
from pydcg.notations.text import decode
from pydcg.parsers import RULE_PARSERS
from pydcg.results.ranking import preference_names


class TokenMode(StrEnum):
    AUTO = "auto"
    SPACE = "space"
    ATOMS = "atoms"
    CHARS = "chars"
    CODES = "codes"


class SearchChoice(StrEnum):
    AUTO = "auto"
    DEPTH_FIRST = "depth-first"
    CHART = "chart"


class Strategy(StrEnum):
    DEPTH = "depth"
    BREADTH = "breadth"


class TableKind(StrEnum):
    LALR = "lalr"
    LR0 = "lr0"


GrammarArgument = Annotated[
    str,
    typer.Argument(
        metavar="GRAMMAR", help="A grammar file, or a name from `pydcg grammars`.", show_default=False
    ),
]
StartOption = Annotated[
    str | None,
    typer.Option(
        "--start",
        "-s",
        metavar="BODY",
        help="Any rule body, such as np or 'np(_, N)'. Default: the grammar's own start.",
    ),
]
ParserOption = Annotated[
    str | None,
    typer.Option(
        "--parser",
        "-p",
        metavar="NAME",
        help=f"One of {', '.join(RULE_PARSERS)}. Default: prolog, or chart without SWI-Prolog.",
    ),
]
TokensOption = Annotated[TokenMode, typer.Option(help="How a sentence is split into tokens.")]
TimeoutOption = Annotated[
    float, typer.Option(min=0, metavar="SECONDS", help="Time allowed per sentence, 0 for no limit.")
]
MemoryOption = Annotated[
    float, typer.Option(min=0, metavar="MB", help="Memory allowed per sentence, 0 for no limit.")
]
SandboxOption = Annotated[
    bool, typer.Option("--sandbox", help="Refuse goals that could reach files, processes or the network.")
]
SkipBadClausesOption = Annotated[
    bool,
    typer.Option(
        "--skip-bad-clauses", help="Skip a clause that cannot be read, with a warning, as swipl does."
    ),
]
JobsOption = Annotated[int, typer.Option("--jobs", "-j", min=1, metavar="N", help="Use N processes.")]


@dataclass(frozen=True)
class Parsing:
    """The options that say how a sentence is parsed. Each is a keyword of `Grammar.parse`."""

    start: StartOption = None
    parser: ParserOption = None
    tokens: TokensOption = TokenMode.AUTO
    timeout: TimeoutOption = DEFAULT_TIMEOUT
    memory: MemoryOption = DEFAULT_MEMORY
    sandbox: SandboxOption = False
    prefer: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES",
            help="Order the parses by minimal-attachment, right-association or lexical. "
            "Repeat it, or use commas, for several in order of priority.",
        ),
    ] = None
    search: Annotated[SearchChoice, typer.Option(help="Overrule the prolog parser's choice of search.")] = (
        SearchChoice.AUTO
    )
    strategy: Annotated[Strategy, typer.Option(help="How top-down and shift-reduce search.")] = Strategy.DEPTH
    left_corner: Annotated[bool, typer.Option(help="Whether top-down filters by left corners.")] = True
    fragments: Annotated[
        bool, typer.Option("--fragments", help="Let shift-reduce accept a phrase of any category.")
    ] = False
    table: Annotated[TableKind, typer.Option(help="The table that lr and glr follow.")] = TableKind.LALR
    exhaustive: Annotated[
        bool,
        typer.Option(
            "--exhaustive", help="Let Lexicat follow every conflict, and shift-reduce every dead end."
        ),
    ] = False
    guess: Annotated[bool, typer.Option(help="Whether a grammar that can guess unknown words does so.")] = (
        True
    )

    def keywords(self) -> dict[str, Any]:
        plain = {
            name: str(each) if isinstance(each, StrEnum) else each for name, each in asdict(self).items()
        }
        return plain | {"start": self.start and from_argument(self.start), "prefer": self.prefer or ()}

    def settled(self, grammar: Grammar) -> "Parsing":
        """These options, checked before any sentence is read. Without SWI-Prolog they name the chart."""
        if self.parser in (None, "prolog") and not grammar.program.formalism:
            warm_up()
        keywords = self.keywords()
        read_start(grammar.program, keywords["start"])
        chosen = choose_parser(grammar.program, self.parser)
        preference_names(keywords["prefer"])
        if self.parser == "prolog" and not grammar.program.formalism:
            from pydcg.swipl.process import prolog_problem

            if problem := prolog_problem():
                raise PrologError(f"{problem}; {install_advice()}, or use --parser chart")
        return replace(self, parser="chart") if chosen == "chart" else self


def with_parsing(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command all the options of `Parsing` in place of its keyword-only parameter `parsing`."""

    @wraps(command)
    def collect(**given: Any) -> None:
        parsing = Parsing(**{field.name: given.pop(field.name) for field in fields(Parsing)})
        command(**given, parsing=parsing)

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "parsing"]
    shared = [each.replace(kind=each.KEYWORD_ONLY) for each in inspect.signature(Parsing).parameters.values()]
    vars(collect)["__signature__"] = inspect.Signature([*own, *shared])
    collect.__annotations__ = {each.name: each.annotation for each in (*own, *shared)}
    return collect


def from_argument(text: str) -> str:
    """Python keeps bytes that the locale cannot decode as surrogates: decode them as a file's would be."""
    if not any("\udc80" <= char <= "\udcff" for char in text):
        return text
    return decode(os.fsencode(text), "<argument>")[0].text


def load_grammar(name: str, sandbox: bool = False, skip_bad_clauses: bool = False) -> Grammar:
    """Load a grammar, with its warnings on stderr."""
    with warnings.catch_warnings(action="ignore", category=GrammarWarning):
        grammar = load(name, sandbox=sandbox, skip_bad_clauses=skip_bad_clauses)
    for warning in grammar.warnings:
        report(warning)
    return grammar
