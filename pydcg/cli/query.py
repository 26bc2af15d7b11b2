"""`pydcg query`: parse sentences, or run a goal."""

import sys
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from pydcg.cli.display import Display, Format, run_goal
from pydcg.cli.options import (
    GrammarArgument,
    JobsOption,
    Parsing,
    SkipBadClausesOption,
    from_argument,
    load_grammar,
    with_parsing,
)
from pydcg.cli.output import Status, report
from pydcg.cli.sentences import Input, answers, from_file, numbered_lines, whole_file
from pydcg.errors import UsageError


@with_parsing
def command(
    name: GrammarArgument,
    sentences: Annotated[
        list[str] | None, typer.Argument(metavar="SENTENCE", help="Quote each one.", show_default=False)
    ] = None,
    file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Read sentences, one a line; - is standard input.")
    ] = None,
    inputs: Annotated[
        list[Path] | None,
        typer.Option("--input", metavar="FILE", help="Parse a whole file as one input; - is standard input."),
    ] = None,
    keep_newlines: Annotated[
        bool, typer.Option("--keep-newlines", help="Leave the line ends of --input as they are.")
    ] = False,
    format: Annotated[Format, typer.Option("--format", "-f", help="How parses are written.")] = Format.TREE,
    limit: Annotated[
        int, typer.Option("--limit", "-n", min=0, metavar="N", help="Parses shown per sentence, 0 for all.")
    ] = 10,
    count: Annotated[bool, typer.Option("--count", help="Print only the number of derivations.")] = False,
    deep: Annotated[bool, typer.Option("--deep", help="Put each filler back at its gap.")] = False,
    args: Annotated[
        bool | None,
        typer.Option(
            help="Whether drawn trees show arguments and features; by default, if they fit.",
            show_default=False,
        ),
    ] = None,
    trace: Annotated[bool, typer.Option("--trace", help="Show the parser's steps.")] = False,
    explain: Annotated[bool, typer.Option(help="Whether to say why a sentence is rejected.")] = True,
    goal: Annotated[
        str | None,
        typer.Option("--goal", metavar="GOAL", help="Run a Prolog goal instead, and print its bindings."),
    ] = None,
    jobs: JobsOption = 1,
    skip_bad_clauses: SkipBadClausesOption = False,
    *,
    parsing: Parsing,
) -> None:
    """Parse sentences and show their trees.

    Sentences come from the arguments, from --file or --input, or from standard input. On a terminal with
    none given, a prompt opens. Exit status: 0 all parsed, 1 some did not, 2 an error, 3 a limit.

    \b
    Examples:
      pydcg query relatives "the mouse that the cat chased ran"
      pydcg query agreement "the men" --start "np(_, P, N)" --format json
      pydcg query flights "book that flight" --parser earley --trace
      pydcg query flights --file corpus.txt --count --jobs 2
      pydcg query json.pl --input data.json --start "json(V)" --format bindings
      pydcg query flights --goal "phrase(noun, Words)"
    """
    given = len(sentences or ()) + len(inputs or ())
    if keep_newlines and not inputs:
        raise UsageError("--keep-newlines applies only to --input")
    if goal is not None and (given or file):
        raise UsageError("--goal runs a goal instead of parsing, so it takes no sentences")
    grammar = load_grammar(name, parsing.sandbox, skip_bad_clauses)
    display = Display(format, limit, count, deep, args, explain, headings=given != 1 or bool(file))
    if goal is not None:
        raise typer.Exit(run_goal(grammar, from_argument(goal), parsing, display))
    parsing = parsing.settled(grammar)
    if not given and not file and sys.stdin and sys.stdin.isatty():
        from pydcg.cli.prompt import Prompt

        Prompt(grammar, parsing, display, trace).run()
        return
    lines = numbered_lines(file) if file else () if given else from_file(Path("-"))
    documents = (whole_file(path, keep_newlines) for path in inputs or ())
    every: Iterable[str | Input] = chain(map(from_argument, sentences or ()), documents, lines)
    wanted = None if count else limit
    display.show(answers(grammar, every, parsing, limit=wanted, jobs=jobs, trace=trace, explain=explain))
    if not display.shown:
        report("warning: there were no sentences to parse")
    elif display.status == Status.FAILED and _look_unquoted(sentences or []):
        report("note: each argument is a sentence of its own, so put quotes around one of several words")
    raise typer.Exit(display.status)


def _look_unquoted(sentences: list[str]) -> bool:
    return len(sentences) > 1 and all(sentence.isalpha() for sentence in sentences)
