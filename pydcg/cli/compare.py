"""`pydcg compare`: parsers or grammars side by side."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from functools import partial
from typing import Annotated

import typer

from pydcg.api.grammar import Grammar
from pydcg.cli.options import (
    MemoryOption,
    Parsing,
    SandboxOption,
    SkipBadClausesOption,
    StartOption,
    TimeoutOption,
    TokenMode,
    TokensOption,
    from_argument,
    load_grammar,
)
from pydcg.cli.output import Status, report, status_of
from pydcg.errors import Error, UnsupportedGrammarError, UsageError
from pydcg.limits import DEFAULT_MEMORY
from pydcg.notations import locate
from pydcg.parsers import RULE_PARSERS, find_parser
from pydcg.render import comparison
from pydcg.tools.compare import DETERMINISTIC, Verdicts, dissenters, run_parser, size
from pydcg.tools.suite import read_suite, suite_beside

PATIENCE = 10.0
"""Less than `query` allows, since the searching parsers are expected to run out of time."""


class ComparisonFormat(StrEnum):
    TABLE = "table"
    JSON = "json"


def command(
    arguments: Annotated[
        list[str], typer.Argument(metavar="GRAMMAR... [SENTENCE]...", help="Grammars, then sentences.")
    ],
    suite: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Take the sentences from a suite. Default: the grammar's own."),
    ] = None,
    parser: Annotated[
        list[str] | None,
        typer.Option("--parser", "-p", metavar="NAMES", help="The parsers to run. Repeat it, or use commas."),
    ] = None,
    form: Annotated[
        ComparisonFormat, typer.Option("--format", "-f", help="A table, or lines of JSON.")
    ] = ComparisonFormat.TABLE,
    start: StartOption = None,
    tokens: TokensOption = TokenMode.AUTO,
    timeout: TimeoutOption = PATIENCE,
    memory: MemoryOption = DEFAULT_MEMORY,
    sandbox: SandboxOption = False,
    skip_bad_clauses: SkipBadClausesOption = False,
) -> None:
    """Compare parsers on one grammar, or grammars on one suite.

    With one grammar: each parser's parses, steps and time. The status is 1 if parsers that should
    find every parse disagree. With several: coverage, selectivity, size, and where they differ.

    \b
    Examples:
      pydcg compare flights "Book that flight"
      pydcg compare want --suite want --parser lr,glr
      pydcg compare questions_xg questions_gap questions_atn --suite questions_xg
    """
    names, given = _split(arguments, suite)
    grammars = {name: load_grammar(name, sandbox, skip_bad_clauses) for name in names}
    parsers = list(dict.fromkeys(name for text in parser or () for name in text.replace(",", " ").split()))
    for name in parsers:
        find_parser(name)
    sentences = [(from_argument(text), True) for text in given]
    if suite or not sentences:
        sentences += _from_suite(suite, list(grammars.values()))
    parsing = Parsing(start=start, tokens=tokens, timeout=timeout, memory=memory, sandbox=sandbox)
    if len(grammars) == 1:
        raise typer.Exit(_compare_parsers(grammars[names[0]], parsers, sentences, parsing, form))
    if len(parsers) > 1:
        raise UsageError("compare several parsers or several grammars, but not both at once")
    raise typer.Exit(
        _compare_grammars(grammars, sentences, replace(parsing, parser=next(iter(parsers), None)), form)
    )


def _split(arguments: list[str], suite: str | None) -> tuple[list[str], list[str]]:
    """The grammars and the sentences. Beside a suite, a lone word is a grammar's name even if misspelt."""
    count = 1
    while count < len(arguments):
        text = arguments[count]
        if text == arguments[0] and not suite:  # a one-word sentence that the grammar is named after
            break
        if not _names_grammar(text) and not (suite and " " not in text):
            break
        count += 1
    return arguments[:count], arguments[count:]


def _names_grammar(text: str) -> bool:
    with suppress(UsageError):
        return bool(locate(text))
    return False


def _from_suite(path: str | None, grammars: list[Grammar]) -> list[tuple[str, bool]]:
    if path is None and len(grammars) > 1:
        raise UsageError("name the sentences on which to compare the grammars, with --suite FILE")
    suite = read_suite(path or suite_beside(grammars[0].program.source.path))
    for warning in suite.warnings:
        report(warning)
    return [(case.sentence, case.good) for case in suite.cases]


def _compare_parsers(
    grammar: Grammar,
    parsers: list[str],
    sentences: list[tuple[str, bool]],
    parsing: Parsing,
    form: ComparisonFormat,
) -> Status:
    formalism = grammar.program.formalism
    parsers = parsers or ([formalism.parser] if formalism else list(RULE_PARSERS))
    options = {name: replace(parsing, parser=name).keywords() for name in parsers}
    for name in parsers:  # starting Prolog and building tables are no part of a sentence's time
        with suppress(Error):
            grammar.parse([], **options[name])
    status, every = Status.OK, []
    for sentence, _ in sentences:
        runs = [run_parser(name, partial(grammar.parse, sentence, **options[name])) for name in parsers]
        every.append(runs)
        errors = [run.error for run in runs if run.error]
        if len(errors) == len(runs):
            status = max(status, *map(status_of, errors))
        elif set(dissenters(runs)) - DETERMINISTIC:
            status = max(status, Status.FAILED)
        show = comparison.runs_json if form is ComparisonFormat.JSON else comparison.runs_table
        print(show(sentence, runs), flush=True)
    if form is ComparisonFormat.TABLE:
        print(comparison.runs_summary(every))
    return status


def _compare_grammars(
    grammars: dict[str, Grammar], sentences: list[tuple[str, bool]], parsing: Parsing, form: ComparisonFormat
) -> Status:
    columns = {name: list(_judge(grammar, sentences, parsing)) for name, grammar in grammars.items()}
    verdicts = [
        Verdicts(sentence, good, {name: column[row] for name, column in columns.items()})
        for row, (sentence, good) in enumerate(sentences)
    ]
    sizes = {name: size(grammar.program) for name, grammar in grammars.items()}
    print(
        (comparison.verdicts_json if form is ComparisonFormat.JSON else comparison.verdicts_table)(
            sizes, verdicts
        )
    )
    errors = (each for column in columns.values() for each in column if isinstance(each, Error))
    return max(map(status_of, errors), default=Status.OK)


def _judge(
    grammar: Grammar, sentences: Sequence[tuple[str, bool]], parsing: Parsing
) -> Iterator[bool | Error]:
    own = replace(parsing, parser=None) if grammar.program.formalism else parsing
    keywords = own.settled(grammar).keywords()
    for sentence, _ in sentences:
        try:
            yield bool(grammar.parse(sentence, **keywords))
        except (UsageError, UnsupportedGrammarError):  # every other sentence would meet these too
            raise
        except Error as error:
            yield error
