"""One reader per file format, each with a module that has `read(source) -> Program`."""

import os
from importlib import import_module
from pathlib import Path

from pydcg.errors import Diagnostic, UsageError, nearest
from pydcg.grammar.program import Program
from pydcg.installation import GRAMMAR_SUFFIXES, bundled_grammars
from pydcg.limits import bulk_allocation
from pydcg.notations.start import read_start
from pydcg.notations.text import clean, read_source
from pydcg.source import Source

__all__ = ["DCG", "NLTK", "load", "loads", "locate", "read_start", "reader_of"]

DCG, NLTK = "pydcg.notations.dcg.reader", "pydcg.notations.nltk.reader"
READERS = {
    **dict.fromkeys(("dcg", "pl", "xg"), DCG),
    **dict.fromkeys(("cfg", "fcfg", "pcfg"), NLTK),
    "atn": "pydcg.formalisms.atn.reader",
    "marcus": "pydcg.formalisms.marcus.reader",
    "lexicat": "pydcg.formalisms.lexicat.reader",
}
"""The module that reads each notation. A file with any other extension is read as a DCG."""


def load(name: str | os.PathLike[str]) -> Program:
    path = locate(name)
    source, warnings = read_source(path)
    return _read(source, warnings)


def loads(text: str, notation: str | None = None) -> Program:
    if not isinstance(text, str):
        raise UsageError(f"loads() takes a str, not {type(text).__name__}; load() reads files")
    if notation is not None and notation not in READERS:
        raise UsageError(f"there is no notation called {notation!r}; choose from {', '.join(READERS)}")
    name = "<string>" if notation in (None, "dcg", "pl") else f"<string>.{notation}"
    return _read(Source(name, clean(text)), [])


def locate(name: str | os.PathLike[str]) -> Path:
    """The file of that name, else the bundled grammar of that name."""
    if not isinstance(name, str | os.PathLike):
        raise UsageError(f"a grammar is named by a path or a str, not {type(name).__name__}")
    path, text = Path(name), os.fspath(name)
    # os.path, unlike pathlib, answers False for a name that is too long or holds a NUL.
    if os.path.exists(path) and not os.path.isdir(path):  # noqa: PTH110, PTH112
        return path
    bundled = bundled_grammars()
    for stem, file in bundled.items():
        if text in (stem, file.name):
            return file
    raise UsageError(_not_found(path, text, list(bundled)))


def _not_found(path: Path, text: str, bundled: list[str]) -> str:
    if "-->" in text or "\n" in text:
        return "this is the text of a grammar, not the name of a file; in Python, use pydcg.loads(text)"
    if os.path.isdir(path):  # noqa: PTH112
        return f"{text!r} is a folder, not a grammar file"
    siblings = [str(file) for suffix in GRAMMAR_SUFFIXES for file in path.parent.glob(f"*{suffix}")]
    meant = nearest(text, bundled + siblings, likeness=0.6)
    hint = f"did you mean {meant}?" if meant else "`pydcg grammars` lists the bundled ones"
    return f"there is no grammar file or bundled grammar called {text}; {hint}"


def reader_of(source: Source) -> str:
    return READERS.get(Path(source.path).suffix[1:].lower(), DCG)


def _read(source: Source, warnings: list[Diagnostic]) -> Program:
    reader = reader_of(source)
    with bulk_allocation():
        program: Program = import_module(reader).read(source)
        if reader == DCG:
            from pydcg.notations.dcg.warnings import find_warnings
            from pydcg.notations.features.expansion import expand

            program = expand(program)
            warnings = warnings + find_warnings(program)
    program.warnings = (*warnings, *program.warnings)
    return program
