"""Which file a directive names: one beside it, a library, a bundled grammar, or one on a search path."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from pydcg.errors import Diagnostic, GrammarError
from pydcg.notations.dcg.bounds import Bounds
from pydcg.notations.dcg.imports import find_library, path_text
from pydcg.source import Position
from pydcg.terms.model import Compound, Term, is_compound
from pydcg.terms.writer import write_canonical, writeq


@dataclass
class FileFinder:
    bounds: Bounds
    ask: Callable[[str], Mapping[str, Term] | None]

    def find(self, spec: Term, position: Position, undecided: bool) -> Path | None:
        """None if it is for Prolog to find, as in `my_alias(x)` or under an `undecided` `:- if`."""
        here, name = Path(position.source.path), path_text(spec)
        path = self.bounds.find(spec, here.parent)
        # A file of one's own called english.pl can still include the bundled `english`.
        if name and not (path and path.resolve() != here.resolve()):
            path = self.bounds.find(Compound("pydcg", (spec,)), Path()) or path
        is_alias = name is None and not is_compound(spec, "pydcg", 1)
        if not path and is_alias and not undecided:
            path = self._on_search_path(spec)
        self.bounds.check(spec, path, position)
        if path or is_alias or undecided:
            return path
        hint = "`pydcg grammars` lists the bundled ones." if name is None else ""
        raise GrammarError(Diagnostic(position, f"cannot find the file {writeq(spec)}", hint))

    def exists(self, spec: Term, position: Position) -> bool | None:
        """None if only Prolog can tell."""
        path = self.bounds.find(spec, Path(position.source.path).parent)
        self.bounds.check(spec, path, position)
        is_alias = path_text(spec) is None
        return None if not path and is_alias and self.bounds.has_search_path else path is not None

    def is_on_own_path(self, library: str, path: Path) -> bool:
        """Whether `library(...)` has led to one of the user's own files."""
        return self.bounds.is_own(path) and not find_library(library)

    def _on_search_path(self, spec: Term) -> Path | None:
        if not self.bounds.has_search_path or self.bounds.enforced:
            return None
        options = "[file_type(prolog), access(read), file_errors(fail)]"
        answer = self.ask(f"absolute_file_name({write_canonical(spec)}, File, {options})")
        return Path(str(answer["File"])) if answer else None
