"""The ways to come by a `Grammar`: from a file, from text, and from NLTK."""

import os

from pydcg import notations
from pydcg.api.grammar import Grammar, announced
from pydcg.grammar.program import Program, Reading
from pydcg.notations.additions import Addition, Predicates, addition, with_predicates
from pydcg.swipl.asking import ask


def load(
    name: str | os.PathLike[str],
    *,
    predicates: Predicates | None = None,
    sandbox: bool = False,
    skip_bad_clauses: bool = False,
) -> Grammar:
    """Load a grammar file, or a bundled grammar by name. The file's extension gives its notation.

    `predicates` maps names such as `"airport/2"` to Python functions, or to rows that become facts.
    With `sandbox`, loading and every query are sandboxed. `skip_bad_clauses` makes syntax errors warnings.
    """
    return announced(*_given(notations.load(name, Reading(sandbox, skip_bad_clauses, ask)), predicates))


def loads(
    text: str,
    notation: str | None = None,
    *,
    predicates: Predicates | None = None,
    sandbox: bool = False,
    skip_bad_clauses: bool = False,
) -> Grammar:
    """As `load`, from text. `notation` is the extension its file would have, such as `"cfg"`."""
    program = notations.loads(text, notation, Reading(sandbox, skip_bad_clauses, ask))
    return announced(*_given(program, predicates))


def from_nltk(grammar: object) -> Grammar:
    """A grammar with the productions of NLTK's `CFG`, `PCFG` or `FeatureGrammar`."""
    from pydcg.notations.nltk.objects import source_of

    return announced(notations.read([source_of(grammar)]), ())


def _given(program: Program, predicates: Predicates | None) -> tuple[Program, tuple[Addition, ...]]:
    additions = () if predicates is None else (addition(program, "", predicates),)
    return with_predicates(program, additions), additions
