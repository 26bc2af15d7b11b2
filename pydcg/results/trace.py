"""A parser's steps as data. A parser builds events only when it has been given a tracer."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from pydcg.grammar.program import Program
from pydcg.terms.features.one_line import category_text
from pydcg.terms.model import Term
from pydcg.terms.writer import Names, writeq


@dataclass(frozen=True)
class Event:
    """One step: what the parser did, at which token, and its state as named columns of text.

    `depth` is the step's depth in the search or call tree, where there is one.
    """

    action: str
    position: int
    fields: dict[str, str] = field(default_factory=dict)
    depth: int = 0


Tracer: TypeAlias = Callable[[Event], None]


def show_category(program: Program, category: Term, names: Names) -> str:
    """A category as traces and explanations write it: with its features by name, if the grammar has any."""
    if not program.codec:
        return writeq(category, program.syntax, names=names)
    return category_text(
        program.codec.decode(category), lambda part: writeq(part, program.syntax, names=names)
    )
