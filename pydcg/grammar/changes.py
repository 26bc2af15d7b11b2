"""What queries have changed in a loaded grammar. It lives in one SWI-Prolog, not in the `Program`."""

from dataclasses import dataclass, field

from pydcg.grammar.functions import indicator
from pydcg.grammar.program import Program, derived
from pydcg.terms.model import Key


@dataclass
class Changes:
    """The predicates that have gained or lost clauses, and the global variables that have been set."""

    predicates: set[Key] = field(default_factory=set)
    variables: set[str] = field(default_factory=set)

    def describe(self) -> str:
        variables = (f"the global variable {name}" for name in sorted(self.variables))
        return ", ".join([*map(indicator, sorted(self.predicates)), *variables])


def changes(program: Program) -> Changes:
    """swipl/database.py keeps it up to date."""
    return derived(program, _none_yet)


def _none_yet(_: Program) -> Changes:
    return Changes()
