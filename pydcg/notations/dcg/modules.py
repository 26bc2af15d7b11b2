"""One module as it was read: the grammar's own file or a module file, with all that it inlines."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pydcg.errors import Diagnostic
from pydcg.grammar.rules import Directive, Item
from pydcg.notations.dcg.directives import Operator
from pydcg.notations.dcg.imports import Exports
from pydcg.terms.reader import ReadTerm

USER = "user"


class Import(NamedTuple):
    """A directive that loads a module. `exports` is None if only Prolog can find the file."""

    exports: Exports | None
    library: str | None
    rewriting: Diagnostic | None


@dataclass(eq=False)
class SourceModule:
    path: Path
    name: str = USER
    items: list[Item] = field(default_factory=list)
    imports: dict[Directive, Import] = field(default_factory=dict)
    declarations: dict[Directive, ReadTerm] = field(default_factory=dict)
    """The directives that look like pydcg's own."""
    global_operators: list[Operator] = field(default_factory=list)
    rewritings: list[Diagnostic] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    extraposition: bool = False
    linkable: bool = True
    """False for a module that Prolog must load for itself."""


class UnlinkableError(Exception):
    """Linking would change what the module means."""

    def __init__(self, module: SourceModule) -> None:
        self.module = module
