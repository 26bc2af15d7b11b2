"""Finds a grammar and hands it to the reader of its notation. `pydcg.source.NOTATIONS` lists them."""

import os
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from pydcg.errors import UsageError, nearest
from pydcg.grammar.program import Program, Reading
from pydcg.installation import GRAMMAR_SUFFIXES, bundled_grammars
from pydcg.limits import bulk_allocation
from pydcg.notations.cache import cached
from pydcg.notations.dcg.asserted_rules import asserted_rules
from pydcg.notations.start import read_start
from pydcg.notations.text import clean, read_source
from pydcg.source import DEFAULT_NOTATION, NOTATIONS, Source

__all__ = ["load", "loads", "locate", "read", "read_start"]


def load(name: str | os.PathLike[str], reading: Reading | None = None) -> Program:
    path = locate(name)
    return cached(path, reading or Reading(), lambda: _load_file(path, reading))


def _load_file(path: Path, reading: Reading | None) -> Program:
    source, warnings = read_source(path)
    program = read([source], reading)
    program.warnings = (*warnings, *program.warnings)
    return program


def loads(text: str, notation: str | None = None, reading: Reading | None = None) -> Program:
    if not isinstance(text, str):
        raise UsageError(f"loads() takes a str, not {type(text).__name__}; load() reads files")
    if notation is not None and notation not in NOTATIONS:
        raise UsageError(f"there is no notation called {notation!r}; choose from {', '.join(NOTATIONS)}")
    name = "<string>" if notation in (None, "dcg", "pl") else f"<string>.{notation}"  # only for messages
    return read([Source(name, clean(text), NOTATIONS[notation] if notation else DEFAULT_NOTATION)], reading)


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


def read(sources: Sequence[Source], reading: Reading | None = None) -> Program:
    """One program from texts that follow one another, in the notation of the first."""
    notation = sources[0].notation
    module, _, function = notation.reader.partition(":")
    reader = getattr(import_module(module), function)
    with bulk_allocation():
        program: Program = (
            reader(*sources) if notation.family == "nltk" else reader(*sources, reading=reading)
        )
    if any("assert" in source.text for source in sources):  # a quick way past nearly every grammar
        program.warnings += tuple(asserted_rules(program))
    program.reading = reading or program.reading
    return program
