"""Keeps large bundled grammars on disk once they are read, since unpickling is several times quicker.

A copy is used only while no file of pydcg or of its grammars has changed, so it changes the cost of a
load and never its result. $PYDCG_CACHE names the folder; if it is empty, nothing is kept.
A sandboxed load neither reads nor writes a copy.
"""

import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from pydcg.grammar.program import Program, Reading
from pydcg.installation import GRAMMAR_FOLDER
from pydcg.limits import bulk_allocation

FEWEST_ITEMS = 5000
"""A smaller grammar is read about as fast as its copy would be checked."""


def cached(path: Path, reading: Reading, read: Callable[[], Program]) -> Program:
    """What `read` makes of the grammar at `path`, from an earlier run if that can be trusted."""
    copy = _place(path, reading)
    if copy is not None and (program := _fetch(copy)) is not None:
        program.reading = reading
        return program
    program = read()
    if copy is not None and len(program.items) >= FEWEST_ITEMS:
        with suppress(OSError):  # a full or read-only disk only makes the next load slow
            _keep(program, copy)
    return program


def _place(path: Path, reading: Reading) -> Path | None:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    folder = os.environ.get("PYDCG_CACHE", f"{home}/pydcg" if Path(home).is_absolute() else "")
    if not folder or reading.sandbox or path.parent != GRAMMAR_FOLDER:
        return None
    installation = zlib.crc32(repr((str(path), sys.version)).encode())
    return Path(folder) / f"{path.stem}-{installation:08x}.pickle"


def _fetch(copy: Path) -> Program | None:
    try:
        with copy.open("rb") as file:
            if not _is_private(os.fstat(file.fileno())) or file.readline() != _stamp():
                return None
            import pickle

            with bulk_allocation():
                program: Program = pickle.load(file)
    except Exception:  # missing or damaged, in any of the many ways that pickle reports
        return None
    return program


def _is_private(status: os.stat_result) -> bool:
    """Unpickling can run code, so nobody else may have written the file."""
    return os.name != "posix" or (status.st_uid == os.getuid() and not status.st_mode & 0o022)


def _keep(program: Program, copy: Path) -> None:
    import pickle
    import tempfile

    copy.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=copy.parent)
    try:
        with os.fdopen(handle, "wb") as file, bulk_allocation():
            file.write(_stamp())
            pickle.dump(program, file, pickle.HIGHEST_PROTOCOL)
        Path(name).replace(copy)  # at one stroke, so that another process never reads half of it
    finally:
        Path(name).unlink(missing_ok=True)


def _stamp() -> bytes:
    from hashlib import sha256

    files = sorted(each for root in (Path(__file__).parents[1], GRAMMAR_FOLDER) for each in _files(str(root)))
    return sha256(repr(files).encode()).hexdigest().encode() + b"\n"


def _files(folder: str) -> Iterator[tuple[str, int, int]]:
    for entry in os.scandir(folder):
        if not entry.is_dir():
            yield entry.path, entry.stat().st_size, entry.stat().st_mtime_ns
        elif entry.name != "__pycache__":
            yield from _files(entry.path)
