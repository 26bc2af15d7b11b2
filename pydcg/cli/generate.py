"""`pydcg generate`: a grammar's sentences, or the words that can follow a prefix."""

from typing import Annotated

import typer

from pydcg.cli.options import (
    GrammarArgument,
    MemoryOption,
    SandboxOption,
    SkipBadClausesOption,
    StartOption,
    TimeoutOption,
    TokenMode,
    TokensOption,
    from_argument,
    load_grammar,
)
from pydcg.cli.output import Status, report
from pydcg.errors import UsageError
from pydcg.limits import DEFAULT_MEMORY, DEFAULT_TIMEOUT
from pydcg.render.text import printable

DEFAULT_LIMIT = 20


def command(
    name: GrammarArgument,
    limit: Annotated[
        int | None,
        typer.Option(
            "--limit",
            "-n",
            min=0,
            metavar="N",
            help=f"How many, 0 for all. Default: {DEFAULT_LIMIT} sentences.",
        ),
    ] = None,
    start: StartOption = None,
    random: Annotated[
        bool, typer.Option("--random", help="Draw them at random, not shortest first.")
    ] = False,
    seed: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Draw them at random, the same on every run.")
    ] = None,
    max_length: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="No sentence of more than N tokens.")
    ] = None,
    prefix: Annotated[
        str | None,
        typer.Option("--complete", metavar="PREFIX", help="List the words that can follow PREFIX."),
    ] = None,
    tokens: TokensOption = TokenMode.AUTO,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
    memory: MemoryOption = DEFAULT_MEMORY,
    sandbox: SandboxOption = False,
    skip_bad_clauses: SkipBadClausesOption = False,
) -> None:
    """Print a grammar's sentences, one a line.

    \b
    Examples:
      pydcg generate relatives --limit 50
      pydcg generate english --seed 1
      pydcg generate agreement --start "np(obj, 3, pl)"
      pydcg generate agreement --complete "I saw these"
    """
    if prefix is not None and (random or seed is not None or max_length is not None):
        raise UsageError("--complete lists words, so it cannot go with --random, --seed or --max-length")
    grammar, start = load_grammar(name, sandbox, skip_bad_clauses), start and from_argument(start)
    if prefix is None:
        lines = grammar.generate(
            start,
            DEFAULT_LIMIT if limit is None else limit,
            random=random,
            seed=seed,
            max_length=max_length,
            tokens=str(tokens),
            timeout=timeout,
            memory=memory,
            sandbox=sandbox,
        )
    else:
        from pydcg.tools.generation.complete import ANY_TOKEN

        words = grammar.complete(
            from_argument(prefix), start, tokens=str(tokens), timeout=timeout, memory=memory
        )
        if words and not words.exact:
            report("note: the rules allow each of these here, but some may lead to no sentence")
        for test in words.tests:
            condition = "" if test == ANY_TOKEN else f", if it passes {printable(test)}"
            report(f"note: any other token may follow too{condition}")
        lines = iter(words[: limit or None])
    printed = 0
    for line in lines:
        print(printable(line), flush=True)
        printed += 1
    if not printed and (prefix is None or not words.tests):
        report("there is no such sentence" if prefix is None else "no word can follow")
        raise typer.Exit(Status.FAILED)
    if prefix is None and limit is None and printed == DEFAULT_LIMIT:
        report(f"stopped after {printed} sentences; --limit N asks for more")
