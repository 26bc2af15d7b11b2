"""`pydcg transform`: a grammar rewritten in another form."""

from dataclasses import replace
from enum import StrEnum
from typing import Annotated

import typer

from pydcg.cli.options import GrammarArgument, SkipBadClausesOption, load_grammar
from pydcg.cli.output import report
from pydcg.errors import UsageError
from pydcg.grammar.left_corner_transform import remove_left_recursion
from pydcg.grammar.program import Program
from pydcg.grammar.rules import Rule
from pydcg.notations.dcg import reader as dcg
from pydcg.notations.dcg.reader import expand
from pydcg.notations.dcg.writer import write_program
from pydcg.notations.features.transforms import legend, with_gap_features, with_slash_categories


class Target(StrEnum):
    DCG = "dcg"


def command(
    name: GrammarArgument,
    gap_features: Annotated[
        bool,
        typer.Option("--gap-features", help="Add the GAP feature to the rules, and empty rules for gaps."),
    ] = False,
    slash: Annotated[
        bool,
        typer.Option("--slash", help="Put gaps in the categories, as in vp/np, and say how much it grew."),
    ] = False,
    left_recursion: Annotated[
        bool, typer.Option("--remove-left-recursion", help="Rewrite left-recursive rules.")
    ] = False,
    to: Annotated[
        Target | None, typer.Option(help="Write a plain DCG, with features as positional arguments.")
    ] = None,
    skip_bad_clauses: SkipBadClausesOption = False,
) -> None:
    """Print a grammar in another form, which loads again.

    \b
    Examples:
      pydcg transform --gap-features questions_gap
      pydcg transform --slash questions_gap
      pydcg transform --remove-left-recursion attachment
      pydcg transform --to dcg feat1.fcfg > feat1.pl
    """
    if not (gap_features or slash or left_recursion or to):
        raise UsageError("say what to do: --gap-features, --slash, --remove-left-recursion or --to dcg")
    if gap_features and slash:
        raise UsageError("--gap-features and --slash are two ways to pass gaps: choose one")
    program = load_grammar(name, skip_bad_clauses=skip_bad_clauses).program
    if program.formalism:
        raise UsageError(
            f"{name} is a grammar for the {program.formalism.parser} parser, and has no rules to rewrite"
        )
    if any(isinstance(item, Rule) and item.probability is not None for item in program.items):
        report("warning: a DCG has no probabilities, so they are left out")
    if program.functions:
        raise UsageError(f"{name} has meanings, which NLTK works out and a DCG cannot")
    comments = []
    if gap_features:
        program = with_gap_features(_as_read(program))
    elif slash:
        program, before, after = with_slash_categories(_as_read(program))
        growth = after / before if before else 1
        comments.append(
            f"Slash categories: {before} phrase rules became {after} ({growth:.1f} times as many)."
        )
    if (gap_features or slash) and (left_recursion or to):
        program = expand(program)
    if left_recursion:
        program = remove_left_recursion(replace(program, warnings=()))
        for warning in program.warnings:
            report(warning)
    if arguments := legend(program):
        comments += [
            "The arguments are features. A set has one more argument than it has values.",
            *(f"  {line}" for line in arguments),
        ]
    print(
        "".join(f"% {line}\n" for line in comments) + "\n" * bool(comments) + write_program(program), end=""
    )


def _as_read(program: Program) -> Program:
    """The program with its features still named."""
    if program.codec is None:
        return program
    if program.source.notation.family == "nltk":
        raise UsageError("an NLTK feature grammar passes its gaps with its own / categories; try --to dcg")
    return dcg.read(program.source, reading=program.reading)
