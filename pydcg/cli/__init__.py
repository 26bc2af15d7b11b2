"""The `pydcg` command. Each subcommand is a module here with a function named `command`."""

import atexit
import gc
import os
import sys
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Annotated

import typer

from pydcg import __version__
from pydcg.api.warm_up import start_worker
from pydcg.cli.output import Status, prepare_streams, report, status_of
from pydcg.errors import Error
from pydcg.limits import bulk_allocation
from pydcg.parsers import RULE_PARSERS

COMMANDS = ("query", "test", "check", "generate", "compare", "show", "transform", "compile", "grammars")
OBJECTS_PER_COLLECTION = 100_000
"""At Python's own setting, searching a large grammar for garbage takes a fifth of the start-up."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    if arguments is None:
        atexit.register(gc.freeze)  # a last search for garbage takes as long as a short parse
        gc.set_threshold(OBJECTS_PER_COLLECTION)
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    prepare_streams()
    sys.set_int_max_str_digits(0)  # a count may have any number of digits
    try:
        status = _run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        return Status.CLOSED_PIPE
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except OSError as error:
        report(f"{error.filename or 'pydcg'}: {error.strerror or error}")
        _discard_output()
        return Status.ERROR
    return status


def _run(arguments: list[str]) -> int:
    if _likely_to_need_prolog(arguments):
        start_worker()  # it gets ready while the command is imported and the grammar is read
    # Start-up time matters, so only the command being run is imported.
    names = arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS
    try:
        with bulk_allocation():
            application = _application(names)
        application(arguments, prog_name="pydcg")
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # Typer would call this status 1
            raise stop.__context__ from None
        return int(stop.code or 0)
    except Error as error:
        report(error)
        return status_of(error)
    return Status.OK


def _likely_to_need_prolog(arguments: list[str]) -> bool:
    native = RULE_PARSERS.keys() - {"prolog"}
    return arguments[:1] in (["query"], ["test"]) and native.isdisjoint(arguments)


def _application(names: Iterable[str]) -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    application.callback()(_pydcg)
    for name in names:
        application.command(name)(import_module(f"pydcg.cli.{name}").command)
    return application


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"pydcg {__version__}")
        raise typer.Exit


def _pydcg(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Parse with definite clause grammars, extraposition grammars and their relatives.

    \b
    Examples:
      pydcg grammars
      pydcg query relatives "the mouse that the cat chased ran"
      pydcg test agreement
      pydcg query --help
    """


def _discard_output() -> None:
    """Python flushes once more as it exits, and would complain of the same fault again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
