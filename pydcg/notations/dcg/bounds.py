"""What the sandbox lets a grammar read: files under its own folder, libraries and bundled grammars."""

import os
from pathlib import Path

from pydcg.errors import Diagnostic, GoalError
from pydcg.installation import GRAMMAR_FOLDER
from pydcg.notations.dcg.imports import find_file, library_name, path_text
from pydcg.notations.dcg.libraries import library_folders
from pydcg.source import Position, Source
from pydcg.terms.model import Compound, Term, args_of, is_compound
from pydcg.terms.writer import writeq


class Bounds:
    """Finds files for one grammar. Out of bounds is an error if `enforced`, and is otherwise only noted.

    Text that comes from no file, or from a pipe, has no folder of its own.
    """

    def __init__(self, source: Source, enforced: bool) -> None:
        path = _real(source.path)
        self._folder = path.parent if os.path.isfile(path) else None  # noqa: PTH113 (for an overlong name)
        self.enforced = enforced
        self.has_search_path = False
        """Whether a file that has been read mentions `file_search_path`."""
        self.trespass: Diagnostic | None = None

    def is_own(self, path: Path) -> bool:
        return self._folder is not None and _real(path).is_relative_to(self._folder)

    def find(self, spec: Term, folder: Path) -> Path | None:
        """As `find_file`, but if the bounds are enforced there is no file outside them."""
        path = find_file(spec, folder)
        return path if path and (not self.enforced or self._allows(spec, path)) else None

    def check(self, spec: Term, path: Path | None, position: Position) -> None:
        """The grammar asks for `spec`, which is `path`. A refusal does not tell whether the file exists."""
        if self._allows(spec, path) if path else self._would_allow(spec, Path(position.source.path).parent):
            return
        message = f"the sandbox does not allow reading {writeq(spec)}"
        hint = "A sandboxed grammar reads only files under its own folder, libraries and bundled grammars."
        if self.enforced:
            raise GoalError(Diagnostic(position, message, hint))
        self.trespass = self.trespass or Diagnostic(position, message, hint)

    def _would_allow(self, spec: Term, folder: Path) -> bool:
        if path := find_file(spec, folder):
            return self._allows(spec, path)
        if name := path_text(spec):
            return self._allows(spec, folder / os.path.expanduser(name))  # noqa: PTH111
        return not isinstance(spec, Compound) or all(_stays_inside(path_text(arg)) for arg in args_of(spec))

    def _allows(self, spec: Term, path: Path) -> bool:
        if is_compound(spec, "library", 1) and _stays_inside(library_name(spec)):
            return True  # wherever the installation's own links lead
        real = _real(path)
        shared = (GRAMMAR_FOLDER, *library_folders())
        return self.is_own(real) or any(real.is_relative_to(_real(folder)) for folder in shared)


def _stays_inside(name: str | None) -> bool:
    """Whether a name, in whatever folder it is looked for, leads only down from there."""
    return name is not None and not (
        Path(name).anchor or name.startswith(("~", "$")) or ".." in Path(name).parts
    )


def _real(path: str | Path) -> Path:
    return Path(os.path.realpath(str(path).replace("\0", "")))
