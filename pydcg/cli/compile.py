"""`pydcg compile`: the Prolog clauses of a grammar."""

from pydcg.cli.options import GrammarArgument, SkipBadClausesOption, load_grammar


def command(name: GrammarArgument, skip_bad_clauses: SkipBadClausesOption = False) -> None:
    """Print a grammar as Prolog clauses that plain swipl loads.

    \b
    Example:
      pydcg compile relatives > relatives_clauses.pl
    """
    print(load_grammar(name, skip_bad_clauses=skip_bad_clauses).to_prolog().rstrip("\n"))
