"""`pydcg check`: a grammar's faults."""

from typing import Annotated

import typer

from pydcg.cli.options import GrammarArgument, SkipBadClausesOption, StartOption, from_argument
from pydcg.cli.output import Status
from pydcg.grammar.program import Reading
from pydcg.notations import load, read_start
from pydcg.render.text import plural, printable
from pydcg.swipl.asking import ask
from pydcg.tools.check import check


def command(
    name: GrammarArgument,
    start: StartOption = None,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Leave out the notes.")] = False,
    skip_bad_clauses: SkipBadClausesOption = False,
) -> None:
    """Find a grammar's faults without running it.

    The exit status is 1 if there are warnings, and 0 if there are only notes.

    \b
    Examples:
      pydcg check mine.pl
      pydcg check mine.pl --start "s ; np"
    """
    program = load(name, Reading(False, skip_bad_clauses, ask))
    found = check(program, read_start(program, start and from_argument(start)))
    faults = [each for each in found if each.severity != "note"]
    for diagnostic in faults if quiet else found:
        print("\n".join(map(printable, str(diagnostic).split("\n"))))
    notes = "" if quiet or found == faults else f", {plural(len(found) - len(faults), 'note')}"
    print(f"{plural(len(faults), 'warning') if faults else 'no warnings'}{notes}")
    raise typer.Exit(Status.FAILED if faults else Status.OK)
